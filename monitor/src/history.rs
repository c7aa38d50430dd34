//! The last hours of fits, rounded to what the page shows, and handed out in portions that suit a slow link.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use australis_dmap::{Echo, Fitacf};
use jiff::Timestamp;
use serde::Serialize;

const KEPT_MS: i64 = 6 * 3_600_000;
/// Sizes are counted in echoes, each about 20 bytes in memory and 6 on the link. A sounding's own fields are worth:
const SOUNDING_SIZE: usize = 16;
/// Six busy hours of a standard scan.
const KEPT_SIZE: usize = 400_000;
const PORTION_SIZE: usize = 1_600;

/// One beam of one slice in one averaging period, as `page/types.d.ts` describes it.
#[derive(Serialize)]
pub struct Sounding {
    id: u64,
    time_ms: i64,
    length_ms: i32,
    cpid: i16,
    slice: i16,
    beam: i16,
    angle_deg: f32,
    freq_khz: i16,
    sequences: i16,
    first_range_km: i16,
    gate_km: i16,
    gates: i16,
    gate: Vec<i16>,
    ground: Vec<u8>,
    velocity: Vec<Option<i16>>,
    power: Vec<Option<i16>>,
    width: Vec<Option<i16>>,
    elevation: Vec<Option<i16>>,
}

impl Sounding {
    fn new(id: u64, Fitacf { parameters, echoes, .. }: &Fitacf) -> Self {
        let rounded = |value: fn(&Echo) -> f32| {
            echoes.iter().map(value).map(|value| value.is_finite().then(|| value.round() as i16)).collect()
        };
        Self {
            id,
            time_ms: parameters.time.as_millisecond(),
            length_ms: i32::from(parameters.intt_sc) * 1000 + parameters.intt_us / 1000,
            cpid: parameters.cp,
            slice: parameters.channel,
            beam: parameters.bmnum,
            angle_deg: parameters.bmazm,
            freq_khz: parameters.tfreq,
            sequences: parameters.nave,
            first_range_km: parameters.frang,
            gate_km: parameters.rsep,
            gates: parameters.nrang,
            gate: echoes.iter().map(|echo| echo.gate).collect(),
            ground: echoes.iter().map(|echo| echo.is_ground().into()).collect(),
            velocity: rounded(|echo| echo.v),
            power: rounded(|echo| echo.p_l),
            width: rounded(|echo| echo.w_l),
            elevation: rounded(|echo| echo.elv),
        }
    }

    fn size(&self) -> usize {
        SOUNDING_SIZE + self.gate.len()
    }
}

pub struct History {
    /// Tells this count of ids from that of an earlier start.
    pub run: String,
    /// Their ids rise by one, from 1.
    soundings: VecDeque<Arc<Sounding>>,
    size: usize,
    pub last_fit: Option<Instant>,
}

impl History {
    pub fn new() -> Self {
        let run = format!("{:x}", Timestamp::now().as_microsecond());
        Self { run, soundings: VecDeque::new(), size: 0, last_fit: None }
    }

    /// The ids that are held, which are none at first.
    pub fn ids(&self) -> RangeInclusive<u64> {
        self.soundings.front().map_or(1, |first| first.id)..=self.soundings.back().map_or(0, |last| last.id)
    }

    pub fn push(&mut self, fit: &Fitacf) {
        let new = Sounding::new(self.ids().end() + 1, fit);
        self.size += new.size();
        while let Some(old) =
            self.soundings.pop_front_if(|old| self.size > KEPT_SIZE || old.time_ms < new.time_ms - KEPT_MS)
        {
            self.size -= old.size();
        }
        self.soundings.push_back(Arc::new(new));
        self.last_fit = Some(Instant::now());
    }

    /// As many as make a portion, from the top of each range of ids in turn.
    pub fn portion(&self, wanted: [RangeInclusive<u64>; 2]) -> Vec<Arc<Sounding>> {
        let (oldest, newest) = self.ids().into_inner();
        let held = |ids: RangeInclusive<u64>| (oldest.max(*ids.start())..=newest.min(*ids.end())).rev();
        let mut size = 0;
        let fits = |sounding: &&Arc<Sounding>| {
            let had_room = size < PORTION_SIZE;
            size += sounding.size();
            had_room
        };
        wanted
            .into_iter()
            .flat_map(held)
            .map(|id| &self.soundings[(id - oldest) as usize])
            .take_while(fits)
            .cloned()
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use australis_dmap::Parameters;

    use super::*;

    fn filled(count: i64, every_s: i64, echoes: usize) -> History {
        let mut history = History::new();
        for index in 0..count {
            let parameters =
                Parameters { time: Timestamp::from_second(index * every_s).unwrap(), ..Parameters::default() };
            history.push(&Fitacf { parameters, echoes: vec![Echo::default(); echoes], ..Fitacf::default() });
        }
        history
    }

    #[test]
    fn the_oldest_go_after_six_hours_or_when_there_are_too_many() {
        assert_eq!(filled(10, 3600, 0).ids(), 4..=10);
        assert_eq!(filled(450, 1, 984).ids(), 51..=450);
    }

    #[test]
    fn a_portion_is_small_and_has_the_news_first() {
        let ids = |history: &History, wanted| history.portion(wanted).iter().map(|it| it.id).collect::<Vec<_>>();
        assert_eq!(ids(&filled(20, 1, 384), [19..=u64::MAX, 0..=9]), [20, 19, 9, 8]);
        assert_eq!(ids(&filled(2, 1, 5000), [1..=2, 0..=0]), [2]);
        assert_eq!(ids(&History::new(), [0..=u64::MAX, 0..=u64::MAX]), [0; 0]);
    }
}
