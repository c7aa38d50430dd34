//! The polar cap through time, from a file of OCBs and perhaps one of EABs.

use jiff::Timestamp;

use crate::{BoundaryFile, Hemisphere, Kind, PolarCap, Record};

/// Records of one boundary, or pairs of records of two, to be matched with the times of data.
///
/// ```
/// use australis_boundaries::{BoundaryFile, Hemisphere, History, Selection};
/// let file = |text: &'static str| {
///     BoundaryFile::parse(australis_table::Words::from_reader("ampere", text.as_bytes()), &Selection::default())
/// };
/// let history = History::paired(file("20100101 03:34 15 -1 -5 0.16")?, file("20100101 03:35 21 -1 -5 0.16")?, 60.0);
/// let record = history.file().nearest("2010-01-01T03:33Z".parse()?, 60.0).unwrap();
/// assert_eq!(history.cap(record, Hemisphere::North).eab.unwrap().circle.r_deg, 21.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    file: BoundaryFile,
    eab: Option<BoundaryFile>,
}

impl History {
    pub fn single(file: BoundaryFile) -> Self {
        Self { file, eab: None }
    }

    /// Pairs each OCB record with the nearest EAB record within `max_delta_s`, and drops those that have none.
    /// A pair has the time of its OCB.
    pub fn paired(mut ocb: BoundaryFile, eab: BoundaryFile, max_delta_s: f64) -> Self {
        ocb.records.retain(|record| eab.nearest(record.time, max_delta_s).is_some());
        Self { file: ocb.of_kind(Kind::Ocb), eab: Some(eab.of_kind(Kind::Eab)) }
    }

    /// The records that data are matched with.
    pub fn file(&self) -> &BoundaryFile {
        &self.file
    }

    /// The EAB record that goes with one of [`Self::file`].
    pub fn partner(&self, record: &Record) -> Option<&Record> {
        self.partner_at(record.time).map(|(_, partner)| partner)
    }

    fn partner_at(&self, time: Timestamp) -> Option<(&BoundaryFile, &Record)> {
        self.eab.as_ref().and_then(|eab| Some((eab, eab.nearest(time, f64::INFINITY)?)))
    }

    /// The boundaries at a record of [`Self::file`].
    pub fn cap(&self, record: &Record, hemisphere: Hemisphere) -> PolarCap {
        let eab = self.partner_at(record.time).map(|(file, partner)| file.boundary(partner, hemisphere));
        PolarCap { ocb: self.file.boundary(record, hemisphere), eab }
    }
}
