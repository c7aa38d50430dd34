//! The numbers and names of polarisations (AIPS memo 117) and of Jones terms.

use australis_text::excerpt;

use crate::{Error, ensure, word};

/// For the codes 1 to 4, and -1 to -8.
const STOKES: [&str; 4] = ["pI", "pQ", "pU", "pV"];
const PRODUCTS: [&str; 8] = ["rr", "ll", "rl", "lr", "xx", "yy", "xy", "yx"];

/// Which way feed x points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    East,
    North,
}

impl std::str::FromStr for Orientation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        word(
            text,
            "x_orientation",
            &[("east", Self::East), ("north", Self::North), ("e", Self::East), ("n", Self::North)],
        )
    }
}

impl Orientation {
    /// The compass letters of feeds x and y.
    fn letters(self) -> [&'static str; 2] {
        if self == Self::East { ["e", "n"] } else { ["n", "e"] }
    }
}

/// A pseudo-Stokes parameter, or a product of two feeds. The products are the Jones terms too.
///
/// ```
/// use australis_beams::array::{Orientation, Polarisation};
/// let cross = Polarisation::parse("en", Some(Orientation::North))?;
/// assert_eq!((cross.code(), cross.conjugate().name(None).as_str()), (-8, "xy"));
/// # Ok::<(), australis_beams::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polarisation(i8);

impl Polarisation {
    pub fn new(code: i64) -> Result<Self, Error> {
        ensure!((-8..=4).contains(&code) && code != 0, "{code} is no polarisation: the codes are 1 to 4 and -1 to -8");
        Ok(Self(code as i8))
    }

    /// From a name in any letter case. The letters e and n need an orientation.
    pub fn parse(text: &str, x_orientation: Option<Orientation>) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase();
        let is_it = |name: &&str| name.eq_ignore_ascii_case(&lower) || name[1..].eq_ignore_ascii_case(&lower);
        if let Some(index) = STOKES.iter().position(is_it) {
            return Ok(Self(index as i8 + 1));
        }
        let is_alias = lower.chars().all(|letter| letter == 'h' || letter == 'v');
        let feeds = if is_alias { lower.replace('h', "x").replace('v', "y") } else { lower };
        Self::product(&feeds, x_orientation, text, "polarisation")
    }

    /// From a Jones term's name, with or without its J, or from one feed's letter.
    pub fn parse_jones(text: &str, x_orientation: Option<Orientation>) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase();
        let feeds = if lower.len() == 1 { lower.repeat(2) } else { lower.strip_prefix('j').unwrap_or(&lower).into() };
        Self::product(&feeds, x_orientation, text, "Jones term")
    }

    fn product(feeds: &str, x_orientation: Option<Orientation>, text: &str, what: &str) -> Result<Self, Error> {
        let named = |orientation| (-8..0).map(Self).find(|product| product.name(orientation) == feeds);
        named(None).or_else(|| named(x_orientation)).ok_or_else(|| match named(Some(Orientation::East)) {
            Some(_) => Error(format!("`{}` needs an x_orientation", excerpt(text))),
            None => Error(format!("`{}` is no {what}", excerpt(text))),
        })
    }

    pub fn code(self) -> i8 {
        self.0
    }

    /// With an orientation, x and y are written as e and n.
    pub fn name(self, x_orientation: Option<Orientation>) -> String {
        let index = usize::from(self.0.unsigned_abs()) - 1;
        let [x, y] = x_orientation.map_or(["x", "y"], Orientation::letters);
        if self.0 > 0 { STOKES[index].into() } else { PRODUCTS[index].replace('x', x).replace('y', y) }
    }

    pub fn jones_name(self, x_orientation: Option<Orientation>) -> Result<String, Error> {
        ensure!(self.0 < 0, "{} is no Jones term", self.name(None));
        Ok(format!("J{}", self.name(x_orientation)))
    }

    /// What this becomes when the two antennas change places.
    pub fn conjugate(self) -> Self {
        match self.0 {
            -3 | -7 => Self(self.0 - 1),
            -4 | -8 => Self(self.0 + 1),
            _ => self,
        }
    }
}

/// Where the conjugate of each entry of a list stands in it.
pub fn conjugate_order(list: &[Polarisation]) -> Result<Vec<usize>, Error> {
    let place = |entry: &Polarisation| {
        let missing = || Error(format!("the list lacks the conjugate of {}", entry.name(None)));
        list.iter().position(|other| *other == entry.conjugate()).ok_or_else(missing)
    };
    list.iter().map(place).collect()
}
