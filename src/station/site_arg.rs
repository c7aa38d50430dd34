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

    /// For a verdict that a forgotten `--site` would make worthless.
    pub fn load_noting_demo(&self) -> Result<Site, Failure> {
        if self.site.as_os_str() == "demo" {
            eprintln!("note: this is for the demo site; give --site to heed your radar's closed bands");
        }
        self.load()
    }
}
