//! Points stored eight abreast, and the sums over them from which both k-means and EM make their next step.

use australis_numerics::lanes::{Lanes, WIDTH};

pub const FEATURES: usize = 5;
pub type Point = [f64; FEATURES];
/// Only the lower triangle is used.
pub type Matrix<T = f64> = [[T; FEATURES]; FEATURES];

#[derive(Clone, Copy)]
pub struct Block {
    features: [[f64; WIDTH]; FEATURES],
    /// 1 for a point and 0 for the padding of the last block.
    pub present: [f64; WIDTH],
}

impl Block {
    #[inline(always)]
    pub fn offsets_from<L: Lanes>(&self, centre: &Point) -> [L; FEATURES] {
        let mut offsets = [L::splat(0.0); FEATURES];
        for axis in 0..FEATURES {
            offsets[axis] = L::load(&self.features[axis]) - centre[axis];
        }
        offsets
    }

    #[inline(always)]
    pub fn squared_distance<L: Lanes>(&self, centre: &Point) -> L {
        let mut sum = L::splat(0.0);
        for offset in self.offsets_from::<L>(centre) {
            sum = offset.mul_add(offset, sum);
        }
        sum
    }
}

pub struct Points {
    pub blocks: Vec<Block>,
    len: usize,
}

impl Points {
    pub fn new(points: impl ExactSizeIterator<Item = Point>) -> Self {
        let len = points.len();
        let empty = Block { features: [[0.0; WIDTH]; FEATURES], present: [0.0; WIDTH] };
        let mut blocks = vec![empty; len.div_ceil(WIDTH)];
        for (index, point) in points.enumerate() {
            let (block, lane) = (&mut blocks[index / WIDTH], index % WIDTH);
            block.features.iter_mut().zip(point).for_each(|(feature, value)| feature[lane] = value);
            block.present[lane] = 1.0;
        }
        Self { blocks, len }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, index: usize) -> Point {
        self.blocks[index / WIDTH].features.map(|feature| feature[index % WIDTH])
    }
}

/// Weighted sums of the points' offsets from a centre. With the centre near their mean, no digits are lost.
#[derive(Clone, Copy)]
pub struct Moments<T = f64> {
    centre: Point,
    pub weight: T,
    first: [T; FEATURES],
    second: Matrix<T>,
}

impl<L: Lanes> Moments<L> {
    #[inline(always)]
    pub fn about(centre: Point) -> Self {
        let zero = L::splat(0.0);
        Self { centre, weight: zero, first: [zero; FEATURES], second: [[zero; FEATURES]; FEATURES] }
    }

    #[inline(always)]
    pub fn add<const SECOND: bool>(&mut self, block: &Block, weight: L) {
        let offsets = block.offsets_from::<L>(&self.centre);
        self.weight = self.weight + weight;
        for row in 0..FEATURES {
            let weighted = offsets[row] * weight;
            self.first[row] = self.first[row] + weighted;
            if SECOND {
                for (sum, offset) in self.second[row].iter_mut().zip(offsets).take(row + 1) {
                    *sum = weighted.mul_add(offset, *sum);
                }
            }
        }
    }

    pub fn total(&self) -> Moments {
        let second = self.second.map(|row| row.map(total));
        Moments { centre: self.centre, weight: total(self.weight), first: self.first.map(total), second }
    }
}

impl Moments {
    /// Without any weight, the centre.
    pub fn mean(&self) -> Point {
        std::array::from_fn(|axis| self.centre[axis] + self.per_weight(self.first[axis]))
    }

    pub fn covariance(&self, row: usize, column: usize) -> f64 {
        self.per_weight(self.second[row][column])
            - self.per_weight(self.first[row]) * self.per_weight(self.first[column])
    }

    fn per_weight(&self, sum: f64) -> f64 {
        sum / self.weight.max(f64::MIN_POSITIVE)
    }
}

#[inline(always)]
pub fn total<L: Lanes>(lanes: L) -> f64 {
    lanes.to_array().iter().sum()
}
