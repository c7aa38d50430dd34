//! The window of samples that `dsp` is given.

use std::path::Path;

use australis_dsp::{Complex32, Window};
use australis_formats::npy;

use super::huge_pages;
use crate::failure::Failure;

/// `[channel][sample]`.
enum Values {
    /// I, then Q.
    Int16(Vec<i16>),
    Complex64(Vec<Complex32>),
}

pub struct Recording {
    values: Values,
    channels: usize,
}

impl Recording {
    /// Reads a file that has a row for each of `channels`, or one row for them all.
    pub fn read(path: &Path, channels: usize) -> Result<Self, Failure> {
        let refuse = |cause: String| Failure::input(format!("{}: {cause}", path.display()));
        let header = npy::header(path).map_err(Failure::input)?;
        let is_int16 = header.holds::<i16>();
        let (antennas, len) = match header.shape[..] {
            [antennas, len, 2] if is_int16 => (antennas, len),
            [len, 2] if is_int16 => (1, len),
            [antennas, len] if header.holds::<Complex32>() => (antennas, len),
            [len] if header.holds::<Complex32>() => (1, len),
            _ => {
                let (kind, shape) = (header.type_name(), &header.shape);
                let wanted = "complex64 [antenna][sample] or int16 [antenna][sample][2]";
                return Err(refuse(format!("holds {kind} of shape {shape:?}; samples are {wanted}")));
            }
        };
        if antennas != channels && antennas != 1 {
            let hint = if len == channels { "; the antenna is the first axis" } else { "" };
            return Err(refuse(format!("has {antennas} antennas, and the site receives on {channels}{hint}")));
        }
        let values = if is_int16 {
            Values::Int16(fed_to_all(path, channels / antennas)?)
        } else {
            let samples: Vec<Complex32> = fed_to_all(path, channels / antennas)?;
            if let Some(at) = samples.iter().position(|sample| !sample.is_finite()) {
                return Err(refuse(format!("sample {} of antenna {} is not a finite number", at % len, at / len)));
            }
            Values::Complex64(samples)
        };
        Ok(Self { values, channels })
    }

    pub fn prefer_huge_pages(&self) {
        match &self.values {
            Values::Int16(values) => huge_pages::request(values),
            Values::Complex64(samples) => huge_pages::request(samples),
        }
    }

    pub fn window(&self) -> Window<'_> {
        match &self.values {
            Values::Int16(values) => {
                Window::whole(bytemuck::cast_slice::<_, australis_dsp::Iq16>(values), self.channels)
            }
            Values::Complex64(samples) => Window::whole(samples, self.channels),
        }
    }
}

fn fed_to_all<T: npy::Element>(path: &Path, copies: usize) -> Result<Vec<T>, Failure> {
    let values = npy::read(path).map_err(Failure::input)?.data;
    if size_of_val(&values[..]).saturating_mul(copies) as u64 > npy::MAX_DATA_BYTES {
        let (file, most) = (path.display(), npy::MAX_DATA_BYTES >> 30);
        return Err(Failure::input(format!("{file}: fed to {copies} antennas, it passes the limit of {most} GiB")));
    }
    Ok(if copies == 1 { values } else { values.repeat(copies) })
}
