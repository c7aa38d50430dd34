//! Colours, and scales of them that readers with any common colour blindness can tell apart.

use std::fmt;

use crate::Axis;

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    pub const INK: Self = Self::hex(0x1f2328);
    pub const MUTED: Self = Self::hex(0x59636e);
    /// For ground scatter and other things that have no value on the scale.
    pub const GREY: Self = Self::hex(0x9a9a9a);
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const CLEAR: Self = Self([0; 4]);

    /// From `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Self {
        Self([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8, 255])
    }

    /// A colour for one of several lines, from Okabe and Ito's palette. The eighth is the first again.
    pub const fn series(index: usize) -> Self {
        Self::hex([0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x332288][index % 7])
    }

    /// The same colour with an opacity from 0 to 1.
    pub const fn with_opacity(self, opacity: f64) -> Self {
        Self([self.0[0], self.0[1], self.0[2], (opacity * 255.0 + 0.5) as u8])
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            [red, green, blue, 255] => write!(f, "#{red:02x}{green:02x}{blue:02x}"),
            [red, green, blue, opacity] => write!(f, "rgba({red},{green},{blue},{:.2})", f64::from(opacity) / 255.0),
        }
    }
}

/// Colours for the values of a quantity. A value beyond the limits takes the colour of the nearer one.
#[derive(Clone, Debug)]
pub struct Scale {
    pub(crate) axis: Axis,
    colours: Vec<Colour>,
}

impl Scale {
    /// An odd number, so that the middle of a diverging scale has a colour of its own.
    const STEPS: usize = 255;

    fn new(label: &str, low: f64, high: f64, gradient: colorous::Gradient) -> Self {
        let colour = |step| gradient.eval_rational(step, Self::STEPS);
        let colours = (0..Self::STEPS).map(colour).map(|rgb| Colour([rgb.r, rgb.g, rgb.b, 255])).collect();
        Self { axis: Axis::linear(label, low, high), colours }
    }

    /// Viridis: dark purple to yellow. The label names the quantity and its unit.
    pub fn sequential(label: &str, low: f64, high: f64) -> Self {
        Self::new(label, low, high, colorous::VIRIDIS)
    }

    /// ColorBrewer's red, yellow, blue. Its middle shows against white and against grey.
    pub fn diverging(label: &str, low: f64, high: f64) -> Self {
        Self::new(label, low, high, colorous::RED_YELLOW_BLUE)
    }

    /// ColorBrewer's yellow, orange, red: pale enough at its low end for dark lines to be drawn over it.
    pub fn heat(label: &str, low: f64, high: f64) -> Self {
        Self::new(label, low, high, colorous::YELLOW_ORANGE_RED)
    }

    /// Black through green to white, for the brightness of an aurora under data in other colours.
    pub fn glow(label: &str, low: f64, high: f64) -> Self {
        let colour = |step: usize| {
            let part = |power: f64| (255.0 * (step as f64 / (Self::STEPS - 1) as f64).powf(power)) as u8;
            Colour([part(2.2), part(0.8), part(1.7), 255])
        };
        Self { axis: Axis::linear(label, low, high), colours: (0..Self::STEPS).map(colour).collect() }
    }

    /// The same colours the other way round.
    pub fn reversed(mut self) -> Self {
        self.colours.reverse();
        self
    }

    /// The colour of a value; clear for NaN.
    pub fn colour(&self, value: f64) -> Colour {
        self.at_fraction(self.axis.fraction(value))
    }

    pub(crate) fn at_fraction(&self, fraction: f64) -> Colour {
        let step = ((fraction * Self::STEPS as f64) as usize).min(Self::STEPS - 1);
        if fraction.is_nan() { Colour::CLEAR } else { self.colours[step] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_off_the_scale_take_its_ends_and_nan_is_clear() {
        let scale = Scale::diverging("", -1.0, 1.0);
        assert_eq!(scale.colour(f64::NEG_INFINITY), scale.colour(-1.0));
        assert_eq!(scale.colour(9.0), scale.colour(1.0));
        assert_eq!(scale.colour(f64::NAN), Colour::CLEAR);
        let (Colour(low), Colour(high)) = (scale.colour(-1.0), scale.colour(1.0));
        assert!(low[0] > low[2] && high[2] > high[0]);
    }
}
