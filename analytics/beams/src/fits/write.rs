//! Writes beam FITS.

use super::WORDS;
use super::unit::Writer;
use crate::{Axis, Quantity, Tabulated};

/// An axis that only counts.
const INDEX: (f64, f64) = (1.0, 1.0);

impl Writer {
    fn axis(&mut self, number: usize, name: &str, unit: &str, (first, step): (f64, f64)) {
        self.text(&format!("CTYPE{number}"), name);
        self.text(&format!("CUNIT{number}"), unit);
        for (key, value) in [("CRVAL", first), ("CRPIX", 1.0), ("CDELT", step)] {
            let key = format!("{key}{number}");
            if unit == "Integer" { self.value(&key, value) } else { self.number(&key, value) }
        }
    }

    fn sky(&mut self, az_deg: Axis, za_deg: Axis) {
        self.text("COORDSYS", "az_za");
        self.axis(1, "AZIMUTH", "deg", (az_deg.first, az_deg.step));
        self.axis(2, "ZENANGLE", "deg", (za_deg.first, za_deg.step));
    }

    fn extension(&mut self, kind: &str, bits: i32, shape: &[usize]) {
        self.text("XTENSION", kind);
        self.shape(bits, shape);
        self.value("PCOUNT", 0);
        self.value("GCOUNT", 1);
    }
}

impl Tabulated {
    /// The content of a beam FITS file.
    pub fn to_fits(&self) -> Vec<u8> {
        let mut file = Writer::default();
        self.write_image(&mut file);
        let [freqs, rows, columns] = self.grid.shape();
        if self.quantity() == Quantity::Efield {
            file.extension("IMAGE", -64, &[columns, rows, 2, 2]);
            file.text("EXTNAME", "BASISVEC");
            file.sky(self.grid.az_deg, self.grid.za_deg);
            file.axis(3, "COMPIND", "Integer", INDEX);
            file.axis(4, "VECCOORD", "Integer", INDEX);
            file.data([1.0, 0.0, 0.0, 1.0].into_iter().flat_map(|entry| std::iter::repeat_n(entry, rows * columns)));
        }
        file.extension("BINTABLE", 8, &[8, freqs]);
        file.value("TFIELDS", 1);
        file.text("TTYPE1", "bandpass");
        file.text("TFORM1", "D");
        file.text("EXTNAME", "BANDPARM");
        file.data(self.description.bandpass.iter().copied());
        file.0
    }

    fn write_image(&self, file: &mut Writer) {
        let (about, is_field) = (&self.description, self.quantity() == Quantity::Efield);
        let (channels, vectors) = if is_field { (about.feeds.len(), 2) } else { (about.polarisations.len(), 1) };
        let has_cross_terms = about.polarisations.iter().any(|power| power.conjugate() != *power);
        let is_complex =
            is_field || has_cross_terms || self.values().as_flattened().iter().any(|value| value.im != 0.0);
        let [freqs, rows, columns] = self.grid.shape();
        file.value("SIMPLE", "T");
        file.shape(-64, &[columns, rows, freqs, channels, 1, vectors, 2][..6 + usize::from(is_complex)]);
        file.value("EXTEND", "T");
        self.write_names(file);
        file.sky(self.grid.az_deg, self.grid.za_deg);
        file.axis(3, "FREQ", "Hz", (self.grid.freq_hz.first, self.grid.freq_hz.step));
        match about.polarisations.iter().map(|power| f64::from(power.code())).collect::<Vec<_>>()[..] {
            [] => file.axis(4, "FEEDIND", "Integer", INDEX),
            [only] => file.axis(4, "STOKES", "Integer", (only, 1.0)),
            [first, second, ..] => file.axis(4, "STOKES", "Integer", (first, second - first)),
        }
        file.axis(5, "IF", "Integer", INDEX);
        file.axis(6, "VECIND", "Integer", INDEX);
        if is_complex {
            file.axis(7, "COMPLEX", "Integer", INDEX);
        }
        about.history.iter().for_each(|line| file.card(&format!("HISTORY {line}")));
        let slots = (0..vectors).flat_map(|vector| (0..channels).map(move |channel| channel * vectors + vector));
        let values = slots.flat_map(|slot| self.values().iter().map(move |response| response[slot]));
        let imaginary = values.clone().filter(|_| is_complex).map(|value| value.im);
        file.data(values.map(|value| value.re).chain(imaginary));
    }

    fn write_names(&self, file: &mut Writer) {
        let about = &self.description;
        file.text("BTYPE", if self.quantity() == Quantity::Efield { "efield" } else { "power" });
        for (key, otherwise) in WORDS {
            file.text(key, about.words.iter().find(|word| word.0 == key).map_or(otherwise, |word| &word.1));
        }
        let (names, angles): (Vec<_>, Vec<_>) =
            about.feeds.iter().map(|(name, angle_rad)| (name.to_string(), format!("{angle_rad:?}"))).unzip();
        file.text("FEEDLIST", &format!("[{}]", names.join(", ")));
        file.text("FEEDANG", &format!("[{}]", angles.join(", ")));
    }
}
