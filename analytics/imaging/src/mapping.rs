//! From a point of an image to a place at an altitude, and back.

use australis_geodesy::{Geodetic, Vec3, sin_cos_deg, wgs84};
use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};

use crate::{Camera, Error, Shell, require};

/// The place that a point of an image shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    pub lat_deg: f64,
    pub lon_deg: f64,
    /// How steep the line of sight is at its lower end: above the camera's horizon for a camera under the aurora, and
    /// above the aurora's for one over it.
    pub elevation_deg: f64,
}

/// A camera, the altitude of what it sees, and an elevation mask.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub(crate) camera: Camera,
    alt_km: f64,
    shell: Shell,
    /// The vertical, for a camera under the shell.
    zenith: Option<Vec3>,
    min_elevation_deg: f64,
}

type Vector<L> = [L; 3];

#[inline(always)]
fn splat<L: Lanes>(vector: Vec3) -> Vector<L> {
    [L::splat(vector.x), L::splat(vector.y), L::splat(vector.z)]
}

#[inline(always)]
fn dot<L: Lanes>(a: Vector<L>, b: Vector<L>) -> L {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
fn plus<L: Lanes>(start: Vector<L>, step: Vector<L>, times: L) -> Vector<L> {
    [step[0].mul_add(times, start[0]), step[1].mul_add(times, start[1]), step[2].mul_add(times, start[2])]
}

/// The angle between a vector and the plane square to another.
#[inline(always)]
fn rise_deg<L: Lanes>(a: Vector<L>, b: Vector<L>) -> L {
    let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    dot(a, b).atan2_deg(dot(cross, cross).sqrt())
}

/// One step of Bowring's method, which at auroral altitudes is good to a millionth of a degree.
#[inline(always)]
fn geodetic_lat_deg<L: Lanes>([x, y, z]: Vector<L>) -> L {
    use wgs84::{ECCENTRICITY_SQUARED as E2, EQUATORIAL_RADIUS_KM as A, POLAR_RADIUS_KM as B};
    let from_axis = x.mul_add(x, y * y).sqrt();
    let (sin, cos) = (z * A, from_axis * B);
    let shrink = sin.mul_add(sin, cos * cos).sqrt().recip();
    let (sin, cos) = (sin * shrink, cos * shrink);
    (z + sin * sin * sin * (E2 * A * A / B)).atan2_deg(from_axis - cos * cos * cos * (E2 * A))
}

/// The latitudes, longitudes and elevations along a row, one pixel apart.
pub(crate) struct Row<'a, Store> {
    mapping: &'a Mapping,
    start_px: [f64; 2],
    count: usize,
    store: Store,
}

impl<Store: FnMut(usize, [[f64; WIDTH]; 3])> Kernel for Row<'_, Store> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        let Mapping { camera, shell, zenith, min_elevation_deg, .. } = self.mapping;
        let [right, down, ahead] = camera.axes;
        let (start, per_px) = (shell.shrunk(camera.position_km), camera.focal_px.recip());
        let (beyond, side) = (start.dot(start) - 1.0, if zenith.is_some() { 1.0 } else { -1.0 });
        let y = L::splat((self.start_px[1] - camera.centre_px[1]) * per_px);
        let steps = L::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        let nan = L::splat(f64::NAN);
        for first in (0..self.count).step_by(WIDTH) {
            let x = (steps + (self.start_px[0] - camera.centre_px[0] + first as f64)) * per_px;
            let (aside, along) = camera.lens.ray(x.mul_add(x, y * y));
            let ray = plus(
                plus([along * ahead.x, along * ahead.y, along * ahead.z], splat(right), aside * x),
                splat(down),
                aside * y,
            );

            let across = shell.equatorial_km.recip();
            let step = [ray[0] * across, ray[1] * across, ray[2] * shell.polar_km.recip()];
            let (square, inward) = (dot(step, step), dot(splat(start), step));
            let reach = ((inward * inward - square * beyond).sqrt() * side - inward) / square;
            let hit = plus(splat(camera.position_km), ray, reach.if_negative(nan, reach));
            let elevation_deg = match zenith {
                Some(zenith) => rise_deg(ray, splat(*zenith)),
                None => -rise_deg(ray, hit),
            };
            let mask = elevation_deg.if_below(L::splat(*min_elevation_deg), nan, hit[0] * 0.0);
            let place = [geodetic_lat_deg(hit) + mask, hit[1].atan2_deg(hit[0]) + mask];
            (self.store)(first, [place[0].to_array(), place[1].to_array(), (elevation_deg + mask).to_array()]);
        }
    }
}

impl Mapping {
    /// Lines of sight less steep than `min_elevation_deg` are masked.
    pub fn new(camera: Camera, alt_km: f64, min_elevation_deg: f64) -> Result<Self, Error> {
        require((0.0..=2000.0).contains(&alt_km), "the altitude in km", alt_km, "from 0 to 2000")?;
        require(
            (0.0..90.0).contains(&min_elevation_deg),
            "the elevation mask",
            min_elevation_deg,
            "from 0 to below 90",
        )?;
        let (shell, site) = (Shell::wgs84(alt_km), camera.position());
        require((site.alt_km - alt_km).abs() > 0.01, "the altitude in km", alt_km, "other than the camera's")?;
        let zenith = shell.encloses(camera.position_km).then(|| site.frame().up);
        Ok(Self { camera, alt_km, shell, zenith, min_elevation_deg })
    }

    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    pub fn alt_km(&self) -> f64 {
        self.alt_km
    }

    /// Hands `store` each eight points of a row, with the index of the first. The last eight may overshoot.
    pub(crate) fn row(&self, start_px: [f64; 2], count: usize, store: impl FnMut(usize, [[f64; WIDTH]; 3])) {
        dispatch(Row { mapping: self, start_px, count, store });
    }

    /// What a point of the image shows, unless it is masked or looks past the altitude.
    pub fn locate(&self, point_px: [f64; 2]) -> Option<Sight> {
        let mut found = [f64::NAN; 3];
        self.row(point_px, 1, |_, values| found = values.map(|lanes| lanes[0]));
        let [lat_deg, lon_deg, elevation_deg] = found;
        let in_image = point_px.iter().zip(self.camera.size_px).all(|(at, side)| (0.0..=side as f64).contains(at));
        (in_image && lat_deg.is_finite()).then_some(Sight { lat_deg, lon_deg, elevation_deg })
    }

    /// The point of the image that shows a place, unless it is masked or out of the picture.
    pub fn pixel_of(&self, (lat_deg, lon_deg): (f64, f64)) -> Option<[f64; 2]> {
        let point_km = Geodetic::new(lat_deg, lon_deg, self.alt_km).to_ecef();
        let ray = (point_km - self.camera.position_km).unit();
        let rise = self.zenith.map_or_else(|| -ray.dot(point_km.unit()), |zenith| ray.dot(zenith));
        if rise >= sin_cos_deg(self.min_elevation_deg).0 { self.camera.pixel_of(ray) } else { None }
    }
}
