//! dsp: runs each window of the receive ring through its chain, and leaves the results in a ring for data_write.

mod chains;

use std::collections::VecDeque;
use std::error::Error;
use std::sync::Arc;

use australis_dsp::{Backend, Choice, Input, Iq16, Samples, SliceOutput, Timings, Window};
use australis_ipc::{Exchange, Outbox};
use australis_protos::{
    Alarms, Body, DspStatus, PeriodOpen, Refusal, Report, Results, Search, Sequence, Spectra, seconds,
};
use australis_ring::{Reader, Writer};
use num_complex::Complex32;

use crate::period::{Opened, Plans};
use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};
use crate::{Launch, StageName};
use chains::{Chains, Key};

/// The weight of the newest sequence in the figures for status.
const SMOOTHING: f64 = 0.05;

/// The arrays of a slice, in the order in which they lie in the results ring.
pub const ARRAYS: usize = 5;

fn arrays(slice: &SliceOutput) -> [&[Complex32]; ARRAYS] {
    [&slice.antennas_iq, &slice.bfiq, &slice.main_acfs, &slice.intf_acfs, &slice.xcfs]
}

pub struct Dsp {
    backend: Box<dyn Backend>,
    rx: Arc<Reader<Iq16>>,
    results: Writer<Complex32>,
    writer: Outbox,
    control: Outbox,
    plans: Plans,
    chains: Option<Chains>,
    opened: Option<Opened>,
    /// Sequences in their order, each with its chain if that has it in flight.
    pending: VecDeque<(Sequence, Option<Key>)>,
    status: DspStatus,
    ended: bool,
    alarms: Alarms,
}

impl Dsp {
    fn open(&mut self, message: &PeriodOpen) -> Result<Opened, Box<dyn Error>> {
        let opened = self.plans.open(message)?;
        // The old plan's buffers go before the new one's are made.
        let mut chains = match self.chains.take().filter(|chains| chains.are_for(&opened.plan)) {
            Some(chains) => chains,
            None => {
                self.alarms.set("gpu_too_small", "", None);
                let mut chains = Chains::load(&*self.backend, &opened.plan)?;
                chains.take_alarms().for_each(|message| self.raise(message));
                chains
            }
        };
        chains.steer(&opened)?;
        self.chains = Some(chains);
        Ok(opened)
    }

    /// Raises a chain's alarm. The back end changes its name only if the whole GPU has been given up.
    fn raise(&mut self, message: String) {
        let backend = self.backend.name();
        let kind = if backend == self.status.backend { "gpu_too_small" } else { "gpu_failed" };
        self.alarms.set(kind, "", Some(message));
        self.status.backend = backend;
    }

    /// Starts the work on a sequence, and gives its chain and how many that may have in flight.
    fn submit(&mut self, sequence: &mut Sequence) -> Result<(Key, usize), Box<dyn Error>> {
        let opened = self
            .opened
            .as_ref()
            .filter(|opened| opened.message.id == sequence.period_id)
            .ok_or("its period is not open")?;
        let key = (opened.message.scan, opened.message.period, sequence.index);
        let loaded = self.chains.as_mut().and_then(|chains| chains.get(key)).ok_or("it is not in the plan")?;
        let (index, len) =
            (sequence.reception.ok_or("it has no samples")?.ring_index, sequence.window_samples as usize);
        self.rx.holds(index, len)?;

        let slice_ids =
            sequence.index.and_then(|index| opened.sequence(index)).map_or(&[][..], |planned| &planned.slice_ids);
        let code = |&id: &usize| sequence.phase_codes.iter().find(|code| code.slice_id as usize == id);
        let codes = if sequence.phase_codes.is_empty() { &[] } else { slice_ids };
        let phases: Vec<_> =
            codes.iter().map(|id| code(id).map(|code| code.offset_deg.clone()).unwrap_or_default()).collect();
        let (samples, ring_len) = (Samples::Iq16(self.rx.elements()), self.rx.capacity());
        let window = Window { samples, channel_stride: ring_len, ring_len, start: self.rx.offset(index), len };
        loaded.chain.submit(&Input {
            window,
            pulse_phases_deg: &phases,
            mixer_origin: sequence.mixer_origin_samples,
        })?;
        let depth = loaded.chain.depth();
        if let Err(overwritten) = self.rx.check(index) {
            self.give_up(sequence, &overwritten);
        }
        Ok((key, depth))
    }

    fn give_up(&mut self, sequence: &mut Sequence, cause: &dyn Error) {
        // A stage that has just restarted meets sequences of a period that it never saw. That has its own alarm.
        if self.opened.is_some() {
            self.alarms.event("dsp_dropped", "", format!("sequences were dropped: {cause}"));
        }
        sequence.drop_because(cause);
    }

