//! A fitacf record: the power, velocity, width and elevation of one beam's echoes.

use crate::encode::Encoder;
use crate::parameters::count;
use crate::rawacf::gate_list;
use crate::{Encode, Fields, Parameters, Record};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fitacf {
    pub parameters: Parameters,
    /// `fitacf3`; older files do not say.
    pub algorithm: Option<String>,
    pub revision: [i32; 2],
    pub noise_sky: f32,
    pub noise_lag0: f32,
    pub noise_vel: f32,
    /// The interferometer's delay that the elevations assume, µs.
    pub tdiff: Option<f32>,
    /// Lag 0 power of every gate over the noise, dB.
    pub pwr0: Vec<f32>,
    /// The gates that were fitted, ascending.
    pub echoes: Vec<Echo>,
}

/// One fitted gate. A value that its file lacks is NaN.
///
/// `_l` is the fit of an exponential decay (a Lorentzian spectrum), `_s` that of a Gaussian, and `_e` an error.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Echo {
    /// Its entry in `slist`.
    pub gate: i16,
    /// Lags in the power fits.
    pub nlag: i16,
    /// 1 for a good fit.
    pub qflg: i8,
    /// 1 for ground scatter.
    pub gflg: i8,
    /// Power over the noise, dB.
    pub p_l: f32,
    pub p_l_e: f32,
    pub p_s: f32,
    pub p_s_e: f32,
    /// Velocity toward the radar, m/s.
    pub v: f32,
    pub v_e: f32,
    /// Spectral width, m/s.
    pub w_l: f32,
    pub w_l_e: f32,
    pub w_s: f32,
    pub w_s_e: f32,
    /// χ² of the two power fits and of the phase fit.
    pub sd_l: f32,
    pub sd_s: f32,
    pub sd_phi: f32,
    /// Phase between the arrays, radians.
    pub phi0: f32,
    pub phi0_e: f32,
    /// Elevation, degrees: from lag 0, from the fitted phase, and its error.
    pub elv: f32,
    pub elv_fitted: f32,
    pub elv_error: f32,
    /// χ² of the fit to the phase between the arrays.
    pub x_sd_phi: f32,
}

type Column = (&'static str, fn(&mut Echo) -> &mut f32);

macro_rules! columns {
    ($($name:ident),*) => { [$((stringify!($name), |echo| &mut echo.$name)),*] };
}

/// The first `ACF_COLUMNS` need no interferometer.
const COLUMNS: [Column; 19] = columns![
    p_l, p_l_e, p_s, p_s_e, v, v_e, w_l, w_l_e, w_s, w_s_e, sd_l, sd_s, sd_phi, phi0, phi0_e, elv, elv_fitted,
    elv_error, x_sd_phi
];
const ACF_COLUMNS: usize = 13;

impl Echo {
    pub fn is_ground(&self) -> bool {
        self.gflg != 0
    }

    /// Every real-valued field with its name, in the order of a file.
    pub fn values(mut self) -> impl Iterator<Item = (&'static str, f32)> {
        COLUMNS.into_iter().map(move |(name, field)| (name, *field(&mut self)))
    }
}

impl Record for Fitacf {
    const KIND: Option<&'static str> = Some("fitacf");

    fn from_fields(fields: &Fields) -> Result<Self, String> {
        let gates = count(fields, "nrang")?;
        let slist = gate_list(fields, gates)?;
        let mut echoes: Vec<Echo> = slist.into_iter().map(|gate| Echo { gate, ..Echo::default() }).collect();
        let fitted = echoes.len();
        if fitted > 0 {
            let (nlag, qflg) = (fields.exactly("nlag", fitted)?, fields.exactly("qflg", fitted)?);
            for (index, gflg) in fields.exactly("gflg", fitted)?.into_iter().enumerate() {
                echoes[index] = Echo { nlag: nlag[index], qflg: qflg[index], gflg, ..echoes[index] };
            }
            for (name, field) in COLUMNS {
                let values =
                    if fields.get(name).is_some() { fields.exactly(name, fitted)? } else { vec![f32::NAN; fitted] };
                echoes.iter_mut().zip(values).for_each(|(echo, value)| *field(echo) = value);
            }
        }
        Ok(Self {
            parameters: Parameters::from_fields(fields)?,
            algorithm: fields.text("algorithm"),
            revision: [fields.number("fitacf.revision.major")?, fields.number("fitacf.revision.minor")?],
            noise_sky: fields.number("noise.sky")?,
            noise_lag0: fields.optional("noise.lag0")?.unwrap_or_default(),
            noise_vel: fields.optional("noise.vel")?.unwrap_or_default(),
            tdiff: fields.optional("tdiff")?,
            pwr0: fields.list("pwr0")?,
            echoes,
        })
    }
}

impl Encode for Fitacf {
    fn encode(&self, out: &mut Vec<u8>) {
        fn column<T>(echoes: &[Echo], value: impl Fn(Echo) -> T) -> Vec<T> {
            echoes.iter().copied().map(value).collect()
        }
        let mut out = Encoder::new(out);
        self.parameters.encode_scalars(&mut out);
        out.text("combf", &self.parameters.combf);
        self.algorithm.iter().for_each(|algorithm| out.text("algorithm", algorithm));
        out.number("fitacf.revision.major", self.revision[0]);
        out.number("fitacf.revision.minor", self.revision[1]);
        out.number("noise.sky", self.noise_sky);
        out.number("noise.lag0", self.noise_lag0);
        out.number("noise.vel", self.noise_vel);
        out.optional("tdiff", self.tdiff);
        self.parameters.encode_tables(&mut out);
        out.array("pwr0", &[], &self.pwr0);
        out.array("slist", &[], &column(&self.echoes, |echo| echo.gate));
        out.array("nlag", &[], &column(&self.echoes, |echo| echo.nlag));
        out.array("qflg", &[], &column(&self.echoes, |echo| echo.qflg));
        out.array("gflg", &[], &column(&self.echoes, |echo| echo.gflg));
        for (name, field) in if self.parameters.xcf == 0 { &COLUMNS[..ACF_COLUMNS] } else { &COLUMNS } {
            out.array(name, &[], &column(&self.echoes, |mut echo| *field(&mut echo)));
        }
        out.finish();
    }
}
