//! Beams that are given on a grid of frequencies and directions.

mod cube;
mod grid;
mod spline;

use std::f64::consts::FRAC_PI_2;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use crate::array::{Orientation, Polarisation};
use crate::beam::check_direction;
use crate::{Beam, Error, Quantity, Response, ensure, word};
use cube::Cube;
pub use grid::{Axis, Grid};
use spline::Taps;

/// The azimuths that are wrapped on at each end of a whole circle, so that a spline hardly feels the ends.
const WRAPPED_COLUMNS: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SkyInterpolation {
    Linear,
    #[default]
    Cubic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FrequencyInterpolation {
    Nearest,
    Linear,
    #[default]
    Cubic,
}

/// How real and imaginary parts are found between the nodes. Cubic is a not-a-knot spline along each axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interpolation {
    pub sky: SkyInterpolation,
    pub frequency: FrequencyInterpolation,
}

impl FromStr for SkyInterpolation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        word(text, "interpolation over the sky", &[("linear", Self::Linear), ("cubic", Self::Cubic)])
    }
}

impl FromStr for FrequencyInterpolation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let words = [("nearest", Self::Nearest), ("linear", Self::Linear), ("cubic", Self::Cubic)];
        word(text, "interpolation in frequency", &words)
    }
}

/// A feed's letter, and its angle in radians from north towards east.
pub(crate) type Feed = (char, f64);

/// What a table says of itself, besides its values.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    /// One or two of x and y, or of r and l, in that order.
    pub feeds: Vec<Feed>,
    /// What a table of power holds. A table of the field has none.
    pub polarisations: Vec<Polarisation>,
    /// By frequency. Responses are not multiplied by it.
    pub bandpass: Vec<f64>,
    /// The names, versions and normalisation of a FITS header, by keyword.
    pub words: Vec<(&'static str, String)>,
    pub history: Vec<String>,
}

impl Description {
    pub fn linear_feeds(x_orientation: Orientation) -> Vec<Feed> {
        let x_rad = if x_orientation == Orientation::East { FRAC_PI_2 } else { 0.0 };
        vec![('x', x_rad), ('y', FRAC_PI_2 - x_rad)]
    }

    /// Those that the table holds, or that its feeds make.
    fn powers(&self) -> Vec<Polarisation> {
        if !self.polarisations.is_empty() {
            return self.polarisations.clone();
        }
        let feeds: Vec<_> = self.feeds.iter().map(|feed| feed.0).collect();
        let pairs = if let [p, q] = feeds[..] { vec![[p, p], [q, q], [p, q], [q, p]] } else { vec![[feeds[0]; 2]] };
        pairs.iter().filter_map(|pair| Polarisation::parse(&String::from_iter(pair), None).ok()).collect()
    }
}

/// A beam on a grid, as a field or as power. Clones share their values.
#[derive(Clone, Debug)]
pub struct Tabulated {
    pub(crate) grid: Grid,
    pub(crate) description: Description,
    cube: Arc<Cube>,
    /// Made on first use: by whether it is of power, whether it is cubic over the sky, and whether in frequency.
    prepared: Arc<[[[OnceLock<Cube>; 2]; 2]; 2]>,
}

fn power([x_az, x_za, y_az, y_za]: Response) -> Response {
    let cross = x_az * y_az.conj() + x_za * y_za.conj();
    [(x_az.norm_sqr() + x_za.norm_sqr()).into(), (y_az.norm_sqr() + y_za.norm_sqr()).into(), cross, cross.conj()]
}

impl Tabulated {
    pub(crate) fn new(grid: Grid, description: Description, values: Vec<Response>) -> Self {
        Self { grid, description, cube: Arc::new(Cube { shape: grid.shape(), values }), prepared: Arc::default() }
    }

