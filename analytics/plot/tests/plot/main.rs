//! Pictures, checked by their pixels and their text.

use australis_plot::maps::{Kind, Parameters, Projection, View};
use australis_plot::{Axis, Colour, Figure, Format, Pen, Scale};

const RED: Colour = Colour::hex(0xff0000);

/// The columns and rows of the pixels that have a colour.
fn pixels_of(figure: &Figure, colour: Colour) -> Vec<[usize; 2]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(figure.encode(Format::Png).unwrap())).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut samples).unwrap().width as usize;
    let matching = samples.chunks(4).enumerate().filter(|(_, pixel)| *pixel == colour.0);
    matching.map(|(index, _)| [index % width, index / width]).collect()
}

fn svg(figure: &Figure) -> String {
    String::from_utf8(figure.encode(Format::Svg).unwrap()).unwrap()
}

#[test]
fn a_cell_lands_where_its_axes_say() {
    let mut figure = Figure::new(200.0, 174.0, "");
    figure.chart(figure.body(), Axis::linear("x", 0.0, 10.0), Axis::linear("y", 0.0, 10.0), |chart| {
        chart.cells([
            ([1.0, 3.0], [5.0, 9.0], RED),
            ([f64::NAN, 1.0], [0.0, 1.0], RED),
            ([11.0, 12.0], [0.0, 1.0], RED),
        ]);
    });
    // The frame is 100 by 100 with its upper left corner at (72, 28), and a PNG has twice the pixels.
    let pixels = pixels_of(&figure, RED);
    assert_eq!((pixels[0], pixels.len()), ([2 * 82, 2 * 38], 40 * 80));
}

#[test]
fn text_stays_text_and_bad_numbers_stay_out() {
    let words = "<script>&\"\0\u{ffff}";
    let mut figure = Figure::new(300.0, 200.0, words);
    let scale = Scale::sequential(words, 0.0, 0.0);
    figure.chart(
        figure.body().with_colour_bar(&scale),
        Axis::covering(words, []),
        Axis::covering("", [1.0]),
        |chart| {
            chart.line([[0.0, 1.0], [0.2, 1.0], [f64::NAN, 1.0], [0.8, f64::INFINITY], [1.0, 1.0]], Pen::new(RED, 2.0));
            chart.arrows([[[0.5, 1.0]; 2]], Pen::new(RED, 1.0));
            chart.legend(words, RED);
        },
    );
    let svg = svg(&figure);
    assert!(svg.contains(">&lt;script&gt;&amp;\"\u{fffd}\u{fffd}</text>") && !svg.contains("<script"));
    assert!(!svg.lines().any(|line| !line.starts_with("<image") && (line.contains("NaN") || line.contains("inf"))));
    assert!(!pixels_of(&figure, RED).is_empty());
}

#[test]
fn shading_and_cells_agree_on_a_map_and_no_cell_spans_the_cut() {
    let view = View::whole(Projection::new(Kind::Cyl, &Parameters::default()).unwrap()).unwrap();
    let cell = |west: f64, east: f64| {
        (
            [(10.0, west), (10.0, east), (40.0, east), (40.0, west)]
                .map(|(lat, lon)| australis_geodesy::Geodetic::new(lat, lon, 0.0)),
            RED,
        )
    };
    let extent = |draw: &dyn Fn(&mut australis_plot::Map)| {
        let mut figure = Figure::new(284.0, 164.0, "");
        figure.map(figure.body(), &view, draw);
        let pixels = pixels_of(&figure, RED);
        [pixels[0], pixels[pixels.len() - 1]]
    };
    let inside = |(lat, lon): (f64, f64)| (10.0..40.0).contains(&lat) && (20.0..50.0).contains(&lon);
    let shaded = extent(&|map| map.shade(|place| if inside(place) { RED } else { Colour::CLEAR }));
    // One pixel to a degree, from (104, 92).
    assert_eq!(shaded, [[104 + 200, 92 + 50], [104 + 229, 92 + 79]]);
    assert_eq!(extent(&|map| map.cells([cell(20.0, 50.0), cell(175.0, -175.0)])), shaded);
}

#[test]
fn every_projection_makes_a_labelled_map() {
    for kind in Kind::ALL {
        let place = (60f64.copysign(kind.pole_deg().unwrap_or(1.0)), -100.0);
        let view = View::whole(Projection::centred_on(kind, place, &Parameters::default()).unwrap()).unwrap();
        let mut figure = Figure::for_map(&view, kind.title(), &[], false);
        figure.map(figure.body(), &view, |map| {
            map.graticule();
            map.mark(place, "here");
        });
        let svg = svg(&figure);
        assert!(
            svg.contains(">here<") && svg.contains("°W<") && (svg.contains("°N<") || svg.contains("°S<")),
            "{kind}"
        );
    }
}
