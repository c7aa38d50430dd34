//! An image on a grid of latitude and longitude.

use australis_geodesy::{wrap, wrap_lon_deg};

use crate::{Error, Image, Mapping, require};

const MAX_CELLS: f64 = 20e6;

/// One cell of the grid, by its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridCell {
    pub lat_deg: f64,
    pub lon_deg: f64,
    /// How many pixels have their centre in the cell. With none, it takes the pixel that covers its own centre.
    pub pixels: u32,
    /// The mean of each of the image's channels. A grey image has only the first.
    pub values: [f64; 3],
}

/// The cells that the image covers, from south to north and west to east. Their edges are multiples of the steps in
/// latitude and in longitude, so that images share a grid.
pub fn resample(image: &Image, mapping: &Mapping, step_deg: [f64; 2]) -> Result<Vec<GridCell>, Error> {
    for step in step_deg {
        require(step > 0.0 && step <= 90.0, "the grid's step", step, "above 0 and at most 90")?;
    }
    if image.size_px() != mapping.camera.size_px {
        return Err(Error::Invalid("the image is not of the camera's size".to_owned()));
    }
    let centres = mapping.centres();
    let (bounds, [lat_step, lon_step]) = (centres.bounding_box(mapping)?, step_deg);
    // A margin of one cell takes in the outer halves of the pixels at the edge.
    let south_deg = ((bounds.south_deg / lat_step).floor() - 1.0) * lat_step;
    let west_deg = ((bounds.west_deg / lon_step).floor() - 1.0) * lon_step;
    let rows = ((bounds.north_deg - south_deg) / lat_step).floor() + 2.0;
    let columns = (((bounds.west_deg + bounds.width_deg() - west_deg) / lon_step).floor() + 2.0)
        .min((360.0 / lon_step - 1e-9).ceil());
    require(
        rows * columns <= MAX_CELLS,
        "the number of cells",
        rows * columns,
        "at most 20 million; take larger steps",
    )?;

    let (rows, columns) = (rows as usize, columns as usize);
    let mut sums = vec![(0u32, [0u64; 3]); rows * columns];
    for (index, samples) in image.pixels().enumerate().filter(|(index, _)| !centres.lat_deg[*index].is_nan()) {
        let (lat_deg, lon_deg) = centres.place(index);
        let row = (((lat_deg - south_deg) / lat_step) as usize).min(rows - 1);
        let column = ((wrap(lon_deg - west_deg, 360.0) / lon_step) as usize).min(columns - 1);
        let (count, sum) = &mut sums[row * columns + column];
        *count += 1;
        sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += u64::from(*sample));
    }
    let cell = |(index, (pixels, mut sum)): (usize, (u32, [u64; 3]))| {
        // Rounded, so that a grid of tenths prints as tenths.
        let middle = |start: f64, count: usize, step: f64| start + (count as f64 + 0.5) * step;
        let [lat_deg, lon_deg] =
            [middle(south_deg, index / columns, lat_step), wrap_lon_deg(middle(west_deg, index % columns, lon_step))]
                .map(|degrees| (degrees * 1e9).round() / 1e9);
        if pixels == 0 {
            let covering = mapping.pixel_of((lat_deg, lon_deg)).filter(|_| lat_deg.abs() <= 90.0)?;
            sum.iter_mut().zip(image.at(covering)).for_each(|(sum, sample)| *sum = (*sample).into());
        }
        Some(GridCell { lat_deg, lon_deg, pixels, values: sum.map(|sum| sum as f64 / f64::from(pixels.max(1))) })
    };
    Ok(sums.into_iter().enumerate().filter_map(cell).collect())
}
