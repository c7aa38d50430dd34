//! The centre frequencies of each averaging period: those that its slices ask for, or else ones that suit them all.

use australis_plan::{Carrier, Slice};

use crate::language::{Checked, Keys, every};
use crate::radar::{Radar, reach_khz};

/// The radio's own leakage spoils this much on each side of a centre.
pub const CLEARANCE_KHZ: f64 = 50.0;
const TRIAL_STEP_KHZ: f64 = 50.0;
/// More than the rounding of a centre to the tuning step, so that a tuned centre may be given again.
const SLACK_KHZ: f64 = 1e-4;

/// Every frequency that a slice is mixed down from, before any search has run.
pub fn listened_khz(carrier: &Carrier) -> Vec<f64> {
    match carrier {
        Carrier::Fixed { freq_khz } => vec![*freq_khz],
        Carrier::Stepped { freqs_khz, .. } => freqs_khz.clone(),
        Carrier::Searched(search) => vec![search.listen_freq_khz().into()],
    }
}

/// The lowest and highest frequency that a slice may use.
fn ends_khz(carrier: &Carrier) -> (f64, f64) {
    match carrier {
        Carrier::Searched(search) => (search.range_khz[0].into(), search.range_khz[1].into()),
        _ => listened_khz(carrier).iter().fold((f64::MAX, f64::MIN), |(low, high), &khz| (low.min(khz), high.max(khz))),
    }
}

/// Why a centre does not suit a slice, if it does not.
pub fn misfit(carrier: &Carrier, centre_khz: f64, reach_khz: f64) -> Option<String> {
    let key = if matches!(carrier, Carrier::Searched(_)) { "cfs_range" } else { "freq" };
    let (low_khz, high_khz) = ends_khz(carrier);
    if let Some(khz) = [low_khz, high_khz].into_iter().find(|khz| (khz - centre_khz).abs() > reach_khz + SLACK_KHZ) {
        return Some(format!("{key} {khz} kHz is more than {reach_khz} kHz from the centre, {centre_khz} kHz"));
    }
    let khz = listened_khz(carrier).into_iter().find(|khz| (khz - centre_khz).abs() < CLEARANCE_KHZ - SLACK_KHZ)?;
    let what = if key == "freq" { key } else { "the middle of cfs_range," };
    Some(format!("{what} {khz} kHz is less than {CLEARANCE_KHZ} kHz from the centre, {centre_khz} kHz"))
}

/// The slices of one averaging period, which the radio cannot retune between.
struct Group<'a> {
    slices: Vec<&'a Slice>,
    low_khz: f64,
    high_khz: f64,
    reach_khz: f64,
}

impl Group<'_> {
    fn fits(&self, centre_khz: f64) -> bool {
        self.slices.iter().all(|slice| misfit(&slice.carrier, centre_khz, self.reach_khz).is_none())
    }

    /// Whether the centre would cost a search within its reach some of its range.
    fn is_split_by(&self, centre_khz: f64) -> bool {
        self.slices.iter().filter_map(|slice| slice.search()).any(|search| {
            let [low_khz, high_khz] = search.range_khz.map(f64::from);
            let is_in_reach = (low_khz - centre_khz).abs().max((high_khz - centre_khz).abs()) <= self.reach_khz;
            is_in_reach && (low_khz - CLEARANCE_KHZ / 2.0..high_khz + CLEARANCE_KHZ / 2.0).contains(&centre_khz)
        })
    }

    /// The centres that suit the group, best first: as high as can be, to leave room for the slices above.
    fn centres(&self, radar: &Radar) -> Vec<f64> {
        let limits = &radar.site.limits;
        let highest_khz = (self.low_khz + self.reach_khz).min(limits.max_freq_khz);
        let lowest_khz = (self.high_khz - self.reach_khz).max(limits.min_freq_khz);
        let steps =
            (0..).map(|step| highest_khz - f64::from(step) * TRIAL_STEP_KHZ).take_while(|&khz| khz > lowest_khz);
        // If any centre suits, then so does one at the edge of what some slice forbids.
        let listened = self.slices.iter().flat_map(|slice| listened_khz(&slice.carrier));
        let edges = listened.map(|khz| khz - CLEARANCE_KHZ).chain([lowest_khz]);
        let trials = steps.chain(edges).filter(|khz| (lowest_khz..=highest_khz).contains(khz));
        const ENOUGH: usize = 100;
        trials.filter(|&khz| self.fits(khz)).take(ENOUGH).collect()
    }
}