    pub(crate) fn sample(beam: &Beam, quantity: Quantity, grid: Grid) -> Result<Self, Error> {
        let mut values = vec![Response::default(); grid.nodes()?];
        let (rows, columns) = (0..grid.za_deg.count, 0..grid.az_deg.count);
        let nodes = rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
        let radians = |(row, column)| (grid.az_deg.at(column).to_radians(), grid.za_deg.at(row).to_radians());
        let (az_rad, za_rad): (Vec<_>, Vec<_>) = nodes.map(radians).unzip();
        for (index, plane) in values.chunks_mut(az_rad.len()).enumerate() {
            beam.fill(quantity, grid.freq_hz.at(index), &az_rad, &za_rad, plane)?;
        }
        let freqs_hz = (0..grid.freq_hz.count).map(|index| grid.freq_hz.at(index));
        let mut description = match beam {
            Beam::Tabulated(table, _) => Description {
                bandpass: freqs_hz.map(|freq_hz| table.bandpass_at(freq_hz)).collect(),
                ..table.description.clone()
            },
            Beam::Analytic(analytic) => Description {
                feeds: Description::linear_feeds(analytic.x_orientation()),
                polarisations: Vec::new(),
                bandpass: vec![1.0; grid.freq_hz.count],
                words: vec![("NORMSTD", "peak".into()), ("MODEL", "analytic".into())],
                history: Vec::new(),
            },
        };
        if quantity == Quantity::Power {
            description.polarisations = description.powers();
        }
        description.history.push(format!("Tabulated by australis {}.", env!("CARGO_PKG_VERSION")));
        Ok(Self::new(grid, description, values))
    }

    fn bandpass_at(&self, freq_hz: f64) -> f64 {
        let Axis { first, step, count } = self.grid.freq_hz;
        let taps = Taps::linear((freq_hz - first) / step, count);
        taps.iter().map(|(at, weight)| weight * self.description.bandpass[at]).sum()
    }

    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// What the table holds. A field gives power too.
    pub fn quantity(&self) -> Quantity {
        if self.description.polarisations.is_empty() { Quantity::Efield } else { Quantity::Power }
    }

    /// The values at the nodes: azimuth runs fastest, then zenith angle, then frequency.
    pub fn values(&self) -> &[Response] {
        &self.cube.values
    }

    fn check_has(&self, quantity: Quantity) -> Result<(), Error> {
        let has_it = quantity == Quantity::Power || self.quantity() == Quantity::Efield;
        ensure!(has_it, "this beam holds only power, from which no field can be found");
        Ok(())
    }

    pub(crate) fn labels(&self, quantity: Quantity) -> Result<Vec<String>, Error> {
        self.check_has(quantity)?;
        let components = |&(feed, _): &Feed| [format!("{feed}_az"), format!("{feed}_za")];
        Ok(match quantity {
            Quantity::Efield => self.description.feeds.iter().flat_map(components).collect(),
            Quantity::Power => self.description.powers().iter().map(|power| power.name(None)).collect(),
        })
    }

    /// The response in one direction. Power is found at the nodes of a field, and then interpolated.
    pub fn at(
        &self,
        quantity: Quantity,
        how: Interpolation,
        freq_hz: f64,
        az_rad: f64,
        za_rad: f64,
    ) -> Result<Response, Error> {
        self.check_has(quantity).and(check_direction(az_rad, za_rad))?;
        let [freq, row, column] = self.grid.place(freq_hz, az_rad.to_degrees(), za_rad.to_degrees())?;
        let ([freqs, rows, columns], margin) = (self.grid.shape(), self.margin());
        let over_sky = if how.sky == SkyInterpolation::Cubic { Taps::cubic } else { Taps::linear };
        let in_frequency = match how.frequency {
            FrequencyInterpolation::Nearest => Taps::nearest,
            FrequencyInterpolation::Linear => Taps::linear,
            FrequencyInterpolation::Cubic => Taps::cubic,
        };
        let across = over_sky(column + margin as f64, columns + 2 * margin);
        Ok(self.prepared(quantity, how).sum([in_frequency(freq, freqs), over_sky(row, rows), across]))
    }

    fn margin(&self) -> usize {
        if self.grid.wraps() { WRAPPED_COLUMNS } else { 0 }
    }

    fn prepared(&self, quantity: Quantity, how: Interpolation) -> &Cube {
        let (is_power, cubic_sky) = (quantity == Quantity::Power, how.sky == SkyInterpolation::Cubic);
        let cubic_band = how.frequency == FrequencyInterpolation::Cubic;
        self.prepared[usize::from(is_power)][usize::from(cubic_sky)][usize::from(cubic_band)].get_or_init(|| {
            let mut cube = self.cube.wrapped(self.margin());
            if quantity != self.quantity() {
                cube.values.iter_mut().for_each(|response| *response = power(*response));
            }
            let axes = [cubic_band, cubic_sky, cubic_sky].into_iter().enumerate();
            axes.filter(|(_, is_cubic)| *is_cubic).fold(cube, |cube, (axis, _)| cube.splined(axis))
        })
    }
}
