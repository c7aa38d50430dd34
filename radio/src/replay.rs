//! The replay radio: recorded wide-band samples, played from the start of each window whatever the tuning.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use australis_dsp::FULL_SCALE;
use australis_formats::hdf5::RawrfWindows;
use australis_formats::npy::{self, Array};
use australis_protos::Tuning;
use australis_site::Site;
use num_complex::Complex32;

use crate::rack::Rack;
use crate::synthetic::Source;
use crate::{Health, Iq16, RadioError, Waveform, Window};

#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    #[error(transparent)]
    File(#[from] australis_formats::Error),
    #[error("{}: {cause}", path.display())]
    Content { path: PathBuf, cause: String },
}

/// One recorded window, `[row][sample]`.
struct Recorded {
    samples: Vec<Iq16>,
    len: usize,
}

pub struct Replay {
    path: PathBuf,
    /// The recording's row for each channel. An antenna that was not recorded is silent.
    rows: Vec<Option<usize>>,
    next: Recorded,
    /// The rest of a rawrf file, which starts again at its end.
    later: Option<RawrfWindows>,
}

impl Replay {
    /// Opens a `.npy` window, or else a rawrf file.
    pub fn open(path: &Path, site: &Site) -> Result<Self, ReplayError> {
        let refuse = |cause: String| ReplayError::Content { path: path.to_owned(), cause };
        let ports = Rack::new(site).rx;
        let (next, later) = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
            (read_npy(path)?, None)
        } else {
            let mut windows = RawrfWindows::open(path)?;
            (next_window(&mut windows, path)?, Some(windows))
        };
        let rows = match (next.samples.len().checked_div(next.len).unwrap_or(0), &later) {
            (0, _) => return Err(refuse("it holds no samples".into())),
            (1, _) => vec![Some(0); ports.len()],
            (_, Some(file)) => ports.iter().map(|port| file.antennas.iter().position(|&a| a == port.antenna)).collect(),
            (rows, None) if rows == ports.len() => (0..rows).map(Some).collect(),
            (rows, None) => {
                return Err(refuse(format!(
                    "it has {rows} antennas; the site needs {}, or one to feed to all",
                    ports.len()
                )));
            }
        };
        Ok(Self { path: path.to_owned(), rows, next, later })
    }
}

fn read_npy(path: &Path) -> Result<Recorded, ReplayError> {
    let header = npy::header(path)?;
    match header.shape[..] {
        [len] | [_, len] if header.holds::<Complex32>() => Ok(quantise(&npy::read(path)?.data, len)),
        [len, 2] | [_, len, 2] if header.holds::<i16>() => {
            Ok(Recorded { samples: bytemuck::cast_slice(&npy::read::<i16>(path)?.data).to_vec(), len })
        }
        _ => Err(ReplayError::Content {
            path: path.to_owned(),
            cause: format!(
                "it holds {} of shape {:?}; a window is complex64 [antenna][sample] or int16 [antenna][sample][2]",
                header.type_name(),
                header.shape
            ),
        }),
    }
}

fn next_window(windows: &mut RawrfWindows, path: &Path) -> Result<Recorded, ReplayError> {
    let window = match windows.next() {
        Some(window) => Some(window),
        None => {
            *windows = RawrfWindows::open(path)?;
            windows.next()
        }
    };
    let empty = || ReplayError::Content { path: path.to_owned(), cause: "it holds no sequences".into() };
    let Array { shape, data } = window.ok_or_else(empty)??;
    Ok(quantise(&data, shape.last().copied().unwrap_or(0)))
}

fn quantise(samples: &[Complex32], len: usize) -> Recorded {
    let count = |value: f32| (value * FULL_SCALE).round_ties_even() as i16;
    Recorded { samples: samples.iter().map(|sample| Iq16::new(count(sample.re), count(sample.im))).collect(), len }
}

impl Source for Replay {
    fn transmit(&mut self, _: i64, _: &Arc<Waveform>, _: &Tuning, _: &Health) {}

    fn receive(
        &mut self,
        _: Window,
        _: &Tuning,
        _: &Health,
        channels: Vec<[&mut [Iq16]; 2]>,
    ) -> Result<(), RadioError> {
        for (parts, row) in channels.into_iter().zip(&self.rows) {
            let recorded = row.and_then(|row| self.next.samples.chunks(self.next.len.max(1)).nth(row));
            let mut rest = recorded.unwrap_or_default();
            for part in parts {
                let (played, silent) = part.split_at_mut(part.len().min(rest.len()));
                played.copy_from_slice(&rest[..played.len()]);
                silent.fill(Iq16::ZERO);
                rest = &rest[played.len()..];
            }
        }
        if let Some(windows) = &mut self.later {
            self.next = next_window(windows, &self.path).map_err(|error| RadioError::Unavailable(error.to_string()))?;
        }
        Ok(())
    }
}
