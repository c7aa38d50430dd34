//! Every kernel that this machine has, on the recorded sequence.

use australis_dsp::{
    Backend, Complex32, Cpu, Form, Input, InstructionSet, Oracle, Output, Sample, Scheme, SliceOutput, SliceWork,
    Window, Work,
};
use australis_formats::npy;
use australis_testkit::reference;

use crate::array::{self, LEN, assert_close};

pub fn run<S: Sample>(backend: &dyn Backend, work: &Work, samples: &[S]) -> Output {
    let mut output = Output::new(work);
    backend.load(work).unwrap().run(&Input::new(Window::whole(samples, work.channels)), &mut output).unwrap();
    output
}

fn check_every_kernel(label: &str, work: &Work, samples: &[Complex32], expected: &Output) {
    let integers = array::rounded(samples);
    let oracle = run(&Oracle, work, &integers);
    assert_close(&oracle, expected, 3e-4, &format!("{label}, oracle, 16 bits"));
    for instructions in InstructionSet::available() {
        let (cpu, label) = (Cpu::new(instructions, 1, Form::Cheapest), format!("{label}, {instructions}"));
        assert_close(&run(&cpu, work, samples), expected, 1e-5, &format!("{label}, complex64"));
        let output = run(&cpu, work, &integers);
        assert_close(&output, expected, 3e-4, &format!("{label}, 16 bits"));
        assert_close(&output, &oracle, 1e-5, &format!("{label}, 16 bits against the oracle"));
    }
}

#[test]
fn the_taps_are_the_references() {
    let folder = reference!("dsp/taps");
    for name in Scheme::NAMES {
        for (index, stage) in Scheme::named(name, 5e6).unwrap().stages().iter().enumerate() {
            let expected = npy::read::<f64>(&folder.join(format!("{name}_{index}.npy"))).unwrap().data;
            let peak = expected.iter().copied().fold(0.0, f64::max);
            assert_eq!(stage.taps().len(), expected.len(), "{name} {index}");
            assert!(stage.taps().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12 * peak), "{name} {index}");
        }
    }
}

#[test]
fn one_antenna_at_three_offsets_in_every_scheme() {
    let folder = reference!("dsp");
    let samples = array::read(&folder.join("recorded_sequence.npy")).data;
    for name in Scheme::NAMES {
        let slice = |offset_hz| SliceWork { offset_hz, antennas_iq: true, ..SliceWork::default() };
        let slices = [-1.5e6, 0.8e6, -1_234_567.8].map(slice).to_vec();
        let work = Work { scheme: Scheme::named(name, 5e6).unwrap(), window_len: LEN, channels: 1, slices };
        let rows = array::read(&folder.join(format!("one_antenna/{name}.npy")));
        let row = |row: &[Complex32]| SliceOutput { antennas_iq: row.to_vec(), ..SliceOutput::default() };
        let expected = Output { slices: rows.data.chunks(rows.shape[1]).map(row).collect() };
        check_every_kernel(name, &work, &samples, &expected);
    }
}

#[test]
fn the_array_case() {
    let folder = reference!("dsp");
    let (samples, expected) = (array::samples(&folder, 0.0), array::results(&folder.join("array")));
    check_every_kernel("array", &array::work(0.0), &samples, &expected);
}
