//! Builds one sequence from the slices that share it.

use australis_plan::{CombinedPulse, Rate, Sequence, Slice, SlicePulse};

use crate::radar::Radar;

pub fn build(slice_ids: Vec<usize>, slices: &[Slice], radar: &Radar, rx_rate: Rate) -> Sequence {
    let members = || slice_ids.iter().map(|&id| &slices[id]);
    let mut all: Vec<_> = members().flat_map(pulses_of).collect();
    all.sort_by_key(|pulse| (pulse.start_us, pulse.slice_id));
    let separation_us = radar.site.limits.min_pulse_separation_us;
    let pulses = combine(all.iter(), separation_us);
    let sent: Vec<_> = all.iter().copied().filter(|pulse| slices[pulse.slice_id].transmits()).collect();
    // Two bursts cannot share any of their padding, whatever the site's separation is.
    let bursts = combine(sent.iter(), separation_us.max(2.0 * radar.tr_window_us as f64));

    let seqtime_us = 2 * radar.tr_window_us + pulses.last().map_or(0, |last| last.start_us + last.len_us);
    let ssdelay_us = members().map(Slice::ssdelay_us).max().unwrap_or(0);
    let rx_samples = rx_rate.samples_in_us(seqtime_us + ssdelay_us);
    let first = &slices[slice_ids[0]];
    Sequence {
        power_dividers: power_dividers(&sent, slices, radar.main_array.len()),
        pulses,
        bursts,
        seqtime_us,
        ssdelay_us,
        rx_samples,
        first_rx_sample: first_rx_sample(all[0].len_us, radar, rx_rate),
        align_ms: members().filter_map(|slice| slice.align_ms).max(),
        stride_samples: first
            .continuous
            .then(|| rx_samples.next_multiple_of(first.decimation_scheme.decimation() as u64)),
        slice_ids,
    }
}

/// The sample at the middle of a pulse whose padding starts at time zero.
pub fn first_rx_sample(pulse_len_us: u64, radar: &Radar, rx_rate: Rate) -> u64 {
    rx_rate.samples_in_ns(radar.tr_window_us * 1000 + pulse_len_us * 500)
}

fn pulses_of(slice: &Slice) -> impl Iterator<Item = SlicePulse> {
    (0..slice.pulse_sequence.len()).map(|pulse| SlicePulse {
        slice_id: slice.id,
        pulse,
        start_us: slice.pulse_start_us(pulse),
        len_us: slice.pulse_len_us.into(),
    })
}

fn combine<'a>(pulses: impl Iterator<Item = &'a SlicePulse>, separation_us: f64) -> Vec<CombinedPulse> {
    let mut combined: Vec<CombinedPulse> = Vec::new();
    for pulse in pulses {
        match combined.last_mut() {
            Some(last) if (pulse.start_us as f64) < (last.start_us + last.len_us) as f64 + separation_us => {
                last.len_us = last.len_us.max(pulse.end_us() - last.start_us);
                last.parts.push(*pulse);
            }
            _ => combined.push(CombinedPulse { start_us: pulse.start_us, len_us: pulse.len_us, parts: vec![*pulse] }),
        }
    }
    combined
}

/// For each slice, the most slices that are ever on at once on one of its antennas while it is.
fn power_dividers(sent: &[SlicePulse], slices: &[Slice], antennas: usize) -> Vec<(usize, u32)> {
    let mut dividers = vec![0; slices.len()];
    let mut on: Vec<&SlicePulse> = Vec::new();
    for together in sent.chunk_by(|a, b| a.start_us == b.start_us) {
        on.retain(|pulse| pulse.end_us() > together[0].start_us);
        on.extend(together);
        let used = |pulse: &SlicePulse| slices[pulse.slice_id].tx_antennas.iter();
        let mut users = vec![0; antennas];
        on.iter().flat_map(|pulse| used(pulse)).for_each(|&antenna| users[antenna] += 1);
        for pulse in &on {
            let divider = &mut dividers[pulse.slice_id];
            *divider = used(pulse).map(|&antenna| users[antenna]).fold(*divider, u32::max);
        }
    }
    dividers.into_iter().enumerate().filter(|&(_, divider)| divider > 0).collect()
}
