//! Groups the baselines that have the same vector.

use std::collections::HashMap;

use australis_geodesy::Vec3;

use crate::{Error, ensure};

/// What counts as the same baseline.
///
/// ```
/// use australis_beams::array::{Redundancy, Vec3};
/// let row = [0.0, 15.0, 30.4].map(|east_m| Vec3::new(east_m, 0.0, 0.0));
/// let groups = Redundancy { tol_m: 1.0, with_conjugates: true }.of_antennas(&row, false)?;
/// assert_eq!((groups.len(), groups[0].pairs.len()), (2, 2));
/// # Ok::<(), australis_beams::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Redundancy {
    /// A baseline joins the group whose first member is nearer than this.
    pub tol_m: f64,
    /// Whether a baseline is flipped if the first of east, north and up that exceeds `tol_m` in size is negative.
    pub with_conjugates: bool,
}

/// A baseline from one antenna to another, by their places in the list of positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub antennas: [usize; 2],
    /// Whether it is the opposite of its group's vector.
    pub is_flipped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// The mean of its members.
    pub enu_m: Vec3,
    pub pairs: Vec<Pair>,
}

impl Redundancy {
    /// The most that [`Self::of_antennas`] takes.
    pub const MAX_ANTENNAS: usize = 2048;

    /// Groups every pair of an array, each with its earlier antenna first.
    pub fn of_antennas(self, enu_m: &[Vec3], include_autos: bool) -> Result<Vec<Group>, Error> {
        let count = enu_m.len();
        ensure!(count <= Self::MAX_ANTENNAS, "{count} antennas are above the limit of {}", Self::MAX_ANTENNAS);
        let from = |first: usize| (first + usize::from(!include_autos)..count).map(move |second| [first, second]);
        self.of_pairs(enu_m, (0..count).flat_map(from))
    }

    /// Groups some pairs. Groups come in the order of their first members.
    pub fn of_pairs(self, enu_m: &[Vec3], pairs: impl IntoIterator<Item = [usize; 2]>) -> Result<Vec<Group>, Error> {
        let tol_m = self.tol_m;
        ensure!(tol_m >= 1e-9 && tol_m.is_finite(), "the tolerance must be at least 1e-9 m, not {tol_m}");
        ensure!(enu_m.iter().all(|position| position.norm() < 1e9), "a position is not a number below 1e9 m");
        let mut groups: Vec<Group> = Vec::new();
        // Cells are two tolerances wide, so a vector's neighbours are in the eight that meet at its nearest corner.
        let mut cells: HashMap<[i64; 3], Vec<(usize, Vec3)>> = HashMap::new();
        let cell = |vector: Vec3| vector.to_array().map(|part| (part / (2.0 * tol_m)).floor() as i64);
        for antennas @ [first, second] in pairs {
            ensure!(first.max(second) < enu_m.len(), "the pair {first}-{second} has an antenna with no position");
            let given = enu_m[second] - enu_m[first];
            let leading = given.to_array().into_iter().find(|part| part.abs() > tol_m);
            let is_flipped = self.with_conjugates && leading.is_some_and(|part| part < 0.0);
            let vector = if is_flipped { -given } else { given };
            let [x, y, z] = cell(vector - Vec3::new(tol_m, tol_m, tol_m));
            let around = (0..8).filter_map(|k| cells.get(&[x + (k & 1), y + (k >> 1 & 1), z + (k >> 2)])).flatten();
            let near: Vec<_> = around.filter(|(_, seed)| (*seed - vector).norm() < tol_m).map(|seed| seed.0).collect();
            ensure!(
                near.len() < 2,
                "the baseline ({:.3}, {:.3}, {:.3}) m is within {tol_m} m of two groups: choose another tolerance",
                vector.x,
                vector.y,
                vector.z
            );
            let index = near.first().copied().unwrap_or_else(|| {
                cells.entry(cell(vector)).or_default().push((groups.len(), vector));
                groups.push(Group { enu_m: Vec3::default(), pairs: Vec::new() });
                groups.len() - 1
            });
            groups[index].enu_m = groups[index].enu_m + vector;
            groups[index].pairs.push(Pair { antennas, is_flipped });
        }
        groups.iter_mut().for_each(|group| group.enu_m = group.enu_m / group.pairs.len() as f64);
        Ok(groups)
    }
}
