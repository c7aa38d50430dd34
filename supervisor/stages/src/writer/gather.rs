//! One averaging period being gathered: results out of the rings, into an accumulator for each slice.

use std::error::Error;
use std::sync::Arc;

use australis_data_write::{Accumulator, Settings};
use australis_dsp::Iq16;
use australis_formats::{FileFields, Record};
use australis_numerics::median;
use australis_protos::{AntennaNoise, SECOND_NS, Sequence, seconds};
use australis_ring::Reader;
use australis_site::Site;
use num_complex::Complex32;

use super::fields::fields;
use crate::dsp::ARRAYS;
use crate::period::Opened;

/// The rings that the writer reads, and room for its copies. It checks a copy before it trusts it.
pub struct Sources {
    pub results: Reader<Complex32>,
    /// Only for rawrf.
    pub rx: Option<Reader<Iq16>>,
    pub results_copy: Vec<Complex32>,
    pub rx_copy: Vec<Iq16>,
}

struct SliceGather {
    file: Arc<FileFields>,
    /// The ring's channel for each of the file's receiving antennas.
    channels: Vec<usize>,
    accumulator: Accumulator,
    /// The newest sequence's filtered samples of those antennas.
    antennas_iq: Vec<Complex32>,
}

pub struct Gather {
    pub opened: Opened,
    /// In the order of the period's slice ids.
    slices: Vec<SliceGather>,
    /// Sound sequences of each kind.
    counts: Vec<u32>,
    /// From the start of the first sound sequence to the end of the last.
    span_ns: Option<(i64, i64)>,
}

/// One slice's finished period.
pub struct Finished {
    pub slice_id: u32,
    /// From the most precious product to the bulkiest.
    pub records: Vec<Record>,
    pub noise: Vec<AntennaNoise>,
}

impl Gather {
    pub fn new(site: &Site, simulated: bool, settings: &Settings, opened: Opened) -> Self {
        let (plan, period) = (&opened.plan, opened.period());
        let antennas: Vec<_> = plan.main_array.iter().chain(&plan.intf_array).collect();
        let gather = |&id: &usize| {
            let (file, record) = fields(site, simulated, &opened, &plan.slices[id]);
            let file = Arc::new(file);
            let mut accumulator = Accumulator::new(settings, Arc::clone(&file), record);
            if id == period.slice_ids[0] {
                accumulator = accumulator.with_rawrf(plan.rx_rate.hz(), period.rxctrfreq_khz);
            }
            let channels =
                file.rx_antennas().iter().filter_map(|&antenna| antennas[antenna as usize].rx_channel).collect();
            SliceGather { file, channels, accumulator, antennas_iq: Vec::new() }
        };
        Self {
            slices: period.slice_ids.iter().map(gather).collect(),
            counts: vec![0; period.sequences.len()],
            span_ns: None,
            opened,
        }
    }

    pub fn sequences(&self) -> u32 {
        self.counts.iter().sum()
    }

    /// For each kind of sequence, its slices and how many of it were gathered.
    pub fn counts(&self) -> Vec<(Vec<usize>, u32)> {
        self.opened
            .period()
            .sequences
            .iter()
            .map(|sequence| sequence.slice_ids.clone())
            .zip(self.counts.clone())
            .collect()
    }

