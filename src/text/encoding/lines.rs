//! Separating the lines of an 8-bit text that are UTF-8 from those that are not.

use super::likelihood::is_in_word;
use crate::format::text::chars::is_continuation;
use std::ops::Range;

/// A long line is cut to this many bytes on either side of its first invalid byte.
const MAX_REACH: usize = 120;

/// Bytes that are not all ASCII: any number of lines of UTF-8, or at most one line of something else.
pub struct Stretch {
    pub range: Range<usize>,
    pub is_utf8: bool,
}

/// Whether `text` is UTF-8, though it may start and end within a character.
pub fn is_cut_utf8(text: &[u8]) -> bool {
    let start = text.iter().take(3).take_while(|&&byte| is_continuation(byte)).count();
    simdutf8::compat::from_utf8(&text[start..]).err().is_none_or(|error| error.error_len().is_none())
}

/// Whether a character is one that bytes of a code page seldom spell by chance.
fn is_telling(character: char) -> bool {
    matches!(u32::from(character), 0xa0..0x180 | 0x300..0x310 | 0x386..0x492 | 0x2000..0x2800 | 0xfeff | 0x1f000..0x20000)
}

/// The words of `text` that have a high byte. It skips ASCII 64 bytes at a time.
pub fn high_words(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let skipped = 64 * text.as_chunks::<64>().0.iter().take_while(|chunk| chunk.is_ascii()).count();
        let high = skipped + text[skipped..].iter().position(|byte| !byte.is_ascii())?;
        let start = text[..high].iter().rposition(|&byte| !is_in_word(byte)).map_or(0, |gap| gap + 1);
        let end = high + text[high..].iter().take_while(|&&byte| is_in_word(byte)).count();
        Some(&text.split_off(..end)?[start..])
    })
}

/// Whether a character is from a script that hardly ever shares a word with Latin letters.
fn is_alien(character: char) -> bool {
    matches!(u32::from(character), 0x340..0x370 | 0x492..0x800)
}

/// Whether `text` is valid UTF-8 only by chance. It must have few high bytes, and be valid except at its ends.
pub fn is_chance_utf8(text: &[u8]) -> bool {
    let mixes_scripts = |word: &[u8]| {
        word.iter().any(u8::is_ascii_alphabetic) && word.utf8_chunks().any(|chunk| chunk.valid().contains(is_alien))
    };
    let words = || high_words(text);
    words().next().is_some() && (words().all(|word| Evidence::of(word).valid == 0) || words().any(mixes_scripts))
}

/// The result of reading some bytes as UTF-8: the valid characters beyond ASCII, the telling ones
/// among them, and faults.
#[derive(Default)]
struct Evidence {
    valid: usize,
    telling: usize,
    faults: usize,
}

impl Evidence {
    fn of(bytes: &[u8]) -> Self {
        let mut evidence = Self::default();
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars().filter(|character| !character.is_ascii()) {
                evidence.valid += 1;
                evidence.telling += usize::from(is_telling(character));
            }
            evidence.faults += usize::from(!chunk.invalid().is_empty());
        }
        evidence
    }
}

/// Whether a line that is not valid UTF-8 still has some words in UTF-8.
fn has_utf8_words(line: &[u8]) -> bool {
    // This branchless pass rules out nearly every line in a code page, before the slower exact count.
    let (mut high, mut telling, mut leads) = (0u16, 0u16, 0u16);
    for (&lead, &trail) in line.iter().zip(&line[1..]) {
        let is_pair = (lead >= 0xc2) & is_continuation(trail);
        high += u16::from(lead >= 0x80);
        leads += u16::from(is_pair);
        // Roughly the first two bytes of a character that `is_telling`.
        telling += u16::from(is_pair & ((lead <= 0xd2) | ((lead == 0xe2) & (trail < 0xa0)) | (trail == 0x9f)));
    }
    (telling > 0 || leads * 4 > high) && {
        let evidence = Evidence::of(line);
        evidence.telling > 0 || evidence.valid >= 3 * evidence.faults
    }
}

