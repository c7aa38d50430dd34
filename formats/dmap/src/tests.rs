//! Files through the writer and the reader, whole and damaged.

use std::io::Cursor;

use australis_testkit::reference;
use num_complex::Complex32;

use super::*;

fn read<T: Record>(bytes: &[u8]) -> Reader<T> {
    Reader::new("made up".as_ref(), Cursor::new(bytes.to_vec()), bytes.len() as u64).unwrap()
}

fn written(mut writer: Writer<Vec<u8>>, records: &[impl Encode]) -> Vec<u8> {
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

fn rawacf() -> Rawacf {
    let (ptab, ltab) = (vec![0, 1], vec![[0, 0], [0, 1], [1, 1]]);
    let parameters = Parameters { nrang: 3, mplgs: 2, ptab, ltab, combf: "simulé".into(), ..Parameters::default() };
    Rawacf { parameters, pwr0: vec![1.0; 3], slist: vec![0, 2], acfd: vec![Complex32::I; 4], ..Rawacf::default() }
}

#[test]
fn borealiss_rawacf_and_rsts_fitacf_are_written_back_byte_for_byte() {
    fn copy<T: Record + Encode>(bytes: &[u8]) -> Vec<u8> {
        written(Writer::plain(Vec::new()), &read::<T>(bytes).map(Result::unwrap).collect::<Vec<_>>())
    }
    let rawacf = std::fs::read(reference!("formats/samples/20250115.1200.00.sas.a.rawacf")).unwrap();
    assert!(copy::<Rawacf>(&rawacf) == rawacf);
    let packed = std::fs::read(reference!("fitacf/20211006.2132.00.sas.fitacf.bz2")).unwrap();
    let mut fitacf = Vec::new();
    std::io::copy(&mut bzip2::read::BzDecoder::new(&packed[..]), &mut fitacf).unwrap();
    assert!(copy::<Fitacf>(&packed) == fitacf);
}

#[test]
fn bzip2_streams_that_were_joined_are_one_file() {
    let joined = written(Writer::bzip2(Vec::new()), &[rawacf()]).repeat(2);
    assert!(read::<Rawacf>(&joined).map(Result::unwrap).eq([rawacf(), rawacf()]));
}

#[test]
fn a_file_that_expands_past_the_limit_is_refused() {
    let record = Rawacf { parameters: Parameters { combf: "x".repeat(1000), ..rawacf().parameters }, ..rawacf() };
    let mut reader = read::<Rawacf>(&written(Writer::bzip2(Vec::new()), &[record.clone(), record]));
    reader.limit_to(2500);
    assert!(reader.next().unwrap().is_ok());
    assert!(reader.next().unwrap().unwrap_err().to_string().contains("expands past the limit of 2500 bytes"));
}

#[test]
fn damage_gives_the_records_before_it_and_never_a_panic() {
    let mut random = fastrand::Rng::with_seed(9);
    let fitacf = Fitacf { parameters: rawacf().parameters, echoes: vec![Echo::default(); 2], ..Fitacf::default() };
    let [raw, fitted] =
        [written(Writer::plain(Vec::new()), &[rawacf()]), written(Writer::plain(Vec::new()), &[fitacf])];
    for length in 1..raw.len() {
        let outcomes: Vec<_> = read::<Rawacf>(&[&raw, &raw[..length]].concat()).collect();
        let [Ok(_), Err(Error { problem: Problem::Damaged { record: 2, offset, .. }, .. })] = outcomes[..] else {
            panic!("{outcomes:?}")
        };
        assert_eq!(offset, raw.len() as u64);
    }
    for _ in 0..3000 {
        let [raw, fitted] = [&raw, &fitted].map(|whole| {
            let mut bytes = whole.clone();
            (0..random.usize(1..4))
                .for_each(|_| bytes[random.usize(..whole.len())] = [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)]);
            [&whole[..], &bytes].concat()
        });
        assert!(read::<Fitacf>(&fitted).flatten().count() >= 1);
        for record in read::<Rawacf>(&raw).flatten() {
            assert_eq!(record.pwr0.len(), record.parameters.nrang as usize);
            assert!([0, record.slist.len() * record.parameters.mplgs as usize].contains(&record.acfd.len()));
        }
    }
}