    pub fn add(&mut self, sequence: &Sequence, sources: &mut Sources) -> Result<(), Box<dyn Error>> {
        let (Some(index), Some(reception), Some(results)) = (sequence.index, sequence.reception, &sequence.results)
        else {
            return Err("it has no results".into());
        };
        let planned =
            self.opened.sequence(index).filter(|planned| results.lens.len() == ARRAYS * planned.slice_ids.len());
        let planned = planned.ok_or("it is not in the plan")?;
        let len = results.lens.iter().map(|&len| len as usize).sum();
        sources.results_copy.clear();
        sources.results_copy.extend_from_slice(sources.results.get(results.ring_index, len)?);
        sources.results.check(results.ring_index)?;

        let (period_ids, window_len) = (&self.opened.period().slice_ids, sequence.window_samples as usize);
        sources.rx_copy.clear();
        if let Some(rx) = sources.rx.as_ref().filter(|_| planned.slice_ids.contains(&period_ids[0])) {
            rx.holds(reception.ring_index, window_len)?;
            for &channel in &self.slices[0].channels {
                rx.window(channel, reception.ring_index, window_len)
                    .iter()
                    .for_each(|part| sources.rx_copy.extend_from_slice(part));
            }
            rx.check(reception.ring_index)?;
        }
        let raw: Vec<&[Iq16]> = sources.rx_copy.chunks_exact(window_len.max(1)).collect();

        let mut rest = &sources.results_copy[..];
        for (id, lens) in planned.slice_ids.iter().zip(results.lens.as_chunks::<ARRAYS>().0) {
            let [all_channels, bfiq, main_acfs, intf_acfs, xcfs] =
                lens.map(|len| rest.split_off(..len as usize).unwrap_or_default());
            let slice =
                &mut self.slices[period_ids.iter().position(|other| other == id).ok_or("it is not in its period")?];
            let samples = all_channels.len() / self.opened.plan.rx_channels;
            slice.antennas_iq.clear();
            for channel in &slice.channels {
                slice.antennas_iq.extend_from_slice(&all_channels[channel * samples..][..samples]);
            }
            // When all of the interferometer's radios are lost, its beams are zeros and no data.
            let has_intf = !slice.file.rx_intf_antennas.is_empty();
            let beams = self.opened.plan.slices[*id].rx_beams(self.opened.beam_step()).len();
            let code = sequence.phase_codes.iter().filter(|code| code.slice_id as usize == *id);
            let offsets_deg: Vec<f32> = code.flat_map(|code| &code.offset_deg).map(|&offset| offset as f32).collect();
            slice.accumulator.add(&australis_data_write::Sequence {
                timestamp: (sequence.start_ns / SECOND_NS) as f64 + seconds(sequence.start_ns % SECOND_NS),
                pulse_phase_offset_deg: &offsets_deg,
                agc_status_word: reception.agc_status_word,
                lp_status_word: reception.lp_status_word,
                gps_locked: reception.gps_locked,
                gps_to_system_time_diff_s: seconds(reception.gps_minus_host_ns),
                antennas_iq: &slice.antennas_iq,
                bfiq: bfiq.get(..slice.file.num_arrays() * beams * samples).ok_or("its beams are too short")?,
                main_acfs,
                intf_acfs: if has_intf { intf_acfs } else { &[] },
                xcfs: if has_intf { xcfs } else { &[] },
                raw: &raw,
            })?;
        }
        self.counts[index as usize] += 1;
        let end_ns = sequence.start_ns + planned.sstime_us() as i64 * australis_protos::MICROSECOND_NS;
        self.span_ns = Some((self.span_ns.map_or(sequence.start_ns, |(start_ns, _)| start_ns), end_ns));
        Ok(())
    }

    pub fn finish(self) -> Vec<Finished> {
        let int_time_s = self.span_ns.map_or(0.0, |(start_ns, end_ns)| seconds(end_ns.saturating_sub(start_ns)) as f32);
        let finish = |slice: SliceGather| Finished {
            slice_id: slice.file.slice_id,
            noise: slice.noise(),
            records: slice.accumulator.finish(int_time_s),
        };
        self.slices.into_iter().map(finish).collect()
    }
}

impl SliceGather {
    fn noise(&self) -> Vec<AntennaNoise> {
        let samples = self.antennas_iq.len().checked_div(self.channels.len()).unwrap_or(0);
        let level = |(row, antenna): (&[Complex32], u32)| {
            let power = median(&mut row.iter().map(Complex32::norm_sqr).collect::<Vec<_>>())
                / self.file.data_normalization_factor.powi(2);
            AntennaNoise { antenna, level_dbfs: (10.0 * power.max(1e-20).log10()) as f32 }
        };
        self.antennas_iq.chunks_exact(samples.max(1)).zip(self.file.rx_antennas()).map(level).collect()
    }
}
