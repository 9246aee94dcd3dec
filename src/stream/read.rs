//! Decompressing from a reader, several blocks at a time.

use super::admit::{MIN_THREADED, may_use_threads, read_block};
use super::padding::skip_zeros;
use crate::error::{Error, Result, guarded};
use crate::format::frame::block::Block;
use crate::format::frame::layout::FRAME_START_BYTES;
use crate::format::frame::map::Place;
use crate::format::frame::parser::{Input, Parser, Part};
use crate::format::method::model::Counters;
use crate::options::DecodeOptions;
use crate::system::cores::{Cores, Pool};
use crate::system::memory::Budget;
use crate::system::queue::{Queue, State};
use crate::system::threads::{result_of, spawn_scoped};
use crate::text::sniff::foreign_format;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};
use std::ops::Range;
use std::sync::Arc;

/// The bounds on the buffer of a decoder that knows how many compressed bytes it will read.
const MIN_BUFFER: u64 = 1 << 12;
const MAX_BUFFER: u64 = 8 << 20;

/// A block that has been read and not yet decoded.
struct Wanted {
    block: Block,
    /// The bytes of its original that the caller asked for.
    part: Range<usize>,
    /// The estimate of the memory that decoding it takes.
    memory: u64,
    /// Where it starts in the compressed input.
    position: u64,
}

/// Decoded bytes. Those before the cursor's position have been read, or were not asked for.
type Decoded = Cursor<Vec<u8>>;

/// A block's bytes or an error, with the position in the compressed input to report for either.
type Outcome = (u64, Result<Decoded>);

/// Reads the original of one or more joined `.syl` files.
///
/// No byte of a block is returned before its checksum has been verified. After an error every further read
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
    /// The part of the original to return.
    wanted: Range<u64>,
    /// Where the next block starts in the original.
    offset: u64,
    /// Blocks from this offset in the original on are not decoded ahead of the caller.
    prefetch_end: u64,
    /// A block that waits for memory.
    waiting: Option<Wanted>,
    queue: Queue<Outcome>,
    pool: Arc<Pool>,
    current: Decoded,
    is_at_end: bool,
    stops_after_frame: bool,
    allows_padding: bool,
    /// Blocks are decoded ahead of the caller only while they take no more memory than this together.
    memory_ahead: Option<u64>,
    /// The largest estimate so far for the blocks that were decoded at once.
    peak_memory: u64,
    error_offset: Option<u64>,
}

impl<R: Read> Decoder<R> {
    /// Nothing is read yet.
    pub fn new(reader: R, options: &DecodeOptions) -> Self {
        Self::with_range(reader, options, 0..u64::MAX)
    }

    /// Gives only those bytes of the original that lie in `range`, and decodes only their blocks.
    ///
    /// What follows them is not read, and so not checked. [`SeekableDecoder`](crate::SeekableDecoder)
    /// also avoids reading what comes before.
    pub fn with_range(reader: R, options: &DecodeOptions, range: Range<u64>) -> Self {
        Self::with_parser(Parser::new(Input::new(reader), foreign_format), options, range)
    }

    fn with_parser(parser: Parser<R>, options: &DecodeOptions, range: Range<u64>) -> Self {
        let options = options.clone().threads(options.thread_count());
        Self {
            parser,
            pool: Arc::new(Pool::new(options.threads)),
            memory_ahead: options.memory_limit,
            peak_memory: 0,
            options,
            wanted: range,
            offset: 0,
            prefetch_end: u64::MAX,
            waiting: None,
            queue: Queue::new(),
            current: Cursor::default(),
            is_at_end: false,
            stops_after_frame: false,
            allows_padding: false,
            error_offset: None,
        }
    }

    /// Makes it end with the first of several joined files, whatever follows that.
    #[must_use]
    pub fn single_frame(self) -> Self {
        Self { stops_after_frame: true, ..self }
    }

    /// Makes it pass over zeros after a frame.
    pub(crate) fn allowing_padding(self) -> Self {
        Self { allows_padding: true, ..self }
    }

    /// Changes the limit on memory, and sets a lower one for decoding `ahead`.
    pub(crate) fn limit_memory(&mut self, limit: u64, ahead: u64) {
        (self.options.memory_limit, self.memory_ahead) = (Some(limit), Some(ahead));
    }

    pub(crate) fn peak_memory(&self) -> u64 {
        self.peak_memory
    }

    /// The same as [`BufRead::fill_buf`], but a fault in the input comes as [`Error::InPart`].
    pub(crate) fn fill_located(&mut self) -> io::Result<&[u8]> {
        match self.fill_buf().map(drop) {
            Ok(()) => self.current.fill_buf(),
            Err(error) => Err(Error::from(error).in_part(self.error_offset).into()),
        }
    }

