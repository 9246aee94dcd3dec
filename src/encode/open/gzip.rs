//! Opening a gzip file of one or more members.

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::Inflater;
use crate::encode::body::header::checked_header;
use crate::format::body::layers;
use crate::format::container::fields::{Fields, little_endian};
use crate::format::container::gzip::{HAS_EXTRA, HAS_HEADER_CHECKSUM, HAS_TEXTS, SIGNATURE, code, rebuild};
use crate::format::entropy::range::Encoder;

pub const SIGNATURES: &[&[u8]] = &[SIGNATURE];

const FIXED_HEADER_BYTES: usize = 10;
/// RFC 1952 reserves these bits of the flags.
const RESERVED_FLAGS: u8 = 0xe0;
/// The most bytes of a name or a comment, with its terminating zero.
const MAX_TEXT: usize = 1 << 12;
/// The checksum and the length of the content.
const TRAILER_BYTES: usize = 8;

pub fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Outcome<'a> {
    inflater.hastily(|inflater| separate(bytes, inflater)).ok_or(0)
}

/// Where the deflate stream of the member at the start of `bytes` begins.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let flags = u64::from(*bytes.strip_prefix(SIGNATURE)?.first().filter(|&&flags| flags & RESERVED_FLAGS == 0)?);
    let mut at = FIXED_HEADER_BYTES;
    if flags & HAS_EXTRA != 0 {
        at += 2 + little_endian(bytes.get(at..at + 2)?) as usize;
    }
    for _ in HAS_TEXTS.iter().filter(|&bit| flags & bit != 0) {
        at += 1 + bytes.get(at..)?.iter().take(MAX_TEXT).position(|&byte| byte == 0)?;
    }
    Some(at + 2 * usize::from(flags & HAS_HEADER_CHECKSUM != 0))
}

fn separate<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Option<Container<'a>> {
    let (mut members, mut content, mut length) = (Vec::new(), Vec::new(), 0);
    while let Some(start) = header_length(&bytes[length..]).map(|header| length + header)
        && let Some((opened, part)) =
            bytes.get(start..bytes.len().saturating_sub(TRAILER_BYTES)).and_then(|rest| inflater.open(rest))
    {
        length = start + opened.bytes.len() + TRAILER_BYTES;
        members.push((opened, part.len()));
        // Most files have one member, whose content need not be copied.
        if content.is_empty() { content = part } else { content.extend(part) }
    }
    if members.is_empty() {
        return None;
    }
    let mut coded = Vec::new();
    let mut encoder = Encoder::new(&mut coded);
    code(Fields::new(&mut encoder, &bytes[..length], length), &content, &members).ok()?;
    encoder.finish();
    // Free the tokens before the check builds the whole file again.
    drop(members);
    let header = checked_header(&bytes[..length], &coded, &content, rebuild)?;
    Some(Container::of_one(layers::GZIP, header, 0..length, content, Content::Whole))
}
