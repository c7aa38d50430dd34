//! A model of a disk that loses power: what was synced stays, and any part of the rest may or may not.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::disk::Step;

const SECTOR_BYTES: usize = 512;

#[derive(Default)]
struct Content {
    synced: Vec<u8>,
    cached: Vec<u8>,
}

/// A name that goes, a name that comes with its file, or both at once.
type Naming = (Option<PathBuf>, Option<(PathBuf, usize)>);

#[derive(Default)]
pub struct Platter {
    root: PathBuf,
    contents: Vec<Content>,
    names: BTreeMap<PathBuf, usize>,
    /// Each change of name, and whether its folder has been synced since.
    namings: Vec<(Naming, bool)>,
}

impl Platter {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), ..Self::default() }
    }

    fn content(&mut self, path: &Path) -> &mut Content {
        &mut self.contents[self.names[path]]
    }

    fn name(&mut self, naming: Naming) {
        rename(&mut self.names, &naming);
        self.namings.push((naming, false));
    }

    pub fn take(&mut self, step: Step) {
        match step {
            Step::Create(path) => {
                self.name((None, Some((path.into(), self.contents.len()))));
                self.contents.push(Content::default());
            }
            Step::Rename(from, to) => self.name((Some(from.into()), Some((to.into(), self.names[from])))),
            Step::Remove(path) => self.name((Some(path.into()), None)),
            Step::Write { path, offset, bytes } => {
                let (cached, end) = (&mut self.content(path).cached, offset as usize + bytes.len());
                cached.resize(end.max(cached.len()), 0);
                cached[offset as usize..end].copy_from_slice(bytes);
            }
            Step::Truncate(path, length) => self.content(path).cached.resize(length as usize, 0),
            Step::Sync(path) => {
                let content = self.content(path);
                content.synced.clone_from(&content.cached);
            }
            Step::SyncFolder(folder) => {
                for ((gone, come), synced) in &mut self.namings {
                    let path = gone.as_ref().or(come.as_ref().map(|(path, _)| path));
                    *synced |= path.and_then(|path| path.parent()) == Some(folder);
                }
            }
        }
    }

    /// Fills `folder` with one of the states that the disk could be found in.
    pub fn after_power_cut(&self, folder: &Path, random: &mut fastrand::Rng) {
        let mut names = BTreeMap::new();
        let kept = self.namings.iter().filter(|(_, synced)| *synced || random.bool());
        kept.for_each(|(naming, _)| rename(&mut names, naming));
        for (path, index) in names {
            let (Content { synced, cached }, mut bytes) = (&self.contents[index], self.contents[index].synced.clone());
            bytes.resize(*random.choice([&synced.len(), &cached.len()]).unwrap(), 0);
            for (old, new) in bytes.chunks_mut(SECTOR_BYTES).zip(cached.chunks(SECTOR_BYTES)).filter(|_| random.bool())
            {
                let length = old.len().min(new.len());
                old[..length].copy_from_slice(&new[..length]);
            }
            let path = folder.join(path.strip_prefix(&self.root).unwrap());
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, bytes).unwrap();
        }
    }
}

fn rename(names: &mut BTreeMap<PathBuf, usize>, (gone, come): &Naming) {
    names.retain(|path, _| Some(path) != gone.as_ref());
    names.extend(come.clone());
}
