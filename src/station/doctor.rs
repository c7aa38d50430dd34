//! `australis doctor`.

use australis_dsp::{Choice, select};
use australis_site::{Dsp, RadioKind, Site};
use australis_usrp::doctor::{self, Finding, Host, Verdict};
use serde_json::{Value, json};

use super::SiteArg;
use crate::failure::{Failure, Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    site: SiteArg,
    /// Also open the site's radios and GPS clock, and listen for a second. Nothing is transmitted
    #[arg(long)]
    radios: bool,
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut site = self.site.load()?;
        if self.radios {
            if site.radios.iter().any(|radio| radio.address.is_none()) {
                return Err(Failure::input("--radios needs a --site in which every radio has an address"));
            }
            site.run.radio = Some(RadioKind::Usrp);
        }
        let mut findings = Host::this_one(&site).all();
        findings.push(gpu(&site));
        if self.radios {
            findings.extend(doctor::radios(&site, |step| eprintln!("waiting for {step}")));
        }

        if self.json {
            print(findings.iter().map(as_json).collect::<Value>())?;
        } else {
            findings.iter().try_for_each(print)?;
        }
        match findings.iter().filter(|finding| finding.verdict == Verdict::Failed).count() {
            0 => Ok(()),
            failed => Err(Failure::other(format!("{failed} of {} checks failed", findings.len()))),
        }
    }
}

fn gpu(site: &Site) -> Finding {
    let verdict = match site.run.dsp {
        Dsp::Cpu => return Finding::ok("GPU", "not used: the site asks for the CPU"),
        Dsp::Auto => Verdict::Warning,
        Dsp::Cuda => Verdict::Failed,
    };
    match select(Choice::Cuda) {
        Ok(selection) => Finding::ok("GPU", selection.to_string()),
        Err(error) => Finding::ok("GPU", error.to_string()).unless(false, verdict, "do that, or set run.dsp = \"cpu\""),
    }
}

fn as_json(Finding { check, verdict, found, fix }: &Finding) -> Value {
    json!({ "check": check, "verdict": verdict.as_str().to_lowercase(), "found": found, "fix": fix })
}
