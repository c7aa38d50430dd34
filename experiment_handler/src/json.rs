//! An experiment as JSON: its resolved parameters in Borealis's names and units, and the plan that follows from them.

use australis_dsp::{Design, Scheme, Stage};
use australis_plan::{
    Antenna, Beams, Carrier, Cursor, Pattern, Period, PhaseCode, Plan, Scan, SearchSequence, Sequence, Slice,
};
use serde_json::{Map, Value, json};

use crate::Loaded;

/// How many averaging periods of the running order are listed.
const ORDER_ROWS: usize = 40;

/// A number rounded to some decimals, and written without a decimal point if it is then whole.
fn rounded(number: f64, decimals: i32) -> Value {
    let scale = 10f64.powi(decimals);
    let number = (number * scale).round() / scale;
    if number.fract() == 0.0 && number.abs() < 1e15 { json!(number as i64) } else { json!(number) }
}

fn number(number: f64) -> Value {
    rounded(number, 6)
}

fn numbers(list: &[f64]) -> Value {
    list.iter().copied().map(number).collect()
}

fn seconds(us: u64) -> Value {
    number(us as f64 / 1e6)
}

fn by_slice(entries: impl IntoIterator<Item = (usize, Value)>) -> Value {
    entries.into_iter().map(|(id, value)| (id.to_string(), value)).collect()
}

/// The schemes met so far, under the names by which slices refer to them.
#[derive(Default)]
struct Schemes<'a>(Vec<&'a Scheme>);

impl<'a> Schemes<'a> {
    fn name(&mut self, scheme: &'a Scheme) -> String {
        let index = self.0.iter().position(|known| known.stages() == scheme.stages()).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(scheme);
        }
        format!("scheme{index}")
    }

    fn all(&self) -> Value {
        let scheme = |scheme: &Scheme| json!({ "output_rate_hz": number(scheme.output_rate_hz()), "stages": Value::from_iter(scheme.stages().iter().map(stage)) });
        self.0.iter().enumerate().map(|(index, known)| (format!("scheme{index}"), scheme(known))).collect()
    }
}

impl Loaded {
    /// What `check --json` prints.
    pub fn to_json(&self) -> Value {
        let plan = &self.plan;
        let mut schemes = Schemes::default();
        let mut slices: Vec<_> = plan.slices.iter().map(|each| slice(plan, each, &mut schemes)).collect();
        for (slice, written) in slices.iter_mut().zip(&self.written) {
            slice["interfacing_given"] =
                by_slice(written.interfacing.iter().map(|(id, kind)| (*id, json!(kind.name()))));
            slice["defaulted"] = json!(written.defaulted);
        }
        let pairs = plan.slices.iter().flat_map(|slice| {
            slice
                .interfacing
                .iter()
                .filter(|(other, _)| *other > slice.id)
                .map(|(other, kind)| json!([slice.id, other, kind.name()]))
        });
        json!({
            "parameters": {
                "cpid": plan.cpid,
                "experiment_name": plan.name,
                "comment": plan.comment,
                "kwargs": Map::from_iter(plan.arguments.iter().map(|(key, value)| (key.clone(), json!(value)))),
                "tx_bandwidth": number(plan.tx_rate.hz()),
                "rx_bandwidth": number(plan.rx_rate.hz()),
                "decimation_schemes": schemes.all(),
                "slices": slices,
                "interfacing": Value::from_iter(pairs),
            },
            "plan": {
                "scans": Value::from_iter(plan.scans.iter().map(|each| scan(plan, each))),
                "order_columns": ["scan", "averaging_period", "beam_step", "slot_s", "scan_marker", "slice_ids", "tx_beams", "rx_beams"],
                "order": order(plan),
            },
        })
    }
}

fn beta(design: &Design) -> Option<f64> {
    match *design {
        Design::Attenuation { attenuation_db: db, .. } if db > 50.0 => Some(0.1102 * (db - 8.7)),
        Design::Attenuation { attenuation_db: db, .. } => {
            let over_db = (db - 21.0).max(0.0);
            Some(0.5842 * over_db.powf(0.4) + 0.07886 * over_db)
        }
        Design::Length { beta, .. } => Some(beta),
        Design::Taps(_) => None,
    }
}

fn stage(stage: &Stage) -> Value {
    let (design, cutoff_hz, transition_hz, ripple_db) = match *stage.design() {
        Design::Attenuation { cutoff_hz, transition_hz, attenuation_db, .. } => {
            ("kaiser_by_attenuation", Some(cutoff_hz), Some(transition_hz), Some(attenuation_db))
        }
        Design::Length { cutoff_hz, .. } => ("kaiser_by_num_taps", Some(cutoff_hz), None, None),
        Design::Taps(_) => ("taps", None, None, None),
    };
    let mut fields = json!({
        "input_rate_hz": number(stage.input_rate_hz()),
        "decimation": stage.decimation(),
        "design": design,
        "cutoff_hz": cutoff_hz.map(number),
        "transition_hz": transition_hz.map(number),
        "ripple_db": ripple_db.map(number),
        "kaiser_beta": beta(stage.design()).map(number),
        "gain": number(stage.gain()),
        "num_taps": stage.taps().len(),
    });
    if let Design::Taps(taps) = stage.design() {
        fields["taps"] = json!(taps);
    }
    fields
}

