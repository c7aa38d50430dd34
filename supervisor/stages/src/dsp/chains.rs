//! The receive chains of one plan: loaded when it comes on, and steered for each period.

use std::collections::BTreeMap;
use std::sync::Arc;

use australis_dsp::{Backend, Chain, Error, Output, Work};
use australis_plan::{Period, Plan};
use num_complex::Complex32;

use crate::period::Opened;

/// The scan, the period in it, and the sequence in that or else its search.
pub type Key = (u32, u32, Option<u32>);

pub struct Loaded {
    pub chain: Box<dyn Chain>,
    pub output: Output,
}

pub struct Chains {
    plan: Arc<Plan>,
    loaded: BTreeMap<Key, Loaded>,
}

fn works(plan: &Plan, period: &Period, beam_step: usize, freqs_khz: &[f64]) -> Vec<(Option<u32>, Work)> {
    let sequences = period.sequences.iter().zip(0..);
    let sequences = sequences.map(|(sequence, index)| (Some(index), plan.work(period, sequence, beam_step, freqs_khz)));
    sequences.chain(period.search.iter().map(|search| (None, plan.search_work(period, search, beam_step)))).collect()
}

impl Chains {
    pub fn load(backend: &dyn Backend, plan: &Arc<Plan>) -> Result<Self, Error> {
        let mut loaded = BTreeMap::new();
        for (scan, scan_index) in plan.scans.iter().zip(0..) {
            for (period, period_index) in scan.periods.iter().zip(0..) {
                for (index, work) in works(plan, period, 0, &plan.freqs_khz(0)) {
                    let chain = backend.load(&work)?;
                    loaded.insert((scan_index, period_index, index), Loaded { chain, output: Output::new(&work) });
                }
            }
        }
        Ok(Self { plan: Arc::clone(plan), loaded })
    }

    pub fn are_for(&self, plan: &Arc<Plan>) -> bool {
        Arc::ptr_eq(&self.plan, plan)
    }

    pub fn take_alarms(&mut self) -> impl Iterator<Item = String> {
        self.loaded.values_mut().filter_map(|loaded| loaded.chain.take_alarm())
    }

    pub fn get(&mut self, key: Key) -> Option<&mut Loaded> {
        self.loaded.get_mut(&key)
    }

    /// Gives a period's chains its frequencies and beams. Antennas that are out of use get no weight.
    pub fn steer(&mut self, opened: &Opened) -> Result<(), Error> {
        let (plan, message) = (&opened.plan, &opened.message);
        let antennas = plan.main_array.iter().chain(&plan.intf_array).enumerate();
        let dead: Vec<usize> =
            antennas.filter(|(number, _)| !opened.receives(*number)).filter_map(|(_, a)| a.rx_channel).collect();
        let silence = |weights: &mut [Complex32], channels: &[usize]| {
            let unused = weights.iter_mut().zip(channels.iter().cycle()).filter(|(_, channel)| dead.contains(channel));
            unused.for_each(|(weight, _)| *weight = Complex32::ZERO);
        };
        for (index, work) in works(plan, opened.period(), opened.beam_step(), &message.freqs_khz) {
            let Some(loaded) = self.get((message.scan, message.period, index)) else { continue };
            for (place, mut slice) in work.slices.into_iter().enumerate() {
                silence(&mut slice.weights.main, &slice.main_channels);
                silence(&mut slice.weights.intf, &slice.intf_channels);
                loaded.chain.retune(place, slice.offset_hz)?;
                loaded.chain.steer(place, &slice.weights)?;
            }
        }
        Ok(())
    }
}
