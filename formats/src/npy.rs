//! NumPy's `.npy` files. Any byte order and either axis order is read; arrays in memory are row-major.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use bytemuck::Pod;
use num_complex::{Complex32, Complex64};

use crate::{Error, NewFile, Problem};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER_BYTES: usize = 65_535;
/// The most data that [`read`] takes into memory.
pub const MAX_DATA_BYTES: u64 = 16 << 30;

/// A type of number that an array can hold.
pub trait Element: Pod {
    /// NumPy's code for it, without the byte order.
    const CODE: &'static str;
}

macro_rules! elements {
    ($($type:ty = $code:literal),*) => { $(impl Element for $type { const CODE: &'static str = $code; })* };
}
elements!(u8 = "u1", i16 = "i2", i32 = "i4", i64 = "i8", f32 = "f4", f64 = "f8", Complex32 = "c8", Complex64 = "c16");

/// An array whose last axis varies fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Array<T> {
    pub shape: Vec<usize>,
    pub data: Vec<T>,
}

/// What a file says that it holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Header {
    pub shape: Vec<usize>,
    code: String,
    big_endian: bool,
    fortran_order: bool,
}

impl Header {
    pub fn holds<T: Element>(&self) -> bool {
        self.code == T::CODE
    }

    /// NumPy's name for the type, such as `complex64`.
    pub fn type_name(&self) -> String {
        type_name(&self.code)
    }
}

fn type_name(code: &str) -> String {
    let kinds = [('i', "int"), ('u', "uint"), ('f', "float"), ('c', "complex")];
    let name =
        |(letter, kind)| Some(format!("{kind}{}", 8 * u32::from(code.strip_prefix(letter)?.parse::<u8>().ok()?)));
    kinds.into_iter().find_map(name).unwrap_or_else(|| format!("{code:?}"))
}

/// Reads only the header, for a caller that takes more than one type.
pub fn header(path: &Path) -> Result<Header, Error> {
    File::open(path).map_err(Problem::Read).and_then(|mut file| read_header(&mut file)).map_err(|p| p.at(path))
}

/// Reads an array, which must hold `T`.
pub fn read<T: Element>(path: &Path) -> Result<Array<T>, Error> {
    File::open(path).map_err(Problem::Read).and_then(read_from).map_err(|problem| problem.at(path))
}

/// Reads an array from anything that holds a whole `.npy` file.
pub fn read_from<T: Element>(mut source: impl Read + Seek) -> Result<Array<T>, Problem> {
    let header = read_header(&mut source)?;
    if !header.holds::<T>() {
        return Err(Problem::Invalid(format!("holds {}, not {}", header.type_name(), type_name(T::CODE))));
    }
    let (start, bytes) = extent(&mut source, &header, size_of::<T>() as u64)?;
    if bytes > MAX_DATA_BYTES {
        return Err(Problem::Invalid(format!("holds {bytes} bytes; the limit is {} GiB", MAX_DATA_BYTES >> 30)));
    }
    let mut data = vec![T::zeroed(); bytes as usize / size_of::<T>()];
    let raw: &mut [u8] = bytemuck::cast_slice_mut(&mut data);
    source.seek(io::SeekFrom::Start(start)).and_then(|_| source.read_exact(raw)).map_err(Problem::Read)?;
    if header.big_endian {
        let parts = if T::CODE.starts_with('c') { 2 } else { 1 };
        raw.chunks_exact_mut(size_of::<T>() / parts).for_each(<[u8]>::reverse);
    }
    if header.fortran_order {
        data = row_major(&header.shape, &data);
    }
    Ok(Array { shape: header.shape, data })
}

/// Checks that a file has all the data that its header promises.
pub(crate) fn check_length(path: &Path) -> Result<(), Error> {
    let check = |mut file: File| {
        let header = read_header(&mut file)?;
        let width = header.code.get(1..).and_then(|width| width.parse().ok()).unwrap_or(0);
        extent(&mut file, &header, width).map(drop)
    };
    File::open(path).map_err(Problem::Read).and_then(check).map_err(|problem| problem.at(path))
}

/// Where the data start, which is where `source` stands, and their size.
fn extent(source: &mut impl Seek, header: &Header, width: u64) -> Result<(u64, u64), Problem> {
    let bytes = header.shape.iter().fold(width, |bytes, &axis| bytes.saturating_mul(axis as u64));
    let start = source.stream_position().map_err(Problem::Read)?;
    let found = source.seek(io::SeekFrom::End(0)).map_err(Problem::Read)?;
    let expected = start.saturating_add(bytes);
    if found < expected {
        return Err(Problem::Truncated { found, expected });
    }
    Ok((start, bytes))
}

fn row_major<T: Copy>(shape: &[usize], column_major: &[T]) -> Vec<T> {
    let source = |mut index: usize| {
        shape.iter().rev().fold(0, |source, &axis| {
            let along = index % axis;
            index /= axis;
            source * axis + along
        })
    };
    (0..column_major.len()).map(|index| column_major[source(index)]).collect()
}

fn read_header(source: &mut impl Read) -> Result<Header, Problem> {
    let mut take = |count: usize| {
        let mut bytes = Vec::new();
        source.by_ref().take(count as u64).read_to_end(&mut bytes).map_err(Problem::Read).map(|_| bytes)
    };
    let whole = |bytes: Vec<u8>, count| {
        (bytes.len() == count).then_some(bytes).ok_or_else(|| Problem::invalid("is truncated inside its header"))
    };
    let lead = take(8)?;
    if lead.is_empty() {
        return Err(Problem::invalid("is empty"));
    }
    if !lead.starts_with(MAGIC) && !MAGIC.starts_with(&lead) {
        return Err(Problem::invalid("is not a NumPy .npy file"));
    }
    let width = match whole(lead, 8)?[6] {
        1 => 2,
        2 | 3 => 4,
        version => return Err(Problem::Invalid(format!("has .npy version {version}; 1 to 3 are known"))),
    };
    let length = whole(take(width)?, width)?.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    if length > MAX_HEADER_BYTES {
        return Err(Problem::Invalid(format!("has a header of {length} bytes; the limit is {MAX_HEADER_BYTES}")));
    }
    parse_header(&String::from_utf8_lossy(&whole(take(length)?, length)?))
}

fn parse_header(text: &str) -> Result<Header, Problem> {
    let text: String = text.split_whitespace().collect::<String>().replace('"', "'");
    let bad = |key: &str| Problem::Invalid(format!("has no usable `{key}` in its header"));
    let value = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(|| bad(key));
    let between = |key, open, close| {
        let inside = value(key)?.strip_prefix(open).and_then(|rest: &str| rest.split_once(close));
        inside.map(|(inside, _)| inside).ok_or_else(|| bad(key))
    };
    let descr = between("descr", '\'', '\'')?;
    let axes = between("shape", '(', ')')?.split_terminator(',');
    Ok(Header {
        shape: axes
            .map(|axis| axis.trim_end_matches('L').parse().map_err(|_| bad("shape")))
            .collect::<Result<_, _>>()?,
        code: descr.trim_start_matches(['<', '>', '|', '=']).to_owned(),
        big_endian: descr.starts_with('>'),
        fortran_order: match value("fortran_order")? {
            rest if rest.starts_with("True") => true,
            rest if rest.starts_with("False") => false,
            _ => return Err(bad("fortran_order")),
        },
    })
}

/// Writes an array as a new file. An existing file is an error.
pub fn write<T: Element>(path: &Path, shape: &[usize], data: &[T]) -> Result<(), Error> {
    let mut file = NewFile::create(path)?;
    write_to(&mut file, shape, data).map_err(|cause| Problem::Write(cause).at(path))?;
    file.finish()
}

/// Writes the bytes of a `.npy` file.
pub fn write_to<T: Element>(mut out: impl Write, shape: &[usize], data: &[T]) -> io::Result<()> {
    if shape.iter().product::<usize>() != data.len() {
        return Err(io::Error::other(format!("{} values do not make the shape {shape:?}", data.len())));
    }
    let axes: String = shape.iter().map(|axis| format!("{axis},")).collect();
    let text = format!("{{'descr': '<{}', 'fortran_order': False, 'shape': ({axes}), }}", T::CODE);
    // NumPy aligns the data to 64 bytes, counting the ten before the text and the newline after it.
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    out.write_all(
        &[MAGIC, &[1, 0], &(width as u16 + 1).to_le_bytes(), format!("{text:width$}\n").as_bytes()].concat(),
    )?;
    out.write_all(bytemuck::cast_slice(data))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use australis_testkit::{Finish, python};

    use super::*;

    fn example() -> Vec<u8> {
        let mut bytes = Vec::new();
        write_to(&mut bytes, &[2, 3], &[1i16, 2, 3, 4, 5, -6]).unwrap();
        bytes
    }

    #[test]
    fn numpy_reads_ours_and_we_read_its_byte_and_axis_orders() {
        let folder = tempfile::tempdir().unwrap();
        let data: Vec<_> = (0..24).map(|n| Complex32::new(n as f32, -0.5)).collect();
        write(&folder.path().join("a.npy"), &[2, 3, 4], &data).unwrap();
        let script = "import numpy as n; n.save('b.npy', n.asfortranarray(n.load('a.npy').astype('>c8')))";
        python!().current_dir(&folder).args(["-c", script]).succeeds();
        assert_eq!(read(&folder.path().join("b.npy")).unwrap(), Array { shape: vec![2, 3, 4], data });
    }

    #[test]
    fn every_truncation_and_a_wrong_type_are_named() {
        let bytes = example();
        for length in 1..bytes.len() {
            let problem = read_from::<i16>(Cursor::new(&bytes[..length])).unwrap_err();
            assert!(problem.to_string().contains("truncated"), "{length}: {problem}");
        }
        assert_eq!(read_from::<Complex32>(Cursor::new(&bytes)).unwrap_err().to_string(), "holds int16, not complex64");
    }

    #[test]
    fn damaged_headers_give_an_error_or_a_consistent_array() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut bytes = example();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..80)] = random.choice(*b"0199,()':T \xff\0").unwrap();
            }
            if let Ok(array) = read_from::<i16>(Cursor::new(&bytes)) {
                assert_eq!(array.shape.iter().product::<usize>(), array.data.len());
            }
        }
    }
}