fn beams(beams: &Beams) -> Value {
    match beams {
        Beams::One(beam) => json!(beam),
        Beams::Several(beams) => json!(beams),
    }
}

fn slice<'a>(plan: &Plan, slice: &'a Slice, schemes: &mut Schemes<'a>) -> Value {
    let freq = match &slice.carrier {
        Carrier::Fixed { freq_khz } => number(*freq_khz),
        Carrier::Stepped { freqs_khz, .. } => numbers(freqs_khz),
        Carrier::Searched(_) => Value::Null,
    };
    let mut fields = json!({
        "slice_id": slice.id,
        "comment": slice.comment,
        "freq": freq,
        "cfs_range": slice.search().map(|search| search.range_khz),
        "rxonly": !slice.transmits(),
        "pulse_sequence": slice.pulse_sequence,
        "tau_spacing": slice.tau_spacing_us,
        "pulse_len": slice.pulse_len_us,
        "seqoffset": slice.seqoffset_us,
        "num_ranges": slice.num_ranges,
        "first_range": number(slice.first_range_km),
        "range_sep": number(slice.range_sep_km()),
        "intt": slice.length.intt_us().map(|us| number(us as f64 / 1e3)),
        "intn": slice.length.intn(),
        "scanbound": slice.scanbound_us.as_ref().map(|slots| Value::from_iter(slots.iter().copied().map(seconds))),
        "wait_for_first_scanbound": slice.wait_for_first_scanbound,
        "align_sequences": slice.align_ms.is_some(),
        "beam_angle": numbers(&slice.beam_angle_deg),
        "rx_beam_order": Value::from_iter(slice.rx_beam_order.iter().map(beams)),
        "tx_beam_order": slice.tx_beam_order,
        "tx_antennas": slice.tx_antennas,
        "rx_main_antennas": slice.rx_main_antennas,
        "rx_intf_antennas": slice.rx_intf_antennas,
        "acf": slice.acf,
        "xcf": slice.xcf,
        "acfint": slice.acfint,
        "averaging_method": slice.averaging_method.name(),
        "lag_table": slice.lag_table,
        "txctrfreq": slice.txctrfreq_khz.map(number),
        "rxctrfreq": slice.rxctrfreq_khz.map(number),
        "decimation_scheme": schemes.name(&slice.decimation_scheme),
    });
    fields["cfs"] = slice.search().map_or(Value::Null, |search| {
        json!({
            "cfs_duration": search.duration_ms,
            "cfs_stable_time": search.stable_time_s,
            "cfs_pwr_threshold": search.pwr_threshold_db.map(number),
            "cfs_fft_n": search.fft_n,
            "cfs_freq_res": search.freq_res_hz.map(number),
            "cfs_always_run": search.always_run,
            "cfs_scheme": schemes.name(&search.scheme),
        })
    });
    let shown = |given: &Option<Pattern>, array| given.as_ref().map(|given| pattern(given, array, slice.freq_khz(0)));
    let (main, intf) =
        (shown(&slice.rx_main_pattern, &plan.main_array), shown(&slice.rx_intf_pattern, &plan.intf_array));
    fields["tx_antenna_pattern"] = json!(shown(&slice.tx_antenna_pattern, &plan.main_array));
    fields["rx_antenna_pattern"] =
        json!((main.is_some() || intf.is_some()).then(|| json!({ "main": main, "intf": intf })));
    fields["pulse_phase_offset"] = json!(slice.pulse_phase_offset.as_ref().map(code));
    // Keys that Borealis v1.0 lacks appear only where they are used.
    if let Carrier::Stepped { order, .. } = &slice.carrier {
        fields["freq_order"] = json!(order);
    }
    if let Some(ms) = slice.align_ms.filter(|&ms| ms != 100) {
        fields["align_ms"] = json!(ms);
    }
    if slice.continuous {
        fields["continuous"] = json!(true);
    }
    fields
}

fn pattern(pattern: &Pattern, array: &[Antenna], freq_khz: f64) -> Value {
    let rows: Vec<_> = (0..pattern.rows()).map(|row| pattern.row(row, array, freq_khz)).collect();
    let table = |cell: fn(&num_complex::Complex64) -> Value| {
        Value::from_iter(rows.iter().map(|row| Value::from_iter(row.iter().map(cell))))
    };
    json!({ "magnitude": table(|weight| number(weight.norm())), "phase_deg": table(|weight| rounded(weight.arg().to_degrees(), 4)) })
}

fn code(code: &PhaseCode) -> Value {
    let angles = |row: &Vec<f64>| Value::from_iter(row.iter().map(|&degrees| rounded(degrees, 9)));
    let (kind, degrees) = match code {
        PhaseCode::Fixed(row) => ("fixed", angles(row)),
        PhaseCode::ByBeam(rows) => ("by_beam", rows.iter().map(angles).collect()),
        PhaseCode::BySequence(rows) => ("by_sequence", rows.iter().map(angles).collect()),
        PhaseCode::RandomUniform { low_deg, high_deg } => ("random_uniform", numbers(&[*low_deg, *high_deg])),
    };
    json!({ "kind": kind, "degrees": degrees })
}

