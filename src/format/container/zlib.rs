//! Rebuilding a zlib stream: a header of two bytes, a deflate stream and a checksum
//! (docs/format-containers.md, "Zlib streams").

use super::deflate::Opened;
use super::fields::Fields;
use crate::error::Result;
use crate::format::entropy::range::{Coder, Decoder};
use std::borrow::Cow;

/// The containers that hold zlib streams give this number to no other field.
const HEADER_FIELD: u8 = 255;
/// What zlib writes at its default level. A header is coded as its XOR with this.
const USUAL_HEADER: u16 = 0x789c;

/// A stream of the original, taken apart.
pub struct Stream<'a> {
    pub bytes: &'a [u8],
    pub deflated: Opened<'a>,
}

/// Codes the stream of this `content`, and returns it without appending it. An encoder is `given` the stream.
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

pub fn rebuild(coded: &[u8], content: &[u8], length: usize) -> Result<Vec<u8>> {
    code(&mut Fields::new(&mut Decoder::new(coded), &[], length), content, None).map(Cow::into_owned)
}
