//! The files that `dsp` writes: `SLICE_ID/NAME.npy`.

use std::fs;
use std::path::{Path, PathBuf};

use australis_dsp::{Complex32, Output, SliceOutput, SliceWork, Work};
use australis_formats::{Problem, npy};

use crate::failure::Failure;

struct Array<'a> {
    path: PathBuf,
    shape: Vec<usize>,
    values: &'a [Complex32],
}

impl Array<'_> {
    /// Whether an earlier run has written just this. Any other file in the way is an error.
    fn is_written(&self) -> Result<bool, Failure> {
        if self.path.symlink_metadata().is_err() {
            return Ok(false);
        }
        match self.path.is_file().then(|| npy::read::<Complex32>(&self.path)) {
            Some(Ok(found)) if found.shape == self.shape && found.data == self.values => Ok(true),
            _ => Err(Failure::input(Problem::Exists.at(&self.path))),
        }
    }
}

fn arrays<'a>(folder: &Path, channels: usize, slice: &SliceWork, output: &'a SliceOutput) -> Vec<Array<'a>> {
    let SliceOutput { samples, beams, .. } = *output;
    let gates = slice.correlations.iter().flat_map(|wanted| [wanted.gates.count, wanted.gates.lags.len()]);
    let products: Vec<_> = std::iter::once(beams).chain(gates).collect();
    [
        ("antennas_iq.npy", vec![channels, samples], &output.antennas_iq),
        ("bfiq.npy", vec![slice.arrays(), beams, samples], &output.bfiq),
        ("main_acfs.npy", products.clone(), &output.main_acfs),
        ("intf_acfs.npy", products.clone(), &output.intf_acfs),
        ("xcfs.npy", products, &output.xcfs),
    ]
    .into_iter()
    .filter(|(_, _, values)| !values.is_empty())
    .map(|(name, shape, values)| Array { path: folder.join(name), shape, values })
    .collect()
}

fn failure(error: australis_formats::Error) -> Failure {
    if error.is_bad_input() { Failure::input(error) } else { Failure::other(error) }
}

/// Writes nothing if any file is in the way. Gives a line about each file.
pub fn write(out: &Path, slice_ids: &[usize], work: &Work, output: &Output) -> Result<Vec<String>, Failure> {
    let folders: Vec<_> = slice_ids.iter().map(|id| out.join(id.to_string())).collect();
    let slices = folders.iter().zip(&work.slices).zip(&output.slices);
    let all: Vec<_> =
        slices.flat_map(|((folder, slice), output)| arrays(folder, work.channels, slice, output)).collect();
    let written = all.iter().map(Array::is_written).collect::<Result<Vec<_>, _>>()?;
    for folder in &folders {
        fs::create_dir_all(folder).map_err(|cause| failure(Problem::Write(cause).at(folder)))?;
    }
    for (array, _) in all.iter().zip(written).filter(|(_, written)| !written) {
        npy::write(&array.path, &array.shape, array.values).map_err(failure)?;
    }
    Ok(all.iter().map(|array| format!("{} {:?}", array.path.display(), array.shape)).collect())
}