fn scan(plan: &Plan, scan: &Scan) -> Value {
    let period = |period: &Period| {
        json!({
            "slice_ids": period.slice_ids,
            "intt": period.length.intt_us().map(|us| number(us as f64 / 1e3)),
            "intn": period.length.intn(),
            "beam_steps": period.beam_steps,
            "txctrfreq_khz": rounded(period.txctrfreq_khz, 9),
            "rxctrfreq_khz": rounded(period.rxctrfreq_khz, 9),
            "cfs": period.search.as_ref().map(|each| search(plan, period, each)),
            "sequences": Value::from_iter(period.sequences.iter().map(|each| sequence(plan, each))),
        })
    };
    json!({
        "slice_ids": scan.slice_ids,
        "scanbound": scan.scanbound_us.as_ref().map(|slots| Value::from_iter(slots.iter().copied().map(seconds))),
        "periods_per_scan": scan.periods_per_scan(),
        "beams_restart_each_scan": scan.beams_restart_each_scan(),
        "averaging_periods": Value::from_iter(scan.periods.iter().map(period)),
    })
}

fn sequence(plan: &Plan, sequence: &Sequence) -> Value {
    let each_pulse =
        |field: fn(&australis_plan::CombinedPulse) -> Value| Value::from_iter(sequence.pulses.iter().map(field));
    let mut fields = json!({
        "slice_ids": sequence.slice_ids,
        "pulse_start_us": each_pulse(|pulse| json!(pulse.start_us)),
        "pulse_length_us": each_pulse(|pulse| json!(pulse.len_us)),
        "pulse_slices": each_pulse(|pulse| pulse.parts.iter().map(|part| part.slice_id).collect()),
        "power_divider": by_slice(sequence.power_dividers.iter().map(|(id, divider)| (*id, json!(divider)))),
        "seqtime_us": sequence.seqtime_us,
        "ssdelay_us": sequence.ssdelay_us,
        "sstime_us": sequence.sstime_us(),
        "rx_samples": sequence.rx_samples,
        "first_rx_sample": sequence.first_rx_sample,
        "output_rate_hz": number(plan.slices[sequence.slice_ids[0]].decimation_scheme.output_rate_hz()),
        "blanks": plan.sequence_blanks(sequence),
        "align_sequences": sequence.align_ms.is_some(),
    });
    if let Some(stride) = sequence.stride_samples {
        fields["stride_samples"] = json!(stride);
    }
    fields
}

/// With the bins and the choice that follow from a fixed, scrambled spectrum, so that a change in the rules shows.
fn search(plan: &Plan, period: &Period, search: &SearchSequence) -> Value {
    let spectrum: Vec<_> = (0..search.fft_n).map(|bin| ((37 * bin + 100) % 512) as f32).collect();
    let choices = plan.choose_frequencies(period, 0, &vec![spectrum; search.slices.len()]);
    let runs = |mask: &[bool]| {
        let allowed: Vec<_> = (0..mask.len()).filter(|&bin| mask[bin]).collect();
        allowed.chunk_by(|a, b| a + 1 == *b).map(|run| json!([run[0], run[run.len() - 1]])).collect()
    };
    json!({
        "slice_ids": Value::from_iter(search.slices.iter().map(|slice| slice.slice_id)),
        "listen_freq_khz": by_slice(search.slices.iter().map(|slice| (slice.slice_id, json!(slice.listen_freq_khz)))),
        "sstime_us": search.sstime_us,
        "rx_samples": search.rx_samples,
        "first_rx_sample": search.first_rx_sample,
        "allowed_bins": by_slice(choices.iter().map(|choice| (choice.slice_id, runs(&choice.mask)))),
        "test_spectrum_choice_khz": by_slice(choices.iter().map(|choice| (choice.slice_id, number(choice.freq_khz)))),
    })
}

fn order(plan: &Plan) -> Value {
    let mut cursor = Cursor::new(&plan.scans);
    let row = |_| {
        let turn = cursor.advance(&plan.scans);
        let (step, slice_ids) = (turn.beam_step, &plan.period(&turn).slice_ids);
        let slices = || slice_ids.iter().map(|&id| &plan.slices[id]);
        let rx_beams = slices().map(|slice| match &slice.rx_beam_order[step] {
            Beams::Several(list) if list.iter().copied().eq(0..slice.beam_angle_deg.len()) => json!("all"),
            some => beams(some),
        });
        let tx_beams: Vec<_> = slices().map(|slice| slice.tx_beam(step)).collect();
        let slot_s = turn.slot.map(|slot| seconds(slot.start_us));
        json!([
            turn.scan,
            turn.period,
            step,
            slot_s,
            u8::from(turn.scan_marker),
            slice_ids,
            tx_beams,
            Value::from_iter(rx_beams)
        ])
    };
    (0..ORDER_ROWS).map(row).collect()
}
