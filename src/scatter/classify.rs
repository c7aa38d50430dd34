//! `australis classify`.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use australis_analytics::classify::{
    Class, Classification, Echo, Settings, classify_apart, classify_records, echoes_of,
};
use australis_analytics::table::{self, Cell, Row, Table, Writer};
use australis_dmap::{Fitacf, Reader};

use crate::failure::{Failure, Outcome};

const READ: [&str; 6] = ["time", "scan", "beam", "gate", "velocity", "width"];
const ADDED: [&str; 2] = ["cluster", "ground"];
/// How DMAP, bzip2, HDF5 and gzip files start. The DMAP reader names those that it does not take.
const BINARY_STARTS: [&[u8]; 4] = [&[1, 0, 1, 0], b"BZh", b"\x89HDF", &[0x1f, 0x8b]];

#[derive(clap::Args)]
pub struct Args {
    /// A table with time, scan, beam, gate, velocity and width (- is standard input), or fitacf files in order of time
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Only this channel of the fitacf files [default: all, each by itself]
    #[arg(long, value_name = "N")]
    channel: Option<i16>,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    table: table::Options,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.settings.check().map_err(Failure::input)?;
        let found = match &self.files[..] {
            [file] if !is_binary(file) => self.classify_table(file)?,
            _ => self.classify_fitacf()?,
        };
        let _ = writeln!(io::stderr(), "{}", summary(&found));
        Ok(())
    }

    fn classify_table(&self, path: &Path) -> Result<Classification, Failure> {
        if self.channel.is_some() {
            return Err(Failure::input("--channel is for fitacf files; a table's column `channel` is always heeded"));
        }
        let mut table = Table::open(path, &self.table, &READ)?;
        let ([time, scan, beam, gate, velocity, width], channel) = (table.columns(READ)?, table.optional("channel")?);
        let rows = table.read_all()?;
        let read = |row: Row| -> Result<_, table::Error> {
            // A failed fit can leave `inf`, which tables otherwise refuse.
            let fitted = |column| match row.text(column).parse::<f64>() {
                Ok(value) if value.is_infinite() => Ok(value),
                _ => row.number(column),
            };
            let (velocity_mps, width_mps) = (fitted(velocity)?, fitted(width)?);
            let place = row.time(time)?.zip(row.integer(scan)?).zip(row.integer(beam)?.zip(row.integer(gate)?));
            let echo = |((time, scan), (beam, gate))| Echo { time, scan, beam, gate, velocity_mps, width_mps };
            Ok(place.map(echo).filter(Echo::is_measured))
        };
        let echoes = rows.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let grouped = rows.iter().zip(&echoes).map(|(row, echo)| echo.map(|echo| (row.text(channel), echo)));
        let found = classify_apart(grouped, |_| self.settings.clone()).map_err(Failure::input)?;

        let mut results = echoes.iter().zip(&found.classes).map(|(echo, &class)| echo.map(|_| numbers(class)));
        let notes = rows.print(&ADDED, io::stdout().lock(), |_, out| {
            out.result(results.next().flatten().ok_or("a value is missing or not finite"));
            Ok(())
        })?;
        let _ = write!(io::stderr(), "{notes}");
        Ok(found)
    }

    fn classify_fitacf(&self) -> Result<Classification, Failure> {
        let table::Options { set, column, why, .. } = &self.table;
        if *why || !set.is_empty() || !column.is_empty() {
            return Err(Failure::input("--set, --column and --why are for tables, not fitacf files"));
        }
        let records = self.read_records()?;
        let found = classify_records(&records, &self.settings).map_err(Failure::input)?;
        print_records(&records, &found).map_err(Failure::stdout)?;
        Ok(found)
    }

    fn read_records(&self) -> Result<Vec<Fitacf>, Failure> {
        let mut records = Vec::new();
        for path in &self.files {
            for record in Reader::<Fitacf>::open(path).map_err(Failure::input)? {
                records.push(record.map_err(Failure::input)?);
            }
        }
        if let Some(wanted) = self.channel {
            let channels: BTreeSet<_> = records.iter().map(|record| record.parameters.channel).collect();
            if !channels.contains(&wanted) {
                let known: Vec<_> = channels.iter().map(i16::to_string).collect();
                return Err(Failure::input(format!("there is no channel {wanted}, only {}", known.join(", "))));
            }
            records.retain(|record| record.parameters.channel == wanted);
        }
        Ok(records)
    }
}

/// Only a regular file is looked into, since what is read from a pipe is gone.
fn is_binary(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && BINARY_STARTS.iter().any(|known| start.starts_with(known))
}

/// Noise is -1 in both columns.
fn numbers(class: Option<Class>) -> [f64; 2] {
    class.map_or([-1.0; 2], |class| [class.cluster.into(), class.ground.into()])
}

fn print_records(records: &[Fitacf], found: &Classification) -> io::Result<()> {
    let headings =
        [&READ[..], &["power", "elevation", "stid", "channel", "frang", "rsep", "fitacf_gflg"], &ADDED].concat();
    let mut writer = Writer::new(io::stdout().lock(), &headings)?;
    let mut results = echoes_of(records).into_iter().zip(&found.classes);
    for Fitacf { parameters, echoes, .. } in records {
        let time = parameters.time.to_string();
        for (fitted, (echo, &class)) in echoes.iter().zip(&mut results) {
            let place = [echo.scan.into(), echo.beam.into(), echo.gate.into()];
            let values = [fitted.v, fitted.w_l, fitted.p_l, fitted.elv].map(f64::from);
            let source = [parameters.stid, parameters.channel, parameters.frang, parameters.rsep, fitted.gflg.into()]
                .map(f64::from);
            let added = if echo.is_measured() { numbers(class) } else { [f64::NAN; 2] };
            let numbers = place.into_iter().chain(values).chain(source).chain(added);
            writer.row([Cell::Text(&time)].into_iter().chain(numbers.map(Cell::Number)))?;
        }
    }
    writer.finish()
}

fn summary(Classification { classes, mixtures, .. }: &Classification) -> String {
    let clusters: BTreeSet<_> = classes.iter().flatten().map(|class| class.cluster).collect();
    let count = |ground| classes.iter().flatten().filter(|class| class.ground == ground).count();
    let (ground, ionospheric) = (count(true), count(false));
    let mut text = format!(
        "clusters: {}; echoes: {ground} ground, {ionospheric} ionospheric, {} in no cluster",
        clusters.len(),
        classes.len() - ground - ionospheric
    );
    let mixed: usize = mixtures.iter().map(|fit| fit.echoes).sum();
    if mixed > 0 {
        let sum: f64 = mixtures.iter().map(|fit| fit.mean_log_likelihood * fit.echoes as f64).sum();
        text += &format!(
            "\nmixtures: {}; mean log-likelihood {:.4} over {mixed} echoes",
            mixtures.len(),
            sum / mixed as f64
        );
    }
    text
}
