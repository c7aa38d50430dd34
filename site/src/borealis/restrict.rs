//! The closed bands of a `restrict.dat.SITE`.

use std::path::Path;

use australis_text::{Fault, Report, Source};

use crate::MAX_FILE_BYTES;
use crate::check::is_band;
use crate::file::Numbers;

pub(super) fn read(path: &Path) -> Result<Vec<Numbers<2>>, Report> {
    let source = Source::read(path, MAX_FILE_BYTES)?;
    let (mut bands, mut faults, mut has_default) = (Vec::new(), Vec::new(), false);
    let lines = source.text().lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    for line in lines.filter(|line| !line.is_empty()) {
        let fault = |message| Fault::new(message).at(source.span_of(line));
        if let Some((_, freq)) = line.split_once('=').filter(|(key, _)| key.trim() == "default") {
            has_default = true;
            faults.extend(freq.trim().parse::<f64>().err().map(|_| fault("the default is not a frequency in kHz")));
            continue;
        }
        match line.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[low, high]) if is_band(low, high) => bands.push(Numbers([low, high])),
            _ => faults.push(fault("a closed band is LOW HIGH, in kHz and rising")),
        }
    }
    // The frequency is never used, but its line tells an emptied file from a site with no closed bands.
    if !has_default {
        faults.push(Fault::new("the file has no `default=N` line"));
    }
    source.check(faults).map(|()| bands)
}
