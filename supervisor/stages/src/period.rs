//! An open averaging period as the stages after the driver know it.

use std::sync::Arc;

use australis_plan::{Period, Plan, Sequence};
use australis_protos::{Bytes, PeriodOpen, Run};
use australis_radar_control::decode_plan;

/// Checks that the stages will be able to read an experiment that came from outside.
pub fn check_run(run: &Run) -> Result<(), String> {
    decode_plan(&run.plan).map(drop).map_err(|error| error.to_string())
}

/// Decodes each plan once.
#[derive(Default)]
pub struct Plans(Option<(Bytes, Arc<Plan>)>);

pub struct Opened {
    pub message: PeriodOpen,
    pub run: Run,
    pub plan: Arc<Plan>,
}

impl Plans {
    /// Reads the message that opens a period, and checks that it fits its own plan.
    pub fn open(&mut self, message: &PeriodOpen) -> Result<Opened, String> {
        let run = message.run.clone().unwrap_or_default();
        let plan = match self.0.take().filter(|(bytes, _)| *bytes == run.plan) {
            Some((_, plan)) => plan,
            None => Arc::new(decode_plan(&run.plan).map_err(|error| error.to_string())?),
        };
        self.0 = Some((run.plan.clone(), Arc::clone(&plan)));
        let period = plan.scans.get(message.scan as usize).and_then(|scan| scan.periods.get(message.period as usize));
        let has_step = period.is_some_and(|period| (message.beam_step as usize) < period.beam_steps);
        if !has_step || message.freqs_khz.len() != plan.slices.len() {
            return Err("a period does not fit its plan".into());
        }
        Ok(Opened { message: message.clone(), run, plan })
    }
}

impl Opened {
    pub fn period(&self) -> &Period {
        &self.plan.scans[self.message.scan as usize].periods[self.message.period as usize]
    }

    pub fn beam_step(&self) -> usize {
        self.message.beam_step as usize
    }

    pub fn sequence(&self, index: u32) -> Option<&Sequence> {
        self.period().sequences.get(index as usize)
    }

    /// Whether an antenna's radio receives. Main antennas are numbered first, then the interferometer's.
    pub fn receives(&self, antenna: usize) -> bool {
        self.message.missing.as_ref().is_none_or(|missing| !missing.rx_antennas.contains(&(antenna as u32)))
    }

    pub fn transmits(&self, antenna: usize) -> bool {
        self.message.missing.as_ref().is_none_or(|missing| !missing.tx_antennas.contains(&(antenna as u32)))
    }
}
