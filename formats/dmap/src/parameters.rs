//! The radar's settings, which rawacf, fitacf and iqdat records all start with.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::decode::copied;
use crate::encode::Encoder;
use crate::{Fields, Record};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameters {
    /// Major and minor version of the radar's software.
    pub radar_revision: [i8; 2],
    pub origin_code: i8,
    pub origin_time: String,
    pub origin_command: String,
    /// Control program id.
    pub cp: i16,
    /// Station id.
    pub stid: i16,
    /// The start of the averaging period.
    pub time: Timestamp,
    pub txpow: i16,
    /// Sequences averaged.
    pub nave: i16,
    pub atten: i16,
    /// Time to the first gate, µs.
    pub lagfr: i16,
    /// Time between samples, µs.
    pub smsep: i16,
    pub ercod: i16,
    pub stat_agc: i16,
    pub stat_lopwr: i16,
    pub noise_search: f32,
    pub noise_mean: f32,
    pub channel: i16,
    pub bmnum: i16,
    /// Beam direction, degrees.
    pub bmazm: f32,
    /// 1 or -1 at the start of a scan.
    pub scan: i16,
    /// Delay between the channels of a stereo radar, µs.
    pub offset: i16,
    pub rxrise: i16,
    pub intt_sc: i16,
    pub intt_us: i32,
    /// Pulse length, µs.
    pub txpl: i16,
    /// The step of the pulse table, µs.
    pub mpinc: i16,
    /// Lags in an ACF. `ltab` usually has one row more.
    pub mplgs: i16,
    pub mplgexs: Option<i16>,
    pub ifmode: Option<i16>,
    pub widetx: Option<i16>,
    pub nrang: i16,
    /// Distance to the first gate, km.
    pub frang: i16,
    /// Distance between gates, km.
    pub rsep: i16,
    /// 1 if there are cross-correlations.
    pub xcf: i16,
    /// Carrier, kHz.
    pub tfreq: i16,
    pub mxpwr: i32,
    pub lvmax: i32,
    /// A comment.
    pub combf: String,
    /// Pulse positions; their number is `mppul`.
    pub ptab: Vec<i16>,
    /// The two pulse positions of each lag.
    pub ltab: Vec<[i16; 2]>,
}

/// A time as `origin.time` has it: `Wed Jan 15 12:00:03 2025`.
pub fn origin_time(time: Timestamp) -> String {
    time.strftime("%a %b %e %H:%M:%S %Y").to_string()
}

fn time(fields: &Fields) -> Result<Timestamp, String> {
    let part = |name| fields.number::<i8>(name);
    let (year, month, day) = (fields.number("time.yr")?, part("time.mo")?, part("time.dy")?);
    let (hour, minute, second) = (part("time.hr")?, part("time.mt")?, part("time.sc")?);
    // Added, not set, as some radars have written second 60 and a million microseconds.
    let microseconds = i64::from(second) * 1_000_000 + i64::from(fields.number::<i32>("time.us")?);
    DateTime::new(year, month, day, hour, minute, 0, 0)
        .and_then(|minute| Offset::UTC.to_timestamp(minute))
        .and_then(|minute| Timestamp::from_microsecond(minute.as_microsecond() + microseconds))
        .map_err(|_| format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02} is not a time"))
}

/// Reads the settings of any record that has them, and passes over its data.
impl Record for Parameters {
    const KIND: Option<&'static str> = None;

