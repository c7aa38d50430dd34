//! The byte forms of HDF5's superblock, types, attributes and object headers.
//!
//! These are the oldest versions in the HDF Group's file format specification, which every reader knows.

use super::dataset::Type;
use crate::hdf5::SIGNATURE;

/// The address of nothing.
pub const NOWHERE: u64 = u64::MAX;
pub const SUPERBLOCK_BYTES: u64 = 96;
pub const LINKS_PER_LEAF: usize = 32;
pub const CHILDREN_PER_NODE: usize = 64;
/// Where an object header counts the links to its object.
pub const LINK_COUNT_OFFSET: u64 = 4;
pub const MAX_MESSAGE_BYTES: usize = 65_528;

/// Joins numbers, little-endian, and byte strings.
macro_rules! bytes {
    ($($part:expr),* $(,)?) => {{
        let mut bytes = Vec::<u8>::new();
        $($crate::hdf5::write::encode::Part::append_to(&$part, &mut bytes);)*
        bytes
    }};
}
pub(super) use bytes;

pub trait Part {
    fn append_to(&self, bytes: &mut Vec<u8>);
}

macro_rules! parts {
    ($($number:ty),*) => { $(impl Part for $number {
        fn append_to(&self, bytes: &mut Vec<u8>) {
            bytes.extend_from_slice(&self.to_le_bytes());
        }
    })* };
}
parts!(u8, u16, u32, u64);

impl<T: AsRef<[u8]> + ?Sized> Part for &T {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(self.as_ref());
    }
}

pub fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// A name, ended by a null and padded.
pub fn name(text: &str) -> Vec<u8> {
    padded(bytes![text, 0u8])
}

pub fn superblock(end: u64, root: u64) -> Vec<u8> {
    let (versions, address_sizes) = (&[0u8; 5], &[8u8, 8, 0]);
    let half_nodes = bytes![(LINKS_PER_LEAF / 2) as u16, (CHILDREN_PER_NODE / 2) as u16];
    bytes![SIGNATURE, versions, address_sizes, &half_nodes, 0u32, 0u64, NOWHERE, end, NOWHERE, &link(0, root)]
}

/// A group's entry for one object.
pub fn link(name_offset: u64, header: u64) -> Vec<u8> {
    bytes![name_offset, header, &[0u8; 24]]
}

/// A type's class and version, three bytes of flags, and its size.
fn type_head(class: u8, flags: [u8; 3], size: usize) -> Vec<u8> {
    bytes![0x10 | class, &flags, size as u32]
}

fn compound(size: usize, members: [(&str, u32, Vec<u8>); 2]) -> Vec<u8> {
    let [first, second] = members.map(|(label, offset, kind)| bytes![&name(label), offset, &[0u8; 28], &kind]);
    bytes![&type_head(6, [2, 0, 0], size), &first, &second]
}

fn integer(size: u8, signed: bool) -> Vec<u8> {
    bytes![&type_head(0, [u8::from(signed) << 3, 0, 0], size.into()), 0u16, 8 * u16::from(size)]
}

fn float(bits: u8, exponent_bits: u8) -> Vec<u8> {
    let (sign, mantissa_bits, bias) = (bits - 1, bits - 1 - exponent_bits, (1u32 << (exponent_bits - 1)) - 1);
    let fields = [mantissa_bits, exponent_bits, 0, mantissa_bits];
    bytes![&type_head(1, [0x20, sign, 0], usize::from(bits / 8)), 0u16, u16::from(bits), &fields, bias]
}

pub fn datatype(kind: Type) -> Vec<u8> {
    match kind {
        Type::Integer { bytes, signed } => integer(bytes, signed),
        Type::F32 => float(32, 8),
        Type::F64 => float(64, 11),
        Type::Complex => compound(8, [("r", 0, float(32, 8)), ("i", 4, float(32, 8))]),
        Type::Bool => bytes![&type_head(8, [2, 0, 0], 1), &integer(1, true), &name("FALSE"), &name("TRUE"), 0u8, 1u8],
        Type::Text { bytes, ascii } => type_head(3, [if ascii { 0x01 } else { 0x11 }, 0, 0], bytes),
    }
}

