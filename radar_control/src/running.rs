//! The experiment that is on the air, and its place in its own running order.

use australis_plan::{Cursor, Plan, Turn};
use australis_protos::{MICROSECOND_NS, PhaseCode, Run, SECOND_NS};

use crate::pacing::round_up;
use crate::search::Searches;

const MINUTE_NS: i64 = 60 * SECOND_NS;

pub struct Running {
    pub run: Run,
    pub plan: Plan,
    pub since_ns: i64,
    pub searches: Searches,
    /// No period begins before this, because the last was refused.
    pub retry_ns: Option<i64>,
    cursor: Cursor,
    /// The minute from which the cursor counts its slots.
    minute_ns: i64,
    /// By slice id, for phase codes that change from sequence to sequence.
    sequences_sent: Vec<u64>,
}

impl Running {
    /// Joins the experiment's timetable at the first slot from `ready_ns` on.
    pub fn new(run: Run, plan: Plan, ready_ns: i64) -> Self {
        let into_minute_ns = ready_ns.rem_euclid(MINUTE_NS);
        Self {
            cursor: Cursor::join(&plan.scans, (round_up(into_minute_ns, MICROSECOND_NS) / MICROSECOND_NS) as u64),
            minute_ns: ready_ns - into_minute_ns,
            since_ns: ready_ns,
            searches: Searches::default(),
            retry_ns: None,
            sequences_sent: vec![0; plan.slices.len()],
            run,
            plan,
        }
    }

    /// Passes over the slots that start before `ready_ns`.
    pub fn skip_to(&mut self, ready_ns: i64) {
        let mut next_ns = self.next_slot_ns();
        while next_ns.is_some_and(|start_ns| start_ns < ready_ns) {
            let turn = self.take_turn();
            next_ns = self.slot_ns(&turn).map(|[_, next_ns]| next_ns);
        }
    }

    /// The start of the next period's slot, if it has one.
    pub fn next_slot_ns(&self) -> Option<i64> {
        self.slot_ns(&self.cursor.clone().advance(&self.plan.scans)).map(|[start_ns, _]| start_ns)
    }

    pub fn take_turn(&mut self) -> Turn {
        self.cursor.advance(&self.plan.scans)
    }

    /// The starts of a turn's slot and of the one after it.
    pub fn slot_ns(&self, turn: &Turn) -> Option<[i64; 2]> {
        turn.slot.map(|slot| [slot.start_us, slot.next_us].map(|us| self.minute_ns + us as i64 * MICROSECOND_NS))
    }

    /// The phase codes of one more firing of a sequence. Random ones follow from its time, so a run can be repeated.
    pub fn next_codes(&mut self, turn: &Turn, index: usize, start_ns: i64) -> Vec<PhaseCode> {
        let mut rng = fastrand::Rng::with_seed(start_ns as u64);
        let code = |&id: &usize| {
            let sent = self.sequences_sent[id];
            self.sequences_sent[id] += 1;
            let offset_deg = self.plan.slices[id].phase_offsets_deg(turn.beam_step, sent, || rng.f64())?;
            Some(PhaseCode { slice_id: id as u32, offset_deg })
        };
        self.plan.period(turn).sequences[index].slice_ids.iter().filter_map(code).collect()
    }
}
