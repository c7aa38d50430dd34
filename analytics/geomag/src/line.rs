//! Follows field lines in coordinates in which a pure dipole's lines are straight.
//!
//! In the dipole frame, with r in Earth radii, a point is w = (x, y)/r^1.5 and q = z/r^3. Along a dipole's line w is
//! constant, with length 1/sqrt(L), and q is the potential, which is 0 in the equatorial plane. The real field only
//! bends w a little as q runs, so a few fixed steps serve a line of any length, and all lanes stay in step.

use australis_numerics::lanes::Lanes;

use crate::batch::{along, combined, dot, scaled};
use crate::field::Model;

/// One over the greatest distance in Earth radii. The line from a pole would otherwise never end.
const MIN_NEARNESS: f64 = 1e-12;

/// A point on a line, and the field there.
#[derive(Clone, Copy)]
pub struct Point<L> {
    pub w: [L; 2],
    pub q: L,
    /// One over the distance from the Earth's centre.
    pub nearness: L,
    /// The Earth-fixed unit vector to the point.
    pub direction: [L; 3],
    /// Earth-fixed.
    pub field: [L; 3],
    /// dq/ds, times r cubed and the field's strength. It is positive: q grows along the field.
    pace: L,
    /// dw/dq.
    slope: [L; 2],
}

impl<L: Lanes> Point<L> {
    /// w after a change in q so small that the line is straight.
    #[inline(always)]
    pub fn w_after(&self, change: L) -> [L; 2] {
        [self.slope[0].mul_add(change, self.w[0]), self.slope[1].mul_add(change, self.w[1])]
    }

    /// The dipole that has this point's dip against `up`: the sine of its latitude here, and the factor that turns
    /// a step in its potential into a step in q.
    #[inline(always)]
    pub fn local_dipole(&self, up: [L; 3]) -> (L, L) {
        let (vertical, strength_squared) = (dot(self.field, up), dot(self.field, self.field));
        let scale = (strength_squared * 4.0 - vertical * vertical * 3.0).sqrt();
        (-vertical / scale, self.pace * scale / (strength_squared * 2.0))
    }
}

/// Where steps are short.
#[derive(Clone, Copy)]
pub enum Crowding {
    /// Far from the Earth a small change in q is a long way, so steps crowd towards that end of a leg.
    AtStart,
    AtEnd,
    None,
}

impl Crowding {
    /// How much of the leg is done at a parameter in 0..1, and the rate of that.
    fn progress(self, t: f64) -> (f64, f64) {
        match self {
            Self::AtStart => (t * t * t, 3.0 * t * t),
            Self::AtEnd => (1.0 - (1.0 - t).powi(3), 3.0 * (1.0 - t) * (1.0 - t)),
            Self::None => (t, 1.0),
        }
    }
}

pub struct Tracer<'a, L> {
    model: &'a Model<L>,
    axes: [[L; 3]; 3],
}

impl<'a, L: Lanes> Tracer<'a, L> {
    #[inline(always)]
    pub fn new(model: &'a Model<L>) -> Self {
        Self { axes: model.dipole_axes(), model }
    }

    /// The point at an Earth-fixed position in Earth radii.
    #[inline(always)]
    pub fn start(&self, position: [L; 3]) -> Point<L> {
        let nearness = dot(position, position).sqrt().recip();
        let [x, y, z] = along(&self.axes, scaled(position, nearness));
        self.point([x * nearness.sqrt(), y * nearness.sqrt()], z * nearness * nearness)
    }

    #[inline(always)]
    pub fn point(&self, w: [L; 2], q: L) -> Point<L> {
        // The nearness n solves n^4 = |w|^2 n^3 + q^2. The first guess is within 7 %.
        let shell = w[0].mul_add(w[0], w[1] * w[1]).max(L::splat(MIN_NEARNESS));
        let mut nearness = shell.mul_add(shell, q.abs()).sqrt();
        for _ in 0..4 {
            let square = nearness * nearness;
            let miss = (square * nearness).mul_add(nearness - shell, -(q * q));
            nearness = nearness - miss / (square * (nearness * 4.0 - shell * 3.0));
        }
        let radius = nearness.recip();
        let root = radius.sqrt();
        let [x, y, z] = [w[0] * root, w[1] * root, q * radius * radius];
        let direction = combined(&self.axes, [x, y, z]);
        let field = self.model.field(direction, nearness);
        let ([bx, by, bz], radial) = (along(&self.axes, field), dot(field, direction));
        let pace = bz - z * radial * 3.0;
        let (scale, pull) = (radius * root / pace, radial * 1.5);
        Point { w, q, nearness, direction, field, pace, slope: [(bx - x * pull) * scale, (by - y * pull) * scale] }
    }

    /// Goes along the line until q has changed by `change`, in classical Runge-Kutta steps.
    #[inline(always)]
    pub fn follow(&self, from: Point<L>, change: L, steps: usize, crowding: Crowding) -> Point<L> {
        let length = (steps as f64).recip();
        let (mut here, mut w) = (from, from.w);
        for step in 0..steps {
            let mut sum = w;
            let mut rate = crowding.progress(step as f64 * length).1;
            for (stage, (weight, next)) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 1.0)].into_iter().enumerate() {
                let run = change * (rate * length);
                let rise = [here.slope[0] * run, here.slope[1] * run];
                sum = [sum[0] + rise[0] * (weight / 6.0), sum[1] + rise[1] * (weight / 6.0)];
                let trial = if stage == 3 { sum } else { [w[0] + rise[0] * next, w[1] + rise[1] * next] };
                let done;
                (done, rate) = crowding.progress((step as f64 + next) / steps as f64);
                // A stage that counts for nothing needs no field.
                if rate != 0.0 || stage == 3 {
                    here = self.point(trial, from.q + change * done);
                }
            }
            w = sum;
        }
        here
    }
}