    fn from_fields(fields: &Fields) -> Result<Self, String> {
        // Nothing is computed from the fields that are zero when absent.
        let or_zero = |name| fields.optional::<i16>(name).map(Option::unwrap_or_default);
        Ok(Self {
            radar_revision: [or_zero("radar.revision.major")? as i8, or_zero("radar.revision.minor")? as i8],
            origin_code: or_zero("origin.code")? as i8,
            origin_time: fields.text("origin.time").unwrap_or_default(),
            origin_command: fields.text("origin.command").unwrap_or_default(),
            cp: fields.number("cp")?,
            stid: fields.number("stid")?,
            time: time(fields)?,
            txpow: or_zero("txpow")?,
            nave: fields.number("nave")?,
            atten: or_zero("atten")?,
            lagfr: fields.number("lagfr")?,
            smsep: fields.number("smsep")?,
            ercod: or_zero("ercod")?,
            stat_agc: or_zero("stat.agc")?,
            stat_lopwr: or_zero("stat.lopwr")?,
            noise_search: fields.number("noise.search")?,
            noise_mean: fields.optional("noise.mean")?.unwrap_or_default(),
            channel: fields.number("channel")?,
            bmnum: fields.number("bmnum")?,
            bmazm: fields.optional("bmazm")?.unwrap_or_default(),
            scan: fields.number("scan")?,
            offset: fields.number("offset")?,
            rxrise: or_zero("rxrise")?,
            intt_sc: fields.number("intt.sc")?,
            intt_us: fields.number("intt.us")?,
            txpl: fields.number("txpl")?,
            mpinc: fields.number("mpinc")?,
            mplgs: fields.number("mplgs")?,
            mplgexs: fields.optional("mplgexs")?,
            ifmode: fields.optional("ifmode")?,
            widetx: fields.optional("widetx")?,
            nrang: fields.number("nrang")?,
            frang: fields.number("frang")?,
            rsep: fields.number("rsep")?,
            xcf: fields.number("xcf")?,
            tfreq: fields.number("tfreq")?,
            mxpwr: fields.optional("mxpwr")?.unwrap_or_default(),
            lvmax: fields.optional("lvmax")?.unwrap_or_default(),
            combf: fields.text("combf").unwrap_or_default(),
            ptab: fields.exactly("ptab", count(fields, "mppul")?)?,
            ltab: copied(&fields.list::<i16>("ltab")?),
        })
    }
}

/// A scalar that gives the length of an array.
pub(crate) fn count(fields: &Fields, name: &str) -> Result<usize, String> {
    let count: i16 = fields.number(name)?;
    usize::try_from(count).map_err(|_| format!("`{name}` is {count}"))
}

impl Parameters {
    /// The scalars up to `lvmax`. Each kind of record puts `combf` somewhere else.
    pub(crate) fn encode_scalars(&self, out: &mut Encoder) {
        let time = Offset::UTC.to_datetime(self.time);
        let shorts = |out: &mut Encoder, fields: &[(&str, i16)]| {
            fields.iter().for_each(|&(name, value)| out.number(name, value));
        };
        out.number("radar.revision.major", self.radar_revision[0]);
        out.number("radar.revision.minor", self.radar_revision[1]);
        out.number("origin.code", self.origin_code);
        out.text("origin.time", &self.origin_time);
        out.text("origin.command", &self.origin_command);
        shorts(out, &[("cp", self.cp), ("stid", self.stid), ("time.yr", time.year())]);
        shorts(out, &[("time.mo", time.month().into()), ("time.dy", time.day().into())]);
        shorts(out, &[("time.hr", time.hour().into()), ("time.mt", time.minute().into())]);
        out.number("time.sc", i16::from(time.second()));
        out.number("time.us", time.subsec_nanosecond() / 1000);
        shorts(out, &[("txpow", self.txpow), ("nave", self.nave), ("atten", self.atten), ("lagfr", self.lagfr)]);
        shorts(out, &[("smsep", self.smsep), ("ercod", self.ercod)]);
        shorts(out, &[("stat.agc", self.stat_agc), ("stat.lopwr", self.stat_lopwr)]);
        out.number("noise.search", self.noise_search);
        out.number("noise.mean", self.noise_mean);
        shorts(out, &[("channel", self.channel), ("bmnum", self.bmnum)]);
        out.number("bmazm", self.bmazm);
        shorts(out, &[("scan", self.scan), ("offset", self.offset), ("rxrise", self.rxrise)]);
        out.number("intt.sc", self.intt_sc);
        out.number("intt.us", self.intt_us);
        shorts(out, &[("txpl", self.txpl), ("mpinc", self.mpinc)]);
        shorts(out, &[("mppul", self.ptab.len() as i16), ("mplgs", self.mplgs)]);
        out.optional("mplgexs", self.mplgexs);
        out.optional("ifmode", self.ifmode);
        out.optional("widetx", self.widetx);
        shorts(out, &[("nrang", self.nrang), ("frang", self.frang), ("rsep", self.rsep)]);
        shorts(out, &[("xcf", self.xcf), ("tfreq", self.tfreq)]);
        out.number("mxpwr", self.mxpwr);
        out.number("lvmax", self.lvmax);
    }

    pub(crate) fn encode_tables(&self, out: &mut Encoder) {
        out.array("ptab", &[], &self.ptab);
        out.array("ltab", &[2], self.ltab.as_flattened());
    }
}
