//! An image's samples, from a PNG or JPEG file.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::{Error, Layers};

/// Larger images are refused before they are unpacked.
pub const MAX_PIXELS: usize = 100_000_000;

pub(crate) fn check_size([width, height]: [usize; 2]) -> Result<(), String> {
    match width.checked_mul(height) {
        Some(1..=MAX_PIXELS) => Ok(()),
        _ => Err(format!("the image is {width} by {height} pixels, but must have from 1 to {MAX_PIXELS}")),
    }
}

/// A grey or a red, green and blue image of 8 or 16 bits, with its rows as the file stores them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    size_px: [usize; 2],
    channels: usize,
    samples: Vec<u16>,
}

fn png(source: impl BufRead + Seek) -> Result<Image, String> {
    let damaged = |cause: png::DecodingError| format!("the PNG file is damaged: {cause}");
    let mut decoder = png::Decoder::new(source);
    decoder.set_transformations(png::Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(damaged)?;
    let size_px = [header.width as usize, header.height as usize];
    check_size(size_px)?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    let (stored, sample_bytes) = (frame.color_type.samples(), frame.bit_depth as usize / 8);
    // Opacity, where there is any, is the last of two or four channels.
    let channels = if stored < 3 { 1 } else { 3 };
    let sample = |bytes: &[u8]| bytes.iter().fold(0, |high, low| high << 8 | u16::from(*low));
    let samples = match (stored == channels, sample_bytes) {
        (true, 1) => bytes.into_iter().map(u16::from).collect(),
        _ => bytes
            .chunks(stored * sample_bytes)
            .flat_map(|pixel| pixel.chunks(sample_bytes).take(channels).map(sample))
            .collect(),
    };
    Image::new(size_px, channels, samples).map_err(|cause| cause.to_string())
}

fn jpeg(source: impl BufRead + Seek) -> Result<Image, String> {
    let damaged =
        |cause: zune_jpeg::errors::DecodeErrors| format!("the JPEG file is damaged: {}", cause.to_string().trim());
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(65_535).set_max_height(65_535);
    let mut decoder = JpegDecoder::new_with_options(source, options);
    decoder.decode_headers().map_err(damaged)?;
    let size_px = decoder.dimensions().unwrap_or_default().into();
    check_size(size_px)?;
    let colours = decoder.input_colorspace().filter(|it| *it == ColorSpace::Luma).unwrap_or(ColorSpace::RGB);
    decoder.set_options(options.jpeg_set_out_colorspace(colours));
    let samples = decoder.decode().map_err(damaged)?.into_iter().map(u16::from).collect();
    Image::new(size_px, colours.num_components(), samples).map_err(|cause| cause.to_string())
}

impl Image {
    /// From samples by row, column and channel. There are one or three channels.
    pub fn new(size_px: [usize; 2], channels: usize, samples: Vec<u16>) -> Result<Self, Error> {
        check_size(size_px).map_err(Error::Invalid)?;
        if !matches!(channels, 1 | 3) || samples.len() != size_px[0] * size_px[1] * channels {
            return Err(Error::Invalid("the samples do not fill one or three channels of the image".to_owned()));
        }
        Ok(Self { size_px, channels, samples })
    }

    /// Reads a PNG or JPEG file, whatever its name.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(|cause| format!("cannot be read: {cause}"));
        file.and_then(|file| Self::decode(BufReader::new(file)))
            .map_err(|cause| Error::Image { path: path.to_owned(), cause })
    }

    fn decode(mut source: impl BufRead + Seek) -> Result<Self, String> {
        match source.fill_buf().map_err(|cause| format!("cannot be read: {cause}"))? {
            [] => Err("is empty".to_owned()),
            [0x89, b'P', b'N', b'G', ..] => png(source),
            [0xff, 0xd8, ..] => jpeg(source),
            _ => Err("is neither a PNG nor a JPEG image".to_owned()),
        }
    }

    /// Width and height.
    pub fn size_px(&self) -> [usize; 2] {
        self.size_px
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Each pixel's samples, row by row from the top.
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = &[u16]> {
        self.samples.chunks_exact(self.channels)
    }

    /// The levels for black and for full brightness that leave half a percent of the samples in view beyond each. An
    /// image in 8-bit colour has been adjusted already, and keeps its own.
    pub fn levels(&self, centres: &Layers) -> Option<[u16; 2]> {
        let seen = self.pixels().zip(&centres.lat_deg).filter(|(_, lat_deg)| !lat_deg.is_nan());
        let mut samples: Vec<_> = seen.flat_map(|(pixel, _)| pixel).copied().collect();
        if *samples.iter().max()? < 256 && self.channels == 3 {
            return Some([0, 255]);
        }
        let spare = samples.len() / 200;
        let [low, high] = [spare, samples.len() - 1 - spare].map(|rank| *samples.select_nth_unstable(rank).1);
        Some([low.min(high.max(1) - 1), high.max(1)])
    }

    /// The samples of the pixel that holds a point, or of the nearest one.
    pub fn at(&self, point_px: [f64; 2]) -> &[u16] {
        let [column, row] = [0, 1].map(|axis| (point_px[axis] as usize).min(self.size_px[axis] - 1));
        &self.samples[(row * self.size_px[0] + column) * self.channels..][..self.channels]
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn encoded([width, height]: [u32; 2], colours: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(colours);
        encoder.set_depth(depth);
        let _ = encoder.write_header().unwrap().write_image_data(data);
        bytes
    }

    #[test]
    fn sixteen_bits_are_kept_and_opacity_is_dropped() {
        let bytes =
            encoded([2, 1], png::ColorType::GrayscaleAlpha, png::BitDepth::Sixteen, &[1, 2, 255, 255, 3, 4, 0, 0]);
        assert_eq!(Image::decode(Cursor::new(bytes)).unwrap(), Image::new([2, 1], 1, vec![258, 772]).unwrap());
    }

    #[test]
    fn a_huge_image_is_refused_by_its_header() {
        let bytes = encoded([50_000, 50_000], png::ColorType::Rgb, png::BitDepth::Eight, &[]);
        assert!(Image::decode(Cursor::new(bytes)).unwrap_err().contains("50000 by 50000"));
    }

    #[test]
    fn a_file_cut_short_or_scrambled_is_an_error() {
        let mut rng = fastrand::Rng::with_seed(4);
        let noise: Vec<_> = (0..192).map(|_| rng.u8(..)).collect();
        let sound = encoded([8, 8], png::ColorType::Rgb, png::BitDepth::Eight, &noise);
        assert!((0..sound.len() - 24).all(|length| Image::decode(Cursor::new(&sound[..length])).is_err()));
        for _ in 0..200 {
            let junk: Vec<_> = [0xff, 0xd8, 0xff].into_iter().chain((0..100).map(|_| rng.u8(..))).collect();
            assert!(Image::decode(Cursor::new(junk)).is_err());
        }
    }
}
