//! Writes a set of datasets, with the attributes that tie them to their dimension scales.

use std::io;

use num_complex::Complex32;

use super::dataset::{Dataset, Values};
use super::encode::{self, MAX_MESSAGE_BYTES, Message, NOWHERE, ObjectHeader, TextHeap, bytes};
use super::tail::Tail;

const USE_BYTES: usize = 16;

/// A dataset that is in the file.
#[derive(Debug, Clone, Copy)]
pub struct Object {
    pub name: &'static str,
    pub address: u64,
    pub users: Option<UserList>,
}

/// A scale's list of the datasets that use it, with room to grow where it lies.
#[derive(Debug, Clone, Copy)]
pub struct UserList {
    /// The address of the list's length. The entries follow it.
    pub length_address: u64,
    pub length: usize,
    pub capacity: usize,
}

impl UserList {
    /// Lengthens the list by as many of `entries` as fit, and says which bytes to write where.
    pub fn extend<'a>(&mut self, entries: &'a [u8]) -> (u64, &'a [u8]) {
        let address = self.length_address + 8 + (self.length * USE_BYTES) as u64;
        let count = (entries.len() / USE_BYTES).min(self.capacity - self.length);
        self.length += count;
        (address, &entries[..count * USE_BYTES])
    }
}

fn uses<'a>(scale: &'a str, dataset: &'a Dataset) -> impl Iterator<Item = u64> + 'a {
    (0..).zip(dataset.axes).filter(move |(_, (_, scales))| scales.contains(&scale)).map(|(dimension, _)| dimension)
}

/// The entries that `datasets`, written as `objects`, add to a scale's list of users.
pub fn users_of(scale: &str, datasets: &[Dataset], objects: &[Object]) -> Vec<u8> {
    let entries = datasets
        .iter()
        .zip(objects)
        .flat_map(|(dataset, object)| uses(scale, dataset).flat_map(|dimension| bytes![object.address, dimension]));
    entries.collect()
}

/// Writes `datasets`, whose scales are among themselves or in `earlier`. Scales that `later` use get room for more.
pub fn write(tail: &mut Tail, datasets: &[Dataset], earlier: &[Object], later: &[Dataset]) -> io::Result<Vec<Object>> {
    let values: Vec<u64> = datasets.iter().map(|dataset| write_values(tail, dataset)).collect::<io::Result<_>>()?;
    let mut objects: Vec<_> = datasets.iter().map(|d| Object { name: d.name, address: 0, users: None }).collect();
    let (mut headers, mut heap_address) = (Vec::new(), 0);
    // Headers and heap point at each other. Sizes do not depend on addresses, so a first pass finds the addresses.
    for _ in 0..2 {
        let known = objects.clone();
        let mut heap = TextHeap::at(heap_address);
        headers.clear();
        for ((dataset, &values), object) in datasets.iter().zip(&values).zip(&mut objects) {
            object.address = tail.end() + headers.len() as u64;
            let address_of = |name: &str| known.iter().chain(earlier).find(|o| o.name == name).map(|o| o.address);
            let mut header = describe(dataset, values, &mut heap, address_of);
            if let Some(scale) = dataset.scale {
                let grows = later.iter().any(|user| uses(dataset.name, user).next().is_some());
                let users = mark_as_scale(&mut header, scale, &users_of(dataset.name, datasets, &known), grows);
                object.users =
                    users.map(|list| UserList { length_address: object.address + list.length_address, ..list });
            }
            headers.extend(header.finish());
        }
        heap_address = tail.end() + headers.len() as u64;
        headers.extend(heap.finish());
    }
    tail.push(&headers)?;
    Ok(objects)
}

fn write_values(tail: &mut Tail, dataset: &Dataset) -> io::Result<u64> {
    match &dataset.values {
        Values::Bytes(bytes) if bytes.is_empty() => Ok(NOWHERE),
        Values::Bytes(bytes) => tail.push(bytes),
        Values::Raw(raw) => {
            let address = tail.end();
            let mut row = vec![Complex32::ZERO; raw.num_samples];
            for sequence in 0..dataset.shape[0] {
                for antenna in 0..dataset.shape[1] {
                    raw.samples.read(sequence, antenna, &mut row)?;
                    tail.push(bytemuck::cast_slice(&row))?;
                }
            }
            Ok(address)
        }
    }
}

fn describe(
    dataset: &Dataset,
    values: u64,
    heap: &mut TextHeap,
    address_of: impl Fn(&str) -> Option<u64>,
) -> ObjectHeader {
    let mut header = ObjectHeader::default();
    header.add(Message::Dataspace, encode::dataspace(&dataset.shape));
    header.add(Message::Datatype, encode::datatype(dataset.kind));
    let (default_fill, contiguous) = (&[2u8, 2, 2, 1, 0, 0, 0, 0], &[3u8, 1]);
    header.add(Message::FillValue, bytes![default_fill]);
    header.add(Message::Layout, bytes![contiguous, values, dataset.num_bytes()]);
    header.attribute("description", encode::heap_text_type(true), &[], &heap.text(dataset.description));
    if let Some(units) = dataset.units {
        header.attribute("units", encode::heap_text_type(true), &[], &heap.text(units));
    }
    let rank = [dataset.axes.len()];
    if !dataset.axes.is_empty() {
        let labels: Vec<u8> = dataset.axes.iter().flat_map(|(label, _)| heap.text(label)).collect();
        header.attribute("DIMENSION_LABELS", encode::heap_text_type(false), &rank, &labels);
    }
    if dataset.axes.iter().any(|(_, scales)| !scales.is_empty()) {
        let lists = dataset.axes.iter().flat_map(|(_, scales)| {
            let addresses: Vec<u64> = scales.iter().filter_map(|scale| address_of(scale)).collect();
            heap.add(addresses.len(), bytemuck::cast_slice(&addresses))
        });
        header.attribute("DIMENSION_LIST", encode::heap_references_type(), &rank, &lists.collect::<Vec<u8>>());
    }
    header
}

/// A list that `grows` takes the largest attribute that the format allows. Its address counts from the header.
fn mark_as_scale(header: &mut ObjectHeader, name: &str, users: &[u8], grows: bool) -> Option<UserList> {
    header.c_text("CLASS", "DIMENSION_SCALE");
    header.c_text("NAME", name);
    if users.is_empty() && !grows {
        return None;
    }
    let length = users.len() / USE_BYTES;
    let head = encode::attribute_head("REFERENCE_LIST", encode::use_of_scale_type(), &[length]);
    // The margin lets other programs copy a full list in a longer encoding.
    let capacity = if grows { (MAX_MESSAGE_BYTES - 2 * head.len()) / USE_BYTES } else { length };
    let mut message = bytes![&head, users];
    message.resize(head.len() + capacity * USE_BYTES, 0);
    let length_address = header.add(Message::Attribute, message) + head.len() as u64 - 8;
    grows.then_some(UserList { length_address, length, capacity })
}
