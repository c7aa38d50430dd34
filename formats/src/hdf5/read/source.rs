//! Finds a record's fields by name, whether they are attributes, datasets or rows of a dataset.

use hdf5_metno::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5_metno::{Container, Group, H5Type, Hyperslab, SliceOrIndex};
use num_complex::Complex32;

use crate::Problem;

/// The most values that one field of one record may have: 2 GiB of samples.
pub const MAX_VALUES: usize = 1 << 28;
const MAX_TEXT_BYTES: usize = 1 << 16;

/// The datasets that have a row for each record in a file without groups.
const ROWS: &[&str] = &[
    "agc_status_word",
    "beam_azms",
    "beam_nums",
    "blanked_samples",
    "data",
    "gps_locked",
    "gps_to_system_time_diff",
    "int_time",
    "intf_acfs",
    "lp_status_word",
    "main_acfs",
    "num_beams",
    "num_blanked_samples",
    "num_sequences",
    "num_slices",
    "scan_start_marker",
    "sqn_timestamps",
    "xcfs",
];

pub struct Source {
    pub group: Group,
    /// Which record, in a file without groups.
    pub row: Option<usize>,
}

pub fn bad(name: &str, cause: impl std::fmt::Display) -> Problem {
    Problem::Invalid(format!("field `{name}` {cause}"))
}

fn unreadable(name: &str) -> impl Fn(hdf5_metno::Error) -> Problem {
    move |cause| bad(name, format_args!("cannot be read: {cause}"))
}

fn within_limit(name: &str, shape: &[usize]) -> Result<(), Problem> {
    match shape.iter().fold(1usize, |values, &axis| values.saturating_mul(axis)) {
        0..=MAX_VALUES => Ok(()),
        _ => Err(bad(name, format_args!("has the shape {shape:?}; the limit is {MAX_VALUES} values in a record"))),
    }
}

impl Source {
    pub fn has(&self, name: &str) -> bool {
        self.group.link_exists(name) || self.group.attr(name).is_ok()
    }

    fn container(&self, name: &str) -> Result<Container, Problem> {
        if self.group.link_exists(name) {
            return self.group.dataset(name).map(|dataset| (*dataset).clone()).map_err(unreadable(name));
        }
        self.group.attr(name).map(|attribute| (*attribute).clone()).map_err(|_| bad(name, "is missing"))
    }

    /// A field's shape and values.
    pub fn array<T: H5Type>(&self, name: &str) -> Result<(Vec<usize>, Vec<T>), Problem> {
        let container = self.container(name)?;
        let shape = container.shape();
        let row = self.row.filter(|_| ROWS.contains(&name) && !shape.is_empty());
        let shape = shape[usize::from(row.is_some())..].to_vec();
        within_limit(name, &shape)?;
        let values = match row {
            _ if container.size() == 0 => Ok(Vec::new()),
            Some(row) => read_row(&container, &[row]),
            None => container.read_raw(),
        };
        Ok((shape, values.map_err(unreadable(name))?))
    }

    pub fn list<T: H5Type>(&self, name: &str) -> Result<Vec<T>, Problem> {
        Ok(self.array(name)?.1)
    }

    /// Empty if the field is absent.
    pub fn optional_list<T: H5Type>(&self, name: &str) -> Result<Vec<T>, Problem> {
        if self.group.link_exists(name) { self.list(name) } else { Ok(Vec::new()) }
    }

    pub fn number<T: H5Type>(&self, name: &str) -> Result<T, Problem> {
        let mut values = self.list(name)?;
        values.pop().filter(|_| values.is_empty()).ok_or_else(|| bad(name, "is not a single number"))
    }

    pub fn number_or<T: H5Type>(&self, name: &str, absent: T) -> Result<T, Problem> {
        if self.has(name) { self.number(name) } else { Ok(absent) }
    }

