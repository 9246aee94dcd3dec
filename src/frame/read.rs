//! Decompressing a stream.

use super::block::Block;
use super::parser::{Input, Parser};
use super::workers::{Workers, guarded};
use crate::cpu::Cores;
use crate::error::{Error, Result};
use crate::method::model::Workspace;
use crate::options::DecodeOptions;
use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, Read};
use std::ops::Range;

/// A smaller block is decoded sooner than a thread is started.
const MIN_THREADED: usize = 1 << 14;

/// Reads the original of one or more joined `.syl` files.
///
/// No byte of a block is given out before its checksum holds. After an error every further read
/// fails; `Error::from` gets the [`Error`] back out of the [`io::Error`].
///
/// ```
/// # let compressed = slabik::compress(b"slabika", &Default::default())?;
/// let decoder = slabik::Decoder::new(compressed.as_slice(), &slabik::DecodeOptions::new());
/// assert_eq!(std::io::read_to_string(decoder)?, "slabika");
/// # Ok::<(), slabik::Error>(())
/// ```
pub struct Decoder<R: Read> {
    parser: Parser<R>,
    options: DecodeOptions,
    wanted: Range<u64>,
    /// Where the next block starts in the original.
    offset: u64,
    /// A block that has been read and waits for memory, with the part of it that is wanted.
    waiting: Option<(Block<'static>, Range<usize>)>,
    workers: Workers<Cursor<Vec<u8>>>,
    /// The memory that each of the workers' blocks takes.
    memory_in_use: VecDeque<u64>,
    current: Cursor<Vec<u8>>,
    is_at_end: bool,
    has_failed: bool,
}

impl<R: Read> Decoder<R> {
    /// Nothing is read yet.
    pub fn new(reader: R, options: &DecodeOptions) -> Self {
        Self::with_range(reader, options, 0..u64::MAX)
    }

    /// Gives only those bytes of the original that lie in `range`, and decodes only their blocks.
    ///
    /// What follows them is not read, and so not checked. [`SeekableDecoder`](crate::SeekableDecoder)
    /// also spares reading what comes before.
    pub fn with_range(reader: R, options: &DecodeOptions, range: Range<u64>) -> Self {
        Self {
            parser: Parser::new(Input::new(reader)),
            options: options.clone().threads(options.thread_count()),
            wanted: range,
            offset: 0,
            waiting: None,
            workers: Workers::new(),
            memory_in_use: VecDeque::new(),
            current: Cursor::default(),
            is_at_end: false,
            has_failed: false,
        }
    }

    /// The reader that it was given.
    pub fn get_ref(&self) -> &R {
        self.parser.input.reader.get_ref()
    }

    fn next_block(&mut self) -> Result<Option<(Block<'static>, Range<usize>)>> {
        while self.offset < self.wanted.end.max(1)
            && let Some(header) = self.parser.next_header()?
        {
            let start = self.offset;
            self.offset += header.length as u64;
            if self.offset > self.wanted.start || header.length == 0 {
                let within = |place: u64| (place.clamp(start, self.offset) - start) as usize;
                let block = Block::read(&mut self.parser.input, header, self.offset, &self.options)?;
                return Ok(Some((block, within(self.wanted.start)..within(self.wanted.end))));
            }
            self.parser.input.discard(header.payload_length())?;
        }
        Ok(None)
    }

    /// Starts on as many blocks as the threads and the memory allow.
    fn start_blocks(&mut self) -> Result<()> {
        while !self.is_at_end && self.workers.has_room(self.options.threads) {
            let Some((block, part)) =
                self.waiting.take().map_or_else(|| self.next_block(), |waiting| Ok(Some(waiting)))?
            else {
                self.is_at_end = true;
                break;
            };
            let needed = block.memory()?;
            if self.options.memory_limit.is_some_and(|limit| needed + self.memory_in_use.iter().sum::<u64>() > limit) {
                self.waiting = Some((block, part));
                break;
            }
            let is_threaded = self.options.threads > 1 && block.header.length >= MIN_THREADED;
            let cores = if is_threaded && block.header.offset.is_none() { Cores::Two } else { Cores::One };
            let options = self.options.clone();
            let work = move || {
                let mut bytes = Cursor::new(block.decode(&options, cores, &mut Workspace::default())?);
                bytes.get_mut().truncate(part.end);
                bytes.set_position(part.start.min(part.end) as u64);
                Ok(bytes)
            };
            self.memory_in_use.push_back(needed);
            if !is_threaded {
                self.workers.push(guarded(work));
                break;
            }
            self.workers.spawn(work);
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.fill_buf()?.is_empty() {
            if self.has_failed {
                return Err(Error::Io(io::Error::other("the decoder has failed before")).into());
            }
            self.current = Cursor::default();
            if let Err(error) = self.start_blocks() {
                // The blocks before the fault come first.
                self.workers.push(Err(error));
                self.is_at_end = true;
            }
            let can_start_more = !self.is_at_end && self.waiting.is_none();
            if can_start_more && !self.workers.wait(self.options.threads) {
                continue;
            }
            let Some(result) = self.workers.pop() else { break };
            self.memory_in_use.pop_front();
            self.has_failed = result.is_err();
            self.current = result?;
        }
        self.current.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.current.read(buffer)
    }
}

impl<R: Read> std::fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder").field("options", &self.options).finish_non_exhaustive()
    }
}
