//! The five-year spans within which every coefficient changes linearly.

use australis_geodesy::decimal_year;
use jiff::Timestamp;

use crate::Undefined;

/// From 1900 up to 2030.
pub const SPANS: usize = 26;

/// A time, as a span and the part of it that has passed.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    pub span: usize,
    pub fraction: f64,
}

impl Epoch {
    #[inline]
    pub fn of(time: Timestamp) -> Result<Self, Undefined> {
        let spans = (decimal_year(time) - 1900.0) / 5.0;
        if !(0.0..SPANS as f64).contains(&spans) {
            return Err(Undefined::DateOutOfRange);
        }
        let span = spans as u32;
        Ok(Self { span: span as usize, fraction: spans - f64::from(span) })
    }
}
