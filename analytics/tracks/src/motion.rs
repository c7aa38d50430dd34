//! What follows from positions alone: velocity, and the axes of a spacecraft that faces forward.

use australis_geodesy::Vec3;

/// A spacecraft's axes, in Earth-fixed ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attitude {
    /// Along the motion.
    pub x: Vec3,
    /// To its right, which is south on an eastward orbit.
    pub y: Vec3,
    /// As near to the Earth's centre as being square to the motion allows.
    pub z: Vec3,
}

impl Attitude {
    /// `None` without any motion, or with none but straight up or down.
    pub fn new(position_km: Vec3, velocity_km_s: Vec3) -> Option<Self> {
        let x = velocity_km_s.unit();
        let across = x.cross(position_km.unit());
        (across.norm() > 1e-14).then(|| Self { x, y: across.unit(), z: x.cross(across.unit()) })
    }

    /// An Earth-fixed vector's parts along these axes. The spacecraft's own motion is not taken off.
    pub fn to_spacecraft(self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(self.x), vector.dot(self.y), vector.dot(self.z))
    }
}

/// The velocity at each (seconds, position in km), from its two neighbours. The ends have none, nor does a sample
/// whose neighbours lack a position or are not in order of time.
///
/// ```
/// use australis_geodesy::Vec3;
/// let samples = [0.0, 10.0, 30.0].map(|time_s| (time_s, Vec3::new(7000.0, 7.0 * time_s, 0.0)));
/// assert!((australis_tracks::velocities_km_s(&samples)[1].unwrap().y - 7.0).abs() < 1e-12);
/// ```
pub fn velocities_km_s(samples: &[(f64, Vec3)]) -> Vec<Option<Vec3>> {
    let velocity = |index: usize| {
        let (before, after) = (samples[index.checked_sub(1)?], samples.get(index + 1)?);
        let in_order = (samples[index].0 - before.0) * (after.0 - samples[index].0) > 0.0;
        Some((after.1 - before.1) * (after.0 - before.0).recip()).filter(|velocity| in_order && velocity.is_finite())
    };
    (0..samples.len()).map(velocity).collect()
}
