//! Arranges checked slices into scans, averaging periods and sequences.

mod agreement;
pub mod centres;
mod interfacing;
pub mod search;
mod sequence;

use australis_plan::{Interfacing, Period, Scan, Slice};

pub use interfacing::Relations;

use crate::language::{Checked, Keys};
use crate::radar::Radar;

pub fn scans(slices: &mut [Slice], keys: &[Keys], relations: &Relations, radar: &Radar) -> Checked<Vec<Scan>> {
    let all: Vec<_> = (0..slices.len()).collect();
    for slice in slices.iter_mut() {
        slice.interfacing =
            all.iter().filter(|&&id| id != slice.id).map(|&id| (id, relations.between(slice.id, id))).collect();
    }
    agreement::check(slices, keys, relations)?;

    let (groups, rx_rate) = (relations.groups(&all, Interfacing::Sequence), radar.rx_rate?);
    let centres_khz = centres::choose(&groups, slices, keys, radar)?;
    let period = |(slice_ids, centres_khz): (Vec<usize>, [f64; 2])| {
        let sequences = relations.groups(&slice_ids, Interfacing::Concurrent).into_iter();
        Period {
            length: slices[slice_ids[0]].length,
            beam_steps: slices[slice_ids[0]].beam_steps(),
            txctrfreq_khz: centres_khz[0],
            rxctrfreq_khz: centres_khz[1],
            search: search::build(&slice_ids, slices, centres_khz, radar, rx_rate),
            sequences: sequences.map(|ids| sequence::build(ids, slices, radar, rx_rate)).collect(),
            slice_ids,
        }
    };
    let mut periods: Vec<_> = groups.into_iter().zip(centres_khz).map(period).collect();

    let scan = |slice_ids: Vec<usize>| Scan {
        scanbound_us: slices[slice_ids[0]].scanbound_us.clone(),
        wait_for_first_scanbound: slice_ids.iter().any(|&id| slices[id].wait_for_first_scanbound),
        periods: periods.extract_if(.., |period| slice_ids.contains(&period.slice_ids[0])).collect(),
        slice_ids,
    };
    let mut scans: Vec<_> = relations.groups(&all, Interfacing::AvePeriod).into_iter().map(scan).collect();
    scans.sort_by_key(|scan| scan.scanbound_us.as_ref().map(|slots| slots[0]));
    Ok(scans)
}
