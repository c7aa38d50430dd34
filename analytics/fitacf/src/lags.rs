//! Which of a gate's lags escape the transmitter, and how much other gates' echoes spoil them.

use australis_dmap::Parameters;

/// How long the receiver stays deaf after a pulse.
const RECOVERY_US: i64 = 100;

/// A lag whose two samples were both taken with the transmitter off.
#[derive(Debug, Clone, Copy)]
pub struct Lag {
    /// Its row of the lag table.
    pub row: usize,
    pub time_s: f64,
    /// The power of all that its samples hold over that of the gate's own echo: 1/α², and 1 without interference.
    pub clutter: f64,
}

/// For each of a record's `mplgs` lags, whether a transmission spoils it at `gate`. The fit leaves those out.
pub fn blanked_lags(parameters: &Parameters, gate: u16) -> Vec<bool> {
    let Some(table) = LagTable::new(parameters) else { return vec![true; parameters.mplgs.max(0) as usize] };
    table
        .rows
        .iter()
        .map(|pulses| pulses.iter().any(|&pulse| table.is_deaf(table.sample(gate.into(), pulse))))
        .collect()
}

pub struct LagTable<'a> {
    parameters: &'a Parameters,
    rows: &'a [[i16; 2]],
    sample_us: i64,
    /// Samples in one step of the pulse table.
    step: i64,
    /// When the receiver goes deaf, ascending, and for how long.
    deaf_from_us: Vec<i64>,
    deaf_for_us: i64,
}

impl<'a> LagTable<'a> {
    /// `None` if the record's timing makes no sense.
    pub fn new(parameters: &'a Parameters) -> Option<Self> {
        let (mpinc, txpl) = (i64::from(parameters.mpinc), i64::from(parameters.txpl));
        // Some old files leave `smsep` at zero.
        let sample_us = [parameters.smsep.into(), txpl].into_iter().find(|&us| us > 0)?;
        // A stereo radar's other channel deafens this one too.
        let other_channel_us = match (i64::from(parameters.offset), parameters.channel) {
            (offset, 1) => -offset,
            (offset, 2) => offset,
            _ => 0,
        };
        let own = parameters.ptab.iter().map(|&pulse| i64::from(pulse) * mpinc - txpl / 2);
        let mut deaf_from_us: Vec<i64> = own.flat_map(|us| [us, us + other_channel_us]).collect();
        deaf_from_us.sort_unstable();
        deaf_from_us.dedup();
        Some(Self {
            parameters,
            rows: parameters.ltab.get(..usize::try_from(parameters.mplgs).ok()?).filter(|rows| !rows.is_empty())?,
            sample_us,
            step: mpinc / sample_us,
            deaf_from_us,
            deaf_for_us: 3 * txpl / 2 + RECOVERY_US,
        })
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The lags of `gate` that can be used, in the order of the table.
    pub fn usable(&self, gate: usize, pwr0: &[f32]) -> impl Iterator<Item = Lag> {
        let power = f64::from(pwr0[gate]);
        let step_s = f64::from(self.parameters.mpinc) * 1e-6;
        self.rows.iter().enumerate().filter_map(move |(row, &[first, second])| {
            let heard = |pulse: i16| {
                let sample = self.sample(gate, pulse);
                (!self.is_deaf(sample)).then(|| power + self.interference(sample, pulse, pwr0))
            };
            let clutter = heard(first)? * heard(second)? / (power * power);
            Some(Lag { row, time_s: (f64::from(second) - f64::from(first)) * step_s, clutter })
        })
    }

    fn sample(&self, gate: usize, pulse: i16) -> i64 {
        gate as i64 + self.step * i64::from(pulse)
    }

    fn is_deaf(&self, sample: i64) -> bool {
        let time_us = i64::from(self.parameters.lagfr) + sample * self.sample_us;
        let begun = &self.deaf_from_us[..self.deaf_from_us.partition_point(|&from_us| from_us <= time_us)];
        begun.last().is_some_and(|from_us| time_us <= from_us + self.deaf_for_us)
    }

    /// The power that the other pulses' echoes put in the sample that belongs to `pulse`.
    fn interference(&self, sample: i64, pulse: i16, pwr0: &[f32]) -> f64 {
        let others = self.parameters.ptab.iter().filter(|&&other| other != pulse);
        let gates = others.filter_map(|&other| usize::try_from(sample - self.step * i64::from(other)).ok());
        gates.filter_map(|gate| pwr0.get(gate)).map(|&power| f64::from(power)).sum()
    }
}
