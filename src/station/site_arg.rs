//! The `--site` option, shared by every command that needs a site.

use std::path::PathBuf;

use australis_site::Site;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct SiteArg {
    /// The site: demo, a TOML file, or a Borealis SITE_config.ini
    #[arg(long, value_name = "NAME|FILE", default_value = "demo")]
    site: PathBuf,
}

impl SiteArg {
    pub fn load(&self) -> Result<Site, Failure> {
        Site::load(&self.site).map_err(Failure::input)
    }
}
