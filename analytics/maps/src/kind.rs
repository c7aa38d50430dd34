//! The projections' names, and what each takes.

use std::fmt;
use std::str::FromStr;

use crate::Error;

macro_rules! kinds {
    ($($variant:ident $name:literal $title:literal [$($parameter:ident)*],)*) => {
        /// A projection, by its name in Basemap.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $(#[doc = $title] $variant,)* }

        impl Kind {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn title(self) -> &'static str {
                match self { $(Self::$variant => $title,)* }
            }

            /// The names of the [`Parameters`](crate::Parameters) that it takes.
            pub fn parameters(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$(stringify!($parameter)),*],)* }
            }
        }
    };
}

kinds! {
    Aea "aea" "Albers equal-area conic" [lat_0 lon_0 lat_1 lat_2],
    Aeqd "aeqd" "Azimuthal equidistant" [lat_0 lon_0],
    Cass "cass" "Cassini-Soldner" [lat_0 lon_0],
    Cea "cea" "Cylindrical equal-area" [lon_0 lat_ts],
    Cyl "cyl" "Plate carrée, in degrees" [lon_0],
    Eck4 "eck4" "Eckert IV" [lon_0],
    Eqc "eqc" "Equidistant cylindrical, in metres" [lon_0 lat_ts],
    Eqdc "eqdc" "Equidistant conic" [lat_0 lon_0 lat_1 lat_2],
    Gall "gall" "Gall stereographic" [lon_0],
    Geos "geos" "Geostationary view" [lon_0 satellite_height],
    Gnom "gnom" "Gnomonic" [lat_0 lon_0],
    Hammer "hammer" "Hammer" [lon_0],
    Kav7 "kav7" "Kavrayskiy VII" [lon_0],
    Laea "laea" "Lambert azimuthal equal-area" [lat_0 lon_0],
    Lcc "lcc" "Lambert conformal conic" [lat_0 lon_0 lat_1 lat_2],
    Mbtfpq "mbtfpq" "McBryde-Thomas flat-polar quartic" [lon_0],
    Merc "merc" "Mercator" [lon_0 lat_ts],
    Mill "mill" "Miller cylindrical" [lon_0],
    Moll "moll" "Mollweide" [lon_0],
    Npaeqd "npaeqd" "North polar azimuthal equidistant" [lon_0],
    Nplaea "nplaea" "North polar Lambert equal-area" [lon_0],
    Npstere "npstere" "North polar stereographic" [lon_0 lat_ts],
    Nsper "nsper" "Near-sided perspective" [lat_0 lon_0 satellite_height],
    Omerc "omerc" "Oblique Mercator" [lat_0 lat_1 lon_1 lat_2 lon_2 k_0],
    Ortho "ortho" "Orthographic" [lat_0 lon_0],
    Poly "poly" "Polyconic" [lat_0 lon_0],
    Robin "robin" "Robinson" [lon_0],
    Rotpole "rotpole" "Rotated pole, in degrees" [lon_0 o_lat_p o_lon_p],
    Sinu "sinu" "Sinusoidal" [lon_0],
    Spaeqd "spaeqd" "South polar azimuthal equidistant" [lon_0],
    Splaea "splaea" "South polar Lambert equal-area" [lon_0],
    Spstere "spstere" "South polar stereographic" [lon_0 lat_ts],
    Stere "stere" "Stereographic" [lat_0 lon_0 lat_ts],
    Tmerc "tmerc" "Transverse Mercator" [lat_0 lon_0 k_0],
    Vandg "vandg" "Van der Grinten" [lon_0],
}

impl Kind {
    /// The latitude of the pole, for the `np` and `sp` forms.
    pub fn pole_deg(self) -> Option<f64> {
        match self {
            Self::Npaeqd | Self::Nplaea | Self::Npstere => Some(90.0),
            Self::Spaeqd | Self::Splaea | Self::Spstere => Some(-90.0),
            _ => None,
        }
    }

    /// Whether x and y are degrees rather than metres.
    pub fn in_degrees(self) -> bool {
        matches!(self, Self::Cyl | Self::Rotpole)
    }

    /// The projection that a polar form is a case of.
    pub(crate) fn general(self) -> Self {
        match self {
            Self::Npaeqd | Self::Spaeqd => Self::Aeqd,
            Self::Nplaea | Self::Splaea => Self::Laea,
            Self::Npstere | Self::Spstere => Self::Stere,
            other => other,
        }
    }

    pub(crate) fn is_conic(self) -> bool {
        matches!(self, Self::Aea | Self::Eqdc | Self::Lcc)
    }

    pub(crate) fn is_azimuthal(self) -> bool {
        use Kind::*;
        matches!(self.general(), Aeqd | Geos | Gnom | Laea | Nsper | Ortho | Stere)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .into_iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownName(name.to_owned()))
    }
}
