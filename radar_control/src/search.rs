//! The clear frequency search over time: when to listen, and when to move.

use std::collections::HashMap;

use australis_plan::{Choice, Plan, Turn};
use australis_protos::{SECOND_NS, Search};

/// What each beam step of each searching period last found.
#[derive(Debug, Default)]
pub struct Searches(HashMap<(usize, usize, usize), Held>);

#[derive(Debug)]
struct Held {
    choices: Vec<Choice>,
    /// The level of each chosen bin when it was chosen.
    chosen_db: Vec<f32>,
    /// The start of the search that began the stable time.
    since_ns: i64,
    /// The latest spectra.
    level_db: Vec<Vec<f32>>,
}

fn key(turn: &Turn) -> (usize, usize, usize) {
    (turn.scan, turn.period, turn.beam_step)
}

impl Searches {
    /// Whether the period must begin by listening.
    pub fn is_due(&self, plan: &Plan, turn: &Turn, now_ns: i64) -> bool {
        plan.period(turn).search.as_ref().is_some_and(|search| search.always_run || !self.is_stable(plan, turn, now_ns))
    }

    fn is_stable(&self, plan: &Plan, turn: &Turn, now_ns: i64) -> bool {
        let stable_s = plan.period(turn).search.as_ref().map_or(0, |search| search.stable_time_s);
        self.0.get(&key(turn)).is_some_and(|held| now_ns - held.since_ns < i64::from(stable_s) * SECOND_NS)
    }

    /// Takes the spectra of the search that started at `at_ns`. Those of a damaged search are ignored.
    pub fn heard(&mut self, plan: &Plan, turn: &Turn, at_ns: i64, spectra: Vec<Search>) {
        let period = plan.period(turn);
        let Some(search) = &period.search else { return };
        let level_db: Vec<Vec<f32>> = spectra.into_iter().map(|spectrum| spectrum.level_db).collect();
        if level_db.len() != search.slices.len() || level_db.iter().any(|levels| levels.len() != search.fft_n) {
            return;
        }
        let stable = self.is_stable(plan, turn, at_ns);
        let choices = plan.choose_frequencies(period, turn.beam_step, &level_db);
        let levels_of = |choices: &[Choice]| -> Vec<f32> {
            choices.iter().zip(&level_db).map(|(choice, levels)| levels[choice.bin]).collect()
        };
        let quietest_db = levels_of(&choices);
        // A slice moves when another bin has become quieter, or its own louder, by more than the threshold.
        let content = |held: &Held| {
            let now_and_best = levels_of(&held.choices).into_iter().zip(quietest_db.iter().zip(&held.chosen_db));
            let worst_db = now_and_best.map(|(now, (quietest, then))| now - quietest.min(*then)).fold(0.0, f32::max);
            search.pwr_threshold_db.is_some_and(|threshold_db| f64::from(worst_db) <= threshold_db)
        };
        let held = match self.0.remove(&key(turn)) {
            Some(held) if stable => Held { level_db, ..held },
            Some(held) if content(&held) => Held { level_db, since_ns: at_ns, ..held },
            _ => Held { choices, chosen_db: quietest_db, since_ns: at_ns, level_db },
        };
        self.0.insert(key(turn), held);
    }

    /// Puts the chosen frequencies in `freqs_khz`, and gives the spectra for the records.
    /// `None` means that the period searches and nothing has been heard yet.
    pub fn apply(&self, plan: &Plan, turn: &Turn, freqs_khz: &mut [f64]) -> Option<Vec<Search>> {
        if plan.period(turn).search.is_none() {
            return Some(Vec::new());
        }
        let held = self.0.get(&key(turn))?;
        let apply = |(choice, level_db): (&Choice, &Vec<f32>)| {
            freqs_khz[choice.slice_id] = choice.freq_khz;
            Search { slice_id: choice.slice_id as u32, level_db: level_db.clone(), usable: choice.mask.clone() }
        };
        Some(held.choices.iter().zip(&held.level_db).map(apply).collect())
    }
}
