//! Reading the original bytes of a plain or `.syl` file from a region of it.

use super::lookahead::read_buffered;
use super::walk::{Detected, START_BYTES, detect};
use crate::error::{Error, Result};
use crate::format::frame::map::{Map, Place};
use crate::format::wire::{Reader, put_varint};
use crate::options::DecodeOptions;
use crate::stream::Decoder;
use crate::stream::padding::skip_zeros;
use crate::text::sniff::{FileFormat, foreign_format};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

const PLAIN_BUFFER: usize = 1 << 20;

/// What is known of a file before any of its original is read.
pub enum Layout {
    Plain { length: u64 },
    Compressed(Map),
}

impl Layout {
    /// Fails for the output of another compressor.
    pub fn read(mut reader: impl Read + Seek) -> Result<Self> {
        let mut start = Vec::with_capacity(START_BYTES);
        reader.rewind()?;
        reader.by_ref().take(START_BYTES as u64).read_to_end(&mut start)?;
        match detect(&start, None) {
            Detected::Packed(FileFormat::Slabik) => map_before_padding(reader).map(Self::Compressed),
            Detected::Packed(format) => Err(Error::NotSlabik { found: Some(format.name()) }),
            Detected::Refused(error) => Err(error),
            Detected::Tar | Detected::Member(_) => Ok(Self::Plain { length: reader.seek(SeekFrom::End(0))? }),
        }
    }
}

/// The map of a `.syl` file, to which zeros after the last frame are no fault.
fn map_before_padding(mut reader: impl Read + Seek) -> Result<Map> {
    let mut map = Map::from_reader(&mut reader, foreign_format)?;
    if let Some((Error::TrailingGarbage { .. }, offset)) = map.fault {
        reader.seek(SeekFrom::Start(offset))?;
        let mut rest = BufReader::new(reader);
        skip_zeros(&mut rest)?;
        if rest.fill_buf()?.is_empty() {
            map.fault = None;
        }
    }
    Ok(map)
}

/// A range of the original, and how to reach it without the file's indexes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: Range<u64>,
    /// Its first block, and the compressed bytes from there to the end of its last. `None` in a plain file.
    pub blocks: Option<(Place, u64)>,
}

impl Region {
    pub fn of_blocks(start: u64, blocks: &[Place]) -> Self {
        let (first, last) = (blocks[0], blocks[blocks.len() - 1]);
        let range = start..start + blocks.iter().map(|block| block.length).sum::<u64>();
        Self { range, blocks: Some((first, last.position + last.stored_length - first.position)) }
    }

    pub fn length(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// Grows to include the region that comes `next`.
    pub fn extend(&mut self, next: &Self) {
        debug_assert_eq!(self.range.end, next.range.start);
        self.range.end = next.range.end;
        if let (Some((first, stored_length)), Some((other, further))) = (&mut self.blocks, next.blocks) {
            *stored_length = other.position + further - first.position;
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut numbers = vec![self.range.start, self.length(), self.blocks.is_some().into()];
        if let Some((place, stored_length)) = self.blocks {
            let offset = place.offset.map_or(0, |offset| offset + 1);
            numbers.extend([place.position, place.stored_length, offset, place.length, stored_length]);
        }
        numbers.into_iter().for_each(|number| put_varint(out, number));
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        let mut next = || reader.varint();
        let (start, length, has_blocks) = (next()?, next()?, next()? != 0);
        let mut read_blocks = || -> Result<_> {
            let place =
                Place { position: next()?, stored_length: next()?, offset: next()?.checked_sub(1), length: next()? };
            Ok((place, next()?))
        };
        Ok(Self { range: start..start + length, blocks: has_blocks.then(&mut read_blocks).transpose()? })
    }
}

/// A reader of the original. Damage in a `.syl` file is reported as [`Error::InPart`].
pub enum Original<R: Read> {
    Plain(BufReader<R>),
    Compressed(Box<Decoder<R>>),
}

impl<R: Read + Seek> Original<R> {
    /// Reads from the start of `region` to the end of the file. What lies after the region is decoded only if it is
    /// read.
    pub fn at(mut reader: R, region: &Region, options: &DecodeOptions) -> Result<Self> {
        let Some((place, stored_length)) = region.blocks else {
            reader.seek(SeekFrom::Start(region.range.start))?;
            let capacity = region.length().clamp(1 << 12, PLAIN_BUFFER as u64);
            return Ok(Self::Plain(BufReader::with_capacity(capacity as usize, reader)));
        };
        let decoder = Decoder::resume(reader, options, place, region.range.clone(), stored_length)?;
        Ok(Self::Compressed(Box::new(decoder.allowing_padding())))
    }

    pub fn into_inner(self) -> R {
        match self {
            Self::Plain(reader) => reader.into_inner(),
            Self::Compressed(decoder) => decoder.into_inner(),
        }
    }
}

impl<R: Read> BufRead for Original<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self {
            Self::Plain(reader) => {
                while let Err(error) = reader.fill_buf() {
                    if error.kind() != io::ErrorKind::Interrupted {
                        return Err(error);
                    }
                }
                Ok(reader.buffer())
            }
            Self::Compressed(decoder) => decoder.fill_located(),
        }
    }

    fn consume(&mut self, amount: usize) {
        match self {
            Self::Plain(reader) => reader.consume(amount),
            Self::Compressed(decoder) => decoder.consume(amount),
        }
    }
}

impl<R: Read> Read for Original<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
