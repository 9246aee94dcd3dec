//! Opening a PNG file into its chunks and its filtered rows.

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::Inflater;
use super::zlib;
use crate::format::body::layers;
use crate::format::container::fields::Fields;
use crate::format::container::png::{DATA, SIGNATURE, code, read_chunk, rebuild};
use crate::format::entropy::range::encoded;
use crate::format::method::media::Shape;
use crate::format::wire::{Reader, put_section, put_size};

pub const SIGNATURES: &[&[u8]] = &[SIGNATURE];

/// The bytes of a chunk besides its data: the length, the type and the checksum.
const CHUNK_BYTES: usize = 12;
/// For each pass of Adam7 interlacing: its first column and row, and the steps across and down.
const PASSES: [[usize; 4]; 7] =
    [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

fn put_chunk(out: &mut Vec<u8>, kind: &[u8; 4], data: &[u8]) {
    out.extend((data.len() as u32).to_be_bytes().iter().chain(kind).chain(data));
}

/// What the rows should make, according to the first chunk: one picture, or one for each interlacing pass.
fn shapes(chunks: &[u8]) -> Option<Vec<Shape>> {
    let (_, header) = read_chunk(&mut Reader::new(chunks)).ok()?;
    let (&[width, height, [depth, colour, ..]], &[interlace]) = header.as_chunks::<4>() else { return None };
    let [width, height] = [width, height].map(|size| u32::from_be_bytes(size) as usize);
    // The number of channels, by colour type.
    let bits = usize::from(depth) * [1, 0, 3, 1, 2, 0, 4].get(usize::from(colour))?;
    let passes = if interlace == 0 { &[[0, 0, 1, 1]][..] } else { &PASSES };
    let size = |&[left, top, across, down]: &[usize; 4]| {
        [width.saturating_sub(left).div_ceil(across), height.saturating_sub(top).div_ceil(down)]
    };
    passes
        .iter()
        .map(size)
        .filter(|size| !size.contains(&0))
        .map(|[width, rows]| Shape::of_bits(bits, width, rows))
        .collect()
}

/// The parts are the chunks, without their checksums and with one empty `IDAT` for all of the data; and the rows.
pub fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Outcome<'a> {
    let (mut input, mut length) = (Reader::new(&bytes[SIGNATURE.len()..]), SIGNATURE.len());
    let (mut chunks, mut data, mut lengths, mut last_kind) = (Vec::new(), Vec::new(), Vec::new(), [0; 4]);
    // Stop at anything malformed, or at a data chunk that does not directly follow the other data chunks.
    while &last_kind != b"IEND"
        && let Ok((kind, content)) = read_chunk(&mut input)
        && input.bytes(4).is_ok()
        && kind.iter().all(u8::is_ascii_alphabetic)
        && (&kind != DATA || &last_kind == DATA || lengths.is_empty())
    {
        if &kind != DATA || lengths.is_empty() {
            put_chunk(&mut chunks, &kind, if &kind == DATA { &[] } else { content });
        }
        if &kind == DATA {
            data.extend_from_slice(content);
            lengths.push(content.len());
        }
        (length, last_kind) = (length + CHUNK_BYTES + content.len(), kind);
    }
    let (stream, rows) = zlib::open_stream(&data, inflater).ok_or(length)?;
    let given = Some((&stream, &lengths[..]));
    let coded = encoded(|encoder| drop(code(Fields::new(encoder, &bytes[..length], length), &chunks, &rows, given)));

    let mut header = Vec::new();
    put_size(&mut header, chunks.len());
    put_size(&mut header, rows.len());
    put_section(&mut header, &coded);
    let comes_back = rebuild(&coded, &chunks, &rows, length).is_ok_and(|rebuilt| rebuilt == bytes[..length]);
    let shapes = shapes(&chunks).unwrap_or_default();
    let parts = vec![(chunks.into(), Content::Metadata), (rows.into(), Content::Rows(shapes))];
    comes_back.then_some(Container { layer: layers::PNG, header, span: 0..length, parts }).ok_or(length)
}
