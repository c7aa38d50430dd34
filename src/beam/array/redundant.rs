//! `australis array redundant`: the groups of baselines that have the same vector.

use std::io;

use australis_analytics::beams::array::{Group, Pair, Redundancy, Vec3};
use australis_analytics::table::{Cell, Writer};

use super::frames::ENU;
use crate::beam::options::numbers;
use crate::failure::{Failure, Outcome};
use crate::geo::TableArg;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArg,
    /// How near two baselines must be to count as the same
    #[arg(long, value_name = "METRES", default_value_t = 1.0)]
    tol_m: f64,
    /// Pair each antenna with itself too
    #[arg(long)]
    include_autos: bool,
    /// What to do with a baseline that points west, or else south, or else down
    #[arg(long, value_name = "HOW", default_value = "turn")]
    conjugates: Conjugates,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Conjugates {
    /// Write its pair the other way round
    Turn,
    /// Group it with its opposite, and list it in flipped_pairs
    Mark,
    /// Keep it apart from its opposite
    Apart,
}

pub fn run(args: &Args) -> Outcome {
    let mut table = args.table.open(&ENU)?;
    let (columns, antenna) = (table.columns(ENU)?, table.optional("antenna")?);
    let (mut antennas, mut positions_m) = (Vec::<u32>::new(), Vec::new());
    table.for_each(|row| {
        let number = if antenna.exists() { row.integer(antenna)? } else { Some(antennas.len() as u32) };
        let is_new = |number: &u32| antennas.iter().take(Redundancy::MAX_ANTENNAS).all(|other| other != number);
        antennas.push(number.filter(is_new).ok_or_else(|| row.refuse(antenna, "is not a new antenna's number"))?);
        let position_m = numbers(row, columns)?.ok_or_else(|| row.error(antenna, "this antenna lacks a coordinate"))?;
        positions_m.push(Vec3::from(position_m));
        Ok(())
    })?;
    let redundancy = Redundancy { tol_m: args.tol_m, with_conjugates: args.conjugates != Conjugates::Apart };
    write(&redundancy.of_antennas(&positions_m, args.include_autos)?, &antennas, args.conjugates)
        .map_err(Failure::stdout)
}

fn write(groups: &[Group], antennas: &[u32], conjugates: Conjugates) -> io::Result<()> {
    let headings = ["group", "count", "east_m", "north_m", "up_m", "length_m", "pairs", "flipped_pairs"];
    let width = headings.len() - usize::from(conjugates == Conjugates::Turn);
    let name = |pair: &Pair| {
        let [first, second] = pair.antennas.map(|antenna| antennas[antenna]);
        if pair.is_flipped && conjugates == Conjugates::Turn {
            format!("{second}-{first}")
        } else {
            format!("{first}-{second}")
        }
    };
    let mut table = Writer::new(io::stdout().lock(), &headings[..width])?;
    for (index, Group { enu_m, pairs }) in groups.iter().enumerate() {
        let numbers = [index as f64, pairs.len() as f64, enu_m.x, enu_m.y, enu_m.z, enu_m.norm()];
        let lists = [true, false]
            .map(|all| Vec::from_iter(pairs.iter().filter(|pair| all || pair.is_flipped).map(name)).join(" "));
        table
            .row(numbers.map(Cell::Number).into_iter().chain(lists.iter().map(|list| Cell::Text(list))).take(width))?;
    }
    table.finish()
}
