//! Reads beam FITS.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use australis_text::excerpt;
use num_complex::Complex64;

use super::WORDS;
use super::unit::{Unit, float, units};
use crate::array::{Orientation, Polarisation};
use crate::tabulated::{Description, Feed};
use crate::{Axis, Error, Grid, Quantity, Response, Tabulated, ensure, word};

const MAX_FILE_BYTES: u64 = 1 << 30;

impl Tabulated {
    /// Reads a beam FITS file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let read = || {
            let unreadable = |cause: std::io::Error| Error(format!("cannot read it: {cause}"));
            let mut file = File::open(path).map_err(unreadable)?;
            let len = file.metadata().map_err(unreadable)?.len();
            ensure!(len <= MAX_FILE_BYTES, "its {len} bytes are above the limit of {MAX_FILE_BYTES}");
            let mut bytes = Vec::new();
            (&mut file).take(6).read_to_end(&mut bytes).map_err(unreadable)?;
            if bytes == b"SIMPLE" {
                file.take(MAX_FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
            }
            Self::from_fits(&bytes)
        };
        read().map_err(|cause| Error(format!("{}: {cause}", path.display())))
    }

    /// From the content of a beam FITS file. A field comes out along azimuth and zenith angle, whatever its basis.
    pub fn from_fits(bytes: &[u8]) -> Result<Self, Error> {
        let units = units(bytes)?;
        let extension = |name: &str| units[1..].iter().find(|unit| unit.text("EXTNAME").is_ok_and(|own| own == name));
        let (image, grid) = (&units[0], grid(&units[0])?);
        let kinds = [("efield", Quantity::Efield), ("power", Quantity::Power), ("intensity", Quantity::Power)];
        let quantity = word(&image.text("BTYPE").unwrap_or("power".into()), "BTYPE", &kinds)?;
        let len = |axis: usize| image.shape.get(axis - 1).copied().unwrap_or(1);
        let (channels, vectors, parts) = (len(4), len(6), len(7));
        ensure!(len(5) == 1, "NAXIS5 is {}, and only one spectral window can be read", len(5));
        ensure!((1..=2).contains(&parts), "NAXIS7 is {parts}, and must be 2: a real and an imaginary part");
        let (nodes, stored) = (grid.nodes()?, image.image()?);
        let value = |vector: usize, channel: usize, node: usize| {
            let at = (vector * channels + channel) * nodes + node;
            Complex64::new(stored(at), if parts == 2 { stored(vectors * channels * nodes + at) } else { 0.0 })
        };
        let feeds = feeds(image)?;
        let (polarisations, values) = if quantity == Quantity::Efield {
            ensure!(feeds.len() == channels, "NAXIS4 is {channels}, and FEEDLIST names {} feeds", feeds.len());
            let basis = basis(extension("BASISVEC"), &grid, vectors)?;
            let response = |node: usize| {
                let mut response = Response::default();
                for (slot, sum) in response.iter_mut().enumerate().take(2 * channels) {
                    let along = |vector| value(vector, feeds[slot / 2].0, node) * basis(vector, slot % 2, node);
                    *sum = (0..vectors).map(along).sum();
                }
                response
            };
            (Vec::new(), (0..nodes).map(response).collect::<Vec<_>>())
        } else {
            ensure!(vectors == 1, "NAXIS6 is {vectors}, and a power beam must have its components summed");
            let polarisations = polarisations(image, channels)?;
            let or_zero = |node, slot| if slot < channels { value(0, slot, node) } else { Complex64::ZERO };
            (polarisations, (0..nodes).map(|node| std::array::from_fn(|slot| or_zero(node, slot))).collect())
        };
        check_finite(&values, &grid)?;
        let description = Description {
            feeds: feeds.into_iter().map(|(_, feed)| feed).collect(),
            polarisations,
            bandpass: bandpass(extension("BANDPARM"), grid.freq_hz.count)?,
            words: WORDS.iter().filter_map(|&(key, _)| Some((key, image.text(key).ok()?))).collect(),
            history: image.history(),
        };
        Ok(Self::new(grid, description, values))
    }
}

fn check_finite(values: &[Response], grid: &Grid) -> Result<(), Error> {
    let is_sound = |response: &Response| response.iter().all(|value| value.norm_sqr() < 1e200);
    let Some(node) = values.iter().position(|response| !is_sound(response)) else { return Ok(()) };
    let [_, rows, columns] = grid.shape();
    Err(Error(format!(
        "the value at {} Hz, zenith angle {:.2} and azimuth {:.2} degrees is infinite or not a number",
        grid.freq_hz.at(node / columns / rows),
        grid.za_deg.at(node / columns % rows),
        grid.az_deg.at(node % columns)
    )))
}

/// An axis in the units that its header has.
fn raw_axis(image: &Unit, number: usize) -> Result<Axis, Error> {
    let card = |key: &str| image.number(&format!("{key}{number}"));
    let (step, count) = (card("CDELT")?, image.shape[number - 1]);
    Ok(Axis { first: card("CRVAL")? + (1.0 - card("CRPIX")?) * step, step, count })
}

/// The first of `units` holds where the header names none.
fn axis(image: &Unit, number: usize, name: &str, units: &[(&str, f64)]) -> Result<Axis, Error> {
    let kind = image.text(&format!("CTYPE{number}"))?;
    ensure!(kind == name, "CTYPE{number} is `{}`, and must be {name}", excerpt(&kind));
    let key = format!("CUNIT{number}");
    let scale = image.text(&key).map_or(Ok(units[0].1), |unit| word(&unit, &format!("unit for {key}"), units))?;
    let Axis { first, step, count } = raw_axis(image, number)?;
    Ok(Axis { first: first * scale, step: if count == 1 && step == 0.0 { 1.0 } else { step * scale }, count })
}

