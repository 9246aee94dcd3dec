//! Turning a stream in any mix of encodings into plain text, in bounded memory.

use super::declaration::declared;
use super::parts::{Hint, parts};
use super::region::Region;
use super::tally::Tally;
use crate::format::choice::Encoding;
use crate::format::text::chars::is_continuation;
use crate::format::text::charset::{unit_length, upper_half};
use crate::text::conventions::{ACCENT_LEAD, to_plain};
use crate::text::transcode::unit_at;

/// A byte is judged with this much of the stream on either side of it.
const CONTEXT: usize = 4096;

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
    let mut places = (start.max(floor) + width..=last).rev().step_by(width).take(CONTEXT);
    places.find(|&at| is_seam(raw, at, part.encoding)).unwrap_or(last.max(floor))
}

/// Converts a stream to plain text, one chunk at a time.
pub struct Converter {
    /// The caller appends to these bytes. The first `converted` of them stay only as context.
    pub raw: Vec<u8>,
    converted: usize,
    is_started: bool,
    given: Option<Encoding>,
    hint: Hint,
    tally: Tally,
}

impl Converter {
    /// A `given` encoding holds for the whole stream.
    pub fn new(given: Option<Encoding>) -> Self {
        Self { raw: Vec::new(), converted: 0, is_started: false, given, hint: Hint::default(), tally: Tally::default() }
    }

    /// The encoding of the most bytes so far.
    pub fn encoding(&self) -> Encoding {
        self.given.unwrap_or_else(|| self.tally.prevailing())
    }

    /// Appends the plain text of the new bytes to `text`. Unless `is_last`, the final few wait for more context.
    pub fn convert(&mut self, is_last: bool, text: &mut Vec<u8>) {
        let limit = if is_last { self.raw.len() } else { self.raw.len().saturating_sub(CONTEXT) };
        if limit <= self.converted {
            return;
        }
        let mut context_start = 0;
        for part in parts(&self.raw, self.given, self.hint) {
            if part.range.end <= self.converted {
                continue;
            }
            let is_cut = part.range.end > limit;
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
    }
}
