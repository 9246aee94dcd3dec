//! Finding UTF-16 and UTF-32 at any offset, by seeds that grow, as `spans` does for 8-bit text.

use super::likelihood::text_cost;
use super::region::Region;
use crate::format::choice::Encoding;
use crate::format::text::charset::unit_length;
use crate::text::transcode::unit_at;
use std::cmp::Reverse;
use std::ops::Range;

/// The longer units come first, as the mark of UTF-32LE starts with that of UTF-16LE.
const ENCODINGS: [Encoding; 4] = [Encoding::Utf32Le, Encoding::Utf32Be, Encoding::Utf16Le, Encoding::Utf16Be];
const MARK: u32 = 0xfeff;
const SEED_UNITS: usize = 16;
const SAMPLE_UNITS: usize = 128;
/// A text ends before the units that run up more than this debt, or that leave any unpaid for
/// [`MAX_LOOKAHEAD`] of them.
const MAX_DEBT: u32 = 96;
const MAX_LOOKAHEAD: usize = 4096;

/// Whether `unit` is Latin, Greek, Cyrillic or punctuation. Neither 8-bit text nor random data has many such units.
#[inline]
fn is_usual(unit: u32) -> bool {
    matches!(unit, 9..=13 | 0x20..0x7f | 0xa0..0x180 | 0x300..0x500 | 0x2010..0x2020 | MARK)
}

/// The debt that an unusual unit adds. It is negative for other scripts, which are evidence of text.
fn doubt(unit: u32) -> i32 {
    let is_ascii = |byte: u32| matches!(byte, 9 | 10 | 13 | 0x20..0x7f);
    match unit {
        // Kana, East Asian punctuation and the ideograph for one, although they match the next case too.
        0x3000..0x3100 | 0x4e00 => -2,
        // Two bytes of 8-bit text, or Latin text that is read one byte off.
        _ if is_ascii(unit >> 8) && (is_ascii(unit & 0xff) || unit & 0xff == 0) => 2,
        0x180..0x2800 | 0x4e00..0xa000 | 0xac00..0xe000 | 0xfe00..0xfff0 | 0x1_0000..0x3_0000 => -2,
        _ => 16,
    }
}

/// How many of `units` are surely text, and whether all the rest could be text too.
#[inline]
fn reach(units: impl Iterator<Item = u32>) -> (usize, bool) {
    let (mut length, mut debt, mut foreign) = (0, 0u32, 0);
    for (count, unit) in (1..).zip(units) {
        if is_usual(unit) {
            debt = debt.saturating_sub(4);
            if debt == 0 {
                (length, foreign) = (count, 0);
            }
        } else {
            debt = debt.saturating_add_signed(doubt(unit));
            foreign += 1;
            if debt > MAX_DEBT || foreign > MAX_LOOKAHEAD {
                return (length, false);
            }
        }
    }
    (length, debt <= 8)
}

/// The text in `encoding` around the unit at `at`, which starts no earlier than `floor`.
fn grow(bytes: &[u8], at: usize, floor: usize, encoding: Encoding) -> Region {
    let width = unit_length(encoding);
    let ahead = &bytes[at..];
    let (count, is_open) = match encoding {
        Encoding::Utf16Le => reach(ahead.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit).into())),
        Encoding::Utf16Be => reach(ahead.as_chunks().0.iter().map(|&unit| u16::from_be_bytes(unit).into())),
        Encoding::Utf32Le => reach(ahead.as_chunks().0.iter().map(|&unit| u32::from_le_bytes(unit))),
        _ => reach(ahead.as_chunks().0.iter().map(|&unit| u32::from_be_bytes(unit))),
    };
    // The input may end in another script, but a line of UTF-8 can look like one.
    let rest = &ahead[count * width..];
    let is_utf8_line = || unit_at(ahead, count.saturating_sub(1) * width, encoding) == Some(10) && is_line(rest);
    let count = if is_open && !is_utf8_line() { ahead.len() / width } else { count };
    let before = (1..=(at - floor) / width).filter_map(|back| unit_at(bytes, at - back * width, encoding));
    // A byte-order mark starts a text, so grow back no further than one.
    let mut is_marked = unit_at(bytes, at, encoding) == Some(MARK);
    let before = before.take_while(|&unit| !std::mem::replace(&mut is_marked, unit == MARK));
    Region { range: at - reach(before).0 * width..at + count * width, encoding }
}

fn is_line(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && str::from_utf8(bytes).is_ok()
}

fn units(bytes: &[u8], range: Range<usize>, encoding: Encoding) -> impl Iterator<Item = u32> {
    range.step_by(unit_length(encoding)).map_while(move |at| unit_at(bytes, at, encoding))
}

/// Whether the units at `at` are nearly all usual. There must be at least `min_units` of them.
fn is_seed(bytes: &[u8], at: usize, min_units: usize, encoding: Encoding) -> bool {
    let count = SEED_UNITS.min(bytes.len().saturating_sub(at) / unit_length(encoding));
    let mut unusual = units(bytes, at..bytes.len(), encoding).take(count).filter(|&unit| !is_usual(unit));
    count >= min_units && unusual.nth(count / 6).is_none()
}

/// Whether `text` has words, unlike a table of small numbers.
fn has_words(bytes: &[u8], text: &Region) -> bool {
    let sample = || units(bytes, text.range.clone(), text.encoding).take(4 * SAMPLE_UNITS);
    let share = |test: fn(u32) -> bool| 100 * sample().filter(|&unit| test(unit)).count() / sample().count().max(1);
    let is_prose = || share(|unit| unit == 32) >= 4 && share(|unit| matches!(unit, 0x41..0x7b | 0xc0..)) >= 40;
    text.range.len() == bytes.len()
        || share(|unit| matches!(unit, 9 | 10 | 13 | 0x20..0x7f | 0x3000..0xa000)) >= 75
        || is_prose()
}

