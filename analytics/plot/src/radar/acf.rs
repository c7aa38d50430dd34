//! One gate's autocorrelation function, with its fit.

use std::f64::consts::TAU;

use australis_dmap::{Echo, Fitacf, Rawacf};
use australis_fitacf::{blanked_lags, fit};
use australis_geodesy::wrap_lon_deg;
use australis_hardware::Tables;
use australis_numerics::LIGHT_MPS;
use jiff::Timestamp;

use super::Source;
use super::range_time::WIDTH;
use super::selection::{clock, hardware, keep_one, radar_name, settings, span, time};
use crate::{Axis, Chart, Colour, Error, Figure, Key, Pen};

/// A record further than this from the time asked for does not stand for it.
const NEAR_S: u64 = 180;
const FIT: Pen = Pen::new(Colour::INK, 1.0).dashed();

/// A picture of one gate of one record.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Acf {
    /// Take the record nearest this time, such as 2024-09-12T19:05:41 [default: the first]
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub time: Option<Timestamp>,
    /// The beam, from 0 [default: any]
    #[arg(long, value_name = "N")]
    pub beam: Option<i16>,
    /// The range gate, from 0 [default: the strongest that was fitted]
    #[arg(long, value_name = "N")]
    pub gate: Option<i16>,
    #[command(flatten)]
    pub source: Source,
}

/// One lag: its time in ms, and its real and imaginary parts.
type Lag = [f64; 3];

/// The ACF that a fitted echo stands for: an exponential decay, turning at the Doppler frequency.
fn model(fitted: &Fitacf, echo: &Echo, velocity_sign: f64, last_ms: f64) -> Vec<Lag> {
    let wavelength_m = LIGHT_MPS / (1e3 * f64::from(fitted.parameters.tfreq));
    let power = f64::from(fitted.noise_sky) * 10f64.powf(f64::from(echo.p_l) / 10.0);
    let at = |lag_ms: f64| {
        let per_mps = TAU * 1e-3 * lag_ms / wavelength_m;
        let size = power * (-per_mps * f64::from(echo.w_l)).exp();
        let (sin, cos) = (2.0 * per_mps * velocity_sign * f64::from(echo.v)).sin_cos();
        [lag_ms, size * cos, size * sin]
    };
    (0..=400).map(|step| at(last_ms * f64::from(step) / 400.0)).collect()
}

fn phase_deg([lag_ms, real, imaginary]: &Lag) -> [f64; 2] {
    [*lag_ms, wrap_lon_deg(imaginary.atan2(*real).to_degrees())]
}

/// A line of phases, broken where it wraps.
fn unjoined(phases: Vec<[f64; 2]>) -> impl Iterator<Item = [f64; 2]> {
    let runs: Vec<_> = phases.chunk_by(|a, b| (a[1] - b[1]).abs() < 180.0).map(<[_]>::to_vec).collect();
    runs.into_iter().flat_map(|run| run.into_iter().chain([[f64::NAN; 2]]))
}

fn describe(echo: Option<&Echo>) -> String {
    echo.map_or("The fit found no echo in this gate".to_owned(), |echo| {
        let Echo { p_l, v, v_e, w_l, w_l_e, .. } = echo;
        let ground = if echo.is_ground() { ", ground scatter" } else { "" };
        format!("Fit: power {p_l:.1} dB, velocity {v:.0} ± {v_e:.0} m/s, width {w_l:.0} ± {w_l_e:.0} m/s{ground}")
    })
}

impl Acf {
    /// Frees the products of a record that cannot be the one drawn, for a caller that reads long files.
    pub fn slim(&self, record: &mut Rawacf) {
        let far = |time: Timestamp| record.parameters.time.duration_since(time).unsigned_abs().as_secs() > NEAR_S;
        if self.time.is_some_and(far) || self.beam.is_some_and(|beam| beam != record.parameters.bmnum) {
            (record.acfd, record.xcfd) = Default::default();
        }
    }

    fn record(&self, mut records: Vec<Rawacf>, tables: &Tables) -> Result<Rawacf, Error> {
        self.source.select(&mut records, |record| &record.parameters, tables)?;
        if self.beam.is_some() {
            keep_one(&mut records, "beam", self.beam, |record| (record.parameters.bmnum, 0))?;
        }
        let times = records.iter().map(|record| record.parameters.time);
        let wanted = self.time.unwrap_or(records[0].parameters.time);
        let distances = times.clone().map(|time| time.duration_since(wanted).unsigned_abs()).zip(0..);
        match distances.min().filter(|(distance, _)| distance.as_secs() <= NEAR_S) {
            Some((_, index)) => Ok(records.swap_remove(index)),
            None => Err(Error::Input(format!("no record is near {}; they run from {}", clock(wanted), span(times)))),
        }
    }

