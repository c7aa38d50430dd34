//! pyuvdata's beam FITS format, on a grid of azimuth and zenith angle.

mod read;
mod unit;
mod write;

/// The keywords that name a beam, each with what is written for a beam that lacks it.
const WORDS: [(&str, &str); 7] = [
    ("NORMSTD", "physical"),
    ("TELESCOP", "unknown"),
    ("FEED", "unknown"),
    ("FEEDVER", "1.0"),
    ("MODEL", "unknown"),
    ("MODELVER", "1.0"),
    ("MNTSTA", "fixed"),
];
