//! OptimalFlow's output files, in its layouts.

use std::fmt::{self, Display, Write};

use australis_geodesy::{Vec3, sin_cos_deg, wrap};
use australis_numerics::harmonics::Term;

use crate::quantity::declination;
use crate::ring::{Ring, Turns};
use crate::{CORE_KM, Problem, SURFACE_KM, Solution};

/// A number as Fortran's ES format writes it: the width, the decimals, and the digits of the exponent.
struct Es(f64, usize, usize, usize);

impl Display for Es {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self(value, width, decimals, digits) = *self;
        let text = format!("{:.decimals$e}", value + 0.0);
        let Some((mantissa, exponent)) = text.split_once('e') else { return write!(f, "{text:>width$}") };
        let (sign, exponent) = exponent.strip_prefix('-').map_or(('+', exponent), |size| ('-', size));
        write!(f, "{mantissa:>room$}E{sign}{exponent:0>digits$}", room = width - digits - 2)
    }
}

/// Ends a map's line with `Es(value, 15, 5, 2)`. There are 240 000 of these, too many for the general formatter.
fn push_map_value(line: &mut String, value: f64) {
    if !(1e-90..1e90).contains(&value.abs()) {
        let _ = writeln!(line, "{}", Es(value, 15, 5, 2));
        return;
    }
    let exponent = value.abs().log10().floor() as i32;
    let (digits, exponent) = match (value.abs() * 10f64.powi(5 - exponent)).round() as u32 {
        1_000_000.. => (100_000, exponent + 1),
        digits => (digits, exponent),
    };
    let mut text = *b"    0.00000E+00\n";
    let mut rest = 100 * digits + exponent.unsigned_abs();
    for place in [14, 13, 10, 9, 8, 7, 6, 4] {
        text[place] += (rest % 10) as u8;
        rest /= 10;
    }
    for (place, _) in [(3, value < 0.0), (12, exponent < 0)].into_iter().filter(|(_, negative)| *negative) {
        text[place] = b'-';
    }
    line.push_str(str::from_utf8(&text).expect("digits and signs are ASCII"));
}

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(&mut String, T) -> fmt::Result) -> String {
    let mut text = String::new();
    for item in items {
        line(&mut text, item).expect("a string takes any text");
        text.push('\n');
    }
    text
}

impl Solution {
    /// The intensity, the declination and their rates at a radius, on 200 longitudes by 100 colatitudes.
    fn maps(&self, radius_km: f64, first_lon_deg: f64) -> [String; 4] {
        let degree = self.problem.total_degree();
        let row = |row: i32| {
            let colat_deg = 180.0 * f64::from(row) / 101.0;
            let ring = Ring::new(degree, sin_cos_deg(colat_deg));
            let waves =
                [&self.problem.gauss_nt, &self.secular_variation_nt_yr].map(|gauss| ring.field(gauss, radius_km));
            (format!("{:8.2}", 90.0 - colat_deg), waves)
        };
        let rows: Vec<_> = (1..=100).map(row).collect();
        let mut maps = [(); 4].map(|()| String::with_capacity(32 * 20_000));
        for lon_deg in (0..200).map(|column| first_lon_deg + 1.8 * f64::from(column)) {
            let (lon, turns) = (format!("{lon_deg:8.2}"), Turns::new(degree, lon_deg));
            for (lat, waves) in &rows {
                let [field, change]: [Vec3; 2] = waves.each_ref().map(|waves| waves.at(&turns));
                let (declination, gradient) = declination(field);
                let values = [field.norm(), field.unit().dot(change), declination, gradient.dot(change)];
                for (map, value) in maps.iter_mut().zip(values) {
                    map.extend([&lon[..], lat]);
                    push_map_value(map, value);
                }
            }
        }
        maps
    }

    /// One line for each (colatitude, longitude), with two numbers made of the southward and eastward flow.
    fn vectors(&self, places: impl Iterator<Item = (f64, f64)>, shape: impl Fn([f64; 2]) -> [f64; 2]) -> String {
        let places: Vec<_> = places.collect();
        let flows = places.chunk_by(|a, b| a.0 == b.0).flat_map(|row| {
            let waves = self.flow_around(row[0].0);
            row.iter().map(move |place| (place, waves.at(&Turns::new(self.problem.flow_degree, place.1))))
        });
        lines(flows, |text, ((colat_deg, lon_deg), flow)| {
            let [first, second] = shape([flow.y, flow.z]);
            write!(text, "{lon_deg:8.2}{:8.2} {first:14.5} {second:14.5}", 90.0 - colat_deg)
        })
    }

