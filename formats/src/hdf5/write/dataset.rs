//! A dataset before it is encoded: its values and what its attributes say.

use std::borrow::Cow;

use bytemuck::Pod;
use num_complex::Complex32;

use crate::Rawrf;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Type {
    Integer { bytes: u8, signed: bool },
    F32,
    F64,
    Complex,
    Bool,
    Text { bytes: usize, ascii: bool },
}

pub trait Number: Pod {
    const TYPE: Type;
}

macro_rules! numbers {
    ($($number:ty = $type:expr),*) => { $(impl Number for $number { const TYPE: Type = $type; })* };
}
numbers!(
    i16 = Type::Integer { bytes: 2, signed: true },
    i32 = Type::Integer { bytes: 4, signed: true },
    i64 = Type::Integer { bytes: 8, signed: true },
    u32 = Type::Integer { bytes: 4, signed: false },
    f32 = Type::F32,
    f64 = Type::F64,
    Complex32 = Type::Complex
);

/// A dimension's label, and the datasets that are its scales.
pub type Axis = (&'static str, &'static [&'static str]);

#[derive(Debug, Clone)]
pub enum Values<'a> {
    Bytes(Cow<'a, [u8]>),
    Raw(&'a Rawrf),
}

#[derive(Debug, Clone)]
pub struct Dataset<'a> {
    pub name: &'static str,
    pub kind: Type,
    pub shape: Vec<usize>,
    pub values: Values<'a>,
    pub description: &'static str,
    pub units: Option<&'static str>,
    pub axes: &'static [Axis],
    /// Its name as a dimension scale, if it is one.
    pub scale: Option<&'static str>,
}

impl<'a> Dataset<'a> {
    pub fn new(name: &'static str, kind: Type, shape: &[usize], values: Values<'a>) -> Self {
        Self { name, kind, shape: shape.to_vec(), values, description: "", units: None, axes: &[], scale: None }
    }

    fn owned(name: &'static str, kind: Type, shape: &[usize], bytes: Vec<u8>) -> Self {
        Self::new(name, kind, shape, Values::Bytes(bytes.into()))
    }

    pub fn scalar<T: Number>(name: &'static str, value: T) -> Self {
        Self::owned(name, T::TYPE, &[], bytemuck::bytes_of(&value).to_vec())
    }

    pub fn list<T: Number>(name: &'static str, values: impl IntoIterator<Item = T>) -> Self {
        let values: Vec<T> = values.into_iter().collect();
        Self::owned(name, T::TYPE, &[values.len()], bytemuck::cast_slice(&values).to_vec())
    }

    pub fn array<T: Number>(name: &'static str, shape: &[usize], values: &'a [T]) -> Self {
        Self::new(name, T::TYPE, shape, Values::Bytes(Cow::Borrowed(bytemuck::cast_slice(values))))
    }

    pub fn flag(name: &'static str, value: bool) -> Self {
        Self { shape: Vec::new(), ..Self::flags(name, &[value]) }
    }

    pub fn flags(name: &'static str, values: &[bool]) -> Self {
        Self::owned(name, Type::Bool, &[values.len()], values.iter().map(|&value| value.into()).collect())
    }

    pub fn text(name: &'static str, text: &str) -> Self {
        Self { shape: Vec::new(), ..Self::texts(name, &[text]) }
    }

    pub fn texts(name: &'static str, texts: &[&str]) -> Self {
        let width = texts.iter().map(|text| text.len()).fold(1, usize::max);
        let padded = texts.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width));
        let kind = Type::Text { bytes: width, ascii: texts.iter().all(|text| text.is_ascii()) };
        Self::owned(name, kind, &[texts.len()], padded.collect())
    }

    pub fn about(self, description: &'static str) -> Self {
        Self { description, ..self }
    }

    pub fn units(self, units: &'static str) -> Self {
        Self { units: Some(units), ..self }
    }

    pub fn axes(self, axes: &'static [Axis]) -> Self {
        Self { axes, ..self }
    }

    pub fn scale(self, name: &'static str) -> Self {
        self.scale_if(true, name)
    }

    pub fn scale_if(self, is_scale: bool, name: &'static str) -> Self {
        Self { scale: is_scale.then_some(name), ..self }
    }

    pub fn num_bytes(&self) -> u64 {
        match &self.values {
            Values::Bytes(bytes) => bytes.len() as u64,
            Values::Raw(_) => (self.shape.iter().product::<usize>() * size_of::<Complex32>()) as u64,
        }
    }

    /// Keeps it only if it has values.
    pub fn if_any(self) -> Option<Self> {
        (self.num_bytes() > 0).then_some(self)
    }

    /// What tells it from another dataset.
    pub fn identity(&self) -> (&'static str, Vec<u8>) {
        match &self.values {
            Values::Bytes(bytes) => (self.name, bytes.to_vec()),
            Values::Raw(_) => (self.name, Vec::new()),
        }
    }
}
