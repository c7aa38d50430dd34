//! Pixels inside a figure. Dense data are drawn this way, so that a picture's size does not grow with them.

use crate::Colour;
use crate::canvas::Rect;

/// Pixels of a raster, and of a PNG file, to one of the figure's.
pub(crate) const DENSITY: f64 = 2.0;

/// Near the start of every file that is drawn here.
pub(crate) const SIGNATURE: &str = "australis plot";

pub(crate) struct Raster {
    pub width: usize,
    pub height: usize,
    pixels: Vec<[u8; 4]>,
}

impl Raster {
    pub fn covering(rect: Rect) -> Self {
        let [width, height] = [rect.width, rect.height].map(|side| (side * DENSITY).round().max(1.0) as usize);
        Self { width, height, pixels: vec![Colour::CLEAR.0; width * height] }
    }

    /// The middle of a pixel as fractions of the width and height, from the lower left corner.
    pub fn fraction(&self, column: usize, row: usize) -> [f64; 2] {
        [(column as f64 + 0.5) / self.width as f64, 1.0 - (row as f64 + 0.5) / self.height as f64]
    }

    pub fn set(&mut self, column: usize, row: usize, colour: Colour) {
        self.pixels[row * self.width + column] = colour.0;
    }

    /// Colours every pixel by its [`Self::fraction`].
    pub fn painted(mut self, colour: impl Fn([f64; 2]) -> Colour) -> Self {
        for row in 0..self.height {
            for column in 0..self.width {
                self.set(column, row, colour(self.fraction(column, row)));
            }
        }
        self
    }

    /// Fills a box given in fractions. However thin, a box in view gets a pixel.
    pub fn fill(&mut self, across: [f64; 2], up: [f64; 2], colour: Colour) {
        let span = |[a, b]: [f64; 2], count: usize| {
            let (low, high) = (a.min(b), a.max(b));
            let first = ((low * count as f64 + 0.5) as usize).min(count - 1);
            let end = ((high * count as f64 + 0.5) as usize).clamp(first + 1, count);
            ((a + b).is_finite() && high > 0.0 && low < 1.0).then_some(first..end)
        };
        if let (Some(columns), Some(rows)) = (span(across, self.width), span([1.0 - up[0], 1.0 - up[1]], self.height)) {
            for row in rows {
                self.pixels[row * self.width..][columns.clone()].fill(colour.0);
            }
        }
    }

    pub fn to_png(&self) -> Vec<u8> {
        encode_png(self.width, self.height, png::ColorType::Rgba, self.pixels.as_flattened())
    }
}

pub(crate) fn encode_png(width: usize, height: usize, layout: png::ColorType, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(layout);
    encoder.add_text_chunk("Software".into(), SIGNATURE.into()).expect("the keyword is valid");
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    // Drawings are mostly flat colour, which repeats from row to row.
    encoder.set_filter(png::Filter::Up);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(samples));
    written.expect("the samples fill the picture, and memory takes any write");
    bytes
}
