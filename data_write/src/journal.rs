//! A file's journal: for each record that is safely in the file, the commit that makes it visible.
//!
//! After the line `australis journal 1` come entries of: the mark `RECD`, the length of a body, its CRC-32, and the
//! body. A body is the record's number, the file's length, then patches of an offset, a length and bytes. Numbers are
//! little-endian; offsets and the file's length have 64 bits, the others 32.

use australis_formats::hdf5::{Commit, Patch};

pub const HEADER: &[u8] = b"australis journal 1\n";
const MARK: &[u8; 4] = b"RECD";
const MAX_BODY_BYTES: usize = 8192;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// How many records the file has with this one.
    pub records: u32,
    pub commit: Commit,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("is damaged, or was written by a later version of australis")]
pub struct UnknownJournal;

impl Entry {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut body = [&self.records.to_le_bytes()[..], &self.commit.end.to_le_bytes()].concat();
        for patch in &self.commit.patches {
            body.extend(patch.offset.to_le_bytes());
            body.extend((patch.bytes.len() as u32).to_le_bytes());
            body.extend(&patch.bytes);
        }
        [MARK, &(body.len() as u32).to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body[..]].concat()
    }

    fn parse(mut bytes: &[u8]) -> Option<Self> {
        fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
            bytes.split_off(..N)?.try_into().ok()
        }
        bytes = bytes.strip_prefix(MARK)?;
        let (length, checksum) =
            (u32::from_le_bytes(take(&mut bytes)?) as usize, u32::from_le_bytes(take(&mut bytes)?));
        let mut body =
            bytes.get(..length).filter(|body| length <= MAX_BODY_BYTES && crc32fast::hash(body) == checksum)?;
        let (records, end) = (u32::from_le_bytes(take(&mut body)?), u64::from_le_bytes(take(&mut body)?));
        let mut patches = Vec::new();
        while !body.is_empty() {
            let (offset, length) = (u64::from_le_bytes(take(&mut body)?), u32::from_le_bytes(take(&mut body)?));
            offset.checked_add(length.into()).filter(|&last| last <= end)?;
            patches.push(Patch { offset, bytes: body.split_off(..length as usize)?.to_vec() });
        }
        Some(Self { records, commit: Commit { end, patches } })
    }
}

/// A journal's sound entries, newest first. A torn or damaged one is passed over.
pub fn entries(journal: &[u8]) -> Result<impl Iterator<Item = Entry>, UnknownJournal> {
    let body = journal.strip_prefix(HEADER).ok_or(UnknownJournal)?;
    Ok((0..body.len()).rev().filter_map(|start| Entry::parse(&body[start..])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_loses_only_the_entries_that_it_touches() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let (mut journal, mut written) = (HEADER.to_vec(), Vec::new());
            for records in 1..random.u32(2..6) {
                let patch = |_| Patch { offset: random.u64(..900), bytes: vec![random.u8(..); random.usize(..100)] };
                let entry =
                    Entry { records, commit: Commit { end: 1000, patches: (0..records - 1).map(patch).collect() } };
                let start = journal.len();
                journal.extend(entry.to_bytes());
                written.push((start..journal.len(), entry));
            }
            let flipped = random.usize(..journal.len());
            journal[flipped] ^= random.u8(1..);
            journal.truncate(journal.len() - random.usize(..30));
            let Ok(found) = entries(&journal) else {
                assert!(flipped < HEADER.len() || journal.len() < HEADER.len());
                continue;
            };
            written.retain(|(span, _)| !span.contains(&flipped) && span.end <= journal.len());
            assert!(found.eq(written.into_iter().rev().map(|(_, entry)| entry)));
        }
    }
}
