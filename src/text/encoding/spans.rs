//! Finding where text lies in arbitrary bytes, and how wide its code units are.
//!
//! Probes look for a *seed*: some bytes that only text would have. A seed then grows in both directions. Each control
//! character adds to a *debt* that other bytes pay off, and the text ends at the last point that was free of debt.

use super::lines::is_cut_utf8;
use super::region::{Region, end_of, extend, relabel};
use super::wide;
use crate::format::choice::Encoding;
use crate::format::text::charset::unit_length;
use std::ops::Range;

/// In this module, it stands for any 8-bit text.
pub const NARROW: Encoding = Encoding::Utf8;

/// The length of a seed of 8-bit text, and the distance between probes.
const PROBE: usize = 64;
/// It takes this many other bytes to make up for one control character. In random data, one byte in ten is one.
const CONTROL_DEBT: usize = 40;
/// A text stops growing at this debt, or after [`MAX_LOOKAHEAD`] bytes in debt.
const MAX_DEBT: usize = 8 * CONTROL_DEBT;
const MAX_LOOKAHEAD: usize = 1024;
/// A shorter text beside binary data is part of that data.
const MIN_TEXT: usize = 192;
/// Up to this much binary data counts as part of the text around it.
const MAX_GAP: usize = 32;
/// How many bytes of binary data may be mistaken for the start or the end of a text.
const MAX_OVERSHOOT: usize = 96;

/// Whether `byte` is a control character that text does not have. Tabs, line ends, form feeds and ESC do not count.
#[inline(always)]
fn is_control(byte: u8) -> bool {
    (byte < 32) & (byte.wrapping_sub(9) > 4) & (byte != 27)
}

/// It has no branch, so that it compiles to vector code.
#[inline(always)]
fn has_control(probe: &[u8; PROBE]) -> bool {
    probe.iter().fold(0, |found, &byte| found | u8::from(is_control(byte))) != 0
}

fn bytes_before_control(bytes: &[u8]) -> usize {
    let clean = PROBE * bytes.as_chunks().0.iter().take_while(|probe| !has_control(probe)).count();
    clean + bytes[clean..].iter().take_while(|&&byte| !is_control(byte)).count()
}

/// How many of `length` bytes are 8-bit text. `clean_at` counts the bytes from an offset to the next control character.
fn reach(length: usize, clean_at: impl Fn(usize) -> usize) -> usize {
    let (mut end, mut at, mut debt) = (0, 0, 0usize);
    while at < length && debt <= MAX_DEBT && at - end <= MAX_LOOKAHEAD {
        let clean = clean_at(at);
        if clean >= debt {
            end = at + clean;
        }
        debt = debt.saturating_sub(clean) + CONTROL_DEBT;
        at += clean + 1;
    }
    end
}

/// The 8-bit text around `at` that starts no earlier than `floor`, if there is one.
fn narrow_around(bytes: &[u8], at: usize, floor: usize) -> Option<Region> {
    let (before, ahead) = (&bytes[floor..at], &bytes[at..]);
    if has_control(ahead.first_chunk()?) {
        return None;
    }
    let back = reach(before.len(), |at| before.iter().rev().skip(at).take_while(|&&byte| !is_control(byte)).count());
    let forward = reach(ahead.len(), |at| bytes_before_control(&ahead[at..]));
    Some(Region { range: at - back..at + forward, encoding: NARROW })
}

/// Everything that looks like text, however short, and the binary data between.
fn candidates(bytes: &[u8], wide_start: Option<Encoding>) -> Vec<Region> {
    let mut spans = Vec::from_iter(wide_start.and_then(|encoding| wide::continued(bytes, encoding)));
    let mut at = end_of(&spans);
    while at < bytes.len() {
        let end = end_of(&spans);
        let found = ((at == end).then(|| wide::marked(bytes, spans.last())).flatten())
            .or_else(|| narrow_around(bytes, at, end))
            .or_else(|| wide::around(bytes, at, spans.last()));
        let Some(Region { range, encoding }) = found else {
            at += PROBE;
            continue;
        };
        debug_assert!(range.end > at, "the search moves on");
        match spans.last_mut() {
            Some(last) if range.start < end => last.range.end = range.start,
            _ => extend(&mut spans, range.start, Encoding::Binary),
        }
        extend(&mut spans, range.end, encoding);

        at = range.end;
    }
    extend(&mut spans, bytes.len(), Encoding::Binary);
    spans
}