    fn coefficients(&self) -> String {
        lines(Term::up_to(self.problem.flow_degree).filter(|term| !term.sine), |text, term| {
            write!(text, "{:3}{:4}", term.degree, term.order)?;
            for (width, kind, sine) in [(16, 0, false), (17, 0, true), (17, 1, false), (17, 1, true)] {
                let part =
                    if sine && term.order == 0 { 0.0 } else { self.flow_km_yr[kind][Term { sine, ..term }.index()] };
                write!(text, "{}", Es(part / CORE_KM, width, 5, 2))?;
            }
            Ok(())
        })
    }

    /// The name and the text of each of OptimalFlow's 21 files.
    pub fn files(&self, arrow_scale: f64) -> Vec<(String, String)> {
        let Problem { rms_km_yr, flow_degree, field_degree, .. } = self.problem;
        let settings =
            format!("WITH TARGET RMS{}     LMAX_U {flow_degree:3} LMAX_B {field_degree:2}", Es(rms_km_yr, 11, 2, 2));
        let spectrum = lines((1..).zip(self.spectrum_km2_yr2()), |text, (degree, power): (u32, _)| {
            write!(text, "{degree:12}{}", Es(power, 26, 16, 3))
        });
        let [per_poloidal, per_toroidal] = self
            .sensitivity
            .each_ref()
            .map(|parts| lines(parts, |text, part| write!(text, "{}", Es(part / 1e3, 26, 16, 3))));
        let harmonics = lines(Term::up_to(self.problem.total_degree()), |text, Term { degree, order, sine }| {
            write!(text, "{degree:3}{order:6}   {}", if sine { 'S' } else { 'C' })
        });
        let grid = |row: fn(i32) -> i32, first_lon_deg: f64| {
            (0..900).map(move |at| (180.0 * f64::from(row(at / 30)) / 31.0, first_lon_deg + 12.0 * f64::from(at % 30)))
        };
        let arrow = |[south, east]: [f64; 2]| [east.atan2(-south).to_degrees(), arrow_scale * south.hypot(east)];
        let mut files = Vec::from(
            [
                (
                    "OPTIMISED_QUANTITY_DOT",
                    format!("OPTIMISED RATE OF CHANGE (IN UNITS/yr) {settings}\n{}\n", Es(self.rate, 20, 10, 2)),
                ),
                ("OPTIMAL_FLOW", format!("OPTIMAL FLOW {settings}\n{}", self.coefficients())),
                (
                    "FLOW_L_SPEC",
                    format!(" KE SPECTRUM PER DEGREE L IN (KM/YR)^2: \\int u^2 dOmega / (4 Pi)\n{spectrum}"),
                ),
                ("G_POL", per_poloidal),
                ("G_TOR", per_toroidal),
                ("HARMONICS", harmonics),
                ("FLOW", self.vectors(grid(|row| row + 1, 0.0), arrow)),
                ("FLOW_VECTORS_CENTRED", self.vectors(grid(|row| 30 - row, -174.0), |flow| flow)),
                ("FLOW_VECTORS_RANDOM", self.vectors(scattered(1000), |flow| flow)),
            ]
            .map(|(name, text)| (format!("{name}.DAT"), text)),
        );
        for (grid, radius_km, first_lon_deg) in
            [("ES", SURFACE_KM, 0.0), ("ES_CENTRED", SURFACE_KM, -179.1), ("CS_CENTRED", CORE_KM, -179.1)]
        {
            let names = ["F", "F_DOT", "D", "D_DOT"].map(|name| format!("{name}_{grid}.DAT"));
            files.extend(names.into_iter().zip(self.maps(radius_km, first_lon_deg)));
        }
        files
    }
}

/// Colatitudes and longitudes spread evenly over the globe, on a Fibonacci spiral.
pub(crate) fn scattered(count: u32) -> impl Iterator<Item = (f64, f64)> {
    let golden_deg = 180.0 * (3.0 - 5f64.sqrt());
    let colat_deg = move |step: f64| (1.0 - (2.0 * step + 1.0) / f64::from(count)).acos().to_degrees();
    (0..count).map(f64::from).map(move |step| (colat_deg(step), wrap(step * golden_deg, 360.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_format_is_the_general_one() {
        let mut rng = fastrand::Rng::with_seed(8);
        let random = (0..5000).map(|_| (rng.f64() - 0.5) * 10f64.powi(rng.i32(-95..95)));
        for value in random.chain([0.0, 1.0, 1e3, 1e-5, 9.999_999e-5, f64::NAN]) {
            let mut line = String::new();
            push_map_value(&mut line, value);
            assert_eq!(line, format!("{}\n", Es(value, 15, 5, 2)));
        }
    }

    #[test]
    fn numbers_are_written_as_fortran_writes_them() {
        assert_eq!(Es(-1.501_92, 15, 5, 2).to_string(), "   -1.50192E+00");
        assert_eq!(Es(9.999_999e-5, 15, 5, 2).to_string(), "    1.00000E-04");
        assert_eq!(Es(-0.0, 12, 2, 3).to_string(), "   0.00E+000");
    }
}
