//! A plan in words and tables: what `check` shows a person.

use australis_plan::{Beams, Carrier, Cursor, Length, Period, PhaseCode, Plan, Scan, Slice};
use australis_site::Site;

use crate::budget::mib;
use crate::cost;

/// Enough averaging periods to take in several rounds of any standard mode.
const SAMPLED_TURNS: usize = 2000;
const MAX_LIST_CHARS: usize = 40;

/// What a plan will do at a site, and what that costs.
pub fn summary(plan: &Plan, site: &Site) -> String {
    let mut lines = vec![format!("{} (cpid {}) at {}", plan.name, plan.cpid, site.station)];
    lines.extend((!plan.comment.is_empty()).then(|| plan.comment.clone()));
    lines.push(String::new());
    let heading = ["slice", "frequency, kHz", "pulses", "gates", "tx beams", "rx beams", "correlations", "notes"];
    lines.extend(table(&heading, plan.slices.iter().map(|slice| slice_row(plan, slice))));
    for (index, scan) in plan.scans.iter().enumerate() {
        lines.extend([String::new(), format!("scan {index}: {}", timetable(scan))]);
        let heading = ["slices", "period", "centre, kHz", "sequence, ms", "sequences", "duty"];
        lines.extend(table(&heading, scan.periods.iter().map(|period| period_row(plan, period, site))));
    }
    lines.push(String::new());
    lines.extend(costs(plan, site));
    // A name or a comment must not be able to drive the terminal.
    lines.iter().map(|line| line.replace(char::is_control, " ")).collect::<Vec<_>>().join("\n")
}

fn table<const N: usize>(heading: &[&str; N], rows: impl Iterator<Item = [String; N]>) -> Vec<String> {
    let rows: Vec<_> = std::iter::once(heading.map(String::from)).chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let is_used = |&column: &usize| rows[1..].iter().any(|row| !row[column].is_empty());
    let columns: Vec<_> = (0..N).filter(is_used).map(|column| (column, width(column))).collect();
    let line = |row: &[String; N]| {
        columns.iter().map(|&(column, width)| format!("  {:width$}", row[column])).collect::<String>()
    };
    rows.iter().map(|row| line(row).trim_end().to_owned()).collect()
}

/// Numbers with their runs shortened, as in `0-7,9`.
fn runs(numbers: &[usize]) -> String {
    let mut parts = Vec::new();
    let mut rest = numbers;
    while let Some(&first) = rest.first() {
        let along = |step: isize| {
            rest.iter().zip(0..).take_while(|&(&number, at)| number as isize == first as isize + at * step).count()
        };
        let len = Some(along(1).max(along(-1))).filter(|&len| len > 2).unwrap_or(1);
        parts.push(if len > 1 { format!("{first}-{}", rest[len - 1]) } else { first.to_string() });
        rest = &rest[len..];
    }
    shortened(parts.join(","))
}

fn shortened(list: String) -> String {
    if list.len() <= MAX_LIST_CHARS {
        return list;
    }
    format!("{},…", list[..MAX_LIST_CHARS].rsplit_once(',').map_or("", |(whole, _)| whole))
}

