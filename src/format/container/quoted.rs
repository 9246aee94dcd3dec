//! Quoted-printable text in a mail (docs/format-containers.md, "Quoted-printable layer").

use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::CodedLayer;
use crate::format::text::chars::is_continuation;
use memchr::memmem;
use std::ops::Range;

/// How a header names the encoding, but for its first letter.
pub const SIGNATURES: [&[u8]; 3] = [b"uoted-printable", b"uoted-Printable", b"UOTED-PRINTABLE"];
/// The headers of a part end within so many bytes of that.
const MAX_HEADERS: usize = 1 << 13;
const SOFT_BREAKS: [&[u8]; 2] = [b"=\n", b"=\r\n"];
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
/// Columns are told apart up to here. Lines should have no more than 76.
const MAX_COLUMN: usize = 127;

pub struct Separated {
    pub span: Range<usize>,
    pub header: Vec<u8>,
    pub content: Vec<u8>,
}

/// The byte that `text` starts by escaping.
fn escaped(text: &[u8]) -> Option<u8> {
    let [b'=', high, low, ..] = text else { return None };
    let half = |digit| DIGITS.iter().position(|known| known == digit);
    Some((half(high)? << 4 | half(low)?) as u8)
}

/// Where the body lies behind the headers that `bytes` start within.
fn body(bytes: &[u8]) -> Option<Range<usize>> {
    let headers = &bytes[..bytes.len().min(MAX_HEADERS)];
    let behind = |blank_line: &[u8]| memmem::find(headers, blank_line).map(|at| at + blank_line.len());
    let start = behind(b"\n\n").into_iter().chain(behind(b"\n\r\n")).min()?;
    // The next part or message ends it. The two hyphens before a signature do not.
    let ends = |line: &[u8]| line.starts_with(b"From ") || matches!(line, [b'-', b'-', next, ..] if *next > b' ');
    let mut lines = memchr::memchr_iter(b'\n', &bytes[start..]).map(|at| start + at + 1);
    Some(start..lines.find(|&line| ends(&bytes[line..])).unwrap_or(bytes.len()))
}

/// The body behind the headers that `bytes` start within. Fails with how many bytes were looked at.
pub fn separate(bytes: &[u8]) -> std::result::Result<Separated, usize> {
    let span = body(bytes).ok_or(MAX_HEADERS)?;
    let text = &bytes[span.clone()];
    let soft_break = SOFT_BREAKS[usize::from(memmem::find(text, SOFT_BREAKS[1]).is_some())];
    let (mut content, mut rest) = (Vec::new(), text);
    while let Some(&first) = rest.first() {
        if let Some(behind) = rest.strip_prefix(soft_break) {
            rest = behind;
        } else {
            content.push(escaped(rest).unwrap_or(first));
            rest = &rest[if escaped(rest).is_some() { 3 } else { 1 }..];
        }
    }
    // Prose that only speaks of the encoding has next to nothing escaped.
    if text.len() - content.len() < 16 + text.len() / 100 {
        return Err(span.end);
    }
    let coded = encoded(|encoder| drop(code(encoder, &content, text, text.len())));
    let header = CodedLayer::checked_header(text, &coded, &content, rebuild).ok_or(span.end)?;
    Ok(Separated { span, header, content })
}

pub fn rebuild(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>> {
    code(&mut Decoder::new(coded), content, &[], length)
}

/// How many columns these bytes take as most writers spell them.
fn width(bytes: &[u8]) -> usize {
    bytes.iter().map(|&byte| if byte == b'=' || !byte.is_ascii() { 3 } else { 1 }).sum()
}

/// What tells whether a line is broken at `column`, before the `rest` of the content.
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

/// The text that spells `content`, which is `given` to an encoder.
fn code(coder: &mut impl Coder, content: &[u8], given: &[u8], length: usize) -> Result<Vec<u8>> {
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

#[test]
fn a_body_is_unquoted_whatever_its_writer_did() {
    let mail = b"uoted-printable\n\nP=C5=99=C3=AD=\nli=C5=A1 =c5 =3D=20\n-- \n=C5=BElu=\n=\n--end";
    let Separated { span, content, .. } = separate(mail).unwrap();
    assert_eq!((span, &content[..]), (17..mail.len() - 5, "Příliš =c5 = \n-- \nžlu".as_bytes()));

    let mut random = fastrand::Rng::with_seed(2);
    let bits: [&[u8]; 8] = [b"=", b"=\n", b"=\r\n", b"=E8", b"=0A", b"\n", b"E", b" "];
    for _ in 0..200 {
        let body = (0..300).flat_map(|_| bits[random.usize(..8)]);
        assert!(separate(&b"\n\n".iter().chain(body).copied().collect::<Vec<_>>()).is_ok());
    }
}
