//! A panel with an x and a y axis.

use crate::canvas::{Canvas, Point, Rect};
use crate::key::{BAR_ROOM, LABEL_SIZE, Legend, TICK_LENGTH, TICK_SIZE, colour_bar};
use crate::raster::Raster;
use crate::text::{Text, width};
use crate::{Axis, Colour, Figure, Key, Panel, Pen};

/// Draws in the units of its axes, each thing over those before it. Whatever is beyond the axes is cut off.
#[derive(Debug)]
pub struct Chart {
    frame: Rect,
    x: Axis,
    y: Axis,
    content: Canvas,
    legend: Legend,
}

impl Figure {
    /// Puts a chart in a panel.
    pub fn chart(&mut self, panel: Panel, x: Axis, y: Axis, draw: impl FnOnce(&mut Chart)) {
        let right = if panel.keeps_bar_room { BAR_ROOM + 14.0 } else { 28.0 };
        let frame = panel.rect.inset(72.0, 24.0, right, 40.0);
        let mut chart = Chart { frame, x, y, content: Canvas::default(), legend: Legend::default() };
        draw(&mut chart);
        chart.finish(&mut self.canvas, &panel);
    }
}

impl Chart {
    fn point(&self, [x, y]: [f64; 2]) -> Point {
        self.frame.at([self.x.fraction(x), self.y.fraction(y)])
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, pen: Pen) {
        let line: Vec<_> = points.into_iter().map(|point| self.point(point)).collect();
        self.content.stroke([line], pen);
    }

    /// Dots of a radius in pixels.
    pub fn dots(&mut self, points: impl IntoIterator<Item = [f64; 2]>, colour: Colour, radius: f64) {
        let centres: Vec<_> = points.into_iter().map(|point| self.point(point)).collect();
        self.content.dots(centres, colour, radius);
    }

    /// Arrows, each from its tail to its tip.
    pub fn arrows(&mut self, arrows: impl IntoIterator<Item = [[f64; 2]; 2]>, pen: Pen) {
        let arrows: Vec<_> = arrows.into_iter().map(|ends| ends.map(|end| self.point(end))).collect();
        self.content.arrows(arrows, pen);
    }

    /// A colour mesh: boxes, each with its limits in x, its limits in y and its colour. Millions cost little.
    pub fn cells(&mut self, cells: impl IntoIterator<Item = ([f64; 2], [f64; 2], Colour)>) {
        let mut raster = Raster::covering(self.frame);
        for (x, y, colour) in cells.into_iter().filter(|cell| cell.2 != Colour::CLEAR) {
            raster.fill(x.map(|x| self.x.fraction(x)), y.map(|y| self.y.fraction(y)), colour);
        }
        self.content.raster(self.frame, &raster);
    }

    /// Colours every pixel by its x and y. That is about a million calls.
    pub fn shade(&mut self, colour: impl Fn([f64; 2]) -> Colour) {
        let at = |[across, up]: [f64; 2]| colour([self.x.at_fraction(across), self.y.at_fraction(up)]);
        self.content.raster(self.frame, &Raster::covering(self.frame).painted(at));
    }

    /// Tints the full height between two values of x.
    pub fn band(&mut self, from_x: f64, to_x: f64, colour: Colour) {
        let [from, to] = [from_x, to_x].map(|x| self.x.fraction(x));
        self.content.fill([[[from, 0.0], [to, 0.0], [to, 1.0], [from, 1.0]].map(|at| self.frame.at(at))], colour);
    }

    /// Faint lines at the marks of both axes.
    pub fn grid(&mut self) {
        let [across, up] = self.ticks();
        let upright = across.iter().map(|tick| [[tick.0, 0.0], [tick.0, 1.0]]);
        let level = up.iter().map(|tick| [[0.0, tick.0], [1.0, tick.0]]);
        let lines = upright.chain(level).map(|ends| ends.map(|end| self.frame.at(end)));
        self.content.stroke(lines, Pen::new(Colour::INK.with_opacity(0.12), 0.6));
    }

    /// Words centred on a point.
    pub fn label(&mut self, point: [f64; 2], words: &str) {
        let at = self.point(point);
        if (at[0] + at[1]).is_finite() {
            self.content.text(Text { halo: true, ..Text::new(words, at, TICK_SIZE, 0.5) });
        }
    }

    /// Adds an entry to the legend.
    pub fn legend(&mut self, name: &str, key: impl Into<Key>) {
        self.legend.0.push((name.to_owned(), key.into()));
    }

    fn ticks(&self) -> [Vec<(f64, String)>; 2] {
        [self.x.ticks(self.frame.width / 62.0), self.y.ticks(self.frame.height / 28.0)]
    }

    fn finish(self, canvas: &mut Canvas, panel: &Panel) {
        let (frame, [across, up]) = (self.frame, self.ticks());
        canvas.clipped(&frame.outline(), self.content);
        let mut strokes = vec![frame.outline()];
        for (fraction, label) in across {
            let [x, y] = frame.at([fraction, 0.0]);
            strokes.push(vec![[x, y], [x, y + TICK_LENGTH]]);
            canvas.text(Text::new(&label, [x, y + 13.0], TICK_SIZE, 0.5));
        }
        let mut widest: f64 = 30.0;
        for (fraction, label) in up {
            let [x, y] = frame.at([0.0, fraction]);
            strokes.push(vec![[x, y], [x - TICK_LENGTH, y]]);
            canvas.text(Text::new(&label, [x - TICK_LENGTH - 3.0, y], TICK_SIZE, 1.0).fitted(46.0));
            widest = widest.max(width(&label, TICK_SIZE).min(46.0));
        }
        canvas.stroke(strokes, Pen::FRAME);

        let [middle_x, middle_y] = frame.at([0.5, 0.5]);
        canvas.text(Text::new(&self.x.label, [middle_x, frame.bottom() + 32.0], LABEL_SIZE, 0.5).fitted(frame.width));
        let y_label = Text::new(&self.y.label, [frame.left - widest - 17.0, middle_y], LABEL_SIZE, 0.5);
        canvas.text(Text { turned: true, ..y_label.fitted(frame.height + 40.0) });
        self.legend.draw(canvas, &panel.heading, frame, frame.top - 11.0);
        if let Some(scale) = &panel.scale {
            colour_bar(canvas, scale, frame, 12.0);
        }
    }
}
