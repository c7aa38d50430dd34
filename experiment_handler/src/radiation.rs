//! The transmit, receive and two-way patterns of a slice, from the weights that the radar uses.
//!
//! 0 dB is the whole main array steered at the target: at full power when sending, and against its own noise when
//! receiving. So the two-way gain is what a target's signal-to-noise ratio gains or loses.

use std::f64::consts::TAU;

use australis_beams::{Aperture, Cut, Element, Error, Lobes};
use australis_plan::{Plan, Slice};
use australis_site::{Antenna, AntennaId, Site};
use num_complex::{Complex32, Complex64};

/// How the patterns are looked at.
#[derive(Clone, Debug)]
pub struct View {
    pub element: Element,
    pub elevation_deg: f64,
    /// Antennas that neither send nor receive.
    pub without: Vec<AntennaId>,
    /// Whether the interferometer receives, in place of the main array.
    pub interferometer: bool,
}

/// A pattern and its lobes, of which it has none if no antenna is left.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub cut: Cut,
    pub lobes: Option<Lobes>,
}

/// The patterns of one receive beam. A slice that only listens has no two-way pattern.
#[derive(Clone, Debug)]
pub struct BeamPatterns {
    pub beam: usize,
    pub receive: Pattern,
    pub two_way: Option<Pattern>,
}

/// The patterns of one beam step.
#[derive(Clone, Debug)]
pub struct StepPatterns {
    pub step: usize,
    pub freq_khz: f64,
    pub transmit: Option<Pattern>,
    pub beams: Vec<BeamPatterns>,
}

impl Pattern {
    fn new(cut: Cut, aim_deg: f64) -> Self {
        Self { lobes: cut.lobes(aim_deg), cut }
    }
}

/// The beam steps of a slice that repeat no earlier one's beams and frequency.
pub fn distinct_steps(slice: &Slice) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    let setting = |step| (slice.tx_beam(step), slice.rx_beams(step), slice.freq_khz(step).to_bits());
    (0..slice.beam_steps()).filter(|&step| seen.insert(setting(step))).collect()
}

impl View {
    /// The patterns of a slice at a beam step. A searching slice is taken at the middle of its range.
    pub fn patterns(&self, plan: &Plan, site: &Site, slice_id: usize, step: usize) -> Result<StepPatterns, Error> {
        let slice = &plan.slices[slice_id];
        let (freq_khz, whole) = (slice.freq_khz(step), site.main.len() as f64);
        let angles_deg: Vec<_> = slice.rx_beams(step).iter().map(|&beam| slice.beam_angle_deg[beam]).collect();
        let send = |tx_beam: usize| {
            let weights = plan.tx_weights(slice_id, step, freq_khz);
            let (array, mut weights) =
                self.live(site.main.iter().zip(weights), |antenna| antenna.tx_delay_ns, freq_khz);
            let full = whole * f64::from(plan.home(slice_id).1.power_divider(slice_id));
            weights.iter_mut().for_each(|weight| *weight /= full);
            let aim_deg = match slice.tx_antenna_pattern {
                Some(_) => angles_deg.iter().sum::<f64>() / angles_deg.len() as f64,
                None => slice.beam_angle_deg[tx_beam],
            };
            Ok::<_, Error>(Pattern::new(array.cut(&weights)?, aim_deg))
        };
        let transmit = slice.tx_beam(step).map(send).transpose()?;
        let weights = plan.rx_weights(slice_id, step, freq_khz);
        let (antennas, numbers, rows) = match self.interferometer {
            false => (&site.main, &slice.rx_main_antennas, weights.main),
            true => (&site.intf, &slice.rx_intf_antennas, weights.intf),
        };
        let listen = |((&beam, &aim_deg), row): ((&usize, &f64), Vec<Complex32>)| {
            let used = numbers.iter().map(|&number| &antennas[number]).zip(row);
            let (array, mut weights) = self.live(used, |antenna| antenna.rx_delay_ns, freq_khz);
            let noise = weights.iter().map(Complex64::norm_sqr).sum::<f64>().max(1e-300);
            weights.iter_mut().for_each(|weight| *weight /= (whole * noise).sqrt());
            let cut = array.cut(&weights)?;
            let two_way = transmit.as_ref().map(|sent| Pattern::new(sent.cut.times(&cut), aim_deg));
            Ok(BeamPatterns { beam, receive: Pattern::new(cut, aim_deg), two_way })
        };
        let beams = slice.rx_beams(step).iter().zip(&angles_deg).zip(rows).map(listen).collect::<Result<_, Error>>()?;
        Ok(StepPatterns { step, freq_khz, transmit, beams })
    }

    /// The antennas that work, and their weights as they are at the far end of each cable.
    fn live<'s>(
        &self,
        used: impl Iterator<Item = (&'s Antenna, Complex32)>,
        delay_ns: fn(&Antenna) -> f64,
        freq_khz: f64,
    ) -> (Aperture<'_>, Vec<Complex64>) {
        let delayed = |(antenna, weight): (&Antenna, Complex32)| {
            let cable = Complex64::cis(-TAU * freq_khz * delay_ns(antenna) * 1e-6);
            (antenna.position_m, Complex64::new(weight.re.into(), weight.im.into()) * cable)
        };
        let (positions_m, weights) =
            used.filter(|(antenna, _)| !self.without.contains(&antenna.id)).map(delayed).unzip();
        let (freq_hz, elevation_deg) = (freq_khz * 1e3, self.elevation_deg);
        (Aperture { positions_m, freq_hz, elevation_deg, element: &self.element }, weights)
    }
}