/// The line within `bounds` that holds the byte at `at`, or as many of its words as lie within [`MAX_REACH`].
fn line_around(bytes: &[u8], at: usize, bounds: Range<usize>) -> Range<usize> {
    let (first, last) = (at.saturating_sub(MAX_REACH).max(bounds.start), (at + MAX_REACH).min(bounds.end));
    let (before, after) = (&bytes[first..at], &bytes[at..last]);
    let start = match memchr::memrchr2(b'\n', b'\r', before) {
        Some(line_end) => line_end + 1,
        None if first == bounds.start => 0,
        None => before.iter().position(|&byte| !is_in_word(byte) || byte >= 0xc0).unwrap_or(0),
    };
    let end = match memchr::memchr2(b'\n', b'\r', after) {
        Some(line_end) => line_end + 1 + usize::from(after[line_end..].starts_with(b"\r\n")),
        None if last == bounds.end => after.len(),
        None => (after.iter().rposition(|&byte| !is_in_word(byte)).map(|gap| gap + 1))
            .or_else(|| after.iter().rposition(|&byte| !is_continuation(byte)).filter(|&lead| lead > 0))
            .unwrap_or(after.len()),
    };
    first + start..at + end
}

/// Adds a stretch. It joins the last one if both are UTF-8, or if neither is and both lie in the line at `line_start`.
fn push(stretches: &mut Vec<Stretch>, stretch: Stretch, line_start: usize) {
    match stretches.last_mut() {
        Some(last) if last.is_utf8 == stretch.is_utf8 && (last.is_utf8 || last.range.start >= line_start) => {
            last.range.end = stretch.range.end;
        }
        _ => stretches.push(stretch),
    }
}

/// Adds the words of a mixed `line`, each judged on its own.
fn push_words(stretches: &mut Vec<Stretch>, bytes: &[u8], line: Range<usize>) {
    let mut start = line.start;
    for word in bytes[line.clone()].split_inclusive(|&byte| !is_in_word(byte)) {
        let range = start..start + word.len();
        start = range.end;
        if !word.is_ascii() {
            let Evidence { valid, telling, faults } = Evidence::of(word);
            push(stretches, Stretch { range, is_utf8: telling >= faults || valid > 2 * faults }, line.start);
        }
    }
}

/// Each line of `bytes[text]` that has a high byte, as a stretch that is not UTF-8.
pub fn high_lines(bytes: &[u8], text: Range<usize>) -> Vec<Stretch> {
    let (mut stretches, mut at) = (Vec::new(), text.start);
    while let Some(ascii) = bytes[at..text.end].iter().position(|byte| !byte.is_ascii()) {
        let range = line_around(bytes, at + ascii, at..text.end);
        at = range.end;
        stretches.push(Stretch { range, is_utf8: false });
    }
    stretches
}

/// The stretches of `bytes[text]`. Whatever lies between them is ASCII.
pub fn stretches(bytes: &[u8], text: Range<usize>) -> Vec<Stretch> {
    let (mut stretches, mut at) = (Vec::new(), text.start);
    while at < text.end {
        let line = match simdutf8::compat::from_utf8(&bytes[at..text.end]) {
            Ok(_) => text.end..text.end,
            Err(error) => line_around(bytes, at + error.valid_up_to(), at..text.end),
        };
        if !bytes[at..line.start].is_ascii() {
            push(&mut stretches, Stretch { range: at..line.start, is_utf8: true }, at);
        }
        at = line.end;
        if line.is_empty() {
            break;
        } else if has_utf8_words(&bytes[line.clone()]) {
            push_words(&mut stretches, bytes, line);
        } else {
            stretches.push(Stretch { range: line, is_utf8: false });
        }
    }
    stretches
}