    /// The gate, and its lags in order: those that are sound, and those that the transmitter blanks.
    fn lags(&self, record: &Rawacf, fitted: &Fitacf) -> Result<(i16, [Vec<Lag>; 2]), Error> {
        let power = |gate: &i16| record.pwr0.get(*gate as usize).copied().unwrap_or(0.0);
        let strongest = |gates: Vec<i16>| gates.into_iter().max_by(|a, b| power(a).total_cmp(&power(b)));
        let usual = strongest(fitted.echoes.iter().map(|echo| echo.gate).collect()).or(strongest(record.slist.clone()));
        let gate = self.gate.or(usual).unwrap_or(0);
        let (parameters, count) = (&record.parameters, record.parameters.mplgs.max(0) as usize);
        let place = record.slist.iter().position(|listed| *listed == gate);
        let Some(products) = place.and_then(|place| record.acfd.get(place * count..(place + 1) * count)) else {
            let last = parameters.nrang - 1;
            return Err(Error::Input(format!("the record has no ACF for gate {gate}; its gates are 0 to {last}")));
        };
        let mut lags = [Vec::new(), Vec::new()];
        for ((product, pulses), blanked) in
            products.iter().zip(&parameters.ltab).zip(blanked_lags(parameters, gate as u16))
        {
            let lag_ms = (f64::from(pulses[1]) - f64::from(pulses[0])).abs() * 1e-3 * f64::from(parameters.mpinc);
            lags[usize::from(blanked)].push([lag_ms, product.re.into(), product.im.into()]);
        }
        lags[0].sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok((gate, lags))
    }

    pub fn figure(&self, records: Vec<Rawacf>, tables: &Tables) -> Result<Figure, Error> {
        let record = self.record(records, tables)?;
        let (parameters, hardware) = (&record.parameters, hardware(tables, &record.parameters)?);
        let fitted = fit(&record, hardware);
        let (gate, [sound, blanked]) = self.lags(&record, &fitted)?;
        let echo = fitted.echoes.iter().find(|echo| echo.gate == gate);
        let last_ms = sound.iter().chain(&blanked).map(|lag| lag[0]).fold(1.0, f64::max);
        let model = echo.map(|echo| model(&fitted, echo, hardware.velocity_sign, last_ms)).unwrap_or_default();

        let range_km = i32::from(parameters.frang) + i32::from(gate) * i32::from(parameters.rsep);
        let (name, beam) = (radar_name(tables, parameters.stid), parameters.bmnum);
        let title = format!("{name}, beam {beam}, gate {gate} ({range_km} km), {}", clock(parameters.time));
        let notes = [format!("{}, {} sequences", settings([parameters].into_iter()), parameters.nave), describe(echo)];
        let mut figure = Figure::with_body(WIDTH, 600.0, &title, &notes);
        let rows = figure.body().rows(2);
        let ([whole, profile], [size, phase]) = (rows[0].columns([1.0; 2]), rows[1].columns([1.0; 2]));
        let x = Axis::linear("Lag (ms)", -0.02 * last_ms, 1.02 * last_ms);
        let begin = |chart: &mut Chart| {
            chart.grid();
            let (half_ms, tint) = (0.4e-3 * f64::from(parameters.mpinc), Colour::GREY.with_opacity(0.25));
            blanked.iter().for_each(|lag| chart.band(lag[0] - half_ms, lag[0] + half_ms, tint));
            tint
        };

        let peak = sound.iter().map(|lag| lag[1].hypot(lag[2])).fold(f64::MIN_POSITIVE, f64::max);
        figure.chart(whole, x.clone(), Axis::linear("ACF over its peak", -1.15, 1.15), |chart| {
            let tint = begin(chart);
            for (part, name) in [(1, "Real"), (2, "Imaginary")] {
                let (colour, point) = (Colour::series(part - 1), |lag: &Lag| [lag[0], lag[part] / peak]);
                chart.line(model.iter().map(point), Pen::new(colour, 1.0).dashed());
                chart.dots(sound.iter().map(point), colour, 3.0);
                chart.legend(name, Key::Dot(colour));
            }
            if !blanked.is_empty() {
                chart.legend("Blanked", tint);
            }
        });

        let noise = if fitted.noise_sky > 0.0 { fitted.noise_sky.into() } else { 1.0 };
        let db = |power: f64| 10.0 * (power / noise).log10();
        let gates = (0..).zip(&record.pwr0).map(|(gate, power)| [f64::from(gate), db((*power).into())]);
        let y = Axis::covering("Lag 0 power over noise (dB)", gates.clone().map(|point| point[1]));
        let across = Axis::linear("Range gate", -0.5, f64::from(parameters.nrang) - 0.5).whole_numbers();
        figure.chart(profile, across, y, |chart| {
            chart.grid();
            chart.line(gates.clone(), Pen::new(Colour::MUTED, 1.2));
            chart.dots(gates.clone().nth(gate as usize), Colour::series(2), 4.0);
            chart.legend("This gate", Key::Dot(Colour::series(2)));
        });

        let power = |lag: &Lag| [lag[0], db(lag[1].hypot(lag[2]))];
        let y = Axis::covering(
            "Power over noise (dB)",
            sound.iter().flat_map(|lag| [-1.0, 1.0].map(|by| power(lag)[1] + by)),
        );
        let turn = Axis::linear("Phase (°)", -190.0, 190.0).marked_every(90.0);
        let panels = [
            (size, y, sound.iter().map(power).collect::<Vec<_>>(), model.iter().map(power).collect::<Vec<_>>()),
            (
                phase,
                turn,
                sound.iter().map(phase_deg).collect(),
                unjoined(model.iter().map(phase_deg).collect()).collect(),
            ),
        ];
        for (panel, y, measured, line) in panels {
            figure.chart(panel, x.clone(), y, |chart| {
                begin(chart);
                chart.line(line, FIT);
                chart.dots(measured, Colour::series(2), 3.0);
                chart.legend("Measured", Key::Dot(Colour::series(2)));
                echo.into_iter().for_each(|_| chart.legend("Fit", FIT));
            });
        }
        Ok(figure)
    }
}