fn grid(image: &Unit) -> Result<Grid, Error> {
    let system = image.text("COORDSYS").unwrap_or("az_za".into());
    ensure!(system == "az_za", "COORDSYS is `{}`, and only az_za grids can be read", excerpt(&system));
    ensure!((4..=7).contains(&image.shape.len()), "NAXIS is {}, and a beam has 4 to 7 axes", image.shape.len());
    let angles = [("deg", 1.0), ("rad", 1f64.to_degrees())];
    Ok(Grid {
        az_deg: axis(image, 1, "AZIMUTH", &angles)?,
        za_deg: axis(image, 2, "ZENANGLE", &angles)?,
        freq_hz: axis(image, 3, "FREQ", &[("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)])?,
    })
}

/// The items of a list in Python's notation.
fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(['[', ']', ',', '\'', ' ']).filter(|item| !item.is_empty())
}

/// The feeds with x or r first, each with its place in the file. Older files of power name none.
fn feeds(image: &Unit) -> Result<Vec<(usize, Feed)>, Error> {
    let x_orientation = image.text("XORIENT").map_or(Ok(Orientation::East), |text| text.parse())?;
    let linear = Description::linear_feeds(x_orientation);
    let Ok(names) = image.text("FEEDLIST") else { return Ok(linear.into_iter().enumerate().collect()) };
    let [east, north] = if x_orientation == Orientation::East { [0, 1] } else { [1, 0] }.map(|feed| linear[feed]);
    let known = [("x", linear[0]), ("y", linear[1]), ("e", east), ("n", north), ("r", ('r', 0.0)), ("l", ('l', 0.0))];
    let mut feeds = items(&names).map(|name| word(name, "feed for FEEDLIST", &known)).collect::<Result<Vec<_>, _>>()?;
    for (feed, angle) in feeds.iter_mut().zip(items(&image.text("FEEDANG").unwrap_or_default())) {
        let number = angle.parse().ok().filter(|angle: &f64| angle.is_finite());
        feed.1 = number.ok_or_else(|| Error(format!("FEEDANG has `{}`, which is not a number", excerpt(angle))))?;
    }
    let mut feeds: Vec<_> = feeds.into_iter().enumerate().collect();
    feeds.sort_by_key(|(_, (name, _))| !['x', 'r'].contains(name));
    let letters: String = feeds.iter().map(|(_, (name, _))| name).collect();
    ensure!(
        letters.len() == 1 || letters == "xy" || letters == "rl",
        "FEEDLIST is `{}`, and must name one or both of x and y, or of r and l",
        excerpt(&names)
    );
    Ok(feeds)
}

fn polarisations(image: &Unit, count: usize) -> Result<Vec<Polarisation>, Error> {
    ensure!((1..=4).contains(&count), "NAXIS4 is {count}, and a power beam has 1 to 4 polarisations");
    let codes = raw_axis(image, 4)?;
    let is_whole = codes.first.fract() == 0.0 && codes.step.fract() == 0.0 && (count == 1 || codes.step != 0.0);
    ensure!(is_whole, "axis 4 starts at {} in steps of {}, which gives no polarisation codes", codes.first, codes.step);
    let code = |index| Polarisation::new(codes.at(index) as i64).map_err(|cause| Error(format!("axis 4: {cause}")));
    (0..count).map(code).collect()
}

/// Gives the azimuth (0) or zenith-angle (1) component of a basis vector at a node.
fn basis(unit: Option<&Unit>, grid: &Grid, vectors: usize) -> Result<impl Fn(usize, usize, usize) -> f64, Error> {
    let unit = unit.ok_or_else(|| Error("a field needs the extension BASISVEC, and the file has none".into()))?;
    let [_, rows, columns] = grid.shape();
    ensure!((2..=3).contains(&vectors), "NAXIS6 is {vectors}, and a field has 2 or 3 basis vectors");
    let wanted = [columns, rows, 2, vectors];
    ensure!(unit.shape == wanted, "BASISVEC has the shape {:?}, and must have {wanted:?}", unit.shape);
    let (stored, pixels) = (unit.image()?, rows * columns);
    Ok(move |vector: usize, component: usize, node: usize| stored((2 * vector + component) * pixels + node % pixels))
}

/// The bandpass is the first column of its table. A file without one has a flat band.
fn bandpass(table: Option<&Unit>, freqs: usize) -> Result<Vec<f64>, Error> {
    let Some(table) = table else { return Ok(vec![1.0; freqs]) };
    let sizes = [("D", 8), ("1D", 8), ("E", 4), ("1E", 4)];
    let size = word(&table.text("TFORM1")?, "TFORM1 for BANDPARM", &sizes)?;
    let is_sound = matches!(table.shape[..], [width, rows] if width >= size && rows == freqs);
    let is_first = table.text("TTYPE1")?.eq_ignore_ascii_case("bandpass");
    ensure!(
        is_sound && is_first,
        "BANDPARM must start with a column `bandpass` of {freqs} rows, one for each frequency"
    );
    Ok(table.data.chunks(table.shape[0]).take(freqs).map(|row| float(&row[..size])).collect())
}
