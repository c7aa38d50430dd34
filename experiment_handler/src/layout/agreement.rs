//! What two slices must agree on, which is the more the more tightly they are interfaced.

use australis_dsp::Scheme;
use australis_plan::{Interfacing, Length, Slice};

use super::interfacing::Relations;
use crate::language::{Checked, Keys, every};

/// A key of the later slice, and how it is at odds with the earlier one.
type Clash = (&'static str, String);

/// Reports, for each slice, the first earlier one that it is at odds with.
pub fn check(slices: &[Slice], keys: &[Keys], relations: &Relations) -> Checked<()> {
    let against_earlier = |slice: &Slice| {
        slices[..slice.id].iter().try_for_each(|other| {
            let relation = relations.between(slice.id, other.id);
            let refuse = |(key, cause): Clash| {
                let message = format!("{cause}, and the slices are interfaced as {}", relation.name());
                Err::<(), _>(keys[slice.id].refuse(key, message))
            };
            every(clashes(slice, other, relation).into_iter().map(refuse)).map(drop)
        })
    };
    every(slices.iter().map(against_earlier)).map(drop)
}

fn clashes(slice: &Slice, other: &Slice, relation: Interfacing) -> Vec<Clash> {
    let mut clashes = Vec::new();
    let mut same = |key, describe: &dyn Fn(&Slice) -> Option<String>| {
        if let Some((own, others)) = describe(slice).zip(describe(other)).filter(|(own, others)| own != others) {
            clashes.push((key, format!("{own} differs from slice {}'s {others}", other.id)));
        }
    };
    if relation >= Interfacing::Sequence {
        let length = |slice: &Slice| match slice.length {
            Length::Time { intt_us } => format!("intt of {} ms", intt_us as f64 / 1e3),
            Length::Count { intn } => format!("intn of {intn}"),
        };
        same(if slice.length.intn().is_some() { "intn" } else { "intt" }, &|slice| Some(length(slice)));
        same("rx_beam_order", &|slice| Some(format!("count of {} beam steps", slice.beam_steps())));
        same("txctrfreq", &|slice| Some(format!("{} kHz", slice.txctrfreq_khz?)));
        same("rxctrfreq", &|slice| Some(format!("{} kHz", slice.rxctrfreq_khz?)));
        same("cfs_fft_n", &|slice| Some(slice.search()?.fft_n.to_string()));
        same("cfs_stable_time", &|slice| Some(format!("{} s", slice.search()?.stable_time_s)));
        same("cfs_pwr_threshold", &|slice| {
            Some(slice.search()?.pwr_threshold_db.map_or("none".into(), |db| format!("{db} dB")))
        });
        same("continuous", &|slice| Some(slice.continuous.to_string()));
        same("pulse_len", &|slice| {
            slice.continuous.then(|| format!("{} us, with continuous I/Q,", slice.pulse_len_us))
        });
    }
    clashes.extend(timetables(slice, other, relation));
    if relation == Interfacing::Sequence && slice.continuous && other.continuous {
        clashes.push(("continuous", format!("true leaves slice {} no turn", other.id)));
    }
    if relation == Interfacing::Concurrent {
        clashes.extend(filters(slice, other));
        clashes.extend(spectra(slice, other));
    }
    clashes
}

fn timetables(slice: &Slice, other: &Slice, relation: Interfacing) -> Option<Clash> {
    let id = other.id;
    let cause = match (&slice.scanbound_us, &other.scanbound_us) {
        (Some(_), None) => format!("all slices must have one or none, slice {id} has none"),
        (None, Some(_)) => format!("all slices must have one or none, slice {id} has one"),
        (Some(own), Some(others)) if relation > Interfacing::Scan && own != others => {
            match own.iter().zip(others).find(|(own, others)| own != others) {
                Some((&own, &others)) => {
                    format!("a slot at {} s differs from slice {id}'s at {} s", own as f64 / 1e6, others as f64 / 1e6)
                }
                None => format!("its {} slots differ from slice {id}'s {}", own.len(), others.len()),
            }
        }
        _ => return None,
    };
    Some(("scanbound", cause))
}

fn filters(slice: &Slice, other: &Slice) -> Option<Clash> {
    let (own, others) = (&slice.decimation_scheme, &other.decimation_scheme);
    let factors = |scheme: &Scheme| scheme.stages().iter().map(|stage| stage.decimation()).collect::<Vec<_>>();
    let cause = if factors(own) != factors(others) {
        format!("the factors {:?} differ from slice {}'s {:?}", factors(own), other.id, factors(others))
    } else {
        let stage = own.stages().iter().zip(others.stages()).position(|(own, others)| own.taps() != others.taps())?;
        format!("the taps of stage {stage} differ from slice {}'s", other.id)
    };
    Some(("decimation_scheme", cause))
}

/// The search keeps its own slices apart as it runs.
fn spectra(slice: &Slice, other: &Slice) -> Option<Clash> {
    if ![slice, other].iter().all(|slice| slice.transmits() && slice.search().is_none()) {
        return None;
    }
    let apart_khz = slice.half_width_khz() + other.half_width_khz();
    let mut steps =
        (0..slice.beam_steps().min(other.beam_steps())).map(|step| (slice.freq_khz(step), other.freq_khz(step)));
    let (own, others) = steps.find(|(own, others)| (own - others).abs() <= apart_khz)?;
    Some(("freq", format!("{own} kHz must be more than {apart_khz} kHz from slice {}'s {others} kHz", other.id)))
}
