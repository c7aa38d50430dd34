//! A Borealis site as it stands on disk: `SITE_config.ini`, `restrict.dat.SITE` and `hdw/`.

mod config;
mod fields;
mod restrict;
mod write;

use std::path::Path;

use australis_text::{Report, Source};

use crate::file::{SiteFile, table_code};
use crate::modes::ModesFile;
use crate::{MAX_FILE_BYTES, Site, folder_of};
use fields::Fields;

/// A Borealis site in our format.
pub struct Import {
    pub site: Site,
    /// A site file that loads as `site`.
    pub toml: String,
    /// The keys of the configuration that have no counterpart.
    pub unused_keys: Vec<String>,
}

/// Reads a `SITE_config.ini` and the files beside it.
pub fn import(config: &Path) -> Result<Import, Report> {
    translate(&Source::read(config, MAX_FILE_BYTES)?, folder_of(config))
}

pub(crate) fn is_config(source: &Source) -> bool {
    fields::without_comments(source.text()).trim_start().starts_with('{')
}

pub(crate) fn translate(source: &Source, folder: &Path) -> Result<Import, Report> {
    let mut fields = Fields::parse(source)?;
    let mut file = config::site_file(&mut fields);
    let hdw_path = fields.optional("hdw_path", fields::text);
    fields.check()?;

    let code = table_code(&file.station);
    let mut folders = [Some(folder.join("hdw")), hdw_path.map(Into::into)].into_iter().flatten();
    let tables = folders.find(|tables| tables.join(format!("hdw.dat.{code}")).exists());
    file.hdw_dir = tables.and_then(|tables| std::path::absolute(tables).ok());
    file.modes = ModesFile::of_station(&file.station);

    // A wrong site_id is reported as that, not as a missing file of closed bands.
    let resolve = |file: &SiteFile| file.clone().resolve(folder).map_err(|problems| fields.report(problems));
    resolve(&file)?;
    file.closed_bands_khz = restrict::read(&folder.join(format!("restrict.dat.{}", file.station)))?;
    let site = resolve(&file)?;

    let built_in = SiteFile { hdw_dir: None, ..file.clone() };
    if built_in.hardware(folder).is_ok_and(|hardware| hardware == site.hardware) {
        file = built_in;
    }
    file.max_duty = Some(site.max_duty);
    file.num_beams = Some(site.num_beams);
    Ok(Import { toml: write::to_toml(&file)?, site, unused_keys: fields.unused_keys() })
}
