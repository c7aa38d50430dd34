//! `australis run`.

use std::path::PathBuf;

use australis_protos::{SECOND_NS, nanoseconds};
use australis_radio::Replay;
use australis_radio::scene::Scene;
use australis_site::{Dsp, Listen, Product, RadioKind, RawacfFormat, Realtime, SchedulingMode, Site};
use australis_stages::{Launch, Manner, Timetable};
use australis_supervisor::RunDir;
use jiff::Timestamp;

use crate::experiment::{ExperimentArgs, SetArgs};
use crate::failure::{Failure, Outcome, print};
use crate::station::SiteArg;

/// A wide-band window is tens of megabytes, which few disks take eleven times a second.
const RAWRF_PAUSE_NS: i64 = SECOND_NS;
/// Ten years, which keeps every time within 64 bits of nanoseconds.
const MOST_SECONDS: f64 = 3.2e8;

#[derive(clap::Args)]
pub struct Args {
    /// A built-in mode (see `australis experiments`) or an experiment file
    #[arg(value_name = "EXP", required_unless_present = "schedule")]
    experiment: Option<String>,

    #[command(flatten)]
    set: SetArgs,

    /// Follow a schedule file, which is read again whenever it changes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["experiment", "arguments"])]
    schedule: Option<PathBuf>,

    #[command(flatten)]
    site: SiteArg,

    /// common, special or discretionary
    #[arg(long)]
    mode: Option<SchedulingMode>,

    /// Negate the cpid in the data files
    #[arg(long)]
    embargo: bool,

    /// Stop after this long on the radar's clock
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,

    /// Pause after each sequence [default: 1 with rawrf, else none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pause: Option<f64>,

    /// Check all the input and the data folder, and start nothing
    #[arg(long)]
    check: bool,

    /// sim, usrp, or replay:FILE with a rawrf or .npy file [default: the site's]
    #[arg(long, help_heading = "Radio")]
    radio: Option<RadioKind>,

    /// What the simulator sees, and its faults
    #[arg(long, value_name = "FILE", help_heading = "Radio")]
    scene: Option<PathBuf>,

    /// Use a virtual clock: as fast as the machine allows, dropping nothing
    #[arg(long, help_heading = "Radio")]
    fast: bool,

    /// Where the virtual clock starts, as in 2030-01-01T00:00:00Z [default: now]
    #[arg(long, value_name = "TIME", requires = "fast", value_parser = start, help_heading = "Radio")]
    start: Option<i64>,

    /// auto, cpu or cuda
    #[arg(long, help_heading = "Radio")]
    dsp: Option<Dsp>,

    /// Any of rawacf, bfiq, antennas_iq and rawrf, with commas [default: rawacf,antennas_iq]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Output")]
    products: Option<Vec<Product>>,

    /// hdf5 or dmap
    #[arg(long, value_name = "FORMAT", help_heading = "Output")]
    rawacf_format: Option<RawacfFormat>,

    /// Where the data files go [default: ./data]
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    data_dir: Option<PathBuf>,

    /// Where the lock and the sockets go [default: under $XDG_RUNTIME_DIR or the temporary folder]
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    run_dir: Option<PathBuf>,

    /// Where to serve the web page and the metrics [default: 127.0.0.1:9695]
    #[arg(long, value_name = "HOST:PORT|off", help_heading = "Output")]
    listen: Option<Listen>,

    /// Where to publish live fits [default: tcp://127.0.0.1:9696]
    #[arg(long, value_name = "ENDPOINT|off", help_heading = "Output")]
    realtime: Option<Realtime>,
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=MOST_SECONDS).contains(seconds));
    seconds.ok_or_else(|| format!("it must be a number of seconds from 0 to {MOST_SECONDS}"))
}

