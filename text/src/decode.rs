//! Turns text in any common encoding into UTF-8 with `\n` line ends, as it streams.

use std::io::{self, BufRead, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

const CHUNK_BYTES: usize = 64 << 10;
/// Enough for any byte-order mark, and for two characters of UTF-16 without one.
const SNIFF_BYTES: usize = 4;
const MAX_LINE_BYTES: usize = 16 << 20;

/// Reads UTF-8 (with or without a byte-order mark), UTF-16 (likewise) and Windows-1252, which includes Latin-1.
///
/// What comes out is valid UTF-8, with CRLF and lone CR turned to `\n`. Binary data, and a line above 16 MiB, are
/// [`io::ErrorKind::InvalidData`].
pub struct Decoder<R> {
    inner: R,
    encoding: Option<Encoding>,
    raw: Vec<u8>,
    /// Bytes at the start of `raw` that await the rest of their character.
    held: usize,
    text: Vec<u8>,
    taken: usize,
    after_cr: bool,
    line_bytes: usize,
    ended: bool,
}

enum Encoding {
    /// UTF-8, in which a byte that cannot be UTF-8 is Windows-1252: a stream cannot be read twice to decide.
    Bytes,
    Utf16(encoding_rs::Decoder),
}

impl<R: Read> Decoder<R> {
    pub fn new(inner: R) -> Self {
        let (raw, text) = (vec![0; CHUNK_BYTES], Vec::new());
        Self { inner, encoding: None, raw, held: 0, text, taken: 0, after_cr: false, line_bytes: 0, ended: false }
    }

    fn refill(&mut self) -> io::Result<()> {
        let count = self.inner.read(&mut self.raw[self.held..])?;
        let filled = self.held + count;
        self.ended = count == 0;
        self.text.clear();
        self.taken = 0;

        let mut start = 0;
        let encoding = match &mut self.encoding {
            Some(encoding) => encoding,
            None if filled < SNIFF_BYTES && !self.ended => {
                self.held = filled;
                return Ok(());
            }
            None => {
                let (encoding, mark_bytes) = sniff(&self.raw[..filled]);
                start = mark_bytes;
                self.encoding.insert(encoding)
            }
        };
        let bytes = &self.raw[start..filled];
        self.held = match encoding {
            Encoding::Bytes => decode_bytes(bytes, self.ended, &mut self.text),
            Encoding::Utf16(decoder) => {
                self.text.resize(3 * bytes.len() + 8, 0);
                let (_, _, written, _) = decoder.decode_to_utf8(bytes, &mut self.text, self.ended);
                self.text.truncate(written);
                0
            }
        };
        self.raw.copy_within(filled - self.held..filled, 0);
        self.unify_line_ends();
        self.check().inspect_err(|_| self.text.clear())
    }

    fn unify_line_ends(&mut self) {
        if self.after_cr || self.text.contains(&b'\r') {
            self.text.retain_mut(|byte| {
                let second_half = self.after_cr && *byte == b'\n';
                self.after_cr = *byte == b'\r';
                if self.after_cr {
                    *byte = b'\n';
                }
                !second_half
            });
        }
    }

    fn check(&mut self) -> io::Result<()> {
        let refuse = |why| Err(io::Error::new(io::ErrorKind::InvalidData, why));
        if self.text.contains(&0) {
            return refuse("it is not text: it holds a zero byte");
        }
        self.line_bytes = match self.text.iter().rposition(|&byte| byte == b'\n') {
            Some(end) => self.text.len() - end - 1,
            None => self.line_bytes + self.text.len(),
        };
        if self.line_bytes > MAX_LINE_BYTES { refuse("a line is longer than the limit of 16 MiB") } else { Ok(()) }
    }
}

/// The encoding, and the length of its byte-order mark.
fn sniff(head: &[u8]) -> (Encoding, usize) {
    let utf16 = |order: &'static encoding_rs::Encoding| Encoding::Utf16(order.new_decoder_without_bom_handling());
    match head {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding::Bytes, 3),
        [0xFF, 0xFE, ..] => (utf16(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (utf16(UTF_16BE), 2),
        [1..=255, 0, ..] | [_, _, 1..=255, 0, ..] => (utf16(UTF_16LE), 0),
        [0, 1..=255, ..] | [_, _, 0, 1..=255, ..] => (utf16(UTF_16BE), 0),
        _ => (Encoding::Bytes, 0),
    }
}

/// Appends `bytes` as UTF-8. Returns how many at the end are the start of a character that is still to come.
fn decode_bytes(mut bytes: &[u8], last: bool, text: &mut Vec<u8>) -> usize {
    while let Err(error) = str::from_utf8(bytes) {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        text.extend_from_slice(valid);
        if error.error_len().is_none() && !last {
            return rest.len();
        }
        text.extend_from_slice(WINDOWS_1252.decode_without_bom_handling(&rest[..1]).0.as_bytes());
        bytes = &rest[1..];
    }
    text.extend_from_slice(bytes);
    0
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.text.len() && !self.ended {
            self.refill()?;
        }
        Ok(&self.text[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands its bytes over a few at a time, as a pipe may.
    struct Trickle<'a>(&'a [u8], fastrand::Rng);

    impl Read for Trickle<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            let count = self.1.usize(1..6).min(out.len());
            self.0.read(&mut out[..count])
        }
    }

    fn decode(reader: impl Read) -> io::Result<String> {
        io::read_to_string(Decoder::new(reader))
    }

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let clean = "# Tromsø – 69°N\n\nfreq = 10500\né";
        for line_end in ["\n", "\r\n", "\r"] {
            let text = clean.replace('\n', line_end);
            let marked = format!("\u{feff}{text}");
            let mut forms = vec![WINDOWS_1252.encode(&text).0.into_owned()];
            for text in [&text, &marked] {
                forms.push(text.clone().into_bytes());
                forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            }
            for (seed, form) in forms.iter().enumerate() {
                assert_eq!(decode(&form[..]).unwrap(), clean);
                assert_eq!(decode(Trickle(form, fastrand::Rng::with_seed(seed as u64))).unwrap(), clean);
            }
        }
    }

    #[test]
    fn how_the_bytes_arrive_changes_nothing() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let alphabet = b"a\r\n\xC3\xA9\xE2\x82\xFF\xFE\xD8";
            let bytes: Vec<u8> = (0..rng.usize(..12)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
            assert_eq!(decode(&bytes[..]).unwrap(), decode(Trickle(&bytes, rng.fork())).unwrap(), "{bytes:?}");
        }
    }

    #[test]
    fn binary_data_and_endless_lines_are_refused() {
        assert!(decode(io::repeat(0)).unwrap_err().to_string().contains("not text"));
        assert!(decode(io::repeat(b'x')).unwrap_err().to_string().contains("16 MiB"));
    }
}
