//! Decides which file each input is fitted to.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{Format, Job};
use crate::{Error, Problem, Product, dmap, hdf5};

/// What may follow `.rawacf` in the name of a file that a folder is searched for.
const ENDINGS: [&str; 5] = ["", ".bz2", ".h5", ".hdf5", ".hdf5.site"];

impl Format {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "fitacf" | "fitacf3" | "fit" | "dmap" => Some(Self::Fitacf),
            "bz2" if Self::of(path.file_stem()?.as_ref()) != Some(Self::Csv) => Some(Self::Bzip2),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }

    fn ending(self) -> &'static str {
        match self {
            Self::Fitacf => "fitacf",
            Self::Bzip2 => "fitacf.bz2",
            Self::Csv => "csv",
        }
    }
}

/// The work of fitting files, and the rawacf files under folders, to `out`.
///
/// If its extension names a format, `out` is one file for all the fits. Otherwise it is a folder, with a file in
/// `format` for each input.
pub fn jobs(inputs: &[PathBuf], out: &Path, format: Option<Format>) -> Result<Vec<Job>, Error> {
    let mut found = Vec::new();
    for input in inputs {
        let before = found.len();
        if input.metadata().map_err(|cause| Problem::Read(cause).at(input))?.is_dir() {
            search(input, Path::new(""), &mut found)?;
        } else {
            found.push((input.clone(), PathBuf::new()));
        }
        if found.len() == before {
            return Err(Problem::invalid("holds no file named *.rawacf, *.rawacf.bz2 or *.rawacf.h5").at(input));
        }
    }
    let mut identities = BTreeSet::new();
    found.retain(|(input, _)| identity(input).is_none_or(|identity| identities.insert(identity)));
    let is_folder = out.is_dir() || out.as_os_str().as_encoded_bytes().ends_with(b"/");
    let is_lone_file = matches!(inputs, [input] if !input.is_dir());
    let jobs = match Format::of(out).filter(|_| !is_folder) {
        Some(named) if format.is_some_and(|format| format != named) => {
            return Err(Problem::invalid("has an extension that disagrees with --to").at(out));
        }
        Some(format) => {
            vec![Job { inputs: found.into_iter().map(|(input, _)| input).collect(), output: out.into(), format }]
        }
        None if !is_folder && (out.exists() || (is_lone_file && out.extension().is_some())) => {
            refuse_to_replace(out, &identities)?;
            return Err(Problem::invalid("must end in .fitacf, .fitacf.bz2 or .csv, or be a folder").at(out));
        }
        None => one_for_each(found, out, format.unwrap_or(Format::Fitacf))?,
    };
    jobs.iter().try_for_each(|job| refuse_to_replace(&job.output, &identities))?;
    Ok(jobs)
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|about| (about.dev(), about.ino()))
}

/// Not even `--force` may put a fit in the place of measurements.
fn refuse_to_replace(output: &Path, inputs: &BTreeSet<(u64, u64)>) -> Result<(), Error> {
    let cause = match identity(output) {
        None => return Ok(()),
        Some(identity) if inputs.contains(&identity) => "is an input, and is never overwritten",
        Some(_) if !output.is_file() => "is not an ordinary file",
        Some(_) if hdf5::is_hdf5(output).unwrap_or(false) || matches!(dmap::kind(output), Ok("rawacf" | "iqdat")) => {
            "holds radar data, and is never overwritten"
        }
        Some(_) => return Ok(()),
    };
    Err(Problem::invalid(cause).at(output))
}

/// A name without `.rawacf` and its ending, if it has them.
fn stem(name: &str) -> Option<&str> {
    ENDINGS
        .iter()
        .find_map(|ending| name.strip_suffix(ending)?.strip_suffix(Product::Rawacf.as_str())?.strip_suffix('.'))
}

/// Adds the rawacf files under `folder`, in order of name, each with the subfolder that it is in.
fn search(folder: &Path, subfolder: &Path, found: &mut Vec<(PathBuf, PathBuf)>) -> Result<(), Error> {
    let entries = folder.read_dir().and_then(Iterator::collect);
    let mut entries: Vec<std::fs::DirEntry> = entries.map_err(|cause| Problem::Read(cause).at(folder))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        match &*entry.file_name().to_string_lossy() {
            // Among these are macOS's `._NAME` companions, and a root-only folder that every data disk has.
            name if name.starts_with('.') || name == "lost+found" => {}
            name if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                search(&entry.path(), &subfolder.join(name), found)?
            }
            name if stem(name).is_some() => found.push((entry.path(), subfolder.to_owned())),
            _ => {}
        }
    }
    Ok(())
}

fn one_for_each(found: Vec<(PathBuf, PathBuf)>, out: &Path, format: Format) -> Result<Vec<Job>, Error> {
    let output = |(input, subfolder): &(PathBuf, PathBuf), shortened: bool| {
        let name = input.file_name().unwrap_or_default().to_string_lossy();
        let stem = stem(&name).filter(|_| shortened).unwrap_or(&name);
        out.join(subfolder).join(format!("{stem}.{}", format.ending()))
    };
    let mut uses = BTreeMap::<_, usize>::new();
    found.iter().for_each(|input| *uses.entry(output(input, true)).or_default() += 1);
    let mut jobs = BTreeMap::<PathBuf, Job>::new();
    for input in &found {
        // `a.rawacf` and `a.rawacf.bz2` keep their whole names.
        let output = output(input, uses[&output(input, true)] == 1);
        if let Some(other) = jobs.insert(output.clone(), Job { inputs: vec![input.0.clone()], output, format }) {
            let cause = format!("would be fitted to the same file as {}", other.inputs[0].display());
            return Err(Problem::Invalid(cause).at(&input.0));
        }
    }
    Ok(jobs.into_values().collect())
}
