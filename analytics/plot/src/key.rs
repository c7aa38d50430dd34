//! What explains a panel: its heading, its legend and its colour bar.

use crate::canvas::{Canvas, Rect};
use crate::raster::Raster;
use crate::text::{Text, width};
use crate::{Colour, Pen, Scale};

pub(crate) const TICK_SIZE: f64 = 11.0;
pub(crate) const LABEL_SIZE: f64 = 12.5;
pub(crate) const TICK_LENGTH: f64 = 4.0;
/// The room that a colour bar takes, with its labels.
pub(crate) const BAR_ROOM: f64 = 84.0;
const SAMPLE_GAP: f64 = 6.0;
const ENTRY_GAP: f64 = 14.0;

/// The sample beside a name in a legend. A [`Pen`] converts into a line, and a [`Colour`] into a patch.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Line(Pen),
    Patch(Colour),
    Dot(Colour),
    /// An arrow of this length in pixels.
    Arrow(Pen, f64),
}

impl From<Pen> for Key {
    fn from(pen: Pen) -> Self {
        Self::Line(pen)
    }
}

impl From<Colour> for Key {
    fn from(colour: Colour) -> Self {
        Self::Patch(colour)
    }
}

impl Key {
    fn width(self) -> f64 {
        match self {
            Self::Line(_) => 22.0,
            Self::Patch(_) | Self::Dot(_) => 11.0,
            Self::Arrow(_, length) => length,
        }
    }

    fn draw(self, canvas: &mut Canvas, [x, y]: [f64; 2]) {
        let ends = [[x, y], [x + self.width(), y]];
        match self {
            Self::Line(pen) => canvas.stroke([ends], pen),
            Self::Patch(colour) => {
                canvas.fill([Rect { left: x, top: y - 5.5, width: 11.0, height: 11.0 }.outline()], colour);
            }
            Self::Dot(colour) => canvas.dots([[x + 5.5, y]], colour, 3.0),
            Self::Arrow(pen, _) => canvas.arrows([ends], pen),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Legend(pub Vec<(String, Key)>);

impl Legend {
    /// Draws the heading and the legend on the line `y` above a frame. A legend too long for it goes in the frame.
    pub fn draw(&self, canvas: &mut Canvas, heading: &str, frame: Rect, y: f64) {
        canvas.text(Text::new(heading, [frame.left, y], LABEL_SIZE, 0.0).fitted(frame.width));
        let span = |(name, key): &(String, Key)| key.width() + SAMPLE_GAP + width(name, TICK_SIZE);
        let in_a_row: f64 = self.0.iter().map(|entry| span(entry) + ENTRY_GAP).sum();
        let fits = self.0.is_empty() || in_a_row + width(heading, LABEL_SIZE) <= frame.width + ENTRY_GAP / 2.0;
        let mut at = [frame.right() - in_a_row + ENTRY_GAP, y];
        if !fits {
            let width = (self.0.iter().map(span).fold(0.0, f64::max) + 14.0).min(frame.width - 12.0);
            let height = 16.0 * self.0.len() as f64 + 8.0;
            let card = Rect { left: frame.right() - width - 6.0, top: frame.top + 6.0, width, height };
            canvas.fill([card.outline()], Colour::WHITE.with_opacity(0.88));
            canvas.stroke([card.outline()], Pen::new(Colour::GREY, 0.5));
            at = [card.left + 7.0, card.top + 12.0];
        }
        for entry @ (name, key) in &self.0 {
            key.draw(canvas, at);
            let start = at[0] + key.width() + SAMPLE_GAP;
            canvas.text(Text::new(name, [start, at[1]], TICK_SIZE, 0.0).fitted(frame.right() - start));
            at = if fits { [at[0] + span(entry) + ENTRY_GAP, y] } else { [at[0], at[1] + 16.0] };
        }
    }
}

/// Draws a scale's bar `gap` to the right of a frame.
pub(crate) fn colour_bar(canvas: &mut Canvas, scale: &Scale, frame: Rect, gap: f64) {
    let height = frame.height.min(380.0);
    let top = (frame.top + (frame.height - height) / 2.0).round();
    let bar = Rect { left: frame.right() + gap, top, width: 13.0, height };
    canvas.raster(bar, &Raster::covering(bar).painted(|[_, up]| scale.at_fraction(up)));
    canvas.stroke([bar.outline()], Pen::FRAME);
    let mut widest: f64 = 24.0;
    for (up, label) in scale.axis.ticks(height / 30.0) {
        let [x, y] = bar.at([1.0, up]);
        canvas.stroke([[[x, y], [x + TICK_LENGTH, y]]], Pen::FRAME);
        canvas.text(Text::new(&label, [x + TICK_LENGTH + 3.0, y], TICK_SIZE, 0.0));
        widest = widest.max(width(&label, TICK_SIZE));
    }
    let label = Text::new(&scale.axis.label, [bar.right() + widest + 18.0, top + height / 2.0], LABEL_SIZE, 0.5);
    canvas.text(Text { turned: true, ..label.fitted(frame.height + 30.0) });
}
