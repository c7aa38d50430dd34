//! The places of all of an image's pixels.

use australis_geodesy::Geodetic;
use australis_geomag::Aacgm;
use australis_numerics::lanes::WIDTH;
use jiff::Timestamp;
use rayon::prelude::*;

use crate::{BoundingBox, Error, Mapping, SolarMagnetic};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MagneticSystem {
    #[default]
    Aacgm,
    /// See [`SolarMagnetic`].
    Dipole,
}

/// Values for each pixel's centre or corner, row by row from the top, and NaN where masked. Single precision places a
/// pixel to a metre.
#[derive(Clone, Debug)]
pub struct Layers {
    pub columns: usize,
    pub rows: usize,
    pub lat_deg: Vec<f32>,
    pub lon_deg: Vec<f32>,
    /// Empty for corners.
    pub elevation_deg: Vec<f32>,
}

#[inline(always)]
fn store(row: &mut [f32], first: usize, values: [f64; WIDTH]) {
    let (narrow, rest) = (values.map(|value| value as f32), row.get_mut(first..).unwrap_or_default());
    match rest.first_chunk_mut() {
        Some(whole) => *whole = narrow,
        None => rest.copy_from_slice(&narrow[..rest.len()]),
    }
}

impl Mapping {
    fn layers(&self, [columns, rows]: [usize; 2], offset_px: f64, with_elevation: bool) -> Layers {
        let layer = |wanted: bool| vec![0.0; if wanted { columns * rows } else { 0 }];
        let (mut lat_deg, mut lon_deg, mut elevation_deg) = (layer(true), layer(true), layer(with_elevation));
        let mut elevations: Vec<_> = elevation_deg.chunks_mut(columns).collect();
        elevations.resize_with(rows, Default::default);
        let lines = lat_deg.par_chunks_mut(columns).zip(lon_deg.par_chunks_mut(columns)).zip(elevations);
        lines.enumerate().for_each(|(row, ((lats, lons), elevations))| {
            self.row([offset_px, offset_px + row as f64], columns, |first, [lat, lon, elevation]| {
                store(lats, first, lat);
                store(lons, first, lon);
                store(elevations, first, elevation);
            });
        });
        Layers { columns, rows, lat_deg, lon_deg, elevation_deg }
    }

    pub fn centres(&self) -> Layers {
        self.layers(self.camera.size_px, 0.5, true)
    }

    /// These have one row and one column more than the image.
    pub fn corners(&self) -> Layers {
        self.layers(self.camera.size_px.map(|side| side + 1), 0.0, false)
    }
}

impl Layers {
    pub(crate) fn place(&self, index: usize) -> (f64, f64) {
        (self.lat_deg[index].into(), self.lon_deg[index].into())
    }

    /// The places that are in view and next to the mask or to the side of the image, in no order.
    pub fn edge(&self) -> Vec<(f64, f64)> {
        let line = |row: usize| &self.lat_deg[row * self.columns..][..self.columns];
        let of_row = |row: usize| {
            let (here, at_side) = (line(row), row == 0 || row + 1 == self.rows);
            let (above, below) = (line(row.saturating_sub(1)), line((row + 1).min(self.rows - 1)));
            let on_edge = move |&column: &usize| {
                let at_side = at_side || column == 0 || column + 1 == here.len();
                !here[column].is_nan()
                    && (at_side || (here[column - 1] + here[column + 1] + above[column] + below[column]).is_nan())
            };
            (0..self.columns).filter(on_edge).map(move |column| self.place(row * self.columns + column))
        };
        (0..self.rows).into_par_iter().flat_map_iter(of_row).collect()
    }

    /// The box that holds every place in view. If a pole is in view, the box reaches it and spans all longitudes.
    pub fn bounding_box(&self, mapping: &Mapping) -> Result<BoundingBox, Error> {
        let mut bounds = BoundingBox::of_points(self.edge()).ok_or(Error::NothingInView)?;
        for (pole_deg, limit_deg) in [(90.0, &mut bounds.north_deg), (-90.0, &mut bounds.south_deg)] {
            if mapping.pixel_of((pole_deg, 0.0)).is_some() {
                (*limit_deg, bounds.west_deg, bounds.east_deg) = (pole_deg, -180.0, 180.0);
            }
        }
        Ok(bounds)
    }

    /// The magnetic latitude in degrees and the magnetic local time in hours of each place; NaN where undefined.
    pub fn magnetic(&self, alt_km: f64, time: Timestamp, system: MagneticSystem) -> Result<[Vec<f32>; 2], Error> {
        let (aacgm, dipole) = (Aacgm::at(time)?, SolarMagnetic::at(time)?);
        let [mut mlat_deg, mut mlt_h] = [(); 2].map(|()| vec![f32::NAN; self.lat_deg.len()]);
        let lines = mlat_deg.par_chunks_mut(self.columns).zip(mlt_h.par_chunks_mut(self.columns));
        lines.enumerate().for_each(|(row, (mlats, mlts))| {
            let places = (0..self.columns).map(|column| (column, self.place(row * self.columns + column)));
            let seen = places.filter(|(_, place)| !place.0.is_nan());
            let (columns, points): (Vec<_>, Vec<_>) =
                seen.map(|(at, place)| (at, Geodetic::new(place.0, place.1, alt_km))).unzip();
            let converted: Vec<_> = match system {
                MagneticSystem::Dipole => points.iter().map(|point| dipole.convert(point.to_ecef())).collect(),
                MagneticSystem::Aacgm => (aacgm.convert_all(&points).into_iter())
                    .map(|point| point.map_or((f64::NAN, f64::NAN), |it| (it.lat_deg, aacgm.noon().mlt_h(it.lon_deg))))
                    .collect(),
            };
            for (column, (mlat, mlt)) in columns.into_iter().zip(converted) {
                (mlats[column], mlts[column]) = (mlat as f32, mlt as f32);
            }
        });
        Ok([mlat_deg, mlt_h])
    }
}
