//! Groups fitted echoes into clusters, and flags each cluster as ground or ionospheric scatter.
//!
//! The methods and their defaults are those of Virginia Tech's `clustering_superdarn_data`.
//!
//! ```
//! use australis_classify::{Class, Echo, Settings, classify};
//!
//! let slow = Echo { time: "2021-02-05T12:00Z".parse()?, scan: 0, beam: 0, gate: 20, velocity_mps: 4.0, width_mps: 9.0 };
//! let mut echoes: Vec<Echo> = (0..6).map(|beam| Echo { beam, ..slow }).collect();
//! echoes.push(Echo { gate: 60, ..slow });
//!
//! let classes = classify(&echoes, &Settings::default())?.classes;
//! assert_eq!(classes[0], Some(Class { cluster: 0, ground: true }));
//! assert_eq!(classes[6], None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod dbscan;
mod grid;
mod mixture;
mod records;
mod rule;
mod settings;

use std::collections::BTreeMap;

use jiff::Timestamp;
use rayon::prelude::*;

pub use mixture::MixtureFit;
pub use records::{classify_records, echoes_of, scans_of};
pub use rule::Rule;
pub use settings::{Dbscan, Grid, Method, Mixtures, Settings};

/// No radar measures a speed or width near this, and below it no sum of squares can overflow.
pub const MAX_SPEED_MPS: f64 = 1e9;

/// One fitted range gate of one record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Echo {
    /// The start of the record.
    pub time: Timestamp,
    /// Counts the scans, so that neighbours in time differ by one.
    pub scan: u32,
    pub beam: u16,
    pub gate: u16,
    pub velocity_mps: f64,
    pub width_mps: f64,
}

impl Echo {
    /// False where a failed fit has left an infinite, absurd or missing value.
    pub fn is_measured(&self) -> bool {
        self.velocity_mps.abs() <= MAX_SPEED_MPS && self.width_mps.abs() <= MAX_SPEED_MPS
    }
}

/// The cluster that an echo belongs to, and that cluster's flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub cluster: u32,
    pub ground: bool,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Classification {
    /// For each echo, in order; `None` is noise.
    pub classes: Vec<Option<Class>>,
    /// One for each mixture that was fitted.
    pub mixtures: Vec<MixtureFit>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("echo {index} has no usable velocity or width")]
    Unmeasured { index: usize },
    #[error("{name} must be from {least} to {most}, not {value}")]
    Setting { name: &'static str, value: f64, least: f64, most: f64 },
    #[error("an echo lies in {what} {number}, but there are only {count} {what}s, counted from 0")]
    OutsideGrid { what: &'static str, number: u16, count: u32 },
}

/// A cluster's number for each echo; `None` is noise.
type Labels = Vec<Option<u32>>;

/// Classifies the echoes of one radar and channel. The same input and settings always give the same classes.
pub fn classify(echoes: &[Echo], settings: &Settings) -> Result<Classification, Error> {
    settings.check()?;
    if let Some(index) = echoes.iter().position(|echo| !echo.is_measured()) {
        return Err(Error::Unmeasured { index });
    }
    let mut labels = match settings.method {
        Method::Dbscan | Method::DbscanGmm => dbscan::label(echoes, &settings.dbscan),
        Method::Grid | Method::GridGmm => grid::label(echoes, &settings.grid)?,
        Method::Gmm => vec![Some(0); echoes.len()],
    };
    let mixtures = mixture::split(echoes, &mut labels, settings);

    let flag = |(cluster, members): (u32, Vec<usize>)| {
        (cluster, settings.rule.is_ground(members.iter().map(|&index| &echoes[index])))
    };
    let ground: BTreeMap<u32, bool> = members(&labels).into_par_iter().map(flag).collect();
    let classes = labels.iter().map(|label| label.map(|cluster| Class { cluster, ground: ground[&cluster] })).collect();
    Ok(Classification { classes, mixtures })
}

/// Classifies each group of echoes, such as a channel's, by itself. Cluster numbers run on from group to group, in the
/// groups' order. An echo that is missing or not measured takes no part and has no class.
pub fn classify_apart<G: Ord>(
    echoes: impl IntoIterator<Item = Option<(G, Echo)>>,
    settings_of: impl Fn(&G) -> Settings,
) -> Result<Classification, Error> {
    let mut whole = Classification { classes: Vec::new(), mixtures: Vec::new() };
    let mut groups = BTreeMap::<G, (Vec<usize>, Vec<Echo>)>::new();
    for entry in echoes {
        if let Some((group, echo)) = entry.filter(|(_, echo)| echo.is_measured()) {
            groups.entry(group).or_default().extend([(whole.classes.len(), echo)]);
        }
        whole.classes.push(None);
    }
    let mut first_free = 0;
    for (group, (places, echoes)) in groups {
        let (part, offset) = (classify(&echoes, &settings_of(&group))?, first_free);
        for (place, class) in places.into_iter().zip(part.classes) {
            let Some(Class { cluster, ground }) = class else { continue };
            whole.classes[place] = Some(Class { cluster: offset + cluster, ground });
            first_free = first_free.max(offset + cluster + 1);
        }
        whole.mixtures.extend(part.mixtures);
    }
    Ok(whole)
}

/// The echoes of each cluster, in order.
fn members(labels: &Labels) -> BTreeMap<u32, Vec<usize>> {
    let mut members = BTreeMap::<u32, Vec<usize>>::new();
    for (index, label) in labels.iter().enumerate() {
        if let Some(cluster) = label {
            members.entry(*cluster).or_default().push(index);
        }
    }
    members
}
