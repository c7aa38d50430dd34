//! A group's index of names: a heap of text and a B-tree, renewed without touching the previous version.

use std::io;

use super::encode::{self, CHILDREN_PER_NODE, LINKS_PER_LEAF, Message, NOWHERE, ObjectHeader, bytes};
use super::tail::Tail;

const LEAF_BYTES: usize = 8 + 40 * LINKS_PER_LEAF;
const NODE_BYTES: usize = 32 + 16 * CHILDREN_PER_NODE;

#[derive(Debug)]
struct Link {
    name: String,
    name_offset: u64,
    header: u64,
}

/// A leaf or node of the tree.
#[derive(Debug, Clone, Copy)]
struct Child {
    address: u64,
    /// The greatest name under it, as an offset into the heap.
    last_name: u64,
}

#[derive(Debug, Default)]
pub struct Group {
    /// In order of name.
    links: Vec<Link>,
    /// The leaves that are in the file and still right.
    leaves: Vec<Child>,
    names: Vec<u8>,
    names_address: u64,
    names_stored: usize,
    names_capacity: usize,
}

impl Group {
    pub fn contains(&self, name: &str) -> bool {
        self.links.binary_search_by(|link| link.name.as_str().cmp(name)).is_ok()
    }

    pub fn insert(&mut self, name: &str, header: u64) {
        if self.names.is_empty() {
            // The tree's first key is the empty name.
            self.names = encode::name("");
        }
        let index = self.links.partition_point(|link| link.name.as_str() < name);
        self.links.insert(index, Link { name: name.to_owned(), name_offset: self.names.len() as u64, header });
        self.names.extend(encode::name(name));
        self.leaves.truncate(index / LINKS_PER_LEAF);
    }

    /// Writes what has changed since the last call, and gives the address of the group as it now is.
    pub fn write(&mut self, tail: &mut Tail) -> io::Result<u64> {
        let heap = self.write_names(tail)?;
        for links in self.links.chunks(LINKS_PER_LEAF).skip(self.leaves.len()) {
            let mut leaf = bytes![b"SNOD", 1u16, links.len() as u16];
            links.iter().for_each(|link| leaf.extend(encode::link(link.name_offset, link.header)));
            leaf.resize(LEAF_BYTES, 0);
            self.leaves.push(Child { address: tail.push(&leaf)?, last_name: links[links.len() - 1].name_offset });
        }
        // Nodes point to their neighbours, so all are written anew; one serves 2048 names.
        let (mut nodes, mut level) = (write_level(tail, 0, &self.leaves)?, 0);
        while nodes.len() > 1 {
            level += 1;
            nodes = write_level(tail, level, &nodes)?;
        }
        let mut header = ObjectHeader::default();
        header.add(Message::Group, bytes![nodes[0].address, heap]);
        tail.push(&header.finish())
    }

    /// New names go into spare room after the old ones, which no earlier version of the group looks at.
    fn write_names(&mut self, tail: &mut Tail) -> io::Result<u64> {
        let length = self.names.len();
        if length > self.names_capacity {
            self.names_capacity = if self.names_capacity == 0 { length } else { 4 * length };
            let mut block = self.names.clone();
            block.resize(self.names_capacity, 0);
            self.names_address = tail.push(&block)?;
        } else {
            tail.file.write_at(self.names_address + self.names_stored as u64, &self.names[self.names_stored..])?;
        }
        self.names_stored = length;
        let no_free_list = 1u64;
        tail.push(&bytes![b"HEAP", 0u32, length as u64, no_free_list, self.names_address])
    }
}

fn write_level(tail: &mut Tail, level: u8, children: &[Child]) -> io::Result<Vec<Child>> {
    let count = children.len().div_ceil(CHILDREN_PER_NODE);
    let mut nodes: Vec<Child> = Vec::with_capacity(count);
    for children in children.chunks(CHILDREN_PER_NODE) {
        let left = nodes.last().copied().unwrap_or(Child { address: NOWHERE, last_name: 0 });
        let right = if nodes.len() + 1 < count { tail.end() + NODE_BYTES as u64 } else { NOWHERE };
        let mut node = bytes![b"TREE", 0u8, level, children.len() as u16, left.address, right, left.last_name];
        children.iter().for_each(|child| node.extend(bytes![child.address, child.last_name]));
        node.resize(NODE_BYTES, 0);
        nodes.push(Child { address: tail.push(&node)?, last_name: children[children.len() - 1].last_name });
    }
    Ok(nodes)
}
