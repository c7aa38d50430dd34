//! Weighted straight lines. Variances come from the weights alone, and χ² is not reduced.

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    weight: f64,
}

impl Point {
    /// A point without a positive variance counts for nothing.
    pub fn new(x: f64, y: f64, variance: f64) -> Self {
        Self { x, y, weight: if variance > 0.0 { variance.recip() } else { 0.0 } }
    }

    pub fn with_y(self, y: f64) -> Self {
        Self { y, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub intercept: f64,
    pub slope: f64,
    pub intercept_variance: f64,
    pub slope_variance: f64,
    pub chi_squared: f64,
}

pub trait Points: Iterator<Item = Point> + Clone {
    fn line(self) -> Line {
        let [w, x, y, xx, xy] = sums(self.clone());
        let determinant = w * xx - x * x;
        let (intercept, slope) = ((xx * y - x * xy) / determinant, (w * xy - x * y) / determinant);
        Line {
            intercept,
            slope,
            intercept_variance: xx / determinant,
            slope_variance: w / determinant,
            chi_squared: chi_squared(self, intercept, slope),
        }
    }

    fn line_through_origin(self) -> Line {
        let [.., xx, xy] = sums(self.clone());
        let slope = xy / xx;
        let chi_squared = chi_squared(self, 0.0, slope);
        Line { intercept: 0.0, slope, intercept_variance: 0.0, slope_variance: xx.recip(), chi_squared }
    }
}

impl<T: Iterator<Item = Point> + Clone> Points for T {}

fn sums(points: impl Points) -> [f64; 5] {
    points.fold([0.0; 5], |[w, wx, wy, wxx, wxy], Point { x, y, weight }| {
        [w + weight, wx + weight * x, wy + weight * y, wxx + weight * x * x, wxy + weight * x * y]
    })
}

fn chi_squared(points: impl Points, intercept: f64, slope: f64) -> f64 {
    points.map(|Point { x, y, weight }| weight * (y - intercept - slope * x).powi(2)).sum()
}
