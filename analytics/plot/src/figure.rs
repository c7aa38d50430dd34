//! A page with a title, its panels, and its encoding as a file.

use std::path::Path;

use resvg::{tiny_skia, usvg};

use crate::canvas::{Canvas, Rect};
use crate::raster::{DENSITY, SIGNATURE, encode_png};
use crate::text::{Text, escape};
use crate::{Colour, Error, Scale};

const MARGIN: f64 = 14.0;
const FOOT: f64 = 6.0;
const AXIS_LABEL: f64 = 18.0;

fn page_side(wanted: f64) -> f64 {
    if wanted > 100.0 { wanted.min(4000.0).round() } else { 100.0 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Text stays text, which an editor can change.
    Svg,
    /// Two pixels to each of the figure's.
    Png,
}

impl Format {
    /// How much of a file [`Self::is_figure`] needs.
    pub const SIGNED_BYTES: u64 = 512;

    /// Whether a file that starts so holds a [`Figure`], and not a camera's frame or someone's drawing.
    pub fn is_figure(start: &[u8]) -> bool {
        (start.starts_with(b"\x89PNG") || start.starts_with(b"<svg"))
            && start.windows(SIGNATURE.len()).any(|part| part == SIGNATURE.as_bytes())
    }

    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            Some(extension) if extension == "png" => Ok(Self::Png),
            _ => Err(Error::UnknownFormat(path.to_owned())),
        }
    }
}

/// A part of a figure, which holds a chart or a map with all its labels.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) rect: Rect,
    pub(crate) heading: String,
    pub(crate) scale: Option<Scale>,
    pub(crate) keeps_bar_room: bool,
}

impl Panel {
    fn new(rect: Rect) -> Self {
        Self { rect, heading: String::new(), scale: None, keeps_bar_room: false }
    }

    /// Panels side by side, with widths in these proportions.
    pub fn columns<const N: usize>(&self, shares: [f64; N]) -> [Self; N] {
        let (unit, mut right) = (self.rect.width / shares.iter().sum::<f64>(), self.rect.left);
        shares.map(|share| {
            right += share * unit;
            Self::new(Rect { left: right - share * unit, width: share * unit, ..self.rect })
        })
    }

    /// Panels of equal height, from the top down.
    pub fn rows(&self, count: usize) -> Vec<Self> {
        let height = self.rect.height / count as f64;
        (0..count)
            .map(|row| Self::new(Rect { top: self.rect.top + row as f64 * height, height, ..self.rect }))
            .collect()
    }

    /// Panels for charts of equal size that share the x axis of the lowest. The others leave no room for its label.
    pub fn stack(&self, count: usize) -> Vec<Self> {
        let shorter = Self::new(Rect { height: self.rect.height - AXIS_LABEL, ..self.rect });
        let overlap = |row: Self| Self::new(Rect { height: row.rect.height + AXIS_LABEL, ..row.rect });
        shorter.rows(count).into_iter().map(overlap).collect()
    }

    pub fn with_heading(self, heading: &str) -> Self {
        Self { heading: heading.to_owned(), ..self }
    }

    pub fn with_colour_bar(self, scale: &Scale) -> Self {
        Self { scale: Some(scale.clone()), keeps_bar_room: true, ..self }
    }

    /// Leaves the room of a colour bar empty, to line up with a panel that has one.
    pub fn with_room_for_colour_bar(self) -> Self {
        Self { keeps_bar_room: true, ..self }
    }
}

/// A picture in the making.
#[derive(Clone, Debug)]
pub struct Figure {
    width: f64,
    height: f64,
    title: String,
    /// How much of the height the title and its notes have taken.
    head: f64,
    pub(crate) canvas: Canvas,
}

impl Figure {
    /// A white page of 100 to 4000 pixels a side. The title may be empty.
    pub fn new(width: f64, height: f64, title: &str) -> Self {
        let [width, height] = [width, height].map(page_side);
        let canvas = Canvas::default();
        Self { width, height, title: title.to_owned(), head: if title.is_empty() { 4.0 } else { 34.0 }, canvas }
    }

    /// A page with lines of small print under its title, and a body of this height below them.
    pub fn with_body(width: f64, body_height: f64, title: &str, notes: &[String]) -> Self {
        let mut figure = Self::new(width, 0.0, title);
        notes.iter().for_each(|note| figure.note(note));
        figure.height = page_side(figure.head + body_height + FOOT);
        figure
    }

    /// Adds a line of small print under the title. Call it before [`Self::body`].
    pub fn note(&mut self, note: &str) {
        let text = Text::new(note, [MARGIN, self.head + 7.0], 11.5, 0.0).fitted(self.width - 2.0 * MARGIN);
        self.canvas.text(Text { colour: Colour::MUTED, ..text });
        self.head += 17.0;
    }

    /// Puts other words in place of the title.
    pub fn retitle(&mut self, title: &str) {
        title.clone_into(&mut self.title);
    }

    /// The page below the title and its notes.
    pub fn body(&self) -> Panel {
        Panel::new(Rect { left: 0.0, top: self.head, width: self.width, height: self.height - self.head - FOOT })
    }

    fn svg(&self, write_text: fn(&Text, &mut String)) -> String {
        let Self { width, height, .. } = self;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" stroke-linejoin=\"round\">\n\
             <!-- {SIGNATURE} -->\n<title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
            escape(&self.title)
        );
        if !self.title.is_empty() {
            write_text(&Text::new(&self.title, [MARGIN, 21.0], 16.0, 0.0).fitted(width - 2.0 * MARGIN), &mut svg);
        }
        self.canvas.write(&mut svg, write_text);
        svg + "</svg>\n"
    }

    /// The content of the file. It refers to nothing outside itself.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        if format == Format::Svg {
            return Ok(self.svg(Text::write_as_text).into_bytes());
        }
        let tree = usvg::Tree::from_str(&self.svg(Text::write_as_outlines), &Default::default(), &Default::default())
            .map_err(|cause| Error::Render(cause.to_string()))?;
        let [width, height] = [self.width, self.height].map(|side| (side * DENSITY) as usize);
        let mut pixmap = tiny_skia::Pixmap::new(width as u32, height as u32).expect("a figure's size is limited");
        resvg::render(&tree, tiny_skia::Transform::from_scale(DENSITY as f32, DENSITY as f32), &mut pixmap.as_mut());
        // The page is opaque, so its premultiplied colours are the true ones.
        Ok(encode_png(width, height, png::ColorType::Rgba, pixmap.data()))
    }
}
