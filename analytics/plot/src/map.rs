//! A panel that is a map.

use std::collections::BTreeMap;

use australis_geodesy::{Geodetic, LocalFrame, Vec3, subsolar_point, wrap_lon_deg};
use australis_maps::{Detail, Place, View, coastlines, convert_line, great_circle, is_land};
use jiff::Timestamp;

use crate::canvas::{Canvas, Point, Rect};
use crate::key::{BAR_ROOM, Legend, TICK_SIZE, colour_bar};
use crate::raster::Raster;
use crate::text::Text;
use crate::{Colour, Coordinates, Figure, Key, Panel, Pen};

const LAND: Colour = Colour::hex(0xeceef0);
const COAST: Pen = Pen::new(Colour::hex(0x6e7781), 0.55);
const NIGHT: Colour = Colour::hex(0x1c2b5a);
/// Room around the frame for the graticule's labels: at the sides, above (with the legend) and below.
const MARGINS: [f64; 3] = [52.0, 42.0, 22.0];
/// The side in pixels of the blocks whose corners [`Map::shade`] works out exactly.
const BLOCK: usize = 8;

/// Draws at places (latitude, longitude), each thing over those before it.
///
/// Places are geographic, even on a magnetic map, and on the ground but within [`Map::aloft`].
pub struct Map<'a> {
    pub(crate) view: &'a View,
    pub(crate) frame: Rect,
    pub(crate) coordinates: &'a Coordinates,
    alt_km: f64,
    pub(crate) outline: Vec<Point>,
    pub(crate) content: Canvas,
    /// Text, which lies over the content and may reach past the edge.
    pub(crate) labels: Canvas,
    legend: Legend,
}

impl Figure {
    /// A figure whose body a map fills, after `notes` lines of small print.
    pub fn for_map(view: &View, title: &str, notes: &[String], has_colour_bar: bool) -> Self {
        let [width, height] = view.size();
        let scale = (800.0 / width).min(600.0 / height);
        let bar = if has_colour_bar { BAR_ROOM } else { 0.0 };
        let page_width = (width * scale + 2.0 * MARGINS[0] + bar).max(600.0);
        Self::with_body(page_width, height * scale + MARGINS[1] + MARGINS[2], title, notes)
    }

    /// Puts a geographic map in a panel, as large as fits.
    pub fn map(&mut self, panel: Panel, view: &View, draw: impl FnOnce(&mut Map)) {
        self.map_in(&Coordinates::Geographic, panel, view, draw);
    }

    /// The same for a view whose latitudes and longitudes are of another system.
    pub(crate) fn map_in(&mut self, coordinates: &Coordinates, panel: Panel, view: &View, draw: impl FnOnce(&mut Map)) {
        let [side, above, below] = MARGINS;
        let room = panel.rect.inset(side, above, side + if panel.keeps_bar_room { BAR_ROOM } else { 0.0 }, below);
        let [width, height] = view.size();
        let scale = (room.width / width).min(room.height / height);
        let [spare_x, spare_y] = [room.width - width * scale, room.height - height * scale].map(|spare| spare / 2.0);
        let frame = room.inset(spare_x, spare_y, spare_x, spare_y);
        let outline = view.outline().into_iter().map(|point| frame.at(view.to_fraction(point))).collect();
        let (content, labels, legend) = Default::default();
        let mut map = Map { view, frame, coordinates, alt_km: 0.0, outline, content, labels, legend };
        draw(&mut map);

        self.canvas.clipped(&map.outline, map.content);
        self.canvas.stroke([map.outline], Pen::FRAME);
        self.canvas.append(map.labels);
        map.legend.draw(&mut self.canvas, &panel.heading, frame, frame.top - 30.0);
        if let Some(scale) = &panel.scale {
            colour_bar(&mut self.canvas, scale, frame, MARGINS[0]);
        }
    }
}

/// Blends the places at a block's corners, if they are close enough together for that to be exact to the eye.
fn blend(corners: [Option<Place>; 4]) -> Option<impl Fn([f64; 2]) -> Place> {
    let (lat_deg, lon_deg) = corners[0]?;
    let offset = |corner: Option<Place>| {
        let offset = (corner?.0 - lat_deg, wrap_lon_deg(corner?.1 - lon_deg));
        (offset.0.abs() < 2.5 && offset.1.abs() < 6.0).then_some(offset)
    };
    let (right, below, opposite) = (offset(corners[1])?, offset(corners[2])?, offset(corners[3])?);
    Some(move |[across, down]: [f64; 2]| {
        let mix = |right: f64, below: f64, opposite: f64| {
            across * right + down * below + across * down * (opposite - right - below)
        };
        (lat_deg + mix(right.0, below.0, opposite.0), wrap_lon_deg(lon_deg + mix(right.1, below.1, opposite.1)))
    })
}

