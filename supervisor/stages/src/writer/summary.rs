//! The line that the log has for each averaging period.

use australis_formats::{Data, Record};

const LEAST_ECHO_DB: f32 = 6.0;

/// The mean power of `sequences` of unit noise, `sigmas` into its distribution, by Wilson and Hilferty's cube.
fn noise_quantile(sequences: usize, sigmas: f32) -> f32 {
    let variance = 1.0 / (9 * sequences.max(1)) as f32;
    (1.0 - variance + sigmas * variance.sqrt()).powi(3)
}

/// `records` has one for each slice of the period.
pub fn line(records: &[&Record], sequences: u32, dropped: u32) -> Option<String> {
    let first = records.first()?;
    let slices: Vec<String> = records.iter().map(|record| slice(record)).collect();
    let dropped = if dropped > 0 { format!(" ({dropped} dropped)") } else { String::new() };
    let (time, int_time_s) = (first.time().ok()?.strftime("%T%.1f"), first.fields.int_time_s);
    let plural = if sequences == 1 { "" } else { "s" };
    Some(format!("{time}  {sequences} sequence{plural}{dropped} in {int_time_s:.2} s  {}", slices.join("; ")))
}

fn slice(record: &Record) -> String {
    let beams = match record.fields.beam_nums[..] {
        [beam] => format!("beam {beam:2}"),
        ref beams => format!("{} beams", beams.len()),
    };
    format!("{beams}  {:5} kHz{}", record.fields.freq_khz, echoes(record).unwrap_or_default())
}

fn echoes(record: &Record) -> Option<String> {
    let (Data::Rawacf(acfs), file) = (&record.data, &record.file) else { return None };
    let mut powers: Vec<(f32, usize)> =
        acfs.main.iter().step_by(file.lag_pulses.len().max(1)).map(|lag0| lag0.norm()).zip(0..).collect();
    powers.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Scatter seldom fills more than three quarters of the gates. The lowest eighth ends 1.15 sigma down.
    let noise = powers.get(powers.len() / 8)?.0.max(f32::MIN_POSITIVE) / noise_quantile(record.num_sequences(), -1.15);
    let least_db = LEAST_ECHO_DB.max(10.0 * noise_quantile(record.num_sequences(), 6.0).log10());
    let over_noise_db = |power: f32| 10.0 * (power / noise).log10();
    let gates = powers.iter().filter(|(power, _)| over_noise_db(*power) > least_db).count();
    let &(strongest, place) = powers.last()?;
    let range_km = file.first_range_km + (place % file.num_ranges as usize) as f32 * file.range_sep_km;
    Some(match gates {
        0 => "  no echo".into(),
        _ => format!("  echoes in {gates:2} gates, up to {:2.0} dB at {range_km:4.0} km", over_noise_db(strongest)),
    })
}
