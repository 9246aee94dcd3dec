//! Opening zlib streams, within PNG and PDF files or on their own.

use super::container::Container;
use super::content::Content;
use super::deflate::Inflater;
use crate::encode::body::header::checked_header;
use crate::format::body::layers;
use crate::format::container::fields::Fields;
use crate::format::container::zlib::{Stream, code, rebuild};
use crate::format::entropy::range::encoded;

fn is_header(bytes: [u8; 2]) -> bool {
    // The check bits fit; the method is deflate with a window of at most 32 KiB; and there is no preset dictionary.
    u16::from_be_bytes(bytes).is_multiple_of(31) && bytes[0] & 0x8f == 8 && bytes[1] & 0x20 == 0
}

/// The stream that `bytes` start with, and its content.
pub fn open_stream<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Option<(Stream<'a>, Vec<u8>)> {
    let (_, rest) = bytes.split_first_chunk().filter(|&(&header, _)| is_header(header))?;
    let (deflated, content) = inflater.open(rest)?;
    let bytes = bytes.get(..2 + deflated.bytes.len() + 4)?;
    bytes.ends_with(&adler2::adler32_slice(&content).to_be_bytes()).then_some((Stream { bytes, deflated }, content))
}

/// The stream that `bytes` start with, as a container of its own.
fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Option<Container<'a>> {
    let (stream, content) = open_stream(bytes, inflater)?;
    let length = stream.bytes.len();
    let coded = encoded(|encoder| drop(code(&mut Fields::new(encoder, stream.bytes, length), &content, Some(&stream))));
    let header = checked_header(stream.bytes, &coded, &content, rebuild)?;
    Some(Container::of_one(layers::ZLIB, header, 0..length, content, Content::Part))
}

/// The streams that start within the first `reach` bytes.
pub fn find_all<'a>(bytes: &'a [u8], reach: usize, inflater: &mut Inflater) -> Vec<Container<'a>> {
    let (mut found, mut start) = (Vec::new(), 0);
    while start < reach.min(bytes.len()) {
        // This runs at every byte, and nearly all fail the cheap test.
        let has_header = bytes[start..].first_chunk().is_some_and(|&header| is_header(header));
        let stream = has_header.then(|| open(&bytes[start..], inflater)).flatten();
        let length = stream.as_ref().map_or(1, |stream| stream.span.end);
        found.extend(stream.map(|stream| stream.shifted(start)));
        start += length;
    }
    found
}
