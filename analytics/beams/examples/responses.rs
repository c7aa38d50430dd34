//! Times beams for `bench/beams.py`, which gives a file of azimuths and zenith angles, a frequency and the beams.
//!
//! Each line has the beam, the quantity, the milliseconds of `Beam::responses` and of `Beam::fill`, and a checksum.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use australis_beams::{Beam, Quantity, Response};

const REPEATS: usize = 9;

fn best_ms(mut work: impl FnMut() -> Result<(), australis_beams::Error>) -> Result<f64, australis_beams::Error> {
    (0..REPEATS).try_fold(f64::MAX, |best, _| {
        let start = Instant::now();
        work().map(|()| best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [directions, freq_hz, beams @ ..] = &arguments[..] else {
        return Err("give DIRECTIONS FREQ_HZ BEAM...".into());
    };
    let angles: Vec<_> =
        std::fs::read(directions)?.as_chunks().0.iter().map(|bytes| f64::from_ne_bytes(*bytes)).collect();
    let ((az_rad, za_rad), freq_hz) = (angles.split_at(angles.len() / 2), freq_hz.parse()?);
    let mut kept = vec![Response::default(); az_rad.len()];
    for description in beams {
        let beam = Beam::open(description)?;
        for (name, quantity) in [("efield", Quantity::Efield), ("power", Quantity::Power)] {
            let compute = || beam.responses(quantity, freq_hz, az_rad, za_rad);
            let ms = best_ms(|| compute().map(|responses| drop(black_box(responses))))?;
            let in_full_ms = best_ms(|| beam.fill(quantity, freq_hz, az_rad, za_rad, black_box(&mut kept)))?;
            assert!(compute()?.iter().eq(kept.iter().copied()), "both forms hold the same values");
            let checksum: f64 = kept.as_flattened().iter().map(|value| value.norm()).sum();
            println!("{description}\t{name}\t{ms}\t{in_full_ms}\t{checksum}");
        }
    }
    Ok(())
}