    /// How many bytes of the compressed input it has used. It may have read some more into its buffer.
    pub fn compressed_position(&self) -> u64 {
        self.parser.input.position
    }

    /// The reader that it was given.
    pub fn get_ref(&self) -> &R {
        self.parser.input.reader.get_ref()
    }

    pub(crate) fn into_inner(self) -> R {
        self.parser.input.reader.into_inner()
    }

    /// Where the first damaged part of an index of records or keys starts in the compressed input, if one has been read.
    ///
    /// That is not an error, since the original does not depend on it.
    pub fn damaged_index(&self) -> Option<u64> {
        self.parser.damaged_annex
    }

    /// After an error: where the frame, block or index with the fault starts in the compressed input.
    pub fn error_offset(&self) -> Option<u64> {
        self.error_offset
    }

    /// Writes all that is left of the original, and returns its length.
    ///
    /// Each block is written and flushed as soon as it is decoded, even while the reader stalls in
    /// the middle of the next. Reading by [`Read`] instead waits for the rest of a block that has partly arrived.
    pub fn copy_to(&mut self, mut writer: impl Write + Send) -> Result<u64> {
        let mut written = 0;
        // Writing in parallel needs room for two threads: the writer, and one that decodes.
        if self.options.threads > 1 && self.error_offset.is_none() && Budget::now(None).fits(0, 2) {
            written += io::copy(&mut self.current, &mut writer)?;
            self.current = Cursor::default();
            written += self.copy_beside_reading(&mut writer)?;
        }
        while !self.fill_buf()?.is_empty() {
            // A block that was not written is lost, so nothing after it may be returned.
            let outcome = write_out(std::mem::take(&mut self.current), &mut writer);
            written += outcome.inspect_err(|_| self.error_offset = Some(self.parser.part_start))?;
        }
        Ok(written)
    }

    /// Reads blocks on this thread while another thread writes them. Does nothing if that thread cannot be started.
    fn copy_beside_reading(&mut self, writer: &mut (impl Write + Send)) -> Result<u64> {
        let (queue, threads) = (self.queue.clone(), self.options.threads);
        let outcome = std::thread::scope(|scope| {
            let writing = spawn_scoped(scope, writer, |writer| write_all_results(&queue, writer)).ok()?;
            let closer = queue.close_on_drop();
            while !self.is_at_end {
                // A block that lacks memory waits until all earlier blocks have been written.
                let is_waiting = self.waiting.is_some();
                let may_step = |state: &State<_>| if is_waiting { state.is_empty() } else { state.has_room(threads) };
                queue.wait_until(|state| state.is_closed() || may_step(state));
                // The writing thread closes the queue when it fails.
                self.is_at_end = queue.look(State::is_closed);
                if !self.is_at_end {
                    self.step();
                }
            }
            drop(closer);
            Some(result_of(writing))
        });
        outcome.unwrap_or(Ok(0)).map_err(|(position, error)| {
            self.error_offset = Some(position);
            error
        })
    }

    /// Reads the next part of the file, and returns it if it is a block that is wanted.
    fn read_part(&mut self) -> Result<Option<Wanted>> {
        if self.allows_padding && self.parser.is_between_frames() {
            let input = &mut self.parser.input;
            input.position += skip_zeros(&mut input.reader)?;
        }
        // Even an empty range at 0 reads a block, so that input in another format is an error.
        let has_all =
            self.offset >= self.wanted.end.max(1) || self.stops_after_frame && self.parser.is_between_frames();
        let part = if has_all { Part::End } else { self.parser.next_part()? };
        self.is_at_end = matches!(part, Part::End);
        if let Part::Annex(header) = part {
            self.parser.pass_annex(header)?;
        }
        let Part::Header(header) = part else { return Ok(None) };
        let start = self.offset;
        self.offset += header.length as u64;
        if self.offset <= self.wanted.start && header.length > 0 {
            return self.parser.input.discard(header.payload_length()).map(|()| None);
        }
        let block = read_block(&mut self.parser.input, header, self.offset, &self.options)?;
        let within = |place: u64| (place.clamp(start, self.offset) - start) as usize;
        let part = within(self.wanted.start)..within(self.wanted.end);
        Ok(Some(Wanted {
            memory: block.memory(&self.options.lexicons)?,
            block,
            part,
            position: self.parser.part_start,
        }))
    }

