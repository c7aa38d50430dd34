//! The SVG elements that everything is drawn with. y runs down the page.

use std::fmt::Write;

use crate::Colour;
use crate::raster::Raster;
use crate::text::Text;

pub(crate) type Point = [f64; 2];

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    dashed: bool,
}

impl Pen {
    pub(crate) const FRAME: Self = Self::new(Colour::INK, 0.8);

    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub const fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// Without margins, and on whole pixels so that a raster in it stays sharp.
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let [width, height] = [self.width - left - right, self.height - top - bottom].map(|side| side.round().max(1.0));
        Self { left: (self.left + left).round(), top: (self.top + top).round(), width, height }
    }

    /// The point at fractions of the width and height from the lower left corner.
    pub fn at(self, [across, up]: [f64; 2]) -> Point {
        [self.left + across * self.width, self.bottom() - up * self.height]
    }

    pub fn outline(self) -> Vec<Point> {
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]].map(|corner| self.at(corner)).to_vec()
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right() && other.left < self.right() && self.top < other.bottom() && other.top < self.bottom()
    }
}

/// Path data in steps of a hundredth of a pixel, without points too close together to see.
fn path_data<Line: AsRef<[Point]>>(lines: impl IntoIterator<Item = Line>, end: &str) -> String {
    let mut data = String::new();
    for line in lines {
        for run in line.as_ref().split(|point| !(point[0] + point[1]).is_finite()).filter(|run| run.len() > 1) {
            let mut last = [0; 2];
            for (index, point) in run.iter().enumerate() {
                let point = point.map(|part| (part.clamp(-1e6, 1e6) * 100.0).round() as i64);
                let [right, down] = [point[0] - last[0], point[1] - last[1]];
                if index == 0 || index + 1 == run.len() || right.abs() + down.abs() >= 40 {
                    let command = if index == 0 { 'M' } else { 'l' };
                    let _ = write!(data, "{command}{} {}", right as f64 / 100.0, down as f64 / 100.0);
                    last = point;
                }
            }
            data += end;
        }
    }
    data
}

#[derive(Clone, Debug)]
enum Piece {
    Markup(String),
    Text(Text),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Canvas(Vec<Piece>);

impl Canvas {
    fn path(&mut self, paint: String, data: String) {
        if !data.is_empty() {
            self.0.push(Piece::Markup(format!("<path {paint} d=\"{data}\"/>\n")));
        }
    }

    pub fn stroke<Line: AsRef<[Point]>>(&mut self, lines: impl IntoIterator<Item = Line>, pen: Pen) {
        let Pen { colour, width, dashed } = pen;
        let dashes = if dashed { r#" stroke-dasharray="5 4""# } else { "" };
        self.path(format!(r#"fill="none" stroke="{colour}" stroke-width="{width}"{dashes}"#), path_data(lines, ""));
    }

    /// Opaque shapes get a hairline of their own colour, or the page would show between two that touch.
    pub fn fill<Line: AsRef<[Point]>>(&mut self, shapes: impl IntoIterator<Item = Line>, colour: Colour) {
        let edge =
            if colour.0[3] == 255 { format!(r#" stroke="{colour}" stroke-width="0.35""#) } else { String::new() };
        self.path(format!(r#"fill="{colour}"{edge}"#), path_data(shapes, "z"));
    }

    pub fn dots(&mut self, centres: impl IntoIterator<Item = Point>, colour: Colour, radius: f64) {
        let dot = |[x, y]: Point| {
            let half = format!("a{radius} {radius} 0 0 0");
            format!("M{:.2} {y:.2}{half} {across} 0{half} -{across} 0z", x - radius, across = 2.0 * radius)
        };
        let finite = centres.into_iter().filter(|point| (point[0] + point[1]).is_finite());
        self.path(format!(r#"fill="{colour}""#), finite.map(dot).collect());
    }

    /// Arrows, each from its tail to its tip.
    pub fn arrows(&mut self, arrows: impl IntoIterator<Item = [Point; 2]>, pen: Pen) {
        let (mut shafts, mut heads) = (Vec::new(), Vec::new());
        for [tail, tip] in arrows {
            let [right, down] = [tip[0] - tail[0], tip[1] - tail[1]];
            let head = ((2.5 + 2.5 * pen.width) / right.hypot(down)).min(0.6);
            let barb = |side: f64| [tip[0] - head * (right + side * down), tip[1] - head * (down - side * right)];
            shafts.push([tail, barb(0.0)]);
            heads.push([barb(0.36), tip, barb(-0.36)]);
        }
        self.stroke(shafts, pen);
        self.fill(heads, pen.colour);
    }

    pub fn raster(&mut self, rect: Rect, raster: &Raster) {
        let (Rect { left, top, width, height }, png) = (rect, data_encoding::BASE64.encode(&raster.to_png()));
        self.0.push(Piece::Markup(format!(
            "<image x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
             image-rendering=\"optimizeSpeed\" xlink:href=\"data:image/png;base64,{png}\"/>\n"
        )));
    }

    pub fn text(&mut self, text: Text) {
        if !text.words.is_empty() {
            self.0.push(Piece::Text(text));
        }
    }

    /// Adds the part of another canvas that lies inside an outline.
    pub fn clipped(&mut self, outline: &[Point], content: Self) {
        let (name, data) = (self.0.len(), path_data([outline], "z"));
        self.0.push(Piece::Markup(format!(
            "<clipPath id=\"clip{name}\"><path d=\"{data}\"/></clipPath><g clip-path=\"url(#clip{name})\">\n"
        )));
        self.append(content);
        self.0.push(Piece::Markup("</g>\n".to_owned()));
    }

    pub fn append(&mut self, content: Self) {
        self.0.extend(content.0);
    }

    pub fn write(&self, svg: &mut String, write_text: fn(&Text, &mut String)) {
        for piece in &self.0 {
            match piece {
                Piece::Markup(markup) => *svg += markup,
                Piece::Text(text) => write_text(text, svg),
            }
        }
    }
}
