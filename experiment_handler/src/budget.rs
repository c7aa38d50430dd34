//! Refuses a plan that the site could not keep up: too long, too much time on the air, or too much memory.

use australis_plan::{Length, Period, Plan, Sequence};
use australis_site::Site;

use crate::cost::{self, Output};
use crate::language::{Checked, Keys, every};
use crate::layout::search;

/// The most that one sequence may put into the transmit ring, or into the ring of filtered samples.
const MAX_SEQUENCE_BYTES: u64 = 16 << 20;
/// One window is being filled and one is being read, so the receive ring must hold three to leave any slack.
const WINDOWS_IN_RING: f64 = 3.0;

pub fn mib(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

pub fn check(plan: &Plan, keys: &[Keys], site: &Site) -> Checked<()> {
    every(plan.periods().map(|period| check_period(plan, period, keys, site))).map(drop)
}

fn check_period(plan: &Plan, period: &Period, keys: &[Keys], site: &Site) -> Checked<()> {
    every(period.sequences.iter().map(|sequence| check_sequence(plan, period, sequence, keys, site)))?;
    if let Some(search) = &period.search {
        fits_ring(plan, plan.search_window(search).len, &keys[search.slices[0].slice_id], "cfs_duration", site)?;
        search::check(plan, period, keys)?;
    }
    let (first, length_key) =
        (&keys[period.slice_ids[0]], if period.length.intn().is_some() { "intn" } else { "intt" });
    let (needed_mib, budget_mib) = (mib(cost::memory_bytes(plan, period, site)).ceil(), site.memory_budget_mib);
    let cause = format_args!(
        "this averaging period needs {needed_mib} MiB, above the site's memory budget of {budget_mib} MiB"
    );
    first.require(needed_mib <= f64::from(budget_mib), length_key, cause)?;
    if let Some((slice, ..)) = cost::outputs(plan, period, site).find(|(_, count, _)| *count == 0) {
        first.warn(length_key, format_args!("the averaging period ends before slice {} has sent a sequence", slice.id));
    }
    Ok(())
}

fn fits_ring(plan: &Plan, window_len: usize, keys: &Keys, key: &str, site: &Site) -> Checked<()> {
    let window_ms = window_len as f64 / plan.rx_rate.hz() * 1e3;
    let (ring_s, most_ms) = (site.ring_s, site.ring_s / WINDOWS_IN_RING * 1e3);
    let cause = format_args!(
        "the receive window of {window_ms:.1} ms is above {most_ms:.1} ms, a third of the site's ring_s of {ring_s}"
    );
    keys.require(window_ms <= most_ms, key, cause)
}

fn check_sequence(plan: &Plan, period: &Period, sequence: &Sequence, keys: &[Keys], site: &Site) -> Checked<()> {
    let first = &keys[sequence.slice_ids[0]];
    if let Length::Time { intt_us } = period.length {
        let [intt_ms, sstime_ms] = [intt_us, sequence.sstime_us()].map(|us| us as f64 / 1e3);
        let cause = format_args!("{intt_ms} ms is shorter than one sequence, which takes {sstime_ms} ms");
        first.require(intt_ms >= sstime_ms, "intt", cause)?;
    }
    fits_ring(plan, plan.window(sequence).len, first, "pulse_sequence", site)?;
    let (duty, most) = (cost::duty(plan, sequence, site), site.max_duty);
    let small_enough = |bytes, key, what| {
        let (size, most) = (mib(bytes), mib(MAX_SEQUENCE_BYTES));
        first.require(
            size <= most,
            key,
            format_args!("one sequence has {size:.1} MiB of {what}, above the maximum of {most} MiB"),
        )
    };
    let results = sequence.slice_ids.iter().map(|&id| Output::of(plan, sequence, &plan.slices[id]).bytes());
    every([
        first.require(
            duty <= most,
            "pulse_sequence",
            format_args!("the duty cycle of {duty:.3} is above the site's max_duty of {most}"),
        ),
        small_enough(cost::transmit_bytes(plan, sequence, site), "pulse_len", "transmit samples"),
        small_enough(results.sum(), "num_ranges", "filtered samples, beams and correlations"),
    ])
    .map(drop)
}
