//! Feeds points to a calculation in blocks that share a span of years, on all cores.

use australis_geodesy::{EARTH_RADIUS_KM, wgs84};
use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};
use rayon::prelude::*;

use crate::epoch::{Epoch, SPANS};
use crate::{Magnetic, Position, Undefined};

/// Few enough to stay in the cache and to share out tracing, and enough to fill the blocks of every span.
const CHUNK: usize = 2048;
/// A million Earth radii: no field line is followed beyond.
const MAX_ALT_KM: f64 = 6e9;

/// One point to work on.
#[derive(Clone, Copy)]
pub struct Query {
    pub epoch: Epoch,
    pub lat_deg: f64,
    pub lon_deg: f64,
    pub alt_km: f64,
    pub geodetic: bool,
}

/// A query, or the reason why a point cannot make one.
pub type Question = Result<Query, Undefined>;
pub type Answer = Result<[f64; 3], Undefined>;

impl Query {
    #[inline]
    pub fn at(epoch: Epoch, position: impl Into<Position>) -> Question {
        let (lat_deg, lon_deg, alt_km, geodetic) = match position.into() {
            Position::Geodetic(point) => (point.lat_deg, point.lon_deg, point.alt_km, true),
            Position::Geocentric(point) => (point.lat_deg, point.lon_deg, point.height_km(), false),
        };
        Self { epoch, lat_deg, lon_deg, alt_km, geodetic }.checked()
    }

    #[inline]
    pub fn magnetic(epoch: Epoch, Magnetic { lat_deg, lon_deg }: Magnetic, height_km: f64) -> Question {
        Self { epoch, lat_deg, lon_deg, alt_km: height_km, geodetic: false }.checked()
    }

    #[inline]
    fn checked(self) -> Question {
        let valid = self.lat_deg.abs() <= 90.0 && self.lon_deg.abs() <= 1e9 && self.alt_km.abs() <= MAX_ALT_KM;
        if valid { Ok(self) } else { Err(Undefined::BadPosition) }
    }
}

/// Queries of one span, side by side.
pub struct Block<L> {
    pub span: usize,
    /// What [`Calculation::is_easy`] says of them all.
    pub easy: bool,
    pub fraction: L,
    pub lat_deg: L,
    pub lon_deg: L,
    pub alt_km: L,
    /// 1 where the query is geodetic, else 0.
    geodetic: L,
}

impl<L: Lanes> Block<L> {
    /// The Earth-fixed position in Earth radii, and the unit vectors east, north and up.
    #[inline(always)]
    pub fn place(&self) -> ([L; 3], [[L; 3]; 3]) {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (self.lat_deg.sin_cos_deg(), self.lon_deg.sin_cos_deg());
        let eccentricity_squared = self.geodetic * wgs84::ECCENTRICITY_SQUARED;
        let equator = self.geodetic * (wgs84::EQUATORIAL_RADIUS_KM / EARTH_RADIUS_KM - 1.0) + 1.0;
        let surface_to_axis = equator / (-(eccentricity_squared * sin_lat * sin_lat) + 1.0).sqrt();
        let to_axis = surface_to_axis + self.alt_km * EARTH_RADIUS_KM.recip();
        let up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat];
        let position = [up[0] * to_axis, up[1] * to_axis, sin_lat * (to_axis - eccentricity_squared * surface_to_axis)];
        (position, [[-sin_lon, cos_lon, L::splat(0.0)], [-(sin_lat * cos_lon), -(sin_lat * sin_lon), cos_lat], up])
    }
}

#[inline(always)]
pub fn dot<L: Lanes>(a: [L; 3], b: [L; 3]) -> L {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
pub fn scaled<L: Lanes>(vector: [L; 3], factor: L) -> [L; 3] {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

/// A vector's parts along three axes.
#[inline(always)]
pub fn along<L: Lanes>(axes: &[[L; 3]; 3], vector: [L; 3]) -> [L; 3] {
    [dot(axes[0], vector), dot(axes[1], vector), dot(axes[2], vector)]
}

/// The vector with these parts along three axes.
#[inline(always)]
pub fn combined<L: Lanes>([x, y, z]: &[[L; 3]; 3], parts: [L; 3]) -> [L; 3] {
    along(&[[x[0], y[0], z[0]], [x[1], y[1], z[1]], [x[2], y[2], z[2]]], parts)
}

/// Arithmetic on a block, and the verdict on each of its points.
pub trait Calculation {
    /// Below this a point is [`Undefined::TooDeep`].
    const MIN_ALT_KM: f64 = -100.0;

    /// Whether a query allows a short cut. Those that do are put in blocks of their own.
    fn is_easy(&self, _query: &Query) -> bool {
        false
    }

    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4];

    /// The answer to a query, from its lane of the four results.
    fn judge(&self, _query: &Query, [first, second, third, _]: [f64; 4]) -> Answer {
        Ok([first, second, third])
    }
}

struct Blocks<'a, C> {
    calculation: &'a C,
    /// Queries that may share a block, each with the place of its answer.
    groups: &'a [Vec<(usize, &'a Query)>],
    answers: &'a mut [Answer],
}

