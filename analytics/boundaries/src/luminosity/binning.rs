//! Gathers pixels into bins of latitude and local time.

use australis_geodesy::wrap_hours;

use super::{GridError, MAX_ROWS};
use crate::{Hemisphere, Polar};

/// The pixels about one point. Without any, the mean and the deviation are NaN.
///
/// ```
/// let bin = australis_boundaries::luminosity::Bin { lat_deg: 70.5, mlt_h: 0.25, mean: 900.0, std: 30.0, count: 8 };
/// assert!(bin.is_filled());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bin {
    pub lat_deg: f64,
    pub mlt_h: f64,
    pub mean: f64,
    /// The standard deviation of the pixels as a population.
    pub std: f64,
    pub count: u64,
}

impl Bin {
    pub fn is_filled(&self) -> bool {
        self.count > 0 && self.mean.is_finite()
    }
}

/// Welford's running mean and sum of squared deviations.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
}

/// Takes any number of pixels, of either hemisphere, in fixed memory.
///
/// ```
/// use australis_boundaries::{Polar, luminosity::Binner};
/// let mut binner = Binner::new(60.0, 30.0, 24.0)?;
/// binner.add(Polar::new(70.0, 3.0), 10.0);
/// binner.add(Polar::new(90.0, 24.0), 30.0);
/// let [bin] = binner.bins()[..] else { unreachable!() };
/// assert_eq!((bin.lat_deg, bin.mean, bin.std, bin.count), (75.0, 20.0, 10.0, 2));
/// # Ok::<(), australis_boundaries::luminosity::GridError>(())
/// ```
#[derive(Clone)]
pub struct Binner {
    lowest_lat_deg: f64,
    lat_step_deg: f64,
    mlt_step_h: f64,
    rows: usize,
    columns: usize,
    /// For each hemisphere, by column and then by row. Empty until it has a pixel.
    moments: [Vec<Moments>; 2],
}

impl Binner {
    /// In one hemisphere.
    pub const MAX_BINS: usize = 1_000_000;

    /// Bins from the size of the lowest latitude up to the pole.
    pub fn new(lowest_lat_deg: f64, lat_step_deg: f64, mlt_step_h: f64) -> Result<Self, GridError> {
        let whole =
            |count: f64| (count > 0.5 && (count - count.round()).abs() < 1e-6).then_some(count.round() as usize);
        let (lowest_lat_deg, uneven) = (lowest_lat_deg.abs(), GridError::UnevenSteps);
        let rows = whole((90.0 - lowest_lat_deg) / lat_step_deg.abs()).filter(|_| lat_step_deg > 0.0).ok_or(uneven)?;
        let columns = whole(24.0 / mlt_step_h).ok_or(uneven)?;
        if rows > MAX_ROWS || rows.saturating_mul(columns) > Self::MAX_BINS {
            return Err(GridError::TooFine);
        }
        Ok(Self { lowest_lat_deg, lat_step_deg, mlt_step_h, rows, columns, moments: Default::default() })
    }

    /// Counts a pixel at an AACGM point. False if it is outside the grid or has no value.
    pub fn add(&mut self, point: Polar, intensity: f64) -> bool {
        let inside =
            (self.lowest_lat_deg..=90.0).contains(&point.lat_deg.abs()) && (point.mlt_h + intensity).is_finite();
        let Some(hemisphere) = Hemisphere::of(point.lat_deg).filter(|_| inside) else { return false };
        let row = (((point.lat_deg.abs() - self.lowest_lat_deg) / self.lat_step_deg) as usize).min(self.rows - 1);
        let column = ((wrap_hours(point.mlt_h) / self.mlt_step_h) as usize).min(self.columns - 1);
        let moments = &mut self.moments[hemisphere as usize];
        moments.resize(self.rows * self.columns, Moments::default());
        let bin = &mut moments[column * self.rows + row];
        let surprise = intensity - bin.mean;
        bin.count += 1;
        bin.mean += surprise / bin.count as f64;
        bin.squares += surprise * (intensity - bin.mean);
        true
    }

    /// Every bin of each hemisphere that has a pixel.
    pub fn bins(&self) -> Vec<Bin> {
        let mut bins = Vec::new();
        for (hemisphere, moments) in [Hemisphere::North, Hemisphere::South].into_iter().zip(&self.moments) {
            bins.extend(moments.iter().enumerate().map(|(index, &Moments { count, mean, squares })| Bin {
                lat_deg: hemisphere.sign()
                    * (self.lowest_lat_deg + ((index % self.rows) as f64 + 0.5) * self.lat_step_deg),
                mlt_h: ((index / self.rows) as f64 + 0.5) * self.mlt_step_h,
                mean: if count > 0 { mean } else { f64::NAN },
                std: (squares / count as f64).sqrt(),
                count,
            }));
        }
        bins
    }
}
