//! What the receive chain must do with each sequence, and which samples it needs.

use australis_dsp::{Correlations, Gates, Lag, SliceWork, Spectrum, Weights, Work};

use crate::{Antenna, CombinedPulse, Period, Plan, SearchSequence, Sequence, Slice};

/// The receiver is still settling for this long at the start of a search.
const SEARCH_SETTLING_US: u64 = 300;

/// The received samples that a sequence needs, with the filters' run-in and run-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// From time zero. Long filters make it negative.
    pub start_sample: i64,
    pub len: usize,
}

fn channels(array: &[Antenna], antennas: &[usize]) -> Vec<usize> {
    antennas.iter().map(|&antenna| array[antenna].rx_channel.expect("a slice's antennas are wired")).collect()
}

impl Plan {
    /// The window of a sequence. For continuous I/Q it filters to exactly one stride of samples.
    pub fn window(&self, sequence: &Sequence) -> Window {
        let scheme = &self.slices[sequence.slice_ids[0]].decimation_scheme;
        let len = match sequence.stride_samples {
            Some(stride) => stride as usize - scheme.decimation() + scheme.span(),
            None => scheme.window_len(sequence.rx_samples as usize),
        };
        Window { start_sample: sequence.first_rx_sample as i64 - scheme.lead() as i64, len }
    }

    pub fn search_window(&self, search: &SearchSequence) -> Window {
        Window {
            start_sample: search.first_rx_sample as i64 - search.scheme.lead() as i64,
            len: search.scheme.window_len(search.rx_samples as usize),
        }
    }

    /// The output samples of a slice that are taken inside a T/R window: the data files' `blanked_samples`.
    pub fn blanks(&self, slice_id: usize) -> Vec<u32> {
        let sequence = self.home(slice_id).1;
        self.blanks_after(sequence, self.delay_samples(sequence, &self.slices[slice_id]))
    }

    /// The same for a slice whose pulse is the sequence's earliest and has no `seqoffset`.
    pub fn sequence_blanks(&self, sequence: &Sequence) -> Vec<u32> {
        self.blanks_after(sequence, 0)
    }

    fn blanks_after(&self, sequence: &Sequence, delay_samples: u64) -> Vec<u32> {
        let decimation = self.slices[sequence.slice_ids[0]].decimation_scheme.decimation() as u64;
        let outputs_before = |us| {
            let samples = self.rx_rate.samples_in_us(us);
            samples.saturating_sub(sequence.first_rx_sample + delay_samples).div_ceil(decimation) as u32
        };
        let inside = |burst: &CombinedPulse| {
            outputs_before(burst.start_us)..outputs_before(burst.start_us + burst.len_us + 2 * self.tr_window_us)
        };
        sequence.bursts.iter().flat_map(inside).collect()
    }

    /// The receive work of a sequence at a beam step, with its slices in the order of [`Sequence::slice_ids`].
    ///
    /// `freqs_khz` is by slice id, as from [`Plan::freqs_khz`]. Each slice asks for `antennas_iq`, and its output
    /// sample 0 is centred on its own pulse at position 0, so stored samples need no word of `seqoffset`.
    pub fn work(&self, period: &Period, sequence: &Sequence, beam_step: usize, freqs_khz: &[f64]) -> Work {
        let slice_work = |&id: &usize| {
            let slice = &self.slices[id];
            let weights = self.rx_weights(id, beam_step, freqs_khz[id]);
            SliceWork {
                offset_hz: (freqs_khz[id] - period.rxctrfreq_khz) * 1e3,
                delay: self.delay_samples(sequence, slice) as usize,
                main_channels: channels(&self.main_array, &slice.rx_main_antennas),
                intf_channels: channels(&self.intf_array, &slice.rx_intf_antennas),
                weights: Weights { main: weights.main.concat(), intf: weights.intf.concat() },
                max_beams: slice.rx_beam_order.iter().map(|beams| beams.as_slice().len()).max().unwrap_or(0),
                antennas_iq: true,
                correlations: slice.acf.then(|| Correlations {
                    gates: self.gates(slice),
                    main_acfs: true,
                    intf_acfs: slice.acfint,
                    xcfs: slice.xcf,
                }),
                spectrum: None,
            }
        };
        Work {
            scheme: self.slices[sequence.slice_ids[0]].decimation_scheme.clone(),
            window_len: self.window(sequence).len,
            channels: self.rx_channels,
            slices: sequence.slice_ids.iter().map(slice_work).collect(),
        }
    }

    /// The receive work of a period's search, with a spectrum for each of [`SearchSequence::slices`].
    pub fn search_work(&self, period: &Period, search: &SearchSequence, beam_step: usize) -> Work {
        let skip = self.rx_rate.decimated(search.scheme.decimation() as u64).samples_in_us(SEARCH_SETTLING_US);
        let slices = search.slices.iter().map(|searched| {
            let (id, freq_khz) = (searched.slice_id, f64::from(searched.listen_freq_khz));
            SliceWork {
                offset_hz: (freq_khz - period.rxctrfreq_khz) * 1e3,
                main_channels: channels(&self.main_array, &self.slices[id].rx_main_antennas),
                weights: Weights { main: self.search_weights(id, beam_step, freq_khz), intf: Vec::new() },
                spectrum: Some(Spectrum { skip: skip as usize, bins: search.fft_n }),
                ..SliceWork::default()
            }
        });
        Work {
            scheme: search.scheme.clone(),
            window_len: self.search_window(search).len,
            channels: self.rx_channels,
            slices: slices.collect(),
        }
    }

    /// Received samples from the sequence's output sample 0 to the middle of the slice's pulse at position 0.
    fn delay_samples(&self, sequence: &Sequence, slice: &Slice) -> u64 {
        let middle_ns =
            (self.tr_window_us + u64::from(slice.seqoffset_us)) * 1000 + u64::from(slice.pulse_len_us) * 500;
        self.rx_rate.samples_in_ns(middle_ns).saturating_sub(sequence.first_rx_sample)
    }

    fn gates(&self, slice: &Slice) -> Gates {
        let decimation = slice.decimation_scheme.decimation() as u64;
        let tau_samples = self.rx_rate.decimated(decimation).samples_in_us(slice.tau_spacing_us.into()) as usize;
        let lag = |positions: &[u32; 2]| Lag {
            samples: positions.map(|position| position as usize * tau_samples),
            pulses: positions.map(|position| slice.pulse_sequence.partition_point(|&pulse| pulse < position)),
        };
        Gates {
            first_sample: slice.first_gate() as usize,
            count: slice.num_ranges as usize,
            lags: slice.lag_table.iter().map(lag).collect(),
        }
    }
}