    /// Starts decoding a block, unless it has to wait for the memory that earlier blocks hold.
    fn start(&mut self, wanted: Wanted) -> Result<()> {
        let (is_alone, in_use) = self.queue.look(|state| (state.is_empty(), state.memory()));
        let needed = in_use + wanted.memory;
        let wants_thread = self.options.threads > 1 && wanted.block.header.length >= MIN_THREADED;
        let has_thread = wants_thread && Budget::now(self.options.memory_limit).fits(needed, 1);
        let is_short = self.memory_ahead.is_some_and(|limit| needed > limit) || wants_thread && !has_thread;
        if is_short && !is_alone {
            self.waiting = Some(wanted);
            return Ok(());
        }
        // Under a limit, helpers could take the memory of the next block. Only an unchained frame has no next block.
        let is_unrivalled = self.options.memory_limit.is_none() || wanted.block.header.offset.is_none();
        let has_helpers = has_thread && is_unrivalled && may_use_threads(&wanted.block, &self.options)?;
        self.peak_memory = self.peak_memory.max(needed);
        let Wanted { block, part, memory, position } = wanted;
        let (options, pool) = (self.options.clone(), Arc::clone(&self.pool));
        let work = move || {
            let _lease = has_thread.then(|| pool.lease());
            let cores = if has_helpers { Cores::Shared(&pool) } else { Cores::One };
            let mut bytes = Cursor::new(block.decode(&options.lexicons, cores, &mut Counters::default())?);
            bytes.get_mut().truncate(part.end);
            bytes.set_position(part.start.min(part.end) as u64);
            Ok(bytes)
        };
        self.queue.start(memory, has_thread, move || (position, guarded(work)));
        Ok(())
    }

    /// Advances by one part of the file. An error joins the queue, so that the blocks before it come out first.
    fn step(&mut self) {
        let wanted = self.waiting.take().map_or_else(|| self.read_part(), |wanted| Ok(Some(wanted)));
        if let Err(error) = wanted.and_then(|wanted| wanted.map_or(Ok(()), |wanted| self.start(wanted))) {
            self.queue.add(0).complete(|_| (self.parser.part_start, Err(error)));
            self.is_at_end = true;
        }
    }

    /// Returns the next block, after starting as many later ones as the threads and the memory allow.
    fn next_block(&mut self) -> Result<Option<Decoded>> {
        let threads = self.options.threads;
        while !self.is_at_end {
            let (is_idle, is_ready, has_room) =
                self.queue.look(|state| (state.is_empty(), state.is_ready(), state.has_room(threads)));
            // With an empty buffer the reader may stall, which must not hold up a block that has already arrived.
            let may_read =
                self.waiting.is_none() && self.parser.input.has_more_ready() && self.offset < self.prefetch_end;
            if is_idle || may_read && has_room && !is_ready {
                self.step();
            } else if !may_read || self.queue.wait_for_result_or_room(threads) {
                break;
            }
        }
        self.queue.pop(|(position, block)| block.inspect_err(|_| self.error_offset = Some(position))).transpose()
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// A decoder that starts at the block at `place`, where `range` of the original starts.
    ///
    /// The blocks of `range` take `stored_length` bytes, and are fetched in few reads. Later blocks are read only on demand.
    pub(crate) fn resume(
        reader: R,
        options: &DecodeOptions,
        place: Place,
        range: Range<u64>,
        stored_length: u64,
    ) -> Result<Self> {
        let capacity = stored_length.clamp(MIN_BUFFER, MAX_BUFFER) + FRAME_START_BYTES;
        let mut input = Input { reader: BufReader::with_capacity(capacity as usize, reader), position: 0 };
        // An unchained block has no mark of its own, so parsing starts with its frame.
        input.seek(place.position.saturating_sub(if place.offset.is_none() { FRAME_START_BYTES } else { 0 }))?;
        let parser = match place.offset {
            Some(offset) => Parser::within_chain(input, offset),
            None => Parser::new(input, foreign_format),
        };
        Ok(Self { offset: range.start, prefetch_end: range.end, ..Self::with_parser(parser, options, 0..u64::MAX) })
    }
}

fn write_out(mut block: Decoded, writer: &mut impl Write) -> Result<u64> {
    let bytes = block.fill_buf()?;
    writer.write_all(bytes)?;
    writer.flush()?;
    Ok(bytes.len() as u64)
}

/// Writes blocks until the queue is closed and empty. An error comes with the position of its block.
fn write_all_results(queue: &Queue<Outcome>, writer: &mut impl Write) -> std::result::Result<u64, (u64, Error)> {
    let _closer = queue.close_on_drop();
    let mut written = 0;
    loop {
        queue.wait_until(|state| state.is_closed() || !state.is_empty());
        let write = |(position, block): Outcome| {
            block.and_then(|block| write_out(block, writer)).map_err(|error| (position, error))
        };
        let Some(count) = queue.pop(write) else { return Ok(written) };
        written += count?;
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.fill_buf()?.is_empty() {
            if self.error_offset.is_some() {
                return Err(Error::Io(io::Error::other("the decoder has failed before")).into());
            }
            self.current = Cursor::default();
            let Some(block) = self.next_block()? else { break };
            self.current = block;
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
