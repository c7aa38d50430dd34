//! Quasi-dipole coordinates (Richmond 1995), from the apex of the field line through a point.

use australis_geodesy::{Vec3, subsolar_point};
use jiff::Timestamp;

use crate::aacgm::magnetic;
use crate::batch::{Answer, Query, Question, in_parallel, solve};
use crate::epoch::Epoch;
use crate::trace::{FINE_STEPS, ToApex};
use crate::{Igrf, Magnetic, Noon, Position, Undefined};

/// How closely the field line is followed.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::{Accuracy, QuasiDipole};
/// let (model, place) = (QuasiDipole::at("2020-06-01T00:00Z".parse()?)?, Geodetic::new(60.0, 15.0, 300.0));
/// let miss_deg = model.convert(place)?.lat_deg - model.with(Accuracy::Fine).convert(place)?.lat_deg;
/// assert!(miss_deg.abs() < 0.02);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Accuracy {
    /// A few long steps, good to about 0.05 degrees at worst.
    #[default]
    Fast,
    /// Good to 1e-4 degrees, in several times as long.
    Fine,
}

impl Accuracy {
    fn answer(self, questions: &[Question]) -> Vec<Answer> {
        let (steps, corrections) = if self == Self::Fast { (3, 1) } else { (FINE_STEPS, 4) };
        solve(&ToApex { steps, corrections }, questions)
    }
}

/// Quasi-dipole coordinates at one time. Unlike AACGM they are defined at every latitude.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::QuasiDipole;
/// let dakar = QuasiDipole::at("2020-06-01T00:00Z".parse()?)?.convert(Geodetic::new(12.0, -15.0, 0.0))?;
/// assert!(dakar.lat_deg.abs() < 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct QuasiDipole {
    epoch: Epoch,
    accuracy: Accuracy,
    noon: Noon,
}

impl QuasiDipole {
    /// The model for a time, with [`Accuracy::Fast`].
    pub fn at(time: Timestamp) -> Result<Self, Undefined> {
        let (lat_deg, lon_deg) = subsolar_point(time);
        let sun = Igrf::at(time)?.dipole().convert(Vec3::from_lat_lon(lat_deg, lon_deg));
        Ok(Self { epoch: Epoch::of(time)?, accuracy: Accuracy::Fast, noon: Noon { lon_deg: sun.lon_deg } })
    }

    pub fn with(self, accuracy: Accuracy) -> Self {
        Self { accuracy, ..self }
    }

    /// The meridian from which MLT is counted: the Sun's dipole longitude.
    pub fn noon(&self) -> Noon {
        self.noon
    }

    pub fn convert(&self, position: impl Into<Position>) -> Result<Magnetic, Undefined> {
        self.convert_all(&[position.into()])[0]
    }

    pub fn convert_all(&self, positions: &[impl Into<Position> + Copy + Sync]) -> Vec<Result<Magnetic, Undefined>> {
        let answer = |questions: &[_]| self.accuracy.answer(questions);
        in_parallel(positions, |&position| Query::at(self.epoch, position), answer, magnetic)
    }

    /// [`Self::convert`] for points that each have their own time.
    pub fn convert_timed(
        points: &[(Timestamp, impl Into<Position> + Copy + Sync)],
        accuracy: Accuracy,
    ) -> Vec<Result<Magnetic, Undefined>> {
        let answer = |questions: &[_]| accuracy.answer(questions);
        in_parallel(points, |&(time, position)| Query::at(Epoch::of(time)?, position), answer, magnetic)
    }
}