impl Map<'_> {
    fn on_page(&self, point: [f64; 2]) -> Point {
        self.frame.at(self.view.to_fraction(point))
    }

    fn own(&self, (lat_deg, lon_deg): Place) -> Option<Place> {
        self.coordinates.convert(Geodetic::new(lat_deg, lon_deg, self.alt_km))
    }

    /// Draws things that are at an altitude, which moves them on a magnetic map.
    pub fn aloft(&mut self, alt_km: f64, draw: impl FnOnce(&mut Self)) {
        let before_km = std::mem::replace(&mut self.alt_km, alt_km);
        draw(self);
        self.alt_km = before_km;
    }

    fn visible(&self, place: Place) -> Option<Point> {
        Some(self.on_page(self.view.locate(self.own(place)?)?))
    }

    pub(crate) fn trace(&self, own: impl IntoIterator<Item = Option<Place>>) -> Vec<Vec<Point>> {
        let pieces = self.view.trace(own).into_iter();
        pieces.map(|piece| piece.into_iter().map(|point| self.on_page(point)).collect()).collect()
    }

    fn trace_geographic(&self, places: &[Place]) -> Vec<Vec<Point>> {
        self.trace(convert_line(places, |place| self.own(place)))
    }

    /// Colours every pixel by its place. That is about a million calls.
    pub fn shade(&mut self, colour: impl Fn(Place) -> Colour) {
        let mut raster = Raster::covering(self.frame);
        let exact = |fraction| {
            self.coordinates.geographic(self.view.projection().inverse(self.view.at_fraction(fraction))?, self.alt_km)
        };
        let corners_of_row = |raster: &Raster, row: usize| -> Vec<_> {
            (0..=raster.width.div_ceil(BLOCK)).map(|block| exact(raster.fraction(block * BLOCK, row))).collect()
        };
        let mut upper = corners_of_row(&raster, 0);
        for top in (0..raster.height).step_by(BLOCK) {
            let lower = corners_of_row(&raster, top + BLOCK);
            for (block, left) in (0..raster.width).step_by(BLOCK).enumerate() {
                let corners = [upper[block], upper[block + 1], lower[block], lower[block + 1]];
                if corners == [None; 4] {
                    continue;
                }
                let blended = blend(corners);
                for row in top..raster.height.min(top + BLOCK) {
                    for column in left..raster.width.min(left + BLOCK) {
                        let place = match &blended {
                            Some(at) => {
                                Some(at([(column - left) as f64 / BLOCK as f64, (row - top) as f64 / BLOCK as f64]))
                            }
                            None => exact(raster.fraction(column, row)),
                        };
                        raster.set(column, row, place.map_or(Colour::CLEAR, &colour));
                    }
                }
            }
            upper = lower;
        }
        self.content.raster(self.frame, &raster);
    }

    /// Tints the land. Draw it first.
    pub fn land(&mut self) {
        self.shade(|place| if is_land(place) { LAND } else { Colour::CLEAR });
    }

    /// Darkens the ground where the Sun is down, by a step at sunset and more until it is 18 degrees down.
    pub fn night(&mut self, time: Timestamp) {
        let (lat_deg, lon_deg) = subsolar_point(time);
        let (sun, full_depth) = (Vec3::from_lat_lon(lat_deg, lon_deg), 18f64.to_radians().sin());
        self.shade(|(lat_deg, lon_deg)| match -Vec3::from_lat_lon(lat_deg, lon_deg).dot(sun) / full_depth {
            depth if depth > 0.0 => NIGHT.with_opacity(0.07 + 0.11 * depth.min(1.0)),
            _ => Colour::CLEAR,
        });
    }

    pub fn coastlines(&mut self) {
        let pieces: Vec<_> = coastlines(Detail::Fine).iter().flat_map(|shore| self.trace_geographic(shore)).collect();
        self.content.stroke(pieces, COAST);
    }

    /// A line through places. On a magnetic map they should be no more than a degree or so apart.
    pub fn line(&mut self, places: &[Place], pen: Pen) {
        self.content.stroke(self.trace_geographic(places), pen);
    }

    /// A line through places in the map's own coordinates, with a gap at each `None`.
    pub(crate) fn own_line(&mut self, places: impl IntoIterator<Item = Option<Place>>, pen: Pen) {
        self.content.stroke(self.trace(places), pen);
    }

    /// The shortest way between two places. Opposite places have none.
    pub fn great_circle(&mut self, from: Place, to: Place, pen: Pen) {
        self.line(&great_circle(from, to).unwrap_or_default(), pen);
    }

    /// Small four-cornered cells, such as range cells. One that lies across the map's cut or horizon is left out.
    pub fn cells(&mut self, cells: impl IntoIterator<Item = ([Geodetic; 4], Colour)>) {
        let mut by_colour = BTreeMap::<Colour, Vec<[Point; 4]>>::new();
        for (corners, colour) in cells {
            if let Some(shape) = self.cell(corners) {
                by_colour.entry(colour).or_default().push(shape);
            }
        }
        for (colour, shapes) in by_colour {
            self.content.fill(shapes, colour);
        }
    }

    fn cell(&self, corners: [Geodetic; 4]) -> Option<[Point; 4]> {
        let point = |own: Place| Some(self.on_page(self.view.projection().forward(own)?));
        let [a, b, c, d] = corners.map(|corner| self.coordinates.convert(corner));
        let own = [a?, b?, c?, d?];
        let shape = [point(own[0])?, point(own[1])?, point(own[2])?, point(own[3])?];
        // Across a cut, the middle of a diagonal is at one end of its image instead of halfway.
        for (from, to) in [(0, 2), (1, 3)] {
            let middle = Vec3::from_lat_lon(own[from].0, own[from].1) + Vec3::from_lat_lon(own[to].0, own[to].1);
            let middle = point(middle.lat_lon_deg())?;
            let [near, far] = [from, to].map(|end| (shape[end][0] - middle[0]).hypot(shape[end][1] - middle[1]));
            if (near - far).abs() > 0.6 * (near + far) + 1.0 {
                return None;
            }
        }
        Some(shape)
    }

    /// Dots of a radius in pixels.
    pub fn dots(&mut self, places: impl IntoIterator<Item = Place>, colour: Colour, radius: f64) {
        let centres: Vec<_> = places.into_iter().filter_map(|place| self.visible(place)).collect();
        self.content.dots(centres, colour, radius);
    }

    /// Arrows centred on places, each with its [east, north] parts in pixels. [`Key::Arrow`] gives their scale.
    pub fn arrows(&mut self, arrows: impl IntoIterator<Item = (Place, [f64; 2])>, pen: Pen) {
        let ends = |(place, [east, north]): (Place, [f64; 2])| {
            let frame = LocalFrame::at(place.0, place.1);
            let heading = frame.to_ecef(Vec3::new(east, north, 0.0)).unit();
            let (here, ahead) = (self.visible(place)?, self.visible((frame.up + heading * 1e-4).lat_lon_deg())?);
            let step = [ahead[0] - here[0], ahead[1] - here[1]];
            let stretch = 0.5 * east.hypot(north) / step[0].hypot(step[1]);
            let crosses_cut = step[0].hypot(step[1]) > self.frame.width / 4.0;
            (!crosses_cut).then(|| [-stretch, stretch].map(|by| [here[0] + by * step[0], here[1] + by * step[1]]))
        };
        let arrows: Vec<_> = arrows.into_iter().filter_map(ends).collect();
        self.content.arrows(arrows, pen);
    }

    /// A dot with a name under it.
    pub fn mark(&mut self, place: Place, name: &str) {
        if let Some([x, y]) = self.visible(place) {
            self.labels.dots([[x, y]], Colour::WHITE, 4.2);
            self.labels.dots([[x, y]], Colour::INK, 3.0);
            self.labels.text(Text { halo: true, ..Text::new(name, [x, y + 12.0], TICK_SIZE, 0.5).fitted(160.0) });
        }
    }

    /// Adds an entry to the legend.
    pub fn legend(&mut self, name: &str, key: impl Into<Key>) {
        self.legend.0.push((name.to_owned(), key.into()));
    }
}
