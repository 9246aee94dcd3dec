//! Turning a stream in any mix of encodings into plain text, in bounded memory.

use super::declaration::{MAX_HEAD, declared, declared_standard};
use super::lines::is_cut_utf8;
use super::named::{Decoding, TextEncoding};
use super::parts::{Hint, parts};
use super::region::{Region, has_few_high_bytes};
use super::tally::Tally;
use crate::format::choice::Encoding;
use crate::format::text::chars::is_continuation;
use crate::format::text::charset::{unit_length, upper_half};
use crate::text::conventions::{ACCENT_LEAD, to_plain};
use crate::text::transcode::unit_at;
use std::io::{self, Read};

/// How many bytes are read and converted at a time.
pub const CHUNK: usize = 1 << 20;

/// A byte is judged with this much of the stream on either side of it.
const CONTEXT: usize = 4096;
/// A few East Asian characters can be valid UTF-8 by chance. More high bytes than this overrule a declaration.
const MAX_CHANCE_UTF8: usize = 32;

/// Whether the input can be cut at `at`: not within a character or CRLF, nor before an accent or a soft hyphen.
fn is_seam(raw: &[u8], at: usize, encoding: Encoding) -> bool {
    let unit = unit_at(raw, at, encoding).unwrap_or(0);
    let is_attached = match encoding {
        Encoding::Utf8 => {
            is_continuation(raw[at]) || raw[at] == ACCENT_LEAD || raw[at..].starts_with("\u{ad}".as_bytes())
        }
        _ => matches!(unit, 0xad | 0x300..0x370 | 0xdc00..0xe000),
    };
    let is_within_crlf = unit == 10 && unit_at(raw, at - unit_length(encoding), encoding) == Some(13);
    !is_attached && !is_within_crlf
}

/// The last place in `part` to cut the input, from `floor` up to `limit`.
fn last_seam(raw: &[u8], part: &Region, floor: usize, limit: usize) -> usize {
    let (start, width) = (part.range.start, unit_length(part.encoding));
    let last = limit - (limit - start) % width;
    if limit == raw.len() {
        return last.max(floor);
    }
    let mut places = (start.max(floor) + width..=last).rev().step_by(width).take(CONTEXT);
    places.find(|&at| is_seam(raw, at, part.encoding)).unwrap_or(last.max(floor))
}

/// Converts a stream to plain text, one chunk at a time.
pub struct Converter {
    /// The first `converted` of these bytes stay only as context.
    pub(super) raw: Vec<u8>,
    converted: usize,
    /// How many bytes have been read.
    pub length: u64,
    is_started: bool,
    /// Whether `raw` has lost the start of the stream.
    has_dropped: bool,
    /// What all of `raw` is in, if that is not left to detection.
    given: Option<Encoding>,
    /// A declared encoding that detection does not know. The first chunk that is not ASCII decides whether it holds.
    declared: Option<&'static encoding_rs::Encoding>,
    /// It turns such an encoding, or a given one, into UTF-8 as the bytes are read.
    decoder: Option<encoding_rs::Decoder>,
    hint: Hint,
    tally: Tally,
}

impl Converter {
    /// A `given` encoding holds for the whole stream.
    pub fn new(given: Option<TextEncoding>) -> Self {
        Self {
            raw: Vec::new(),
            converted: 0,
            length: 0,
            is_started: false,
            has_dropped: false,
            given: given.map(|given| given.for_compression().unwrap_or(Encoding::Utf8)),
            declared: None,
            decoder: given
                .and_then(TextEncoding::standard)
                .map(encoding_rs::Encoding::new_decoder_without_bom_handling),
            hint: Hint::default(),
            tally: Tally::default(),
        }
    }

    /// The encoding of the most bytes so far.
    pub fn encoding(&self) -> TextEncoding {
        match &self.decoder {
            Some(decoder) => TextEncoding(Decoding::Standard(decoder.encoding())),
            None => self.given.unwrap_or_else(|| self.tally.prevailing()).into(),
        }
    }

    /// Reads a whole chunk, so that detection does not depend on how the bytes arrive, and appends its plain text to
    /// `text`. Returns whether it was the last. After an error, `text` has all that came before it.
    pub fn read_chunk(&mut self, reader: impl Read, text: &mut Vec<u8>) -> io::Result<bool> {
        let held = self.raw.len();
        let outcome = reader.take(CHUNK as u64).read_to_end(&mut self.raw).map(|count| count < CHUNK);
        let is_last = !matches!(outcome, Ok(false));
        self.accept(held, is_last);
        self.convert(is_last, text);
        outcome
    }

