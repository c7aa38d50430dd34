//! Echoes from fitacf records, which mark the start of a scan but do not count scans.

use std::collections::{BTreeMap, BTreeSet};

use australis_dmap::{Fitacf, Parameters, ScanCounter};

use crate::{Classification, Echo, Error, Settings, classify_apart};

/// The scan of each record. Each radar and channel counts its own, from 0.
pub fn scans_of(records: &[Fitacf]) -> Vec<u32> {
    let channel = |parameters: &Parameters| (parameters.stid, parameters.channel);
    let records = records.iter().map(|record| &record.parameters);
    let marked: BTreeSet<_> = records.clone().filter(|it| it.starts_scan()).map(channel).collect();
    let mut counters = BTreeMap::<_, ScanCounter>::new();
    records.map(|it| counters.entry(channel(it)).or_default().count(it, marked.contains(&channel(it)))).collect()
}

/// One echo for each fitted gate of each record, in order.
pub fn echoes_of(records: &[Fitacf]) -> Vec<Echo> {
    let echoes = records.iter().zip(scans_of(records)).flat_map(|(Fitacf { parameters, echoes, .. }, scan)| {
        echoes.iter().map(move |echo| Echo {
            time: parameters.time,
            scan,
            beam: parameters.bmnum.max(0).unsigned_abs(),
            gate: echo.gate.unsigned_abs(),
            velocity_mps: echo.v.into(),
            width_mps: echo.w_l.into(),
        })
    });
    echoes.collect()
}

/// Classifies the echoes that [`echoes_of`] lists. Records that differ in radar, channel or gates share no cluster.
pub fn classify_records(records: &[Fitacf], settings: &Settings) -> Result<Classification, Error> {
    let groups = records.iter().flat_map(|Fitacf { parameters: it, echoes, .. }| {
        std::iter::repeat_n((it.stid, it.channel, it.frang, it.rsep, it.nrang), echoes.len())
    });
    classify_apart(groups.zip(echoes_of(records)).map(Some), |&(_, _, frang, rsep, nrang)| {
        let mut settings = settings.clone();
        settings.grid.first_range_km.get_or_insert(frang.max(0).into());
        settings.grid.gate_km.get_or_insert(rsep.max(1).into());
        settings.grid.gates.get_or_insert(nrang.unsigned_abs());
        settings
    })
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;

    use super::*;

    /// Each record is its second, channel, beam and scan flag.
    fn scans(records: &[(i64, i16, i16, i16)]) -> Vec<u32> {
        let record = |&(second, channel, bmnum, scan)| Fitacf {
            parameters: Parameters {
                time: Timestamp::from_second(second).unwrap(),
                channel,
                bmnum,
                scan,
                ..Parameters::default()
            },
            ..Fitacf::default()
        };
        scans_of(&records.iter().map(record).collect::<Vec<_>>())
    }

    #[test]
    fn beams_received_at_once_are_one_scan() {
        assert_eq!(scans(&[(0, 0, 0, 1), (0, 0, 1, 1), (3, 0, 0, 1), (3, 0, 1, 1)]), [0, 0, 1, 1]);
    }

    #[test]
    fn a_camping_beam_starts_no_scan() {
        assert_eq!(scans(&[(0, 0, 0, 1), (3, 0, 7, -32768), (6, 0, 7, 0), (9, 0, 0, -1)]), [0, 0, 0, 1]);
    }

    #[test]
    fn a_channel_without_marks_is_counted_by_its_beams() {
        let records = [(0, 0, 0, 1), (1, 1, 0, 0), (2, 1, 2, 0), (3, 0, 0, 0), (4, 1, 0, 0)];
        assert_eq!(scans(&records), [0, 0, 0, 0, 1]);
    }

    #[test]
    fn scans_either_side_of_an_outage_are_not_neighbours() {
        assert_eq!(scans(&[(0, 0, 0, 1), (120, 0, 0, 1), (3720, 0, 5, 0)]), [0, 1, 61]);
    }
}