    fn collect(&mut self, sequence: &mut Sequence, key: Key, searches: &mut Vec<Search>) -> Result<(), Box<dyn Error>> {
        let loaded = self.chains.as_mut().and_then(|chains| chains.get(key)).ok_or("its chain has gone")?;
        let collected = loaded.chain.collect(&mut loaded.output);
        let timings = collected?;
        let slices = &loaded.output.slices;
        if sequence.dropped_because.is_some() {
            return Ok(());
        }
        if sequence.is_search() {
            searches
                .extend(slices.iter().map(|slice| Search { level_db: slice.spectrum_db.clone(), ..Search::default() }));
        } else {
            let lens: Vec<u32> = slices.iter().flat_map(arrays).map(|array| array.len() as u32).collect();
            let (ring_index, mut place) = self.results.reserve(lens.iter().sum::<u32>() as usize)?;
            for array in slices.iter().flat_map(arrays) {
                place.split_off_mut(..array.len()).ok_or("the results do not fit")?.copy_from_slice(array);
            }
            sequence.results = Some(Results { ring_index, lens });
        }
        self.time(sequence, timings);
        Ok(())
    }

    fn time(&mut self, sequence: &Sequence, timings: Timings) {
        let air_s = seconds(i64::from(sequence.window_samples) * sequence.tuning.unwrap_or_default().rx_sample_ns);
        let taken_s = (timings.copy + timings.compute).as_secs_f64();
        let weight = if self.status.sequence_ms == 0.0 { 1.0 } else { SMOOTHING };
        let status = &mut self.status;
        for (smoothed, newest) in [
            (&mut status.load, taken_s / air_s),
            (&mut status.sequence_ms, taken_s * 1e3),
            (&mut status.copy_ms, timings.copy.as_secs_f64() * 1e3),
        ] {
            *smoothed += weight * (newest - *smoothed);
        }
    }

    /// Passes sequences on until only `keep` are left.
    fn pass_on(&mut self, keep: usize) {
        while self.pending.len() > keep
            && let Some((mut sequence, key)) = self.pending.pop_front()
        {
            let mut searches = Vec::new();
            if let Some(Err(cause)) = key.map(|key| self.collect(&mut sequence, key, &mut searches)) {
                self.give_up(&mut sequence, &*cause);
            }
            if let Some(message) = key.and_then(|key| self.chains.as_mut()?.get(key)?.chain.take_alarm()) {
                self.raise(message);
            }
            if sequence.is_search() {
                self.control.send(Body::Spectra(Spectra { sequence_id: sequence.id, searches }));
            }
            self.writer.send(Body::Sequence(sequence));
        }
    }
}

/// Lends the ring's memory to a GPU, which pins it.
struct Lent(Arc<Reader<Iq16>>);

impl AsRef<[Iq16]> for Lent {
    fn as_ref(&self) -> &[Iq16] {
        self.0.elements()
    }
}

impl Stage for Dsp {
    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop> {
        let choice: Choice = launch.site.run.dsp.to_string().parse().map_err(Stop::lasting)?;
        let (mut alarms, is_restart) = (Alarms::default(), launch.starts > StageName::ALL.len() as u64);
        let selection = match australis_dsp::select(choice) {
            // A radar that is already running is better off on the CPU than with no data.
            Err(cause) if is_restart => {
                alarms.set("gpu_failed", "", Some(format!("{cause}; the CPU has taken over")));
                australis_dsp::select(Choice::Cpu)?
            }
            selection => selection.map_err(Stop::lasting)?,
        };
        tracing::info!("{selection}");
        let rx = Arc::new(Reader::open(&launch.rings.rx)?);
        if let Err(cause) = selection.backend.attach_ring(Arc::new(Lent(Arc::clone(&rx)))) {
            tracing::warn!("the receive ring is not pinned, so copies to the GPU are slower: {cause}");
        }
        Ok(Self {
            status: DspStatus { backend: selection.backend.name(), ..DspStatus::default() },
            backend: selection.backend,
            rx,
            results: Writer::open(&launch.rings.results)?,
            writer: exchange.outbox(StageName::DataWrite.as_str())?,
            control: exchange.short_outbox(StageName::RadarControl.as_str(), 4)?,
            plans: Plans::default(),
            chains: None,
            opened: None,
            pending: VecDeque::new(),
            ended: false,
            alarms,
        })
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        if let Body::Sequence(mut sequence) = message {
            let submitted = sequence.dropped_because.is_none().then(|| self.submit(&mut sequence));
            let submitted =
                submitted.and_then(|result| result.map_err(|cause| self.give_up(&mut sequence, &*cause)).ok());
            self.pending.push_back((sequence, submitted.map(|(key, _)| key)));
            self.pass_on(submitted.map_or(0, |(_, depth)| depth - 1));
            return Ok(());
        }
        self.pass_on(0);
        match &message {
            Body::PeriodOpen(open) => {
                let opened = self.open(open);
                let refused = opened.as_ref().err().map(|cause| format!("the experiment cannot be processed: {cause}"));
                self.alarms.set("plan_refused", "", refused);
                self.opened = opened.ok();
                if self.opened.is_none() {
                    self.control.send(Body::Refusal(Refusal { run: open.run.clone() }));
                }
            }
            Body::PeriodClose(_) => {}
            Body::End(_) => self.ended = true,
            _ => return Ok(()),
        }
        self.writer.send(message);
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        self.pass_on(0);
        Ok(if self.ended { Next::Finished } else { Next::Wait(HEARTBEAT_EVERY) })
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.alarms
    }

    fn report(&mut self) -> Option<Report> {
        Some(Report::Dsp(self.status.clone()))
    }
}
