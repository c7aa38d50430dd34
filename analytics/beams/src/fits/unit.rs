//! As much of FITS as beams need: headers of 80-character cards, and big-endian data.

use australis_text::excerpt;

use crate::{Error, ensure};

const BLOCK_BYTES: usize = 2880;
const CARD_BYTES: usize = 80;
const MAX_AXES: usize = 16;

/// One header and its data.
pub struct Unit<'a> {
    /// Each keyword with the rest of its card.
    cards: Vec<(&'a str, &'a str)>,
    /// The lengths of the axes, fastest first.
    pub shape: Vec<usize>,
    pub data: &'a [u8],
}

/// The units of a file, of which there is at least one.
pub fn units(bytes: &[u8]) -> Result<Vec<Unit<'_>>, Error> {
    ensure!(!bytes.starts_with(&[0x1f, 0x8b]), "this file is compressed: unpack it with gunzip first");
    ensure!(bytes.starts_with(b"SIMPLE  ="), "this is not a FITS file: it does not start with SIMPLE");
    let (mut units, mut start) = (Vec::new(), 0);
    while bytes.get(start..).is_some_and(|rest| rest.iter().any(|&byte| byte != 0)) {
        let read = Unit::read(&bytes[start..]);
        let (unit, len) = read.map_err(|cause| Error(format!("the header at byte {start}: {cause}")))?;
        units.push(unit);
        start += len;
    }
    Ok(units)
}

impl<'a> Unit<'a> {
    /// With the number of bytes that it takes up.
    fn read(bytes: &'a [u8]) -> Result<(Self, usize), Error> {
        let mut unit = Self { cards: Vec::new(), shape: Vec::new(), data: &[] };
        let mut cards = bytes.chunks_exact(CARD_BYTES);
        loop {
            let card = cards.next().ok_or_else(|| Error("the file ends before its END card".into()))?;
            let number = unit.cards.len() + 1;
            let card = str::from_utf8(card).ok().filter(|card| card.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
            let card =
                card.ok_or_else(|| Error(format!("card {number} is not plain text, and no END came before it")))?;
            match card[..8].trim_end() {
                "END" => break,
                key => unit.cards.push((key, &card[8..])),
            }
        }
        let axes = unit.count("NAXIS")?;
        ensure!(axes <= MAX_AXES, "NAXIS is {axes}, above the limit of {MAX_AXES}");
        unit.shape = (1..=axes).map(|axis| unit.count(&format!("NAXIS{axis}"))).collect::<Result<_, _>>()?;
        let bits = unit.number("BITPIX")?;
        ensure!([8.0, 16.0, 32.0, 64.0, -32.0, -64.0].contains(&bits), "BITPIX is {bits}, which is no type of FITS");
        let values = unit.shape.iter().fold(usize::from(axes > 0), |product, &len| product.saturating_mul(len));
        let heap = if unit.has("PCOUNT") { unit.count("PCOUNT")? } else { 0 };
        let len = values.saturating_add(heap).saturating_mul(bits.abs() as usize / 8);
        let start = ((unit.cards.len() + 1) * CARD_BYTES).next_multiple_of(BLOCK_BYTES);
        let rest = bytes.get(start..).unwrap_or_default();
        ensure!(len <= rest.len(), "it promises {len} bytes of data, and the file ends after {}", rest.len());
        unit.data = &rest[..len];
        Ok((unit, start + len.next_multiple_of(BLOCK_BYTES)))
    }

    pub fn has(&self, key: &str) -> bool {
        self.text(key).is_ok()
    }

    /// A value without its quotes or comment.
    pub fn text(&self, key: &str) -> Result<String, Error> {
        let value = self.cards.iter().find(|card| card.0 == key).and_then(|card| card.1.strip_prefix('='));
        let value = value.ok_or_else(|| Error(format!("{key} is missing")))?.trim_start();
        let Some(quoted) = value.strip_prefix('\'') else {
            return Ok(value.split('/').next().unwrap_or_default().trim().to_owned());
        };
        let quoted = quoted.replace("''", "\0");
        let (inside, _) = quoted.split_once('\'').ok_or_else(|| Error(format!("{key} has no closing quote")))?;
        Ok(inside.trim_end().replace('\0', "'"))
    }

    pub fn number(&self, key: &str) -> Result<f64, Error> {
        let text = self.text(key)?;
        let number = text.replace('D', "E").parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| Error(format!("{key} is `{}`, which is not a number", excerpt(&text))))
    }

    pub fn number_or(&self, key: &str, default: f64) -> Result<f64, Error> {
        if self.has(key) { self.number(key) } else { Ok(default) }
    }

    fn count(&self, key: &str) -> Result<usize, Error> {
        let text = self.text(key)?;
        text.parse().map_err(|_| Error(format!("{key} is `{}`, which is not a count", excerpt(&text))))
    }

    pub fn history(&self) -> Vec<String> {
        self.cards.iter().filter(|card| card.0 == "HISTORY").map(|card| card.1.trim_end().to_owned()).collect()
    }

    /// Reads the image's value at an index.
    pub fn image(&self) -> Result<impl Fn(usize) -> f64, Error> {
        let (bits, scale, zero) =
            (self.number("BITPIX")?, self.number_or("BSCALE", 1.0)?, self.number_or("BZERO", 0.0)?);
        ensure!(bits < 0.0, "BITPIX is {bits}, and a beam's values must be floating-point: -32 or -64");
        let size = -bits as usize / 8;
        Ok(move |index| float(&self.data[index * size..][..size]) * scale + zero)
    }
}

/// From 4 or 8 bytes.
pub fn float(bytes: &[u8]) -> f64 {
    match *bytes {
        [a, b, c, d] => f32::from_be_bytes([a, b, c, d]).into(),
        _ => f64::from_be_bytes(bytes.try_into().expect("a float has 4 or 8 bytes")),
    }
}

/// A file in the making: each header's cards, then [`Self::data`].
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn card(&mut self, text: &str) {
        self.0.extend(format!("{text:80.80}").bytes());
    }

    pub fn value(&mut self, key: &str, value: impl std::fmt::Display) {
        self.card(&format!("{key:8}= {value:>20}"));
    }

    pub fn number(&mut self, key: &str, number: f64) {
        self.value(key, format!("{number:?}").to_uppercase());
    }

    pub fn text(&mut self, key: &str, text: &str) {
        self.card(&format!("{key:8}= '{:8}'", text.replace('\'', "''")));
    }

    /// The type of the values and the lengths of the axes.
    pub fn shape(&mut self, bits: i32, shape: &[usize]) {
        self.value("BITPIX", bits);
        self.value("NAXIS", shape.len());
        (1..).zip(shape).for_each(|(axis, len)| self.value(&format!("NAXIS{axis}"), len));
    }

    /// Ends the header.
    pub fn data(&mut self, values: impl IntoIterator<Item = f64>) {
        self.card("END");
        self.0.resize(self.0.len().next_multiple_of(BLOCK_BYTES), b' ');
        self.0.extend(values.into_iter().flat_map(f64::to_be_bytes));
        self.0.resize(self.0.len().next_multiple_of(BLOCK_BYTES), 0);
    }
}