fn start(text: &str) -> Result<i64, String> {
    let time: Timestamp =
        text.parse().map_err(|_| "it must be a date, a time and a zone, as in 2030-01-01T00:00:00Z")?;
    let in_range = (31_536_000..7_289_654_400).contains(&time.as_second());
    in_range.then(|| time.as_nanosecond() as i64).ok_or("the year must be from 1971 to 2200".into())
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut launch = Launch::new(self.site_as_asked()?);
        self.set_the_radio(&mut launch)?;
        self.set_the_clock(&mut launch);
        (launch.schedule, launch.embargo) = (self.schedule, self.embargo);
        if let Some(path) = &launch.schedule {
            Timetable::read(path, &launch.site, launch.start_ns).map_err(Failure::input)?;
        }
        let first = match self.experiment.map(|experiment| ExperimentArgs { experiment, set: self.set }) {
            Some(args) => Some(Manner::of(&launch).run(&args.experiment, &args.load(&launch.site)?.plan)),
            None => None,
        };

        if self.check {
            australis_stages::check_data_dir(&launch.site).map_err(Failure::input)?;
            return print("the input is sound; nothing was started");
        }

        australis_stages::log::start("supervisor");
        let (run_dir, data_dir) = (RunDir::new(launch.site.run.run_dir.clone()), launch.site.run.data_dir.clone());
        let status = australis_supervisor::run(launch, first, &run_dir)?;
        let sequences = status.sequences.unwrap_or_default();
        print(format_args!(
            "{} sequences sent, {} dropped; {} records written. The files are in {}",
            sequences.sent,
            sequences.dropped,
            status.records_written,
            data_dir.display()
        ))
    }

    /// The site, with the command line's choices in place of its own.
    fn site_as_asked(&self) -> Result<Site, Failure> {
        fn prefer<T: Clone>(setting: &mut T, given: &Option<T>) {
            if let Some(given) = given {
                setting.clone_from(given);
            }
        }
        let site = self.site.load()?;
        let unsaid =
            || Failure::input("the site does not say which radio to use; add --radio usrp to transmit, or --radio sim");
        let radio = self.radio.clone().or(site.run.radio.clone()).ok_or_else(unsaid)?;
        let mut site = site.for_radio(&radio);
        let run = &mut site.run;
        prefer(&mut run.mode, &self.mode);
        prefer(&mut run.dsp, &self.dsp);
        prefer(&mut run.products, &self.products);
        prefer(&mut run.rawacf_format, &self.rawacf_format);
        prefer(&mut run.data_dir, &self.data_dir);
        prefer(&mut run.listen, &self.listen);
        prefer(&mut run.realtime, &self.realtime);
        run.run_dir = self.run_dir.clone().or(run.run_dir.take());
        run.data_dir =
            std::path::absolute(&run.data_dir).map_err(|cause| Failure::input(format!("--data-dir: {cause}")))?;
        Ok(site)
    }

    fn set_the_radio(&self, launch: &mut Launch) -> Outcome {
        if !launch.is_simulated() && (self.fast || self.scene.is_some()) {
            return Err(Failure::input("--fast and --scene are for the simulator; add --radio sim"));
        }
        if let RadioKind::Replay(path) = launch.radio() {
            Replay::open(path, &launch.site).map_err(Failure::input)?;
        }
        launch.scene = match (&self.scene, launch.radio()) {
            (Some(path), _) => Scene::read(path, &launch.site).map_err(Failure::input)?,
            (None, RadioKind::Sim) => Scene::built_in(),
            (None, _) => Scene::default(),
        };
        Ok(())
    }

    fn set_the_clock(&self, launch: &mut Launch) {
        if self.fast {
            launch.fast = true;
            launch.start_ns = self.start.unwrap_or(launch.start_ns / SECOND_NS * SECOND_NS);
        }
        launch.end_ns = self.duration.map_or(i64::MAX, |duration_s| launch.start_ns + nanoseconds(duration_s));
        let usual_pause_ns = if launch.site.run.products.contains(&Product::Rawrf) { RAWRF_PAUSE_NS } else { 0 };
        launch.gap_ns = launch.gap_ns.max(self.pause.map_or(usual_pause_ns, nanoseconds));
    }
}
