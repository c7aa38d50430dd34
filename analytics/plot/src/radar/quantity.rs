//! Which echoes are drawn, and in what colours.

use std::str::FromStr;

use australis_dmap::Echo;
use clap::ValueEnum;

use crate::axis::round_step;
use crate::{Colour, Scale};

/// What a fit measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Quantity {
    #[default]
    #[value(alias = "v")]
    Velocity,
    #[value(alias = "p_l")]
    Power,
    #[value(alias = "w_l")]
    Width,
    #[value(alias = "elv")]
    Elevation,
}

impl Quantity {
    pub(super) fn of(self, echo: &Echo) -> f64 {
        let value = match self {
            Self::Velocity => echo.v,
            Self::Power => echo.p_l,
            Self::Width => echo.w_l,
            // Older fits write 0 where they found no elevation.
            Self::Elevation if echo.elv == 0.0 => f32::NAN,
            Self::Elevation => echo.elv,
        };
        // A failed fit leaves an infinity, which is no value, however large.
        if value.is_finite() { value.into() } else { f64::NAN }
    }
}

/// A quantity and the limits of its colours, written `velocity` or `velocity=-500:500`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colouring {
    pub quantity: Quantity,
    /// Without these, round limits take in 95 % of the values.
    pub limits: Option<[f64; 2]>,
}

impl From<Quantity> for Colouring {
    fn from(quantity: Quantity) -> Self {
        Self { quantity, limits: None }
    }
}

impl FromStr for Colouring {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, limits) = text.split_once('=').map_or((text, None), |(name, limits)| (name, Some(limits)));
        let quantity = Quantity::from_str(name.trim(), true).or(Err("give velocity, power, width or elevation"))?;
        let parse = |limits: &str| {
            let (low, high) = limits.split_once(':')?;
            let [low, high]: [f64; 2] = [low.trim().parse().ok()?, high.trim().parse().ok()?];
            (low < high && (high - low).is_finite()).then_some([low, high])
        };
        let limits = limits.map(|limits| parse(limits).ok_or("limits are LOW:HIGH, as in velocity=-500:500"));
        Ok(Self { quantity, limits: limits.transpose()? })
    }
}

impl Colouring {
    pub(super) fn scale(self, values: impl Iterator<Item = f64>) -> Scale {
        let (label, least, most) = match self.quantity {
            Quantity::Velocity => ("Velocity toward radar (m/s)", 100.0, 2000.0),
            Quantity::Power => ("Power (dB)", 10.0, 100.0),
            Quantity::Width => ("Spectral width (m/s)", 50.0, 1000.0),
            Quantity::Elevation => ("Elevation (°)", 20.0, 90.0),
        };
        let signed = self.quantity == Quantity::Velocity;
        let [low, high] = self.limits.unwrap_or_else(|| {
            let mut sizes: Vec<_> = values.filter(|value| value.is_finite()).map(f64::abs).collect();
            sizes.push(0.0);
            let rank = sizes.len() * 19 / 20;
            let size = sizes.select_nth_unstable_by(rank, f64::total_cmp).1.clamp(least, most);
            let step = round_step(size / 6.0);
            let high = ((size / step).ceil() * step).min(most);
            [if signed { -high } else { 0.0 }, high]
        });
        if signed { Scale::diverging(label, low, high) } else { Scale::sequential(label, low, high) }
    }
}

/// What becomes of echoes that the fit flags as ground scatter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Ground {
    /// Grey where the colours show velocity
    #[default]
    #[value(alias = "gray")]
    Grey,
    /// Coloured like the rest
    #[value(alias = "color")]
    Colour,
    /// Left out
    Hide,
}

/// Which echoes are drawn. One whose quality flag is not 1 never is.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Echoes {
    /// What to do with ground scatter
    #[arg(long, value_enum, default_value_t)]
    pub ground: Ground,
    /// Leave out weaker echoes
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    pub min_power: Option<f32>,
}

impl Echoes {
    pub(super) fn shows(self, echo: &Echo) -> bool {
        let hidden = self.ground == Ground::Hide && echo.is_ground();
        echo.qflg == 1 && !hidden && self.min_power.is_none_or(|least_db| echo.p_l >= least_db)
    }

    pub(super) fn greys(self, quantity: Quantity) -> bool {
        self.ground == Ground::Grey && quantity == Quantity::Velocity
    }

    /// The scale for these echoes, and each echo's colour.
    pub(super) fn palette<'a>(
        self,
        colouring: Colouring,
        echoes: impl Iterator<Item = &'a Echo>,
    ) -> (Scale, impl Fn(&Echo) -> Colour + 'static) {
        let quantity = colouring.quantity;
        let is_grey = move |echo: &Echo| self.greys(quantity) && echo.is_ground();
        let scale = colouring.scale(echoes.filter(|echo| self.shows(echo) && !is_grey(echo)).map(|it| quantity.of(it)));
        let colour = move |scale: &Scale, echo: &Echo| match self.shows(echo) {
            false => Colour::CLEAR,
            true if is_grey(echo) => Colour::GREY,
            true => scale.colour(quantity.of(echo)),
        };
        (scale.clone(), move |echo: &Echo| colour(&scale, echo))
    }
}
