//! Text in DejaVu Sans: measured, and written as SVG text or as outlines that need no font.

use std::fmt::Write;
use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::Colour;

static FACE: LazyLock<Face> = LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the font is built in"));
/// Half the height of a capital, as a part of the font's size.
const HALF_CAPITAL: f64 = 0.365;
const HALO_WIDTH: f64 = 2.6;

/// Text that XML can hold, on one line.
fn printable(text: &str) -> String {
    let shown = |letter| match letter {
        '\t' | '\n' | '\r' => ' ',
        _ if char::is_control(letter) || matches!(letter, '\u{fffe}' | '\u{ffff}') => '\u{fffd}',
        _ => letter,
    };
    text.chars().map(shown).collect()
}

pub(crate) fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Each glyph with its advance in the font's units.
fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f64)> {
    let glyphs = text.chars().map(|letter| FACE.glyph_index(letter).unwrap_or_default());
    glyphs.map(|glyph| (glyph, f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0))))
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    glyphs(text).map(|glyph| glyph.1).sum::<f64>() * size / f64::from(FACE.units_per_em())
}

/// A line of text, centred in height on its position.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub words: String,
    pub at: [f64; 2],
    pub size: f64,
    pub colour: Colour,
    /// How much of its length comes before the position: 0, 0.5 or 1.
    pub anchor: f64,
    /// Reads upward.
    pub turned: bool,
    /// Edged in white, to be read over a drawing.
    pub halo: bool,
}

impl Text {
    pub fn new(words: &str, at: [f64; 2], size: f64, anchor: f64) -> Self {
        Self { words: printable(words), at, size, colour: Colour::INK, anchor, turned: false, halo: false }
    }

    /// Made a little smaller, and then cut short, as far as it takes to fit.
    pub fn fitted(mut self, room: f64) -> Self {
        self.size *= (room / width(&self.words, self.size)).clamp(0.8, 1.0);
        if width(&self.words, self.size) > room + 0.01 {
            let mut left = room - width("…", self.size);
            let fits = |letter: &char| {
                left -= width(letter.encode_utf8(&mut [0; 4]), self.size);
                left >= 0.0
            };
            self.words = self.words.chars().take_while(fits).chain(['…']).collect();
        }
        self
    }

    /// The SVG element once for each coat of paint. `element` is given the paint and the size of a unit of length.
    fn coats(&self, svg: &mut String, unit: f64, element: impl Fn(&str) -> String) {
        let ([x, y], turn) = (self.at, if self.turned { " rotate(-90)" } else { "" });
        let place = format!(r#"transform="translate({x:.2} {y:.2}){turn} scale({unit})""#);
        if self.halo {
            let width = HALO_WIDTH / unit;
            *svg += &element(&format!(r##"{place} fill="#fff" stroke="#fff" stroke-width="{width}" opacity="0.8""##));
        }
        *svg += &element(&format!(r#"{place} fill="{}""#, self.colour));
    }

    pub fn write_as_text(&self, svg: &mut String) {
        let (size, words) = (self.size, escape(&self.words));
        let anchor = ["start", "middle", "end"][(2.0 * self.anchor) as usize];
        let down = HALF_CAPITAL * size;
        self.coats(svg, 1.0, |paint| {
            format!("<text {paint} y=\"{down:.2}\" font-size=\"{size:.2}\" text-anchor=\"{anchor}\">{words}</text>\n")
        });
    }

    pub fn write_as_outlines(&self, svg: &mut String) {
        let em = f64::from(FACE.units_per_em());
        let origin = [-self.anchor * width(&self.words, em), HALF_CAPITAL * em];
        let mut outlines = Outlines { path: String::new(), origin };
        for (glyph, advance) in glyphs(&self.words) {
            FACE.outline_glyph(glyph, &mut outlines);
            outlines.origin[0] += advance;
        }
        self.coats(svg, self.size / em, |paint| format!("<path {paint} d=\"{}\"/>\n", outlines.path));
    }
}

struct Outlines {
    path: String,
    origin: [f64; 2],
}

impl Outlines {
    fn add(&mut self, command: char, points: &[[f32; 2]]) {
        self.path.push(command);
        for [x, y] in points {
            let _ = write!(self.path, "{:.0} {:.0} ", self.origin[0] + f64::from(*x), self.origin[1] - f64::from(*y));
        }
    }
}

impl OutlineBuilder for Outlines {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add('M', &[[x, y]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add('L', &[[x, y]]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add('Q', &[[x1, y1], [x, y]]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add('C', &[[x1, y1], [x2, y2], [x, y]]);
    }

    fn close(&mut self) {
        self.add('Z', &[]);
    }
}