    /// The same for what has arrived. No whole line waits for more context.
    #[cfg(feature = "search")]
    pub fn read_arrived(&mut self, mut reader: impl Read, text: &mut Vec<u8>) -> io::Result<bool> {
        use crate::text::transcode::whole_lines;
        let (held, mut arrived) = (self.raw.len(), [0; 1 << 16]);
        let outcome = match reader.read(&mut arrived) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(false),
            outcome => outcome.inspect(|&count| self.raw.extend(&arrived[..count])).map(|count| count == 0),
        };
        let is_last = !matches!(outcome, Ok(false));
        self.accept(held, is_last);
        let limit =
            if is_last { self.raw.len() } else { whole_lines(&self.raw).max(self.raw.len().saturating_sub(CONTEXT)) };
        self.convert_up_to(limit, is_last, text);
        outcome
    }

    /// Takes in the bytes that were read after the first `held`, and decodes them if there is a decoder.
    fn accept(&mut self, mut held: usize, is_last: bool) {
        if self.given.is_none() && self.length < MAX_HEAD as u64 {
            self.declared = self.declared.or_else(|| declared_standard(&self.raw));
        }
        self.length += (self.raw.len() - held) as u64;
        // ASCII decides nothing, except that all of ISO-2022-JP is ASCII.
        let new = &self.raw[self.converted..];
        let declared = self.declared.take_if(|declared| *declared == encoding_rs::ISO_2022_JP || !new.is_ascii());
        if let Some(declared) = declared.filter(|_| has_few_high_bytes(new, MAX_CHANCE_UTF8) || !is_cut_utf8(new)) {
            self.decoder = Some(declared.new_decoder_without_bom_handling());
            (self.given, held) = (Some(Encoding::Utf8), self.converted);
        }
        if let Some(decoder) = &mut self.decoder {
            let saved = &self.raw[held..];
            let room = decoder.max_utf8_buffer_length(saved.len()).expect("a chunk is short");
            let mut decoded = String::with_capacity(room);
            let _ = decoder.decode_to_string(saved, &mut decoded, is_last);
            self.raw.truncate(held);
            self.raw.extend(decoded.as_bytes());
        }
    }

    /// Appends the plain text of the new bytes to `text`. Unless `is_last`, the final few wait for more context.
    pub(super) fn convert(&mut self, is_last: bool, text: &mut Vec<u8>) {
        self.convert_up_to(
            if is_last { self.raw.len() } else { self.raw.len().saturating_sub(CONTEXT) },
            is_last,
            text,
        );
    }

    fn convert_up_to(&mut self, limit: usize, is_last: bool, text: &mut Vec<u8>) {
        if limit <= self.converted {
            return;
        }
        // While the start of the stream is still here, an early guess from a line or two would only bias the next.
        let hint = Hint { page: self.hint.page.filter(|_| self.has_dropped), ..self.hint };
        let mut context_start = 0;
        for part in parts(&self.raw, self.given, hint) {
            if part.range.end <= self.converted {
                continue;
            }
            let is_cut = part.range.end > limit || part.range.end == self.raw.len() && !is_last;
            let start = self.converted;
            let end = if is_cut { last_seam(&self.raw, &part, start, limit) } else { part.range.end };
            let is_start = start == part.range.start && (start > 0 || !self.is_started);
            text.extend_from_slice(&to_plain(&self.raw[start..end], part.encoding, is_start));
            self.tally.add(&self.raw[start..end], part.encoding);
            self.converted = end;
            self.hint.page = upper_half(part.encoding).map_or(self.hint.page, |_| Some(part.encoding));
            if is_cut {
                let width = unit_length(part.encoding);
                self.hint.wide = (width > 1).then_some(part.encoding);
                context_start = end - (end - part.range.start).min(CONTEXT) / width * width;
                // If a text starts exactly here, its byte-order mark is still to be removed.
                self.is_started = end > part.range.start;
                break;
            }
        }
        // Remember a declared page, since the first high byte may come in a much later chunk.
        self.hint.page = self.hint.page.or_else(|| declared(&self.raw).filter(|&page| upper_half(page).is_some()));
        self.raw.drain(..context_start);
        self.converted -= context_start;
        self.has_dropped |= context_start > 0;
    }
}
