//! The middle of a set of values.

/// The middle value, or the mean of the middle two; NaN if there is none. The values are left in another order.
///
/// ```
/// use australis_numerics::median;
/// assert_eq!(median(&mut [9.0, 1.0, 2.0]), 2.0);
/// assert_eq!(median(&mut [9f32, 1.0, 4.0, 2.0]), 3.0);
/// assert!(median::<f64>(&mut []).is_nan());
/// ```
pub fn median<T: Copy + Into<f64>>(values: &mut [T]) -> f64 {
    let count = values.len();
    if count == 0 {
        return f64::NAN;
    }
    let (below, &mut middle, _) = values.select_nth_unstable_by(count / 2, |&a, &b| a.into().total_cmp(&b.into()));
    if count % 2 == 1 {
        return middle.into();
    }
    below.iter().map(|&value| value.into()).fold(f64::MIN, f64::max).midpoint(middle.into())
}
