//! `australis plot clusters`.

use std::collections::BTreeSet;
use std::path::Path;

use australis_analytics::classify::{Class, Echo, Settings, classify, classify_records, echoes_of};
use australis_analytics::plot::Figure;
use australis_analytics::plot::radar::{Clusters, Source, radar_name};
use australis_analytics::table::{self, Table};
use clap::ValueEnum;

use super::input::Input;
use crate::failure::{Failure, Outcome};
use crate::picture::output::PictureArgs;

const READ: [&str; 6] = ["time", "scan", "beam", "gate", "velocity", "width"];

#[derive(clap::Args)]
#[command(
    after_help = "A FILE ending in .csv, .tsv or .txt, or - for standard input, is a table as `classify` reads or \
                        prints it. Its columns `cluster` and `ground` are drawn as they are."
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    choices: Clusters,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    table: table::Options,
}

fn is_table(path: &Path) -> bool {
    path == Path::new("-")
        || path.extension().is_some_and(|it| ["csv", "tsv", "txt"].iter().any(|end| it.eq_ignore_ascii_case(end)))
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Args {
    pub fn run(self) -> Outcome {
        self.settings.check().map_err(Failure::input)?;
        self.picture.draw(&self.input.files, || match &self.input.files[..] {
            [file] if is_table(file) => self.of_table(file),
            _ => self.of_records(),
        })
    }

    fn method(&self) -> String {
        format!("Method {}, rule {}", name_of(self.settings.method), name_of(self.settings.rule))
    }

    fn of_records(&self) -> Result<Figure, Failure> {
        let tables = self.input.hardware.tables()?;
        let mut records = self.input.fits(&tables, None)?;
        self.source.select(&mut records, |record| &record.parameters, &tables)?;
        records.sort_by_key(|record| record.parameters.time);
        let classes = classify_records(&records, &self.settings).map_err(Failure::input)?.classes;
        let echoes = echoes_of(&records).into_iter().zip(classes).filter(|(echo, _)| echo.is_measured()).collect();
        Ok(self.choices.figure(echoes, &radar_name(&tables, records[0].parameters.stid), &self.method())?)
    }

    fn of_table(&self, path: &Path) -> Result<Figure, Failure> {
        let mut table = Table::open(path, &self.table, &READ)?;
        let ([time, scan, beam, gate, velocity, width], cluster) = (table.columns(READ)?, table.optional("cluster")?);
        let ground = if cluster.exists() { table.column("ground")? } else { cluster };
        let (stid, channel, mut rows) = (table.optional("stid")?, table.optional("channel")?, Vec::new());
        table.for_each(|row| {
            let (velocity_mps, width_mps) = (row.number(velocity)?, row.number(width)?);
            let is_ground = row.number(ground)? == 1.0;
            let number = row.integer::<i64>(cluster)?.and_then(|number| number.try_into().ok());
            let place = row.time(time)?.zip(row.integer(scan)?).zip(row.integer(beam)?.zip(row.integer(gate)?));
            let echo =
                place.map(|((time, scan), (beam, gate))| Echo { time, scan, beam, gate, velocity_mps, width_mps });
            let source = (row.integer::<i16>(stid)?, row.integer::<i16>(channel)?);
            let class = number.map(|cluster| Class { cluster, ground: is_ground });
            rows.extend(echo.filter(Echo::is_measured).map(|echo| (source, (echo, class))));
            Ok(())
        })?;
        if self.source.radar.is_some() || rows.iter().map(|row| row.0.0).collect::<BTreeSet<_>>().len() > 1 {
            return Err(Failure::input("a table must hold one radar; --radar chooses among fitacf files"));
        }
        let channel = self.source.channel.or(rows.iter().filter_map(|row| row.0.1).min());
        let mut echoes: Vec<_> = rows.into_iter().filter(|row| row.0.1 == channel).map(|row| row.1).collect();
        if !cluster.exists() {
            let plain: Vec<_> = echoes.iter().map(|(echo, _)| *echo).collect();
            echoes =
                plain.iter().copied().zip(classify(&plain, &self.settings).map_err(Failure::input)?.classes).collect();
        }
        let method = if cluster.exists() { "Classes from the table".to_owned() } else { self.method() };
        Ok(self.choices.figure(echoes, "Classified echoes", &method)?)
    }
}