/// Picks one of several readings of the same bytes. Text in one byte order is nearly text in the other, one byte off.
fn likeliest(bytes: &[u8], mut rivals: Vec<Region>, last: Option<&Region>) -> Option<Region> {
    let longest = rivals.iter().map(|rival| rival.range.len()).max()?;
    rivals.retain(|rival| rival.range.len() + 8 >= longest - longest / 4);
    // The readings differ only around characters beyond Latin-1, and at their edges.
    let start = rivals.iter().map(|rival| rival.range.start).max()? + 4;
    let end = rivals.iter().map(|rival| rival.range.end).min()?.saturating_sub(4);
    let is_high_byte = |byte: &u8| matches!(byte, 1..=4);
    let first_accent = bytes.get(start..end).and_then(|common| common.iter().position(is_high_byte));
    let cost = |Region { range, encoding }: &Region| {
        let (width, accent) = (unit_length(*encoding), start + first_accent?);
        let from = range.start + (accent - range.start).saturating_sub(32) / width * width;
        Some(text_cost(&bytes[from..range.end.min(from + SAMPLE_UNITS * width)], *encoding))
    };
    let costs: Vec<_> = rivals.iter().map(|rival| cost(rival).unwrap_or(0)).collect();
    let least = *costs.iter().min()?;
    // The criteria, from the strongest to the weakest.
    let rank = |(Region { range, encoding }, cost): &(Region, u32)| {
        let is_marked = unit_at(bytes, range.start, *encoding) == Some(MARK);
        let last_unit = unit_at(bytes, range.end - unit_length(*encoding), *encoding);
        let starts_well = match last {
            Some(last) if unit_length(last.encoding) > 1 => range.start <= last.range.end,
            _ => matches!(bytes[..range.start].last(), None | Some(b'\n' | b'\r')),
        };
        let goes_on = last.is_some_and(|last| last.encoding == *encoding);
        let ends_well = (range.end == bytes.len(), last_unit == Some(10));
        let is_little_endian = matches!(encoding, Encoding::Utf16Le | Encoding::Utf32Le);
        let is_likely = *cost <= least + least / 16;
        (is_marked, is_likely, ends_well, starts_well, goes_on, range.len(), Reverse(*cost), is_little_endian)
    };
    rivals.into_iter().zip(costs).max_by_key(rank).map(|(rival, _)| rival)
}

/// The earliest start of a text in `encoding` after the `last` one.
///
/// A text of narrower units may have grown over the first bytes of wider ones, and must then give them back.
fn floor(last: Option<&Region>, encoding: Encoding) -> usize {
    let Some(Region { range, encoding: last }) = last else { return 0 };
    let taken = match (unit_length(*last), unit_length(encoding)) {
        _ if *last == Encoding::Binary => 0,
        (1, _) => 4,
        (2, 4) => 2,
        _ => 0,
    };
    range.end - taken.min(range.len() - 1)
}

/// The text that starts with a byte-order mark directly after the `last` one.
pub fn marked(bytes: &[u8], last: Option<&Region>) -> Option<Region> {
    let end = last.map_or(0, |last| last.range.end);
    let mut starts =
        ENCODINGS.into_iter().flat_map(|encoding| (floor(last, encoding)..=end).map(move |at| (at, encoding)));
    let (start, encoding) = starts.find(|&(at, encoding)| unit_at(bytes, at, encoding) == Some(MARK))?;
    let text = grow(bytes, start, start, encoding);
    (text.range.end > end + 2 || text.range.len() == bytes.len()).then_some(text)
}

/// The text at the start of `bytes`, where one in `encoding` is known to continue.
pub fn continued(bytes: &[u8], encoding: Encoding) -> Option<Region> {
    Some(grow(bytes, 0, 0, encoding)).filter(|text| !text.range.is_empty())
}

/// The text around `at`, after the `last` one. A table of small numbers comes out as binary data.
pub fn around(bytes: &[u8], at: usize, last: Option<&Region>) -> Option<Region> {
    // The upper byte of most usual units is 0 to 4. Counting those quickly rules out random data, and zeros too.
    let glance = &bytes[at..bytes.len().min(at + 2 * SEED_UNITS)];
    let count = |limit: u8| usize::from(glance.iter().fold(0, |count, &byte| count + u8::from(byte <= limit)));
    if count(4) * 3 < glance.len() || count(0) * 8 > glance.len() * 7 {
        return None;
    }
    // At the edge of the input or of another text, a few units are enough.
    let min_units = if at == last.map_or(0, |last| last.range.end) { 2 } else { SEED_UNITS };
    let starts =
        ENCODINGS.into_iter().flat_map(|encoding| (at..at + unit_length(encoding)).map(move |at| (at, encoding)));
    let (_, seed) = starts.clone().find(|&(start, encoding)| is_seed(bytes, start, min_units, encoding))?;
    let rivals = starts
        .filter(|&(start, encoding)| unit_length(encoding) == unit_length(seed) && start < bytes.len())
        .map(|(start, encoding)| grow(bytes, start, floor(last, encoding), encoding))
        .filter(|rival| rival.range.end > at + unit_length(rival.encoding));
    let text = likeliest(bytes, rivals.collect(), last)?;
    Some(if has_words(bytes, &text) { text } else { Region { encoding: Encoding::Binary, ..text } })
}