impl<C: Calculation> Kernel for Blocks<'_, C> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for (group, queries) in self.groups.iter().enumerate() {
            // Gathered and judged in passes of their own, which lets the processor overlap one block with the next.
            let mut blocks = vec![[[0.0; WIDTH]; 5]; queries.len().div_ceil(WIDTH)];
            for (columns, queries) in blocks.iter_mut().zip(queries.chunks(WIDTH)) {
                for (lane, (_, query)) in queries.iter().enumerate() {
                    let row = [query.epoch.fraction, query.lat_deg, query.lon_deg, query.alt_km, query.geodetic.into()];
                    for (column, value) in columns.iter_mut().zip(row) {
                        column[lane] = value;
                    }
                }
            }
            for columns in &mut blocks {
                let [a, b, c, d] = self.calculation.block(&Block {
                    span: group / 2,
                    easy: group % 2 == 1,
                    fraction: L::load(&columns[0]),
                    lat_deg: L::load(&columns[1]),
                    lon_deg: L::load(&columns[2]),
                    alt_km: L::load(&columns[3]),
                    geodetic: L::load(&columns[4]),
                });
                columns[..4].copy_from_slice(&[a.to_array(), b.to_array(), c.to_array(), d.to_array()]);
            }
            for ([a, b, c, d, _], queries) in blocks.iter().zip(queries.chunks(WIDTH)) {
                for (lane, (index, query)) in queries.iter().enumerate() {
                    self.answers[*index] = self.calculation.judge(query, [a[lane], b[lane], c[lane], d[lane]]);
                }
            }
        }
    }
}

/// Answers the questions on this thread. No answer depends on which other questions are asked with it.
pub fn solve<C: Calculation>(calculation: &C, questions: &[Question]) -> Vec<Answer> {
    let mut answers = vec![Err(Undefined::TooDeep); questions.len()];
    let mut groups = [const { Vec::new() }; 2 * SPANS];
    // In a pass of its own, because a push waits long for the choice of its group.
    let is_easy = |question: &Question| question.as_ref().is_ok_and(|query| calculation.is_easy(query));
    let easy: Vec<_> = questions.iter().map(is_easy).collect();
    for (index, (question, easy)) in questions.iter().zip(easy).enumerate() {
        match question {
            Err(cause) => answers[index] = Err(*cause),
            Ok(query) if query.alt_km < C::MIN_ALT_KM => {}
            Ok(query) => groups[2 * query.epoch.span + usize::from(easy)].push((index, query)),
        }
    }
    dispatch(Blocks { calculation, groups: &groups, answers: &mut answers });
    answers
}

/// Asks about each item, answers in chunks on all cores, and shapes each answer.
pub fn in_parallel<T: Sync, R: Copy + Send>(
    items: &[T],
    ask: impl Fn(&T) -> Question + Sync,
    answer: impl Fn(&[Question]) -> Vec<Answer> + Sync,
    shape: impl Fn([f64; 3]) -> R + Sync,
) -> Vec<Result<R, Undefined>> {
    let mut results = vec![Err(Undefined::BadPosition); items.len()];
    in_chunks(items, &mut results, |items, results| {
        let mut questions = Vec::with_capacity(items.len());
        for item in items {
            questions.push(ask(item));
        }
        for (result, answer) in results.iter_mut().zip(answer(&questions)) {
            *result = answer.map(&shape);
        }
    });
    results
}

/// Shares items and the places for their results among all cores. A few items stay on this thread.
pub fn in_chunks<T: Sync, R: Send>(items: &[T], results: &mut [R], work: impl Fn(&[T], &mut [R]) + Sync) {
    if items.len() <= CHUNK {
        work(items, results);
    } else {
        items.par_chunks(CHUNK).zip(results.par_chunks_mut(CHUNK)).for_each(|(items, results)| work(items, results));
    }
}