/// The tuned transmit and receive centres for each of `periods`, which are lists of slice ids.
pub fn choose(periods: &[Vec<usize>], slices: &[Slice], keys: &[Keys], radar: &Radar) -> Checked<Vec<[f64; 2]>> {
    let reaches_khz = [reach_khz(radar.tx_rate?), reach_khz(radar.rx_rate?)];
    let group = |ids: &Vec<usize>| {
        let slices: Vec<_> = ids.iter().map(|&id| &slices[id]).collect();
        let ends = slices.iter().map(|slice| ends_khz(&slice.carrier));
        let (low_khz, high_khz) = ends.fold((f64::MAX, f64::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
        let transmits = slices.iter().any(|slice| slice.transmits());
        Group {
            slices,
            low_khz,
            high_khz,
            reach_khz: if transmits { reaches_khz[0].min(reaches_khz[1]) } else { reaches_khz[1] },
        }
    };
    let groups: Vec<_> = periods.iter().map(group).collect();
    let mut centres = every(groups.iter().map(|group| given(group, keys, reaches_khz)))?;
    let open = |centres: &[Option<_>]| (0..groups.len()).filter(|&at| centres[at].is_none()).collect::<Vec<_>>();
    while let Some(&lowest) = open(&centres).iter().min_by(|&&a, &&b| groups[a].low_khz.total_cmp(&groups[b].low_khz)) {
        let (group, open) = (&groups[lowest], open(&centres));
        let trials = group.centres(radar);
        let splitting_none = trials.iter().find(|&&khz| open.iter().all(|&at| !groups[at].is_split_by(khz)));
        let keeping_own = trials.iter().find(|&&khz| !group.is_split_by(khz));
        let &centre_khz = splitting_none.or(keeping_own).or(trials.first()).ok_or_else(|| no_centre(group, keys))?;
        for at in open {
            if at == lowest || (groups[at].fits(centre_khz) && !groups[at].is_split_by(centre_khz)) {
                centres[at] = Some([centre_khz; 2]);
            }
        }
    }
    let step_khz = radar.tuning_step_khz();
    Ok(centres.into_iter().flatten().map(|pair| pair.map(|khz| (khz / step_khz).ceil() * step_khz)).collect())
}

/// The centres that some slice of the group asks for, which must then suit the others.
fn given(group: &Group, keys: &[Keys], reaches_khz: [f64; 2]) -> Checked<Option<[f64; 2]>> {
    let asking = group.slices.iter().find_map(|slice| Some((slice.id, [slice.txctrfreq_khz?, slice.rxctrfreq_khz?])));
    let Some((asker, centres_khz)) = asking else { return Ok(None) };
    let suits = |slice: &&Slice| {
        let sent = misfit(&slice.carrier, centres_khz[0], reaches_khz[0]).filter(|_| slice.transmits());
        let cause = sent.or_else(|| misfit(&slice.carrier, centres_khz[1], reaches_khz[1]));
        cause.map_or(Ok(()), |cause| {
            Err(keys[slice.id].refuse(freq_key(slice), format_args!("{cause}, which slice {asker} sets")))
        })
    };
    every(group.slices.iter().map(suits))?;
    Ok(Some(centres_khz))
}

fn freq_key(slice: &Slice) -> &'static str {
    if slice.search().is_some() { "cfs_range" } else { "freq" }
}

fn no_centre(group: &Group, keys: &[Keys]) -> crate::language::Refused {
    let Group { low_khz, high_khz, reach_khz, .. } = group;
    let last = group.slices[group.slices.len() - 1];
    let cause = format!(
        "no one centre covers {low_khz} to {high_khz} kHz for this averaging period: each frequency must be \
         {CLEARANCE_KHZ} to {reach_khz} kHz from it"
    );
    keys[last.id].refuse(freq_key(last), cause)
}
