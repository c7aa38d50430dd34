//! Holds a period's wide-band windows in a nameless file, so that memory does not grow with them.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use australis_formats::{Product, RawSamples};
use num_complex::{Complex, Complex32};

use crate::Settings;
use crate::space::Space;

#[derive(Debug)]
pub(crate) struct Spool {
    settings: Settings,
    antennas: usize,
    /// A failure is kept for the store to report, so that the period's other products go on.
    file: io::Result<File>,
}

impl Spool {
    pub fn new(settings: &Settings, antennas: usize) -> Self {
        Self { settings: settings.clone(), antennas, file: tempfile::tempfile_in(&settings.data_dir) }
    }

    pub fn add(&mut self, rows: &[&[Complex<i16>]]) {
        let Ok(file) = &mut self.file else { return };
        let bytes = rows.iter().map(|row| size_of_val(*row) as u64).sum();
        let written = Space::of(&self.settings.data_dir).and_then(|space| {
            if !space.admits(&self.settings, Product::Rawrf, bytes) {
                return Err(io::ErrorKind::StorageFull.into());
            }
            rows.iter().try_for_each(|row| file.write_all(bytemuck::cast_slice(row)))
        });
        if let Err(cause) = written {
            self.file = Err(cause);
        }
    }
}

impl RawSamples for Spool {
    fn read(&self, sequence: usize, antenna: usize, row: &mut [Complex32]) -> io::Result<()> {
        let file = self.file.as_ref().map_err(|cause| io::Error::new(cause.kind(), cause.to_string()))?;
        let mut counts = vec![Complex::new(0i16, 0); row.len()];
        let offset = (sequence * self.antennas + antenna) * size_of_val(&counts[..]);
        file.read_exact_at(bytemuck::cast_slice_mut(&mut counts), offset as u64)?;
        for (sample, count) in row.iter_mut().zip(counts) {
            *sample = Complex32::new(count.re.into(), count.im.into()) / f32::from(i16::MAX);
        }
        Ok(())
    }
}