fn slice_row(plan: &Plan, slice: &Slice) -> [String; 8] {
    let frequency = match &slice.carrier {
        Carrier::Fixed { freq_khz } => freq_khz.to_string(),
        Carrier::Stepped { freqs_khz, .. } => {
            shortened(freqs_khz.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
        }
        Carrier::Searched(search) => format!("clearest of {}-{}", search.range_khz[0], search.range_khz[1]),
    };
    let tx_beams = match (&slice.tx_beam_order, &slice.tx_antenna_pattern) {
        (None, _) => "listens".to_owned(),
        (Some(order), Some(_)) => format!("pattern {}", runs(order)),
        (Some(order), None) => runs(order),
    };
    let singles: Option<Vec<_>> =
        slice.rx_beam_order.iter().map(|beams| if let Beams::One(beam) = beams { Some(*beam) } else { None }).collect();
    let rx_beams = match singles {
        Some(order) => runs(&order),
        None if slice.rx_beam_order.iter().all(|beams| *beams == slice.rx_beam_order[0]) => {
            format!("{} at once", runs(slice.rx_beams(0)))
        }
        None => format!("{} steps of several", slice.beam_steps()),
    };
    let kinds = [(slice.acf, "acf"), (slice.xcf, "xcf"), (slice.acfint, "acfint")];
    let kinds: Vec<_> = kinds.into_iter().filter_map(|(is_on, name)| is_on.then_some(name)).collect();
    [
        slice.id.to_string(),
        frequency,
        format!("{} x {} us, tau {}", slice.pulse_sequence.len(), slice.pulse_len_us, slice.tau_spacing_us),
        format!("{} x {:.0} km from {}", slice.num_ranges, slice.range_sep_km(), slice.first_range_km),
        tx_beams,
        rx_beams,
        if kinds.is_empty() { "none".into() } else { kinds.join(" ") },
        notes(plan, slice),
    ]
}

fn notes(plan: &Plan, slice: &Slice) -> String {
    let divider = plan.home(slice.id).1.power_divider(slice.id);
    let uses_some = slice.transmits() && slice.tx_antennas.len() < plan.main_array.len();
    let code = |code: &PhaseCode| {
        if matches!(code, PhaseCode::RandomUniform { .. }) { "random phase code" } else { "phase code" }
    };
    let notes = [
        uses_some.then(|| format!("sends on {}", runs(&slice.tx_antennas))),
        (divider > 1).then(|| format!("1/{divider} amplitude")),
        (slice.seqoffset_us > 0).then(|| format!("{} us late", slice.seqoffset_us)),
        slice.pulse_phase_offset.as_ref().map(|given| code(given).to_owned()),
        slice.align_ms.map(|ms| format!("on a {ms} ms grid")),
        slice.continuous.then(|| "continuous".to_owned()),
        (slice.averaging_method == australis_plan::Averaging::Median).then(|| "median".to_owned()),
    ];
    notes.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn timetable(scan: &Scan) -> String {
    let count = scan.periods_per_scan();
    let periods = format!("{count} averaging period{}", if count == 1 { "" } else { "s" });
    match scan.scanbound_us.as_deref() {
        None => format!("{periods}, free-running"),
        Some([only_us]) => format!("{periods}, {} s after the minute", *only_us as f64 / 1e6),
        Some(slots) => format!(
            "{periods}, starting {} to {} s after the minute",
            slots[0] as f64 / 1e6,
            slots[count - 1] as f64 / 1e6
        ),
    }
}

fn period_row(plan: &Plan, period: &Period, site: &Site) -> [String; 6] {
    let each = |describe: &dyn Fn(&australis_plan::Sequence) -> String, between| {
        period.sequences.iter().map(describe).collect::<Vec<_>>().join(between)
    };
    let (tx_khz, rx_khz) = (period.txctrfreq_khz, period.rxctrfreq_khz);
    let search = period.search.as_ref().map(|search| format!(", search {}", search.sstime_us as f64 / 1e3));
    [
        each(&|sequence| sequence.slice_ids.iter().map(usize::to_string).collect::<Vec<_>>().join("+"), " then "),
        match period.length {
            Length::Time { intt_us } => format!("{} s", intt_us as f64 / 1e6),
            Length::Count { intn } => format!("intn {intn}"),
        },
        if tx_khz == rx_khz { format!("{rx_khz:.0}") } else { format!("tx {tx_khz:.0}, rx {rx_khz:.0}") },
        each(&|sequence| (sequence.sstime_us() as f64 / 1e3).to_string(), ", ") + &search.unwrap_or_default(),
        plan.sequences_per_period(period, site.sequence_gap_us.into()).to_string(),
        each(&|sequence| format!("{:.1}%", 100.0 * cost::duty(plan, sequence, site)), ", "),
    ]
}

/// The seconds that one run of a period takes, and its bytes of rawacf, bfiq and antennas_iq.
fn yields(plan: &Plan, period: &Period, site: &Site) -> (f64, [u64; 3]) {
    let gap_us = site.sequence_gap_us.into();
    let turns = plan.sequences_per_period(period, gap_us) as f64 / period.sequences.len() as f64;
    let round_us: u64 = period.sequences.iter().map(|sequence| plan.pitch_us(sequence, gap_us)).sum();
    let bytes = cost::outputs(plan, period, site).fold([0; 3], |[rawacf, bfiq, antennas_iq], (_, count, output)| {
        [
            rawacf + output.correlation_bytes,
            bfiq + count * output.bfiq_bytes,
            antennas_iq + count * output.antennas_iq_bytes,
        ]
    });
    ((turns * round_us as f64).max(period.length.intt_us().unwrap_or(round_us) as f64) / 1e6, bytes)
}

fn costs(plan: &Plan, site: &Site) -> [String; 3] {
    let by_scan = plan.scans.iter().map(|scan| scan.periods.iter().map(|period| yields(plan, period, site)).collect());
    let by_scan: Vec<Vec<_>> = by_scan.collect();
    let (mut cursor, mut total_s, mut bytes) = (Cursor::new(&plan.scans), 0.0, [0.0; 3]);
    for turn in (0..SAMPLED_TURNS).map(|_| cursor.advance(&plan.scans)) {
        let (period_s, period_bytes) = by_scan[turn.scan][turn.period];
        total_s += turn.slot.map_or(period_s, |slot| (slot.next_us - slot.start_us) as f64 / 1e6);
        bytes.iter_mut().zip(period_bytes).for_each(|(sum, more)| *sum += more as f64);
    }
    let [rawacf, bfiq, antennas_iq] = bytes.map(|bytes| bytes / total_s * 86_400.0 / 1e9);
    let sequences = plan.periods().flat_map(|period| &period.sequences);
    let pace =
        |sequence| cost::multiply_adds(plan, sequence) / plan.pitch_us(sequence, site.sequence_gap_us.into()) as f64;
    let (millions, samples) =
        (sequences.map(pace).fold(0.0, f64::max), plan.rx_channels as f64 * plan.rx_rate.hz() / 1e6);
    let memory_mib = mib(plan.periods().map(|period| cost::memory_bytes(plan, period, site)).max().unwrap_or(0)).ceil();
    [
        format!(
            "data rate  rawacf {rawacf:.2}, bfiq {bfiq:.1}, antennas_iq {antennas_iq:.1} GB a day, for those that are written"
        ),
        format!(
            "load       {samples:.0} million samples a second, filtered with {millions:.0} million complex multiply-adds a second"
        ),
        format!("memory     {memory_mib} MiB of the site's budget of {} MiB", site.memory_budget_mib),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn runs_are_shortened_in_both_directions() {
        assert_eq!(super::runs(&[0, 1, 2, 3, 7, 9, 8, 7, 4, 5]), "0-3,7,9-7,4,5");
    }
}
