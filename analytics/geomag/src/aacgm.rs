//! Altitude-adjusted corrected geomagnetic coordinates, version 2 (Shepherd 2014).

use std::sync::Arc;

use australis_geodesy::{Geocentric, Geodetic, subsolar_points};
use jiff::Timestamp;

use crate::batch::{Answer, Query, Question, in_chunks, in_parallel, solve};
use crate::epoch::Epoch;
use crate::series::{Blended, Ceiling, Direction, Fit, Forward, Inverse};
use crate::trace::{FromEquator, ToEquator};
use crate::{Magnetic, Noon, Position, Undefined};

/// The subsolar point is taken this high to keep it clear of the forbidden band.
const NOON_ALT_KM: f64 = 700.0;

/// How AACGM coordinates are found.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::{Aacgm, Method};
/// let aacgm = Aacgm::at("2020-06-01T00:00Z".parse()?)?.by(Method::Trace);
/// assert!((aacgm.convert(Geodetic::new(60.0, 15.0, 7000.0))?.lat_deg - 68.306).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// The published fit, up to 2000 km.
    #[default]
    Coefficients,
    /// Following the field line, which is the definition and works at any height.
    Trace,
    /// The fit up to 2000 km, and tracing above.
    AllowTrace,
    /// The fit at any height. Its error grows fast above 2000 km.
    Extrapolate,
}

/// AACGM coordinates at one time.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::Aacgm;
/// let aacgm = Aacgm::at("2020-06-01T00:00Z".parse()?)?;
/// let places = [Geodetic::new(52.16, -106.53, 300.0), Geodetic::new(12.0, -15.0, 0.0)];
/// let [saskatoon, dakar] = aacgm.convert_all(&places)[..] else { unreachable!() };
/// assert!(dakar.is_err());
/// let back = aacgm.invert(saskatoon?, places[0].to_geocentric().height_km())?.to_geodetic();
/// assert!((back.lat_deg - 52.16).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Aacgm {
    epoch: Epoch,
    method: Method,
    noon: Noon,
    series: Arc<[Blended; 2]>,
}

impl Aacgm {
    /// The model for a time, by [`Method::Coefficients`].
    pub fn at(time: Timestamp) -> Result<Self, Undefined> {
        let epoch = Epoch::of(time)?;
        let series = Arc::new([Direction::Forward, Direction::Inverse].map(|direction| Blended::new(epoch, direction)));
        Ok(Self { epoch, method: Method::Coefficients, noon: Self::noon_timed(&[time])[0]?, series })
    }

    /// The same model by another method. Noon always comes from the coefficients.
    pub fn by(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The meridian from which MLT is counted: that of the subsolar point at 700 km.
    pub fn noon(&self) -> Noon {
        self.noon
    }

    pub fn convert(&self, position: impl Into<Position>) -> Result<Magnetic, Undefined> {
        self.convert_all(&[position.into()])[0]
    }

    pub fn convert_all(&self, positions: &[impl Into<Position> + Copy + Sync]) -> Vec<Result<Magnetic, Undefined>> {
        let answer = |questions: &[_]| answer(questions, Direction::Forward, self.method, Some(&self.series[0]));
        in_parallel(positions, |&position| Query::at(self.epoch, position), answer, magnetic)
    }

    /// The place with these coordinates at `height_km` above the sphere of 6371.2 km.
    pub fn invert(&self, point: Magnetic, height_km: f64) -> Result<Geocentric, Undefined> {
        self.invert_all(&[(point, height_km)])[0]
    }

    pub fn invert_all(&self, points: &[(Magnetic, f64)]) -> Vec<Result<Geocentric, Undefined>> {
        let answer = |questions: &[_]| answer(questions, Direction::Inverse, self.method, Some(&self.series[1]));
        in_parallel(points, |&(point, height_km)| Query::magnetic(self.epoch, point, height_km), answer, geocentric)
    }

    /// [`Self::convert`] for points that each have their own time.
    pub fn convert_timed(
        points: &[(Timestamp, impl Into<Position> + Copy + Sync)],
        method: Method,
    ) -> Vec<Result<Magnetic, Undefined>> {
        let answer = |questions: &[_]| answer(questions, Direction::Forward, method, None);
        in_parallel(points, |&(time, position)| Query::at(Epoch::of(time)?, position), answer, magnetic)
    }

    /// [`Self::invert`] for points that each have their own time.
    pub fn invert_timed(points: &[(Timestamp, Magnetic, f64)], method: Method) -> Vec<Result<Geocentric, Undefined>> {
        let answer = |questions: &[_]| answer(questions, Direction::Inverse, method, None);
        let ask = |&(time, point, height_km): &_| Query::magnetic(Epoch::of(time)?, point, height_km);
        in_parallel(points, ask, answer, geocentric)
    }

    /// [`Self::noon`] at each of many times. A run of equal times is worked out once.
    pub fn noon_timed(times: &[Timestamp]) -> Vec<Result<Noon, Undefined>> {
        let forward = Forward { fit: Fit { blended: None, ceiling: Ceiling::Strict }, longitude_only: true };
        let mut noons = vec![Err(Undefined::DateOutOfRange); times.len()];
        in_chunks(times, &mut noons, |times, noons| {
            let mut distinct = times.to_vec();
            distinct.dedup();
            let ask =
                |(&time, (lat_deg, lon_deg))| Query::at(Epoch::of(time)?, Geodetic::new(lat_deg, lon_deg, NOON_ALT_KM));
            let questions: Vec<_> = distinct.iter().zip(subsolar_points(&distinct)).map(ask).collect();
            let (answers, mut run) = (solve(&forward, &questions), 0);
            for (time, noon) in times.iter().zip(noons) {
                run += usize::from(*time != distinct[run]);
                *noon = answers[run].map(|[_, lon_deg, _]| Noon { lon_deg });
            }
        });
        noons
    }
}

#[inline]
pub(crate) fn magnetic([lat_deg, lon_deg, _]: [f64; 3]) -> Magnetic {
    Magnetic { lat_deg, lon_deg }
}

fn geocentric([lat_deg, lon_deg, height_km]: [f64; 3]) -> Geocentric {
    Geocentric::at_height(lat_deg, lon_deg, height_km)
}

fn answer(questions: &[Question], direction: Direction, method: Method, blended: Option<&Blended>) -> Vec<Answer> {
    let trace = |questions: &[Question]| match direction {
        Direction::Forward => solve(&ToEquator, questions),
        Direction::Inverse => solve(&FromEquator, questions),
    };
    let ceiling = match method {
        Method::Trace => return trace(questions),
        Method::Coefficients => Ceiling::Strict,
        Method::AllowTrace => Ceiling::OfFit,
        Method::Extrapolate => Ceiling::None,
    };
    let mut answers = match direction {
        Direction::Forward => solve(&Forward { fit: Fit { blended, ceiling }, longitude_only: false }, questions),
        Direction::Inverse => solve(&Inverse(Fit { blended, ceiling }), questions),
    };
    if method == Method::AllowTrace {
        let high = answers.iter_mut().zip(questions).filter(|(answer, _)| **answer == Err(Undefined::TooHigh));
        let (slots, questions): (Vec<_>, Vec<Question>) = high.unzip();
        slots.into_iter().zip(trace(&questions)).for_each(|(slot, traced)| *slot = traced);
    }
    answers
}
