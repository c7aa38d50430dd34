//! What a plan asks of the transmitters, the memory, the disk and the processor.

use australis_plan::{Period, Plan, Sequence, Slice};
use australis_site::Site;

/// A complex sample of two `f32`.
const VALUE_BYTES: u64 = 8;

/// The share of the time for which the transmitters are on, were this sequence sent again and again.
pub fn duty(plan: &Plan, sequence: &Sequence, site: &Site) -> f64 {
    let (mut on_us, mut until_us) = (0, 0);
    for pulse in sequence.bursts.iter().flat_map(|burst| &burst.parts) {
        on_us += pulse.end_us().saturating_sub(pulse.start_us.max(until_us));
        until_us = until_us.max(pulse.end_us());
    }
    on_us as f64 / plan.pitch_us(sequence, site.sequence_gap_us.into()) as f64
}

/// The samples of all the bursts of a sequence, for every transmitter.
pub fn transmit_bytes(plan: &Plan, sequence: &Sequence, site: &Site) -> u64 {
    let samples = sequence.bursts.iter().map(|burst| plan.tx_rate.samples_in_us(burst.len_us + 2 * plan.tr_window_us));
    samples.sum::<u64>() * site.tx_channels().len() as u64 * VALUE_BYTES
}

/// What the receive chain gives for one sequence of one slice, at its widest beam step.
#[derive(Clone, Copy)]
pub struct Output {
    pub antennas_iq_bytes: u64,
    pub bfiq_bytes: u64,
    pub correlation_bytes: u64,
}

impl Output {
    pub fn of(plan: &Plan, sequence: &Sequence, slice: &Slice) -> Self {
        let samples = slice.decimation_scheme.output_len(plan.window(sequence).len) as u64;
        let beams = slice.rx_beam_order.iter().map(|beams| beams.as_slice().len()).max().unwrap_or(0) as u64;
        let arrays = 1 + u64::from(!slice.rx_intf_antennas.is_empty());
        let kinds = u64::from(slice.acf) + u64::from(slice.xcf) + u64::from(slice.acfint);
        Self {
            antennas_iq_bytes: antennas(slice) * samples * VALUE_BYTES,
            bfiq_bytes: arrays * beams * samples * VALUE_BYTES,
            correlation_bytes: kinds * beams * u64::from(slice.num_ranges) * slice.lag_table.len() as u64 * VALUE_BYTES,
        }
    }

    pub fn bytes(self) -> u64 {
        self.antennas_iq_bytes + self.bfiq_bytes + self.correlation_bytes
    }
}

fn antennas(slice: &Slice) -> u64 {
    (slice.rx_main_antennas.len() + slice.rx_intf_antennas.len()) as u64
}

/// Each slice of a period with the number of its sequences in one run, and what each of them gives.
pub fn outputs<'a>(plan: &'a Plan, period: &'a Period, site: &Site) -> impl Iterator<Item = (&'a Slice, u64, Output)> {
    let (total, kinds) =
        (plan.sequences_per_period(period, site.sequence_gap_us.into()), period.sequences.len() as u64);
    period.sequences.iter().zip(0..).flat_map(move |(sequence, turn)| {
        let count = total.saturating_sub(turn).div_ceil(kinds);
        sequence
            .slice_ids
            .iter()
            .map(move |&id| (&plan.slices[id], count, Output::of(plan, sequence, &plan.slices[id])))
    })
}

/// The buffers of a period: its longest window, and all that is kept until its records are written.
pub fn memory_bytes(plan: &Plan, period: &Period, site: &Site) -> u64 {
    let windows = period.sequences.iter().map(|sequence| plan.window(sequence).len);
    let window = windows.chain(period.search.iter().map(|search| plan.search_window(search).len)).max().unwrap_or(0);
    let kept = outputs(plan, period, site).map(|(slice, count, output)| {
        // A mean needs one running sum in double precision; a median needs every sequence.
        let copies = if slice.averaging_method == australis_plan::Averaging::Median { count } else { 2 };
        output.bytes() + count * (output.antennas_iq_bytes + output.bfiq_bytes) + copies * output.correlation_bytes
    });
    window as u64 * plan.rx_channels as u64 * VALUE_BYTES + kept.sum::<u64>()
}

/// The filters' complex multiply-adds for one sequence, in the cheaper of their staged and collapsed forms.
pub fn multiply_adds(plan: &Plan, sequence: &Sequence) -> f64 {
    let scheme = &plan.slices[sequence.slice_ids[0]].decimation_scheme;
    let staged: f64 = scheme.stages().iter().map(|stage| stage.taps().len() as f64 * stage.output_rate_hz()).sum();
    let for_a_sample = staged.min(scheme.span() as f64 * scheme.output_rate_hz()) / scheme.input_rate_hz();
    let streams: u64 = sequence.slice_ids.iter().map(|&id| antennas(&plan.slices[id])).sum();
    for_a_sample * streams as f64 * plan.window(sequence).len as f64
}
