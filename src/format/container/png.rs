//! Rebuilding a PNG file from its chunks and its filtered rows (docs/format-containers.md, "PNG layer").

use super::fields::Fields;
use super::zlib;
use crate::error::{Result, check};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::wire::Reader;

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
pub const DATA: &[u8; 4] = b"IDAT";
/// The first guess at the length of a data chunk, which is libpng's default.
const USUAL_DATA_LENGTH: usize = 8192;
/// The order is part of the format.
#[derive(Clone, Copy)]
enum Field {
    IsLast,
    IsSameLength,
    Length,
    Checksum,
}

pub struct Png<'a> {
    /// The lengths of the chunks and of the rows.
    lengths: [usize; 2],
    coded: &'a [u8],
}

/// Reads the type and the data of the next chunk, but not its checksum.
pub fn read_chunk<'a>(input: &mut Reader<'a>) -> Result<([u8; 4], &'a [u8])> {
    let length = u32::from_be_bytes(input.array()?);
    Ok((input.array()?, input.bytes(length as usize)?))
}

pub fn rebuild(coded: &[u8], chunks: &[u8], rows: &[u8], length: usize) -> Result<Vec<u8>> {
    code(Fields::new(&mut Decoder::new(coded), &[], length), chunks, rows, None)
}

fn code_chunk(fields: &mut Fields<impl Coder>, kind: &[u8; 4], data: &[u8]) -> Result<()> {
    fields.known(&(data.len() as u32).to_be_bytes());
    let start = fields.done().len();
    fields.known(kind);
    fields.known(data);
    let checksum = crc32fast::hash(&fields.done()[start..]);
    // Fields are little-endian, and PNG is big-endian.
    fields.number(Field::Checksum as u8, 4, 0, &[checksum.swap_bytes().into()]);
    fields.check()
}

/// Codes the file and returns it. An encoder is `given` the zlib stream of the rows, and the lengths of the chunks that
/// hold it.
pub fn code<'a>(
    mut fields: Fields<'a, impl Coder>,
    chunks: &[u8],
    rows: &[u8],
    given: Option<(&zlib::Stream<'a>, &[usize])>,
) -> Result<Vec<u8>> {
    let (stream, lengths) = given.map_or((None, &[][..]), |(stream, lengths)| (Some(stream), lengths));
    let stream = zlib::code(&mut fields, rows, stream)?;
    let (mut chunks, mut data, mut length) = (Reader::new(chunks), &stream[..], USUAL_DATA_LENGTH);
    fields.known(SIGNATURE);
    while !chunks.rest().is_empty() {
        let (kind, content) = read_chunk(&mut chunks)?;
        if &kind != DATA {
            code_chunk(&mut fields, &kind, content)?;
            continue;
        }
        // One empty data chunk stands for all of them. Cut the zlib stream into chunks again.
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
