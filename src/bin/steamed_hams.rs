//! A launcher that takes the arguments of Borealis's `steamed_hams.py`, and becomes `australis run`.

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use australis_schedule::split_args;
use australis_site::{RadioKind, RawacfFormat, SchedulingMode, Site};
use clap::Parser;

/// Stops any running radar and starts this experiment, as Borealis's launcher does.
#[derive(Parser)]
#[command(name = "steamed_hams", version, max_term_width = 110)]
struct Launch {
    /// A built-in mode's name, or a file
    experiment: String,
    run_mode: RunMode,
    /// common, special or discretionary
    scheduling_mode: SchedulingMode,
    /// Mark the data as embargoed
    #[arg(long)]
    embargo: bool,
    #[arg(long, alias = "rawacf_format", value_name = "hdf5|dmap")]
    rawacf_format: Option<RawacfFormat>,
    /// Do not publish live fits
    #[arg(long, alias = "realtime_off")]
    realtime_off: bool,
    /// Arguments for the experiment
    #[arg(long, value_name = "k=v", num_args = 0..)]
    kwargs: Vec<String>,
    /// The same in the older form, k=v,k=v
    #[arg(long = "kwargs_string", alias = "kwargs-string", value_name = "TEXT")]
    kwargs_string: Option<String>,
    /// [default: $AUSTRALIS_SITE, else the Borealis site that $BOREALISPATH and $RADAR_ID name, else demo]
    #[arg(long, value_name = "NAME|FILE")]
    site: Option<PathBuf>,
    /// [default: the site's]
    #[arg(long, value_name = "sim|usrp|replay:FILE")]
    radio: Option<RadioKind>,
    #[arg(long, value_name = "DIR")]
    run_dir: Option<PathBuf>,
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[arg(long, value_name = "SECONDS")]
    duration: Option<String>,
    #[arg(long, value_name = "HOST:PORT|off")]
    listen: Option<String>,
    /// Print the `australis` command, a word to a line, and do nothing
    #[arg(long)]
    dry_run: bool,
    /// More options for `australis run`
    #[arg(last = true)]
    more: Vec<OsString>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "lower")]
enum RunMode {
    /// rawacf and antennas_iq
    Release,
    /// The same
    PythonProfiling,
    /// The same, pausing 1 s after each sequence
    Debug,
    /// rawrf, pausing
    TestData,
    /// rawrf and antennas_iq, pausing
    EngineeringDebug,
    /// The same
    FilterData,
}

impl RunMode {
    fn options(self) -> &'static [&'static str] {
        match self {
            Self::Release | Self::PythonProfiling => &["--products=rawacf,antennas_iq"],
            Self::Debug => &["--products=rawacf,antennas_iq", "--pause=1"],
            Self::TestData => &["--products=rawrf", "--pause=1"],
            Self::EngineeringDebug | Self::FilterData => &["--products=rawrf,antennas_iq", "--pause=1"],
        }
    }
}

fn main() -> ExitCode {
    Launch::parse().launch().unwrap_or_else(|(code, message)| {
        eprintln!("error: {}", message.trim_start_matches("error: "));
        ExitCode::from(code)
    })
}

impl Launch {
    /// Returns only from a dry run or a failure: `run` takes this process's place.
    fn launch(self) -> Result<ExitCode, (u8, String)> {
        let site_path = self.site.clone().unwrap_or_else(site_from_environment);
        let site = Site::load(&site_path).map_err(|report| (2, report.to_string()))?;
        let no_radio = || (2, format!("{} names no radio: add --radio usrp, or --radio sim", site_path.display()));
        let radio = self.radio.clone().or(site.run.radio.clone()).ok_or_else(no_radio)?;
        let run_dir = option("run-dir", self.run_dir.clone().or(site.for_radio(&radio).run.run_dir));

        let mut experiment = vec![OsString::from(&self.experiment)];
        experiment.extend(option("site", Some(&site_path)));
        for word in self.kwargs.iter().chain(&self.kwargs_string).flat_map(|words| words.split_whitespace()) {
            let args = split_args(word).ok_or_else(|| (2, format!("`{word}` is not an argument, k=v")))?;
            experiment.extend(args.iter().map(|(key, value)| format!("--set={key}={value}").into()));
        }

        let program = env::current_exe().map_or("australis".into(), |own| own.with_file_name("australis"));
        let run_with = |flags: &[&str]| {
            let mut run = australis(&program, "run", &experiment);
            run.args(flags).args(self.run_options(&radio)).args(&run_dir).args(&self.more);
            run
        };
        let mut run = run_with(&[]);
        if self.dry_run {
            run.get_args().for_each(|word| println!("{}", word.display()));
            return Ok(ExitCode::SUCCESS);
        }

        let cannot_start = |error| (1, format!("cannot start {}: {error}", program.display()));
        let succeeds = |mut command: Command| command.stdout(Stdio::null()).status().map(|status| status.success());
        // A slip of the keyboard must not take a working radar off the air.
        if !succeeds(run_with(&["--check"])).map_err(cannot_start)? {
            return Err((2, "the input is refused, so nothing was stopped or started".into()));
        }
        let mut status = australis(&program, "status", &run_dir);
        status.stderr(Stdio::null());
        if succeeds(status).map_err(cannot_start)?
            && !succeeds(australis(&program, "stop", &run_dir)).map_err(cannot_start)?
        {
            return Err((1, "the running radar did not stop".into()));
        }
        Err(cannot_start(run.exec()))
    }

    fn run_options(&self, radio: &RadioKind) -> Vec<OsString> {
        let options = [
            option("mode", Some(self.scheduling_mode.as_str())),
            self.embargo.then(|| "--embargo".into()),
            option("rawacf-format", self.rawacf_format.map(RawacfFormat::as_str)),
            option("realtime", self.realtime_off.then_some("off")),
            option("radio", Some(radio.to_string())),
            option("data-dir", self.data_dir.as_ref()),
            option("duration", self.duration.as_ref()),
            option("listen", self.listen.as_ref()),
        ];
        self.run_mode.options().iter().map(OsString::from).chain(options.into_iter().flatten()).collect()
    }
}

fn site_from_environment() -> PathBuf {
    let set = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let borealis = || Some(format!("{0}/config/{1}/{1}_config.ini", set("BOREALISPATH")?, set("RADAR_ID")?));
    set("AUSTRALIS_SITE").or_else(borealis).unwrap_or("demo".into()).into()
}

fn option(name: &str, value: Option<impl Into<OsString>>) -> Option<OsString> {
    Some([format!("--{name}=").into(), value?.into()].into_iter().collect::<OsString>())
}

fn australis<'a>(program: &Path, verb: &str, args: impl IntoIterator<Item = &'a OsString>) -> Command {
    let mut command = Command::new(program);
    command.arg(verb).args(args);
    command
}
