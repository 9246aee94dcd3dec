//! Detecting which bytes are text, and in which encodings (docs/encodings.md).
//!
//! First `spans` separates binary data, *wide* text (UTF-16 and UTF-32) and *narrow* text (8-bit). Then `narrow`
//! divides the narrow text into UTF-8 and code pages. [`parts()`] gives every change that they find, for reading;
//! [`regions`] gives only those that pay in compression. A *high* byte is one above 127.

mod converter;
mod declaration;
mod letters;
mod likelihood;
mod lines;
mod named;
mod narrow;
mod pages;
mod parts;
mod region;
mod spans;
mod tally;
mod wide;
mod word;

pub use converter::{CHUNK, Converter};
pub use declaration::declared_label;
pub use named::TextEncoding;
pub use parts::{Hint, parts, plain_text};
pub use region::{Region, relabel};

use crate::format::choice::Encoding;
use crate::format::text::charset::{unit_length, upper_half};
use crate::text::sample;
use crate::text::transcode::to_utf8;
use region::has_few_high_bytes;
use tally::Tally;

/// If there are more regions than this, the shortest join their neighbours.
const MAX_REGIONS: usize = 512;
/// Up to this many invalid bytes next to UTF-8 are strays in it, and not a text in a code page.
const MAX_STRAYS: usize = 2;
/// Up to this many bytes of UTF-8 are a stray within a code page. So is binary data within a wide text.
const MAX_STRAY_WORD: usize = 32;
const SAMPLE_WINDOWS: usize = 16;
const WINDOW: usize = 2048;

/// Whether a wide `text` still decodes correctly if it is extended back to `start`, over some stray bytes.
fn realigns(bytes: &[u8], start: usize, text: &Region) -> bool {
    let end = text.range.end.min(text.range.start + 64);
    let own = to_utf8(&bytes[text.range.start..end], text.encoding);
    to_utf8(&bytes[start..end], text.encoding).ends_with(&own[own.len() / 2..])
}

/// Merges stray bytes into the text around them.
fn without_strays(bytes: &[u8], parts: &[Region]) -> Vec<Region> {
    let page = |encoding: Option<Encoding>| encoding.filter(|&encoding| upper_half(encoding).is_some());
    let is_scrap =
        |part: &Region| part.range.len() < if part.encoding == Encoding::Binary { MAX_STRAY_WORD } else { 4 };
    let parts = relabel(parts, |before, part, after| {
        let is_word = part.encoding == Encoding::Utf8 && part.range.len() <= MAX_STRAY_WORD;
        let around = page(before).or(page(after.map(|after| after.encoding)));
        around.filter(|_| is_word && before.is_some() && after.is_some()).unwrap_or(part.encoding)
    });
    relabel(&parts, |before, part, after| match after {
        Some(text) if unit_length(text.encoding) > 1 && is_scrap(part) => {
            let is_inside = before.is_none_or(|before| before == text.encoding);
            if is_inside && realigns(bytes, part.range.start, text) { text.encoding } else { part.encoding }
        }
        _ => {
            let is_beside_utf8 = [before, after.map(|after| after.encoding)].contains(&Some(Encoding::Utf8));
            let is_page = upper_half(part.encoding).is_some();
            // A stray byte within a character invalidates up to three more.
            let is_within_line = !matches!(bytes[..part.range.start].last(), None | Some(b'\n' | b'\r'));
            let limit = if is_within_line && before == Some(Encoding::Utf8) { MAX_STRAYS + 3 } else { MAX_STRAYS };
            let is_stray = is_page && is_beside_utf8 && has_few_high_bytes(&bytes[part.range.clone()], limit);
            if is_stray { Encoding::Utf8 } else { part.encoding }
        }
    })
}

/// Consecutive regions that cover `bytes`, each in a different encoding from the one before.
///
/// Whatever is not text is [`Encoding::Binary`]. A `given` encoding makes one region.
pub fn regions(bytes: &[u8], given: Option<Encoding>) -> Vec<Region> {
    let mut regions = without_strays(bytes, &parts(bytes, given, Hint::default()));
    let mut min_length = 64;
    while regions.len() > MAX_REGIONS {
        regions = relabel(&regions, |before, region, _| match before {
            Some(before) if region.range.len() < min_length && unit_length(before) == 1 => before,
            // Appending other bytes would misalign a wide text.
            _ if region.range.len() < min_length => Encoding::Binary,
            _ => region.encoding,
        });
        min_length *= 2;
    }
    regions
}

/// The prevailing encoding of `bytes`, estimated from a sample.
pub fn detect(bytes: &[u8]) -> Encoding {
    let mut sampled = sample(bytes, SAMPLE_WINDOWS, WINDOW).collect::<Vec<_>>().concat();
    // ASCII fits every narrow encoding, so look for the first bytes that tell them apart.
    if sampled.len() < bytes.len() && sampled.is_ascii() {
        sampled.extend(bytes.chunks(WINDOW).filter(|window| !window.is_ascii()).take(4).flatten());
    }
    let mut tally = Tally::default();
    regions(&sampled, None).into_iter().for_each(|region| tally.add(&sampled[region.range], region.encoding));
    tally.prevailing()
}

#[cfg(test)]
mod tests;
