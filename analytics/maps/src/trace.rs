//! Follows a line across a map, curving it as the projection does and breaking it at edges, horizons and cuts.

use australis_geodesy::{Vec3, wrap_lon_deg};

use crate::{Place, View};

/// After this many halvings a step that is still long on the map is a leap across a cut.
const MAX_HALVINGS: u32 = 16;
/// The longest straight piece, as a part of the map's longer side.
const LONGEST_PIECE: f64 = 0.01;

#[derive(Clone, Copy)]
struct Vertex {
    place: Place,
    point: Option<[f64; 2]>,
}

/// Halfway along a meridian or parallel if the two share one, else along the great circle.
fn halfway(a: Place, b: Place) -> Place {
    if a.0 == b.0 || a.1 == b.1 {
        return (0.5 * (a.0 + b.0), a.1 + 0.5 * wrap_lon_deg(b.1 - a.1));
    }
    (Vec3::from_lat_lon(a.0, a.1) + Vec3::from_lat_lon(b.0, b.1)).lat_lon_deg()
}

struct Tracer<'a> {
    view: &'a View,
    longest_piece: f64,
    /// A step out of view that is longer than this may pass through it.
    longest_unseen_deg: f64,
    done: Vec<Vec<[f64; 2]>>,
    open: Vec<[f64; 2]>,
}

impl Tracer<'_> {
    fn vertex(&self, place: Place) -> Vertex {
        Vertex { place, point: self.view.locate(place) }
    }

    fn lift_pen(&mut self) {
        if self.open.len() > 1 {
            self.done.push(std::mem::take(&mut self.open));
        }
        self.open.clear();
    }

    fn step(&mut self, from: Vertex, to: Vertex, halvings: u32) {
        let settled = match (from.point, to.point) {
            (Some(a), Some(b)) => (a[0] - b[0]).hypot(a[1] - b[1]) <= self.longest_piece,
            (None, None) => {
                let (north_deg, east_deg) = (to.place.0 - from.place.0, wrap_lon_deg(to.place.1 - from.place.1));
                north_deg.abs() + east_deg.abs() <= self.longest_unseen_deg
            }
            _ => false,
        };
        if !settled && halvings < MAX_HALVINGS {
            let middle = self.vertex(halfway(from.place, to.place));
            self.step(from, middle, halvings + 1);
            return self.step(middle, to, halvings + 1);
        }
        if !settled {
            self.lift_pen();
        }
        self.open.extend(to.point);
    }
}

impl View {
    /// The pieces of a line that are in view, as points in the plane. A `None` is a gap in the line.
    pub fn trace(&self, places: impl IntoIterator<Item = Option<Place>>) -> Vec<Vec<[f64; 2]>> {
        let mut tracer = Tracer {
            view: self,
            longest_piece: LONGEST_PIECE * self.size()[0].max(self.size()[1]),
            longest_unseen_deg: (self.span_deg() / 10.0).clamp(0.1, 5.0),
            done: Vec::new(),
            open: Vec::new(),
        };
        let mut last = None;
        for place in places {
            let next = place.filter(|place| place.0.abs() <= 90.0 && place.1.is_finite()).map(|at| tracer.vertex(at));
            if let (Some(from), Some(to)) = (last, next) {
                tracer.step(from, to, 0);
            } else {
                tracer.lift_pen();
                tracer.open.extend(next.and_then(|vertex| vertex.point));
            }
            last = next;
        }
        tracer.lift_pen();
        tracer.done
    }
}

#[cfg(test)]
mod tests {
    use crate::{Kind, Parameters, Projection, View, great_circle, parallel};

    fn whole(kind: Kind) -> View {
        View::whole(Projection::new(kind, &Parameters::default()).unwrap()).unwrap()
    }

    #[test]
    fn a_line_over_the_cut_runs_to_both_edges() {
        let way = great_circle((10.0, 170.3), (20.0, -170.0)).unwrap();
        let pieces = whole(Kind::Cyl).trace(way.into_iter().map(Some));
        assert_eq!(pieces.len(), 2);
        assert!((pieces[0].last().unwrap()[0] - 180.0).abs() < 1e-3 && (pieces[1][0][0] + 180.0).abs() < 1e-3);
    }

    #[test]
    fn a_line_stops_at_the_horizon_and_at_a_gap() {
        let view = whole(Kind::Ortho);
        let pieces = view.trace(parallel(30.0, -179.5).into_iter().map(Some));
        assert_eq!(pieces.len(), 1);
        assert!((pieces[0][0][0].hypot(pieces[0][0][1]) / crate::BASEMAP_RADIUS_M - 1.0).abs() < 1e-6);
        let gapped = [Some((0.0, 0.0)), Some((1.0, 0.0)), None, Some((3.0, 0.0)), Some((4.0, 0.0))];
        assert_eq!(view.trace(gapped).len(), 2);
    }

    #[test]
    fn a_long_step_is_seen_crossing_a_small_map() {
        let projection = Projection::new(Kind::Merc, &Parameters::default()).unwrap();
        let view = View::centred(projection, (0.0, 7.0), [1e5, 1e5]).unwrap();
        assert_eq!(view.trace([Some((0.0, -20.0)), Some((0.0, 20.0))]).len(), 1);
    }
}
