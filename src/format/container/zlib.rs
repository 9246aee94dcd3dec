//! A deflate stream behind two bytes and before a checksum (docs/format-containers.md, "Zlib streams").

use super::deflate::{Opened, Opener};
use super::fields::Fields;
use crate::error::Result;
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::CodedLayer;
use std::borrow::Cow;

/// No other field of a container that has such streams has this number.
const HEADER_FIELD: u8 = 255;
const USUAL_HEADER: u16 = 0x789c;

/// A stream of the original, taken apart.
pub struct Stream<'a> {
    pub bytes: &'a [u8],
    deflated: Opened<'a>,
}

pub fn is_header(bytes: [u8; 2]) -> bool {
    // Deflate, a window of at most 32 KiB, and no dictionary.
    u16::from_be_bytes(bytes).is_multiple_of(31) && bytes[0] & 0x8f == 8 && bytes[1] & 0x20 == 0
}

/// The stream that `bytes` start with, and its content.
pub fn open<'a>(bytes: &'a [u8], opener: &mut Opener) -> Option<(Stream<'a>, Vec<u8>)> {
    let (_, rest) = bytes.split_first_chunk().filter(|&(&header, _)| is_header(header))?;
    let (deflated, content) = opener.open(rest)?;
    let bytes = bytes.get(..2 + deflated.bytes.len() + 4)?;
    bytes.ends_with(&adler2::adler32_slice(&content).to_be_bytes()).then_some((Stream { bytes, deflated }, content))
}

/// The stream with that `content`, which is `given` to an encoder. It is not written yet.
pub fn code<'a>(
    fields: &mut Fields<'a, impl Coder>,
    content: &[u8],
    given: Option<&Stream<'a>>,
) -> Result<Cow<'a, [u8]>> {
    let header = given.map_or(0, |stream| u16::from_be_bytes([stream.bytes[0], stream.bytes[1]]));
    let header = fields.count(HEADER_FIELD, (header ^ USUAL_HEADER).into()) as u16 ^ USUAL_HEADER;
    let deflated = fields.deflated(content, given.map(|stream| &stream.deflated))?;
    Ok(match given {
        Some(stream) => stream.bytes.into(),
        None => [&header.to_be_bytes()[..], &deflated, &adler2::adler32_slice(content).to_be_bytes()].concat().into(),
    })
}

/// What [`separate`] makes of a stream that lies in no container which is known.
pub struct Separated {
    pub length: usize,
    pub header: Vec<u8>,
    pub content: Vec<u8>,
}

pub fn separate(bytes: &[u8], opener: &mut Opener) -> Option<Separated> {
    let (stream, content) = open(bytes, opener)?;
    let length = stream.bytes.len();
    let coded = encoded(|encoder| drop(code(&mut Fields::new(encoder, stream.bytes, length), &content, Some(&stream))));
    let header = CodedLayer::checked_header(stream.bytes, &coded, &content, rebuild)?;
    Some(Separated { length, header, content })
}

pub fn rebuild(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>> {
    code(&mut Fields::new(&mut Decoder::new(coded), &[], length), content, None).map(Cow::into_owned)
}
