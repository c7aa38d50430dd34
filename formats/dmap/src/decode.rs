//! Splits a record into named fields, without copying their values.

use bytemuck::Pod;

use crate::HEADER_BYTES;

pub(crate) const TEXT: u8 = 9;
const MAX_FIELDS: usize = 1024;
const MAX_RANK: usize = 32;

/// A type of number that DMAP has a code for.
pub(crate) trait Number: Pod {
    const CODE: u8;

    /// `None` if this type cannot hold the value.
    fn from_f64(value: f64) -> Option<Self>;
}

macro_rules! integers {
    ($($type:ty = $code:literal),*) => { $(impl Number for $type {
        const CODE: u8 = $code;

        fn from_f64(value: f64) -> Option<Self> {
            (f64::from(value as Self) == value).then_some(value as Self)
        }
    })* };
}
integers!(i8 = 1, i16 = 2, i32 = 3);

impl Number for f32 {
    const CODE: u8 = 4;

    fn from_f64(value: f64) -> Option<Self> {
        Some(value as Self)
    }
}

/// A number's width in bytes, and how to read it.
type Reading = (usize, fn(&[u8]) -> f64);

fn reading(code: u8) -> Option<Reading> {
    macro_rules! by_code {
        ($($code:literal => $type:ty),*) => { match code {
            $($code => Some((size_of::<$type>(), |bytes| bytemuck::pod_read_unaligned::<$type>(bytes) as f64)),)*
            _ => None,
        } };
    }
    by_code!(1 => i8, 2 => i16, 3 => i32, 4 => f32, 8 => f64, 10 => i64, 16 => u8, 17 => u16, 18 => u32, 19 => u64)
}

/// A scalar or an array of any record.
#[derive(Debug, Clone, Copy)]
pub struct Field<'a> {
    name: &'a [u8],
    code: u8,
    axes: &'a [[u8; 4]],
    values: &'a [u8],
}

impl Field<'_> {
    pub fn name(&self) -> String {
        text(self.name)
    }

    /// Slowest axis first; empty for a scalar.
    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().rev().map(|&axis| u32::from_le_bytes(axis) as usize).collect()
    }

    pub fn is_float(&self) -> bool {
        matches!(self.code, 4 | 8)
    }

    pub fn text(&self) -> Option<String> {
        (self.code == TEXT).then(|| text(self.values))
    }

    /// Empty for a text.
    pub fn numbers(&self) -> Vec<f64> {
        reading(self.code).map_or_else(Vec::new, |(width, read)| self.values.chunks_exact(width).map(read).collect())
    }
}

/// Older radars wrote Latin-1.
fn text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), str::to_owned)
}

/// The fields of one record, in the order of the file.
#[derive(Debug)]
pub struct Fields<'a>(Vec<Field<'a>>);

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], &'static str> {
        self.0.split_off(..count).ok_or("runs past the end of the record")
    }

    fn count(&mut self) -> Result<usize, &'static str> {
        Ok(bytemuck::pod_read_unaligned::<u32>(self.take(4)?) as usize)
    }

    fn text(&mut self) -> Result<&'a [u8], &'static str> {
        let length = self.0.iter().position(|&byte| byte == 0).unwrap_or(self.0.len());
        Ok(&self.take(length + 1)?[..length])
    }

    fn field(&mut self, name: &'a [u8], is_array: bool) -> Result<Field<'a>, &'static str> {
        let code = self.take(1)?[0];
        let rank = if is_array { self.count()? } else { 0 };
        if is_array && !(1..=MAX_RANK).contains(&rank) {
            return Err("has an impossible number of dimensions");
        }
        let axes = self.take(4 * rank)?.as_chunks().0;
        let count = axes.iter().fold(1usize, |count, &axis| count.saturating_mul(u32::from_le_bytes(axis) as usize));
        let values = match reading(code) {
            Some((width, _)) => self.take(count.saturating_mul(width))?,
            None if code == TEXT => (0..count).try_fold(&[][..], |_, _| self.text())?,
            None => return Err("has an unknown type"),
        };
        Ok(Field { name, code, axes, values })
    }
}

