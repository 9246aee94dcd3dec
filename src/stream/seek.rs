//! Reading any part of the original, using the indexes at the ends of frames.

use super::admit::{may_use_threads, read_block};
use crate::error::{Result, check, guarded};
use crate::format::frame::layout::{BLOCK_MARK, Header};
use crate::format::frame::map::{Map, Place};
use crate::format::frame::parser::Input;
use crate::format::method::model::Counters;
use crate::options::DecodeOptions;
use crate::system::cores::{Cores, Pool};
use crate::text::sniff::foreign_format;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// Reads and seeks in the original of one or more joined `.syl` files, decoding only the blocks
/// that are read.
///
/// ```
/// use std::io::{Cursor, Seek, SeekFrom};
///
/// # let compressed = slabik::compress(b"slabika", &Default::default())?;
/// let mut original = slabik::SeekableDecoder::new(Cursor::new(compressed), &Default::default())?;
/// original.seek(SeekFrom::End(-4))?;
/// assert_eq!(std::io::read_to_string(original)?, "bika");
/// # Ok::<(), slabik::Error>(())
/// ```
pub struct SeekableDecoder<R: Read + Seek> {
    input: Input<R>,
    options: DecodeOptions,
    places: Vec<Place>,
    /// Where each block ends in the original.
    ends: Vec<u64>,
    /// The error that ended the blocks before the end of the file. It is kept as text, to be returned again and again.
    fault: Option<(io::ErrorKind, String)>,
    /// Where in the file that fault is.
    fault_offset: Option<u64>,
    error_offset: Option<u64>,
    position: u64,
    /// The block that was decoded last, and its number.
    current: Option<(usize, Vec<u8>)>,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Reads the indexes of the whole of `reader`, or failing that the headers of its blocks.
    ///
    /// If the file is cut or damaged, the blocks before the fault can still be read. Reading past
    /// them, or seeking from the end, fails.
    pub fn new(mut reader: R, options: &DecodeOptions) -> Result<Self> {
        let Map { frames, fault } = Map::from_reader(&mut reader, foreign_format)?;
        let (input, places) = (Input::new(reader), Vec::from_iter(frames.into_iter().flat_map(|frame| frame.blocks)));
        let fault_offset = fault.as_ref().map(|&(_, offset)| offset);
        let fault = fault.map(|(error, _)| io::Error::from(error)).map(|error| (error.kind(), error.to_string()));
        let mut end = 0;
        let ends = places.iter().map(|place| {
            end += place.length;
            end
        });
        let options = options.clone().threads(options.thread_count());
        Ok(Self {
            input,
            options,
            ends: ends.collect(),
            places,
            fault,
            fault_offset,
            error_offset: None,
            position: 0,
            current: None,
        })
    }

    /// Where the last error lies in the compressed input, as [`Decoder::error_offset`](crate::Decoder::error_offset) reports it.
    pub fn error_offset(&self) -> Option<u64> {
        self.error_offset
    }

    /// Fails if blocks are missing from the end.
    fn check_whole(&mut self) -> io::Result<()> {
        self.error_offset = self.fault_offset.or(self.error_offset);
        self.fault.as_ref().map_or(Ok(()), |(kind, message)| Err(io::Error::new(*kind, message.clone())))
    }

    fn decode(&mut self, number: usize) -> Result<Vec<u8>> {
        let place = self.places[number];
        self.input.seek(place.position)?;
        check(place.offset.is_none() || self.input.array()? == BLOCK_MARK, "no block starts where one should")?;
        let header = Header::read(place.offset.is_some(), || self.input.byte())?;
        check(
            header.offset == place.offset && header.length as u64 == place.length,
            "a block is not the one in the index",
        )?;
        let block = read_block(&mut self.input, header, self.ends[number], &self.options)?;
        let pool = Pool::new(self.options.threads);
        let _own = pool.lease();
        let cores = if may_use_threads(&block, &self.options)? { Cores::Shared(&pool) } else { Cores::One };
        guarded(|| block.decode(&self.options.lexicons, cores, &mut Counters::default()))
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let number = self.ends.partition_point(|&end| end <= self.position);
        let Some(&end) = self.ends.get(number) else { return self.check_whole().map(|()| &[][..]) };
        let current = match self.current.take().filter(|current| current.0 == number) {
            Some(current) => current,
            None => {
                (number, self.decode(number).inspect_err(|_| self.error_offset = Some(self.places[number].position))?)
            }
        };
        let (_, bytes) = self.current.insert(current);
        Ok(&bytes[bytes.len() - (end - self.position) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount as u64;
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(delta) => self.position.checked_add_signed(delta),
            SeekFrom::End(delta) => {
                self.check_whole().map(|()| self.ends.last().unwrap_or(&0).checked_add_signed(delta))?
            }
        };
        self.position = position.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "seek before the start"))?;
        Ok(self.position)
    }
}

impl<R: Read + Seek> std::fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SeekableDecoder").field("position", &self.position).finish_non_exhaustive()
    }
}