/// Whether `bytes` are 8-bit text that is too short for a seed, or too close to a control character.
fn is_short_text(bytes: &[u8]) -> bool {
    let controls = || bytes.iter().filter(|&&byte| is_control(byte)).count();
    let bursts =
        || bytes.chunk_by(|&a, &b| is_control(a) == is_control(b)).filter(|group| is_control(group[0])).count();
    bytes.len() <= MAX_LOOKAHEAD && controls() <= bytes.len().div_ceil(4).min(16) && bursts() <= 1 + bytes.len() / PROBE
}

/// Whether `bytes` are a few lines with many control characters, as in the log of a terminal.
fn is_mostly_ascii(bytes: &[u8]) -> bool {
    let plain = || bytes.iter().filter(|&&byte| byte.is_ascii() && !is_control(byte)).count();
    bytes.len() <= 4 * MAX_LOOKAHEAD && plain() * 4 >= bytes.len() * 3
}

/// The encoding to give a `gap` of binary data, from the encodings before and after it.
fn fill(gap: &[u8], before: Option<Encoding>, after: Option<Encoding>) -> Encoding {
    let around = before.or(after).filter(|&around| after.is_none_or(|after| after == around));

    match around {
        // A partial code unit would misalign the text after it.
        Some(around) if after.is_some() && !gap.len().is_multiple_of(unit_length(around)) && gap.len() <= MAX_GAP => {
            Encoding::Binary
        }
        Some(around) if gap.len() < 4 => around,
        Some(around) if gap.len() <= MAX_GAP && (around == NARROW || gap.contains(&0)) => around,
        Some(NARROW) if before == after && is_mostly_ascii(gap) => NARROW,
        _ if is_short_text(gap) => NARROW,
        _ => Encoding::Binary,
    }
}

/// Trims from `text` the bytes that only passed for text by chance. An end is *loose* if it lies next to binary data.
fn tighten(bytes: &[u8], text: Range<usize>, is_start_loose: bool, is_end_loose: bool) -> Range<usize> {
    let margin = MAX_OVERSHOOT.min(text.len() / 4);
    let core = text.start + margin..text.end - margin;
    let is_noise = |at: usize, is_utf8: bool| {
        // A byte of UTF-8 is part of a character that starts at most three bytes before it.
        let covers = |start: usize| {
            let valid = bytes[start..text.end.min(start + 4)].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            valid.chars().next().is_some_and(|character| start + character.len_utf8() > at)
        };
        is_control(bytes[at]) || (is_utf8 && !(at.saturating_sub(3).max(text.start)..=at).any(covers))
    };
    let (mut start, mut end) = (text.start, text.end);
    let near = core.len().min(MAX_LOOKAHEAD);
    if is_start_loose {
        let is_utf8 = is_cut_utf8(&bytes[core.start..core.start + near]);
        start = (start..core.start).rfind(|&at| is_noise(at, is_utf8)).map_or(start, |at| at + 1);
    }
    if is_end_loose {
        let is_utf8 = is_cut_utf8(&bytes[core.end - near..core.end]);
        end = (core.end..end).find(|&at| is_noise(at, is_utf8)).unwrap_or(end);
    }
    start..end
}

/// Regions of binary data, of [`NARROW`] text, and of UTF-16 and UTF-32.
///
/// `wide_start` is the encoding of a wide text that continues at the start of `bytes`.
pub fn spans(bytes: &[u8], wide_start: Option<Encoding>) -> Vec<Region> {
    let filled = relabel(&candidates(bytes, wide_start), |before, span, after| match span.encoding {
        Encoding::Binary => fill(&bytes[span.range.clone()], before, after.map(|after| after.encoding)),
        text => text,
    });
    let is_data = |index: usize| {
        filled.get(index).is_some_and(|span: &Region| span.encoding == Encoding::Binary && span.range.len() >= 4)
    };
    let mut spans = Vec::new();
    for (index, Region { range, encoding }) in filled.iter().enumerate() {
        let (follows_data, precedes_data) = (index > 0 && is_data(index - 1), is_data(index + 1));
        if range.len() >= MIN_TEXT || !(follows_data || precedes_data) {
            let is_narrow = *encoding == NARROW;
            let text = tighten(bytes, range.clone(), is_narrow && follows_data, is_narrow && precedes_data);
            extend(&mut spans, text.start, Encoding::Binary);
            extend(&mut spans, text.end, *encoding);
        }
    }
    extend(&mut spans, bytes.len(), Encoding::Binary);
    spans
}