impl<'a> Fields<'a> {
    /// Parses one whole record, header included. The error says what is wrong with it.
    pub fn parse(record: &'a [u8]) -> Result<Self, String> {
        let mut cursor = Cursor(record);
        let header = cursor.take(HEADER_BYTES).map_err(|_| "it is shorter than a header")?;
        let [_, _, scalars, arrays] = bytemuck::pod_read_unaligned::<[u32; 4]>(header).map(|count| count as usize);
        if scalars.saturating_add(arrays) > MAX_FIELDS {
            return Err(format!("it claims {scalars} scalars and {arrays} arrays"));
        }
        let mut fields = Vec::with_capacity(scalars + arrays);
        for index in 0..scalars + arrays {
            let name = cursor.text().map_err(|cause| format!("field {} {cause}", index + 1))?;
            let named = |cause| format!("field {} ({:?}) {cause}", index + 1, text(&name[..name.len().min(24)]));
            fields.push(cursor.field(name, index >= scalars).map_err(named)?);
        }
        match cursor.0.len() {
            0 => Ok(Self(fields)),
            spare => Err(format!("its fields end {spare} bytes before it does")),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Field<'a>> {
        self.0.iter()
    }

    pub fn get(&self, name: &str) -> Option<&Field<'a>> {
        self.0.iter().find(|field| field.name == name.as_bytes())
    }

    /// `rawacf`, `fitacf`, `iqdat`, `snd`, `map`, `grid` or `other DMAP records`.
    pub fn kind(&self) -> &'static str {
        const MARKS: [(&str, &str); 8] = [
            ("acfd", "rawacf"),
            ("rawacf.revision.major", "rawacf"),
            ("snd.revision.major", "snd"),
            ("fitacf.revision.major", "fitacf"),
            ("iqdata.revision.major", "iqdat"),
            ("smpnum", "iqdat"),
            ("map.major.revision", "map"),
            ("start.year", "grid"),
        ];
        MARKS.iter().find(|(mark, _)| self.get(mark).is_some()).map_or("other DMAP records", |(_, kind)| kind)
    }

    /// Empty if the field is absent.
    pub(crate) fn list<T: Number>(&self, name: &str) -> Result<Vec<T>, String> {
        match self.get(name) {
            None => Ok(Vec::new()),
            Some(field) if field.code == T::CODE => Ok(copied(field.values)),
            Some(field) => {
                let values: Option<Vec<T>> = field.numbers().into_iter().map(T::from_f64).collect();
                values.filter(|_| field.code != TEXT).ok_or_else(|| format!("`{name}` has the wrong type"))
            }
        }
    }

    /// A list that must have `count` values.
    pub(crate) fn exactly<T: Number>(&self, name: &str, count: usize) -> Result<Vec<T>, String> {
        match self.list(name)? {
            values if values.len() == count => Ok(values),
            _ if self.get(name).is_none() => Err(format!("`{name}` is missing")),
            values => Err(format!("`{name}` has {} values, where the other fields call for {count}", values.len())),
        }
    }

    pub(crate) fn optional<T: Number>(&self, name: &str) -> Result<Option<T>, String> {
        match self.get(name) {
            None => Ok(None),
            Some(field) if field.code == T::CODE && field.axes.is_empty() => {
                Ok(Some(bytemuck::pod_read_unaligned(field.values)))
            }
            Some(_) => Ok(self.exactly(name, 1)?.pop()),
        }
    }

    pub(crate) fn number<T: Number>(&self, name: &str) -> Result<T, String> {
        self.optional(name)?.ok_or_else(|| format!("`{name}` is missing"))
    }

    pub(crate) fn text(&self, name: &str) -> Option<String> {
        self.get(name).and_then(Field::text)
    }
}

/// The same bytes as values of another type.
pub(crate) fn copied<A: Pod, B: Pod>(values: &[A]) -> Vec<B> {
    let mut copy = vec![B::zeroed(); size_of_val(values) / size_of::<B>()];
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut copy);
    bytes.copy_from_slice(&bytemuck::cast_slice(values)[..bytes.len()]);
    copy
}
