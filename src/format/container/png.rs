//! PNG files: their chunks, and the rows of their picture (docs/format-containers.md, "PNG layer").

use super::deflate::Opener;
use super::fields::Fields;
use super::zlib;
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::method::media::Shape;
use crate::format::wire::{Reader, put_section, put_size};

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const DATA: &[u8; 4] = b"IDAT";
/// Its length, its type and its checksum.
const CHUNK_BYTES: usize = 12;
/// For each pass of an interlaced picture: the first column and row that it has, and their steps.
const PASSES: [[usize; 4]; 7] =
    [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

#[derive(Clone, Copy)]
enum Field {
    IsLast,
    IsSameLength,
    Length,
    Checksum,
}

pub struct Png<'a> {
    lengths: [usize; 2],
    coded: &'a [u8],
}

/// What [`separate`] makes of the file that some bytes start with.
pub struct Separated {
    pub length: usize,
    pub header: Vec<u8>,
    /// Without their checksums, and with one empty chunk for all those of data.
    pub chunks: Vec<u8>,
    /// Each behind the number of its filter.
    pub rows: Vec<u8>,
    /// What the rows should make: one picture, or one for each pass.
    pub shapes: Vec<Shape>,
}

/// The type and the data of the next chunk, but not its checksum.
fn read_chunk<'a>(input: &mut Reader<'a>) -> Result<([u8; 4], &'a [u8])> {
    let length = u32::from_be_bytes(input.array()?);
    Ok((input.array()?, input.bytes(length as usize)?))
}

fn put_chunk(out: &mut Vec<u8>, kind: &[u8; 4], data: &[u8]) {
    out.extend((data.len() as u32).to_be_bytes().iter().chain(kind).chain(data));
}

fn shapes(chunks: &[u8]) -> Option<Vec<Shape>> {
    let (_, header) = read_chunk(&mut Reader::new(chunks)).ok()?;
    let (&[width, height, [depth, colour, ..]], &[interlace]) = header.as_chunks::<4>() else { return None };
    let [width, height] = [width, height].map(|size| u32::from_be_bytes(size) as usize);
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

/// Fails with how many bytes were looked at, which are no use to look at again.
pub fn separate(bytes: &[u8], opener: &mut Opener) -> std::result::Result<Separated, usize> {
    let (mut input, mut length) = (Reader::new(&bytes[SIGNATURE.len()..]), SIGNATURE.len());
    let (mut chunks, mut data, mut lengths, mut last_kind) = (Vec::new(), Vec::new(), Vec::new(), [0; 4]);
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
    let (stream, rows) = zlib::open(&data, opener).ok_or(length)?;
    let given = Some((&stream, &lengths[..]));
    let coded = encoded(|encoder| drop(code(Fields::new(encoder, &bytes[..length], length), &chunks, &rows, given)));

    let mut header = Vec::new();
    put_size(&mut header, chunks.len());
    put_size(&mut header, rows.len());
    put_section(&mut header, &coded);
    let comes_back = rebuild(&coded, &chunks, &rows, length).is_ok_and(|rebuilt| rebuilt == bytes[..length]);
    let shapes = shapes(&chunks).unwrap_or_default();
    comes_back.then_some(Separated { length, header, chunks, rows, shapes }).ok_or(length)
}

fn rebuild(coded: &[u8], chunks: &[u8], rows: &[u8], length: usize) -> Result<Vec<u8>> {
    code(Fields::new(&mut Decoder::new(coded), &[], length), chunks, rows, None)
}

fn code_chunk(fields: &mut Fields<impl Coder>, kind: &[u8; 4], data: &[u8]) -> Result<()> {
    fields.known(&(data.len() as u32).to_be_bytes());
    let start = fields.done().len();
    fields.known(kind);
    fields.known(data);
    let checksum = crc32fast::hash(&fields.done()[start..]);
    fields.number(Field::Checksum as u8, 4, 0, &[checksum.swap_bytes().into()]);
    fields.check()
}

/// An encoder is `given` the stream of the rows, and the lengths of the chunks that hold it.
fn code<'a>(
    mut fields: Fields<'a, impl Coder>,
    chunks: &[u8],
    rows: &[u8],
    given: Option<(&zlib::Stream<'a>, &[usize])>,
) -> Result<Vec<u8>> {
    let (stream, lengths) = given.map_or((None, &[][..]), |(stream, lengths)| (Some(stream), lengths));
    let stream = zlib::code(&mut fields, rows, stream)?;
    let (mut chunks, mut data, mut length) = (Reader::new(chunks), &stream[..], 8192);
    fields.known(SIGNATURE);
    while !chunks.rest().is_empty() {
        let (kind, content) = read_chunk(&mut chunks)?;
        if &kind != DATA {
            code_chunk(&mut fields, &kind, content)?;
            continue;
        }
        for number in 0.. {
            let given = lengths.get(number).copied().unwrap_or(0);
            let is_last = fields.flag(Field::IsLast as u8, (data.len() <= length).into(), number + 1 == lengths.len());
            if is_last {
                length = data.len();
            } else if !fields.flag(Field::IsSameLength as u8, 0, given == length) {
                length = fields.count(Field::Length as u8, given);
            }
            check(length <= data.len(), "the chunks of a PNG are longer than its data")?;
            code_chunk(&mut fields, DATA, data.split_off(..length).unwrap_or_default())?;
            if is_last {
                break;
            }
        }
    }
    Ok(fields.finish())
}

impl<'a> Png<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        Ok(Self { lengths: [input.size(length)?, input.size(MAX_INPUT)?], coded: input.section()? })
    }
}

impl Undo for Png<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        self.lengths.into()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        rebuild(self.coded, &inputs[0], &inputs[1], length)
    }
}