    /// False if the field is absent.
    pub fn flag(&self, name: &str) -> Result<bool, Problem> {
        let as_bits = |unreadable| {
            let container = self.container(name)?;
            within_limit(name, &[container.size()])?;
            let bits = super::bits::read(&container, !self.group.link_exists(name));
            bits.and_then(|bits| bits.get(self.row.unwrap_or(0)).map(|&bit| bit != 0)).ok_or(unreadable)
        };
        self.number_or::<i8>(name, 0).map(|number| number != 0).or_else(as_bits)
    }

    pub fn shape(&self, name: &str) -> Result<Vec<usize>, Problem> {
        Ok(self.container(name)?.shape())
    }

    pub fn text(&self, name: &str) -> Result<String, Problem> {
        Ok(self.texts(name)?.into_iter().next().unwrap_or_default())
    }

    /// Empty if the field is absent.
    pub fn optional_text(&self, name: &str) -> Result<String, Problem> {
        if self.has(name) { self.text(name) } else { Ok(String::new()) }
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>, Problem> {
        fn read<T: H5Type>(container: &Container, bytes: fn(&T) -> &[u8]) -> hdf5_metno::Result<Vec<String>> {
            Ok(container.read_raw::<T>()?.iter().map(|text| String::from_utf8_lossy(bytes(text)).into()).collect())
        }
        let container = self.container(name)?;
        within_limit(name, &[container.size()])?;
        let few = container.size() <= 1024;
        match container.dtype().and_then(|kind| kind.to_descriptor()).map_err(unreadable(name))? {
            _ if container.size() == 0 => Ok(Vec::new()),
            TypeDescriptor::FixedAscii(..=256) => read(&container, FixedAscii::<256>::as_bytes),
            TypeDescriptor::FixedAscii(_) if few => read(&container, FixedAscii::<MAX_TEXT_BYTES>::as_bytes),
            TypeDescriptor::FixedUnicode(_) if few => read(&container, FixedUnicode::<MAX_TEXT_BYTES>::as_bytes),
            TypeDescriptor::VarLenAscii => read(&container, VarLenAscii::as_bytes),
            TypeDescriptor::VarLenUnicode => read(&container, VarLenUnicode::as_bytes),
            TypeDescriptor::Unsigned(_) => read_utf32(&container),
            _ => return Err(bad(name, "is not text")),
        }
        .map_err(unreadable(name))
    }
}

/// The v0.5 layouts keep a list of texts as the bytes of its UTF-32, with the length of one text in an attribute.
fn read_utf32(container: &Container) -> hdf5_metno::Result<Vec<String>> {
    let width: u32 = container.attr("itemsize")?.read_scalar()?;
    let text = |bytes: &[u8]| {
        let codes = bytes.as_chunks().0.iter().map(|&code| u32::from_le_bytes(code));
        codes.take_while(|&code| code != 0).filter_map(char::from_u32).collect()
    };
    Ok(container.read_raw::<u8>()?.chunks(4 * width.max(1) as usize).map(text).collect())
}

/// The values at the given indices of the leading axes.
fn read_row<T: H5Type>(container: &Container, leading: &[usize]) -> hdf5_metno::Result<Vec<T>> {
    let axis = |axis| leading.get(axis).map_or_else(|| SliceOrIndex::from(..), |&index| (index..index + 1).into());
    let selection = Hyperslab::from((0..container.ndim()).map(axis).collect::<Vec<_>>());
    Ok(container.read_slice::<T, _, ndarray::IxDyn>(selection)?.into_raw_vec_and_offset().0)
}

/// The samples of a rawrf record, left in their file.
#[derive(Debug)]
pub struct StoredSamples(pub hdf5_metno::Dataset);

impl crate::RawSamples for StoredSamples {
    fn read(&self, sequence: usize, antenna: usize, row: &mut [Complex32]) -> std::io::Result<()> {
        match read_row(&self.0, &[sequence, antenna]) {
            Ok(samples) if samples.len() == row.len() => row.copy_from_slice(&samples),
            Ok(_) => return Err(std::io::Error::other("a row of rawrf_data has another length")),
            Err(cause) => return Err(std::io::Error::other(cause.to_string())),
        }
        Ok(())
    }
}
