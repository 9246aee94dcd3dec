//! Writing a mail's body as quoted-printable text (docs/format-containers.md, "Quoted-printable layer").

use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::text::chars::is_continuation;
use memchr::memmem;

pub const SOFT_BREAKS: [&[u8]; 2] = [b"=\n", b"=\r\n"];
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
/// Contexts tell columns apart up to this one. A line should have no more than 76.
const MAX_COLUMN: usize = 127;

/// The byte that the escape at the start of `text` stands for, if there is one.
pub fn escaped(text: &[u8]) -> Option<u8> {
    let [b'=', high, low, ..] = text else { return None };
    let half = |digit| DIGITS.iter().position(|known| known == digit);
    Some((half(high)? << 4 | half(low)?) as u8)
}

pub fn rebuild(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>> {
    code(&mut Decoder::new(coded), content, &[], length)
}

/// How many columns these bytes take as most writers spell them.
fn width(bytes: &[u8]) -> usize {
    bytes.iter().map(|&byte| if byte == b'=' || !byte.is_ascii() { 3 } else { 1 }).sum()
}

/// The contexts for whether a soft line break comes at `column`, before the `rest` of the content.
///
/// Writers break a line when the next byte, the next character or the next word would not fit, so each context has the
/// column where one of those would end.
fn break_contexts(column: usize, last: u8, rest: &[u8]) -> [u32; 3] {
    let near = &rest[..rest.len().min(32)];
    let reach = |length: usize| (column + width(&near[..length.min(near.len())])).min(MAX_COLUMN) as u32;
    let is_line_end = |at: usize| u32::from(near.get(at).is_none_or(|byte| b"\r\n".contains(byte)));
    let character = 1 + near.iter().skip(1).take_while(|&&byte| is_continuation(byte)).count();
    let is_within = near.first().is_some_and(|&byte| is_continuation(byte));
    let word =
        if last == b' ' { reach(1 + near.iter().take_while(|byte| !byte.is_ascii_whitespace()).count()) } else { 0 };
    let byte = reach(1) << 2 | is_line_end(0) << 1 | is_line_end(1);
    [byte, (reach(character) << 1 | u32::from(is_within)) << 1 | is_line_end(0), word << 1 | is_line_end(0)]
}

/// Codes where the soft breaks and escapes are, and returns the text that spells `content`. An encoder is `given` that
/// text.
pub fn code(coder: &mut impl Coder, content: &[u8], given: &[u8], length: usize) -> Result<Vec<u8>> {
    let soft_break = SOFT_BREAKS[usize::from(coder.bit(memmem::find(given, SOFT_BREAKS[1]).is_some(), 1 << 15))];
    let (mut mixer, mut text, mut line_start) = (Mixer::<3>::new(2, 0, 16), Vec::new(), 0);
    let mut rest = content;
    loop {
        coder.check().and(check(text.len() <= length, "a container is longer than it says"))?;
        let (ahead, column) = (given.get(text.len()..).unwrap_or_default(), text.len() - line_start);
        let contexts = Contexts::new(0, break_contexts(column, text.last().copied().unwrap_or(0), rest));
        if mixer.flag(coder, &contexts, ahead.starts_with(soft_break)) {
            text.extend_from_slice(soft_break);
            line_start = text.len();
            continue;
        }
        let Some(&byte) = rest.split_off_first() else { return Ok(text) };
        // Letters and digits are escaped alike, and so are all bytes beyond ASCII.
        let class = if byte.is_ascii_alphanumeric() { b'a' } else { byte.min(0x80) };
        let ends_line = rest.first().is_none_or(|next| b"\r\n".contains(next));
        let place = u32::from(class) << 2 | u32::from(ends_line) << 1 | u32::from(column == 0);
        let contexts = Contexts::new(1, [width(&[byte]) as u32, class.into(), place]);
        if mixer.flag(coder, &contexts, escaped(ahead).is_some()) {
            text.extend([b'=', DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]]);
        } else {
            text.push(byte);
            line_start = if byte == b'\n' { text.len() } else { line_start };
        }
    }
}
