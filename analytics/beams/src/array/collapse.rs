//! Reduces many values to one, with weights.

use crate::{Error, ensure, word};

/// Weights that add up to no more than this count as none.
const LEAST_WEIGHT: f64 = 1e-10;

/// A way to reduce values. The means give infinite values no weight, and are infinite if no weight is left.
///
/// ```
/// use australis_beams::array::Collapse;
/// let mean = Collapse::Mean.of([(1.0, 1.0), (f64::INFINITY, 1.0), (4.0, 2.0)])?;
/// assert_eq!((mean.value, mean.weight_sum), (3.0, 3.0));
/// # Ok::<(), australis_beams::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collapse {
    Mean,
    AbsMean,
    /// The root of the mean square.
    QuadMean,
    /// Of flags, which are 0 or 1. Weights are ignored.
    Or,
    And,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Collapsed {
    pub value: f64,
    /// 1 for flags.
    pub weight_sum: f64,
}

impl std::str::FromStr for Collapse {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let means = [("mean", Self::Mean), ("absmean", Self::AbsMean), ("quadmean", Self::QuadMean)];
        word(text, "way to collapse", &[&means[..], &[("or", Self::Or), ("and", Self::And)]].concat())
    }
}

impl Collapse {
    pub fn takes_flags(self) -> bool {
        matches!(self, Self::Or | Self::And)
    }

    /// Reduces values, each with its weight.
    pub fn of(self, entries: impl IntoIterator<Item = (f64, f64)>) -> Result<Collapsed, Error> {
        if self.takes_flags() {
            let mut seen = [false; 2];
            for (flag, _) in entries {
                ensure!(flag == 0.0 || flag == 1.0, "`or` and `and` take only flags, 0 or 1");
                seen[flag as usize] = true;
            }
            return Ok(Collapsed {
                value: f64::from(if self == Self::Or { seen[1] } else { !seen[0] }),
                weight_sum: 1.0,
            });
        }
        let (mut sum, mut weight_sum) = (0.0, 0.0);
        for (value, weight) in entries.into_iter().filter(|(value, _)| !value.is_infinite()) {
            weight_sum += weight;
            sum += weight
                * match self {
                    Self::AbsMean => value.abs(),
                    Self::QuadMean => value * value,
                    _ => value,
                };
        }
        let mean = if weight_sum <= LEAST_WEIGHT { f64::INFINITY } else { sum / weight_sum };
        Ok(Collapsed { value: if self == Self::QuadMean { mean.sqrt() } else { mean }, weight_sum })
    }

    /// Reduces a row-major array along one axis of its shape, or along all of them. The result is row-major too.
    pub fn along(
        self,
        values: &[f64],
        weights: Option<&[f64]>,
        shape: &[usize],
        axis: Option<usize>,
    ) -> Result<Vec<Collapsed>, Error> {
        let (count, size) = (values.len(), shape.iter().try_fold(1, |size: usize, &len| size.checked_mul(len)));
        ensure!(count > 0 && size == Some(count), "{count} values do not fill the shape {shape:?}");
        let weighted = weights.map_or(count, <[f64]>::len);
        ensure!(weighted == count, "there are {weighted} weights for {count} values");
        ensure!(axis.is_none_or(|axis| axis < shape.len()), "the shape {shape:?} has no such axis");
        let (len, stride) = axis.map_or((count, 1), |axis| (shape[axis], shape[axis + 1..].iter().product()));
        let entry = |at: usize| (values[at], weights.map_or(1.0, |weights| weights[at]));
        let line = |start: usize| self.of((0..len).map(|step| entry(start + step * stride)));
        (0..count).step_by(len * stride).flat_map(|block| block..block + stride).map(line).collect()
    }
}
