//! Finding a quoted-printable body in a mail, and decoding it.

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::Inflater;
use crate::encode::body::header::checked_header;
use crate::format::body::layers;
use crate::format::container::quoted::{SOFT_BREAKS, code, escaped, rebuild};
use crate::format::entropy::range::encoded;
use memchr::memmem;
use std::ops::Range;

/// How a header names the encoding, without the first letter, whose case varies.
pub const SIGNATURES: &[&[u8]] = &[b"uoted-printable", b"uoted-Printable", b"UOTED-PRINTABLE"];
/// The headers of a part must end within this many bytes of the signature.
const MAX_HEADERS: usize = 1 << 13;
/// Decoding must shorten a body by this many bytes, and by 1% of its length besides.
const MIN_SAVING: usize = 16;
const BYTES_PER_SAVED_BYTE: usize = 100;

/// Where the body lies. `bytes` start within the headers before it.
fn body(bytes: &[u8]) -> Option<Range<usize>> {
    let headers = &bytes[..bytes.len().min(MAX_HEADERS)];
    let after = |blank_line: &[u8]| memmem::find(headers, blank_line).map(|at| at + blank_line.len());
    let start = after(b"\n\n").into_iter().chain(after(b"\n\r\n")).min()?;
    // The next MIME part or mbox message ends the body. The `-- ` before a signature does not.
    let ends = |line: &[u8]| line.starts_with(b"From ") || matches!(line, [b'-', b'-', next, ..] if *next > b' ');
    let mut lines = memchr::memchr_iter(b'\n', &bytes[start..]).map(|at| start + at + 1);
    Some(start..lines.find(|&line| ends(&bytes[line..])).unwrap_or(bytes.len()))
}

/// Opens the body. `bytes` start within the headers before it.
pub fn open<'a>(bytes: &'a [u8], _: &mut Inflater) -> Outcome<'a> {
    let span = body(bytes).ok_or(MAX_HEADERS)?;
    let text = &bytes[span.clone()];
    let soft_break = SOFT_BREAKS[usize::from(memmem::find(text, SOFT_BREAKS[1]).is_some())];
    let (mut content, mut rest) = (Vec::new(), text);
    while let Some(&first) = rest.first() {
        if let Some(after) = rest.strip_prefix(soft_break) {
            rest = after;
        } else {
            content.push(escaped(rest).unwrap_or(first));
            rest = &rest[if escaped(rest).is_some() { 3 } else { 1 }..];
        }
    }
    // Prose that merely mentions the encoding has next to nothing escaped.
    if text.len() - content.len() < MIN_SAVING + text.len() / BYTES_PER_SAVED_BYTE {
        return Err(span.end);
    }
    let coded = encoded(|encoder| drop(code(encoder, &content, text, text.len())));
    let header = checked_header(text, &coded, &content, rebuild).ok_or(span.end)?;
    Ok(Container::of_one(layers::QUOTED, header, span, content, Content::Unknown))
}

#[test]
fn a_body_is_unquoted_whatever_its_writer_did() {
    let mail = b"uoted-printable\n\nP=C5=99=C3=AD=\nli=C5=A1 =c5 =3D=20\n-- \n=C5=BElu=\n=\n--end";
    let inflater = &mut Inflater::new(0);
    let Container { span, parts, .. } = open(mail, inflater).unwrap();
    assert_eq!((span, &parts[0].0[..]), (17..mail.len() - 5, "Příliš =c5 = \n-- \nžlu".as_bytes()));

    let mut random = fastrand::Rng::with_seed(2);
    let bits: [&[u8]; 8] = [b"=", b"=\n", b"=\r\n", b"=E8", b"=0A", b"\n", b"E", b" "];
    for _ in 0..200 {
        let body = (0..300).flat_map(|_| bits[random.usize(..8)]);
        assert!(open(&b"\n\n".iter().chain(body).copied().collect::<Vec<_>>(), inflater).is_ok());
    }
}
