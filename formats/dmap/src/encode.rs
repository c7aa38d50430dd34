//! Lays fields out as a record. All scalars must come before the first array.

use crate::decode::{Number, TEXT};
use crate::{CODE, HEADER_BYTES};

pub(crate) struct Encoder<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
    scalars: i32,
    arrays: i32,
}

impl<'a> Encoder<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        let start = out.len();
        out.extend([0; HEADER_BYTES]);
        Self { out, start, scalars: 0, arrays: 0 }
    }

    fn name(&mut self, name: &str, code: u8) {
        self.out.extend(name.as_bytes());
        self.out.extend([0, code]);
    }

    pub fn number<T: Number>(&mut self, name: &str, value: T) {
        self.name(name, T::CODE);
        self.out.extend(bytemuck::bytes_of(&value));
        self.scalars += 1;
    }

    pub fn optional<T: Number>(&mut self, name: &str, value: Option<T>) {
        value.into_iter().for_each(|value| self.number(name, value));
    }

    pub fn text(&mut self, name: &str, text: &str) {
        self.name(name, TEXT);
        self.out.extend(text.bytes().filter(|&byte| byte != 0).chain([0]));
        self.scalars += 1;
    }

    /// An array whose axes after the first are `inner`. Readers refuse an empty array, so one is left out.
    pub fn array<T: Number>(&mut self, name: &str, inner: &[usize], values: &[T]) {
        let row: usize = inner.iter().product();
        let rows = values.len().checked_div(row).unwrap_or(0);
        if rows > 0 {
            self.name(name, T::CODE);
            let head = [inner.len() + 1].into_iter().chain(inner.iter().rev().copied()).chain([rows]);
            self.out.extend(head.flat_map(|count| (count as i32).to_le_bytes()));
            self.out.extend_from_slice(bytemuck::cast_slice(&values[..rows * row]));
            self.arrays += 1;
        }
    }

    pub fn finish(self) {
        let header = [CODE, (self.out.len() - self.start) as i32, self.scalars, self.arrays];
        self.out[self.start..][..HEADER_BYTES].copy_from_slice(bytemuck::bytes_of(&header));
    }
}
