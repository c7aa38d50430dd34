//! `australis doctor`.

use australis_dsp::probe_gpu;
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
    match (site.run.dsp != Dsp::Cpu).then(probe_gpu) {
        None => Finding::skipped("GPU", "the site asks for the CPU"),
        Some(Ok(card)) => Finding::ok("GPU", card),
        Some(Err(problem)) if site.run.dsp == Dsp::Cuda => {
            Finding::ok("GPU", problem.cause).unless(false, Verdict::Failed, problem.remedy)
        }
        Some(Err(problem)) if problem.absent => {
            Finding::skipped("GPU", format!("{problem}, so the CPU does the work; {}", problem.remedy))
        }
        Some(Err(problem)) => Finding::ok("GPU", problem.cause).unless(false, Verdict::Warning, problem.remedy),
    }
}

fn as_json(Finding { check, verdict, found, fix }: &Finding) -> Value {
    json!({ "check": check, "verdict": verdict.as_str().to_lowercase(), "found": found, "fix": fix })
}
