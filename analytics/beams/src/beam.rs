//! One interface over analytic and tabulated beams.

use std::path::Path;

use num_complex::Complex64;

use crate::{Analytic, Error, Grid, Interpolation, Parameters, Tabulated, ensure};

/// What is asked of a beam.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Each feed's field along rising azimuth and rising zenith angle: `x_az, x_za, y_az, y_za`.
    Efield,
    /// For each pair of feeds, the sum of one's field times the conjugate of the other's: `xx, yy, xy, yx`.
    Power,
}

/// A beam's values in one direction, named by [`Beam::labels`]. A table with fewer than four leaves zeros.
pub type Response = [Complex64; 4];

/// The responses in many directions. Writing them out takes longer than finding them, so only what differs is kept.
#[derive(Clone, Debug, PartialEq)]
pub enum Responses {
    /// All four values are this real number.
    Unpolarised(Vec<f64>),
    Real(Vec<[f64; 4]>),
    Complex(Vec<Response>),
}

impl Responses {
    /// The response in one of the directions.
    pub fn get(&self, index: usize) -> Option<Response> {
        match self {
            Self::Unpolarised(values) => values.get(index).map(|value| [value.into(); 4]),
            Self::Real(values) => values.get(index).map(|values| values.map(Complex64::from)),
            Self::Complex(values) => values.get(index).copied(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Response> {
        (0..).map_while(|index| self.get(index))
    }
}

/// One antenna's response. Azimuth runs from east towards north, and `za` is the angle from the zenith.
///
/// ```
/// use australis_beams::{Beam, Quantity};
///
/// let dipole = Beam::open("short_dipole")?;
/// let [xx, yy, ..] = dipole.at(Quantity::Power, 10e6, 0.0, std::f64::consts::FRAC_PI_2)?;
/// assert_eq!((xx.re, yy.re), (0.0, 1.0));
/// assert!(Beam::open("gaussian:diameter_m=14.5")?.at(Quantity::Power, 10e6, 0.0, 0.0).is_err());
/// # Ok::<(), australis_beams::Error>(())
/// ```
#[derive(Clone, Debug)]
pub enum Beam {
    Analytic(Analytic),
    Tabulated(Tabulated, Interpolation),
}

impl Beam {
    /// An analytic beam, written as `airy:diameter_m=14.5`, or a beam FITS file.
    pub fn open(description: impl AsRef<Path>) -> Result<Self, Error> {
        let path = description.as_ref();
        let text = path.to_str().unwrap_or(".");
        let (name, parameters) = text.split_once(':').unwrap_or((text, ""));
        if !Analytic::NAMES.contains(&name) && (path.exists() || name.contains(['.', '/'])) {
            return Ok(Self::Tabulated(Tabulated::read(path)?, Interpolation::default()));
        }
        Analytic::named(name, &Parameters::parse(parameters)?).map(Self::Analytic)
    }

    /// The names of a [`Response`]'s values, or why the beam has no such quantity.
    pub fn labels(&self, quantity: Quantity) -> Result<Vec<String>, Error> {
        match self {
            Self::Analytic(_) => Ok(Analytic::labels(quantity).map(String::from).into()),
            Self::Tabulated(table, _) => table.labels(quantity),
        }
    }

    /// The response in one direction.
    pub fn at(&self, quantity: Quantity, freq_hz: f64, az_rad: f64, za_rad: f64) -> Result<Response, Error> {
        let mut response = [Response::default()];
        self.fill(quantity, freq_hz, &[az_rad], &[za_rad], &mut response).map(|()| response[0])
    }

    /// The responses in many directions.
    pub fn responses(
        &self,
        quantity: Quantity,
        freq_hz: f64,
        az_rad: &[f64],
        za_rad: &[f64],
    ) -> Result<Responses, Error> {
        match self {
            Self::Analytic(beam) if beam.is_polarised() => {
                let mut values = vec![[0.0; 4]; az_rad.len()];
                beam.store(quantity, freq_hz, az_rad, za_rad, &mut values).map(|()| Responses::Real(values))
            }
            Self::Analytic(beam) => {
                let mut values = vec![0.0; az_rad.len()];
                beam.store(quantity, freq_hz, az_rad, za_rad, &mut values).map(|()| Responses::Unpolarised(values))
            }
            Self::Tabulated(..) => {
                let mut values = vec![Response::default(); az_rad.len()];
                self.fill(quantity, freq_hz, az_rad, za_rad, &mut values).map(|()| Responses::Complex(values))
            }
        }
    }

    /// The same, written out in full into a buffer of the same length.
    pub fn fill(
        &self,
        quantity: Quantity,
        freq_hz: f64,
        az_rad: &[f64],
        za_rad: &[f64],
        responses: &mut [Response],
    ) -> Result<(), Error> {
        match self {
            Self::Analytic(beam) => beam.fill(quantity, freq_hz, az_rad, za_rad, responses),
            Self::Tabulated(table, how) => {
                check_lengths(az_rad, za_rad, responses.len())?;
                for ((response, &az_rad), &za_rad) in responses.iter_mut().zip(az_rad).zip(za_rad) {
                    *response = table.at(quantity, *how, freq_hz, az_rad, za_rad)?;
                }
                Ok(())
            }
        }
    }

    /// The beam's values at the nodes of a grid, which can be written as beam FITS.
    pub fn tabulate(&self, quantity: Quantity, grid: Grid) -> Result<Tabulated, Error> {
        Tabulated::sample(self, quantity, grid)
    }
}

pub(crate) fn check_lengths(az_rad: &[f64], za_rad: &[f64], responses: usize) -> Result<(), Error> {
    let (azimuths, zenith_angles) = (az_rad.len(), za_rad.len());
    ensure!(
        azimuths == responses && zenith_angles == responses,
        "there are {azimuths} azimuths, {zenith_angles} zenith angles and room for {responses} responses"
    );
    Ok(())
}

/// Beyond this an angle has too few digits left to place it in its turn.
pub(crate) const MAX_ANGLE_RAD: f64 = 1e9;

pub(crate) fn check_direction(az_rad: f64, za_rad: f64) -> Result<(), Error> {
    ensure!(
        az_rad.abs() < MAX_ANGLE_RAD && za_rad.abs() < MAX_ANGLE_RAD,
        "azimuth {az_rad:?} and zenith angle {za_rad:?} rad are no direction"
    );
    Ok(())
}
