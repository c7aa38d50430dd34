//! A rawacf record: one beam's averaged lag products.

use num_complex::Complex32;

use crate::decode::copied;
use crate::encode::Encoder;
use crate::parameters::count;
use crate::{Encode, Fields, Parameters, Record};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rawacf {
    pub parameters: Parameters,
    pub revision: [i32; 2],
    pub thr: f32,
    /// Lag 0 power of every gate.
    pub pwr0: Vec<f32>,
    /// The gates that have an ACF.
    pub slist: Vec<i16>,
    /// `[place in slist][lag]`
    pub acfd: Vec<Complex32>,
    /// As `acfd`, or empty.
    pub xcfd: Vec<Complex32>,
}

/// The `slist` of a record with `gates` gates.
pub(crate) fn gate_list(fields: &Fields, gates: usize) -> Result<Vec<i16>, String> {
    let slist: Vec<i16> = fields.list("slist")?;
    match slist.iter().find(|&&gate| !usize::try_from(gate).is_ok_and(|gate| gate < gates)) {
        Some(gate) => Err(format!("`slist` names gate {gate}, and `nrang` is {gates}")),
        None => Ok(slist),
    }
}

impl Record for Rawacf {
    const KIND: Option<&'static str> = Some("rawacf");

    fn from_fields(fields: &Fields) -> Result<Self, String> {
        let parameters = Parameters::from_fields(fields)?;
        let (gates, lags) = (count(fields, "nrang")?, count(fields, "mplgs")?);
        if parameters.ltab.len() < lags {
            return Err(format!("`ltab` has {} rows, and `mplgs` is {lags}", parameters.ltab.len()));
        }
        let slist = gate_list(fields, gates)?;
        let products = |name| match fields.get(name) {
            Some(_) => fields.exactly::<f32>(name, 2 * slist.len() * lags).map(|parts| copied(&parts)),
            None => Ok(Vec::new()),
        };
        let revision = |name| fields.optional(name).map(Option::unwrap_or_default);
        Ok(Self {
            parameters,
            revision: [revision("rawacf.revision.major")?, revision("rawacf.revision.minor")?],
            thr: fields.optional("thr")?.unwrap_or_default(),
            pwr0: fields.exactly("pwr0", gates)?,
            acfd: products("acfd")?,
            xcfd: products("xcfd")?,
            slist,
        })
    }
}

impl Encode for Rawacf {
    fn encode(&self, out: &mut Vec<u8>) {
        let mut out = Encoder::new(out);
        self.parameters.encode_scalars(&mut out);
        out.number("rawacf.revision.major", self.revision[0]);
        out.number("rawacf.revision.minor", self.revision[1]);
        out.text("combf", &self.parameters.combf);
        out.number("thr", self.thr);
        self.parameters.encode_tables(&mut out);
        out.array("pwr0", &[], &self.pwr0);
        out.array("slist", &[], &self.slist);
        let inner = [self.parameters.mplgs.max(0) as usize, 2];
        out.array::<f32>("acfd", &inner, bytemuck::cast_slice(&self.acfd));
        out.array::<f32>("xcfd", &inner, bytemuck::cast_slice(&self.xcfd));
        out.finish();
    }
}
