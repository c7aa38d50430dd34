//! Fits as a table with one row for each echo.

use std::collections::BTreeMap;

use australis_dmap::{Echo, Fitacf, ScanCounter};

#[derive(Default)]
pub struct Csv {
    /// For each station and channel, its counter and whether it has marked a scan yet.
    scans: BTreeMap<(i16, i16), (ScanCounter, bool)>,
}

impl Csv {
    /// `velocity` and `width` repeat `v` and `w_l`, under the names that the table commands read.
    pub fn heading() -> String {
        let record = "time,stid,cp,channel,scan,beam,tfreq,nave,frang,rsep,noise_sky";
        let values: Vec<_> = Echo::default().values().map(|(name, _)| name).collect();
        format!("{record},gate,range_km,nlag,qflg,gflg,velocity,width,{}\n", values.join(","))
    }

    pub fn rows(&mut self, fit: &Fitacf, text: &mut Vec<u8>) {
        let it = &fit.parameters;
        let (counter, has_marks) = self.scans.entry((it.stid, it.channel)).or_default();
        *has_marks |= it.starts_scan();
        let scan = counter.count(it, *has_marks);
        let mut record = format!("{:.6},{},{},{},{scan}", it.time, it.stid, it.cp, it.channel).into_bytes();
        cells([it.bmnum, it.tfreq, it.nave, it.frang, it.rsep].map(f32::from), &mut record);
        cells([fit.noise_sky], &mut record);
        for echo in &fit.echoes {
            let range_km = f32::from(it.frang) + f32::from(it.rsep) * f32::from(echo.gate);
            text.extend(&record);
            cells([echo.gate.into(), range_km, echo.nlag.into(), echo.qflg.into(), echo.gflg.into()], text);
            cells([echo.v, echo.w_l].into_iter().chain(echo.values().map(|(_, value)| value)), text);
            text.push(b'\n');
        }
    }
}

/// Each in the fewest digits that give back the single-precision value, and empty if it is undefined.
fn cells(values: impl IntoIterator<Item = f32>, text: &mut Vec<u8>) {
    let mut buffer = ryu::Buffer::new();
    for value in values {
        let digits = if value.is_finite() { buffer.format_finite(value) } else { "" };
        text.push(b',');
        text.extend(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
    }
}
