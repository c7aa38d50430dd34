//! One beam's echoes by range and time: their velocities, their clusters and the clusters' classes.

use std::collections::BTreeMap;

use australis_classify::{Class, Echo};

use super::range_time::WIDTH;
use super::selection::keep_one;
use super::timeline::Timeline;
use super::{Colouring, Period, Quantity};
use crate::{Axis, Chart, Colour, Error, Figure};

const IONOSPHERIC: Colour = Colour::series(1);
/// How many of the largest clusters have their number written on them.
const NUMBERED: usize = 12;

/// A picture of a classification.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Clusters {
    /// The beam, from 0 [default: the one with the most echoes]
    #[arg(long, value_name = "N")]
    pub beam: Option<u16>,
    #[command(flatten)]
    pub period: Period,
}

impl Clusters {
    /// Draws echoes of one radar and channel, each with its class. `source` and `method` say where both are from.
    pub fn figure(&self, mut echoes: Vec<(Echo, Option<Class>)>, source: &str, method: &str) -> Result<Figure, Error> {
        self.period.select(&mut echoes, |(echo, _)| echo.time)?;
        let beam = keep_one(&mut echoes, "echo in beam", self.beam, |(echo, _)| (echo.beam, 1))?;
        echoes.sort_by_key(|(echo, _)| (echo.time, echo.gate));
        let timeline = Timeline::new(echoes.iter().map(|(echo, _)| echo.time), 3.0);
        let paint = |chart: &mut Chart, colour: &dyn Fn(&Echo, Option<Class>) -> Colour| {
            let gate = |echo: &Echo| [-0.5, 0.5].map(|edge| f64::from(echo.gate) + edge);
            chart.grid();
            chart
                .cells(echoes.iter().map(|(echo, class)| (timeline.span(echo.time), gate(echo), colour(echo, *class))));
        };
        // Colours go round in order of appearance, so that clusters close in time differ.
        let mut clusters = BTreeMap::<u32, (Colour, Vec<&Echo>)>::new();
        for (echo, class) in echoes.iter().filter_map(|(echo, class)| Some((echo, (*class)?))) {
            let next = Colour::series(clusters.len());
            clusters.entry(class.cluster).or_insert((next, Vec::new())).1.push(echo);
        }

        let count = |ground| echoes.iter().filter(|(_, class)| class.map(|class| class.ground) == ground).count();
        let [ionospheric, ground, alone] = [Some(false), Some(true), None].map(count);
        let note = format!("{method}; in this beam {} clusters and {} echoes", clusters.len(), echoes.len());
        let mut figure = Figure::with_body(WIDTH, 720.0, &format!("{source}, beam {beam}"), &[note]);
        let last_gate = echoes.iter().map(|(echo, _)| echo.gate).max().unwrap_or(0);
        let y = Axis::linear("Range gate", -0.5, f64::from(last_gate) + 2.5).whole_numbers();
        let (x, panels) = (timeline.axis(self.period), figure.body().stack(3));
        let panel = |index: usize, heading| panels[index].clone().with_heading(heading).with_room_for_colour_bar();

        let scale = Colouring::from(Quantity::Velocity).scale(echoes.iter().map(|(echo, _)| echo.velocity_mps));
        figure.chart(panel(0, "Velocity").with_colour_bar(&scale), x.clone().unlabelled(), y.clone(), |chart| {
            paint(chart, &|echo, _| scale.colour(echo.velocity_mps));
        });
        figure.chart(panel(1, "Clusters"), x.clone().unlabelled(), y.clone(), |chart| {
            paint(chart, &|_, class| class.map_or(Colour::INK, |class| clusters[&class.cluster].0));
            let mut largest: Vec<_> = clusters.iter().map(|(number, (_, members))| (number, members)).collect();
            largest.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
            for (number, members) in largest.into_iter().take(NUMBERED) {
                let middle = members[members.len() / 2];
                let [start, end] = timeline.span(middle.time);
                chart.label([0.5 * (start + end), middle.gate.into()], &number.to_string());
            }
            chart.legend("In no cluster", Colour::INK);
        });
        figure.chart(panel(2, "Class"), x, y, |chart| {
            paint(chart, &|_, class| {
                class.map_or(Colour::INK, |it| if it.ground { Colour::GREY } else { IONOSPHERIC })
            });
            chart.legend(&format!("Ionospheric ({ionospheric})"), IONOSPHERIC);
            chart.legend(&format!("Ground ({ground})"), Colour::GREY);
            chart.legend(&format!("In no cluster ({alone})"), Colour::INK);
        });
        Ok(figure)
    }
}