/// Text of any length, kept in a [`TextHeap`].
pub fn heap_text_type(utf8: bool) -> Vec<u8> {
    bytes![&type_head(9, [1, utf8.into(), 0], 16), &integer(1, false)]
}

fn reference_type() -> Vec<u8> {
    type_head(7, [0; 3], 8)
}

/// Any number of object addresses, kept in a [`TextHeap`].
pub fn heap_references_type() -> Vec<u8> {
    bytes![&type_head(9, [0; 3], 16), &reference_type()]
}

/// A dataset's address and one of its dimensions, in 16 bytes.
pub fn use_of_scale_type() -> Vec<u8> {
    compound(16, [("dataset", 0, reference_type()), ("dimension", 8, integer(4, false))])
}

pub fn dataspace(shape: &[usize]) -> Vec<u8> {
    let axes: Vec<u8> = shape.iter().flat_map(|&axis| (axis as u64).to_le_bytes()).collect();
    bytes![1u8, shape.len() as u8, &[0u8; 6], &axes]
}

/// An attribute message up to its values. For a list, the last eight bytes are the length.
pub fn attribute_head(label: &str, kind: Vec<u8>, shape: &[usize]) -> Vec<u8> {
    let space = dataspace(shape);
    bytes![1u16, label.len() as u16 + 1, kind.len() as u16, space.len() as u16, &name(label), &padded(kind), &space]
}

#[derive(Debug, Clone, Copy)]
pub enum Message {
    Dataspace = 0x01,
    Datatype = 0x03,
    FillValue = 0x05,
    Layout = 0x08,
    Attribute = 0x0c,
    Group = 0x11,
}

/// The messages that make up an object.
#[derive(Debug, Default)]
pub struct ObjectHeader {
    count: u16,
    messages: Vec<u8>,
}

impl ObjectHeader {
    /// Adds a message, and says how far into the header its body will lie.
    pub fn add(&mut self, message: Message, body: Vec<u8>) -> u64 {
        let body = padded(body);
        let offset = 16 + self.messages.len() as u64 + 8;
        self.messages.extend(bytes![message as u16, body.len() as u16, 0u32, &body]);
        self.count += 1;
        offset
    }

    pub fn attribute(&mut self, label: &str, kind: Vec<u8>, shape: &[usize], values: &[u8]) {
        self.add(Message::Attribute, bytes![&attribute_head(label, kind, shape), values]);
    }

    /// An attribute of null-terminated text.
    pub fn c_text(&mut self, label: &str, text: &str) {
        self.attribute(label, type_head(3, [0; 3], text.len() + 1), &[], &bytes![text, 0u8]);
    }

    pub fn finish(self) -> Vec<u8> {
        bytes![1u16, self.count, 1u32, self.messages.len() as u32, 0u32, &self.messages]
    }
}

/// A "global heap collection": where attributes keep values of varying length.
#[derive(Debug)]
pub struct TextHeap {
    address: u64,
    count: u16,
    objects: Vec<u8>,
}

impl TextHeap {
    pub fn at(address: u64) -> Self {
        Self { address, count: 0, objects: Vec::new() }
    }

    /// Stores `length` elements, and gives what an attribute holds in their place.
    pub fn add(&mut self, length: usize, elements: &[u8]) -> Vec<u8> {
        self.count += 1;
        self.objects.extend(padded(bytes![self.count, &[0u8; 6], elements.len() as u64, elements]));
        bytes![length as u32, self.address, u32::from(self.count)]
    }

    pub fn text(&mut self, text: &str) -> Vec<u8> {
        self.add(text.len(), text.as_bytes())
    }

    pub fn finish(self) -> Vec<u8> {
        let used = 16 + self.objects.len();
        let size = (used + 16).max(4096);
        // Object 0 is the free space.
        let mut heap = bytes![b"GCOL", 1u32, size as u64, &self.objects, 0u64, (size - used) as u64];
        heap.resize(size, 0);
        heap
    }
}
