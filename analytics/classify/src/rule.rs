//! The rules that flag a whole cluster as ground or ionospheric scatter.

use australis_numerics::median;

use crate::Echo;

/// Ribeiro's rule calls an echo fast above this speed.
const FAST_MPS: f64 = 15.0;

/// For a cluster that lasts over so many hours, the most fast echoes for each slow one that ground scatter has.
const FAST_TO_SLOW_BY_HOURS: [(f64, f64); 4] = [(14.0, 0.15), (3.0, 0.2), (2.0, 0.33), (1.0, 0.475)];
const FAST_TO_SLOW_IF_BRIEF: f64 = 0.5;

/// V and W are a cluster's median speed and width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Rule {
    /// Blanchard et al. (2009): V < 33.1 + 0.139 W - 0.00133 W²
    #[default]
    BlanchardPaper,
    /// As in RST: V < 30 - W/3
    BlanchardCode,
    /// Ribeiro et al. (2011): few fast echoes, and the fewer the longer the cluster lasts
    Ribeiro,
}

impl Rule {
    /// Whether these echoes, taken as one cluster, are ground scatter. No echoes are not.
    pub fn is_ground<'a>(self, cluster: impl Iterator<Item = &'a Echo> + Clone) -> bool {
        let middle = |of: fn(&Echo) -> f64| median(&mut cluster.clone().map(of).collect::<Vec<_>>());
        let speed = || middle(|echo| echo.velocity_mps.abs());
        let width = || middle(|echo| echo.width_mps.abs());
        match self {
            Self::BlanchardPaper => {
                let width = width();
                speed() < 33.1 + 0.139 * width - 0.00133 * width * width
            }
            Self::BlanchardCode => speed() < 30.0 - width() / 3.0,
            Self::Ribeiro => ribeiro(cluster),
        }
    }
}

fn ribeiro<'a>(cluster: impl Iterator<Item = &'a Echo> + Clone) -> bool {
    let times = cluster.clone().map(|echo| echo.time);
    let Some((first, last)) = times.clone().min().zip(times.max()) else { return false };
    let hours = last.duration_since(first).as_secs_f64() / 3600.0;
    let limit = FAST_TO_SLOW_BY_HOURS.iter().find(|(over, _)| hours > *over).map_or(FAST_TO_SLOW_IF_BRIEF, |row| row.1);

    let slow = cluster.clone().filter(|echo| echo.velocity_mps.abs() <= FAST_MPS).count();
    let fast = cluster.count() - slow;
    fast as f64 / slow as f64 <= limit
}
