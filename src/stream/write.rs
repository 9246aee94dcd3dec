//! Compressing to a writer, several blocks at a time.

use crate::encode::code::workspace::Workspace;
use crate::encode::divide::boundary;
use crate::encode::frame::{Chain, Parts, encode_blocks, write_single};
use crate::encode::index::Indexer;
use crate::encode::{Job, Observer, memory};
use crate::error::{Error, Result, guarded};
use crate::options::Options;
use crate::system::cores::{Cores, Pool};
use crate::system::queue::Queue;
use crate::text::xml::note::Note;
use std::io::{self, Write};
use std::sync::Arc;

/// A smaller block is compressed in less time than helper threads would save.
const MIN_HELPED: usize = 1 << 16;

/// An input buffer of this size is given room for a whole block at once, since moving it would break up its huge pages.
const LARGE_BUFFER: usize = 1 << 20;

fn cores_for(length: usize, pool: &Pool) -> Cores<'_> {
    if length >= MIN_HELPED { Cores::Shared(pool) } else { Cores::One }
}

/// Writes a frame that holds all of `bytes`, which must fit in a block. Returns the notes on its keys.
pub fn write_whole(
    bytes: &[u8],
    options: &Options,
    observer: Option<Observer>,
    workspace: &mut Workspace,
    writer: &mut impl Write,
) -> Result<Vec<Note>> {
    let pool = Pool::new(options.threads.max(1));
    let _own = pool.lease();
    let mut job = Job::new(options, bytes.len(), true, cores_for(bytes.len(), &pool));
    job.observer = observer;
    let blocks = guarded(|| encode_blocks(bytes, 0, job, workspace))?;
    if let [block] = &blocks[..]
        && (options.keys.is_empty() || bytes.is_empty())
    {
        write_single(block, writer)?;
        return Ok(Vec::new());
    }
    let (mut chain, mut indexer) = (Chain::default(), Indexer::new(&options.keys));
    chain.write(&Parts { blocks, tables: indexer.add(bytes) }, writer)?;
    chain.end(&mut indexer, writer)?;
    Ok(indexer.notes)
}

/// Compresses what is written to it. Nothing is complete until [`finish`](Encoder::finish).
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = slabik::Encoder::new(Vec::new(), &slabik::Options::new())?;
/// encoder.write_all("Dobrý den.".as_bytes())?;
/// let compressed = encoder.finish()?;
/// # assert_eq!(slabik::decompress(&compressed, &Default::default())?, "Dobrý den.".as_bytes());
/// # Ok::<(), slabik::Error>(())
/// ```
pub struct Encoder<W: Write> {
    writer: W,
    options: Options,
    /// The input that is not yet in a block.
    pending: Vec<u8>,
    /// How much pending input makes a block: the block size, or twice that once the block has grown.
    capacity: usize,
    /// How much of the input has been queued in blocks.
    offset: u64,
    queue: Queue<Result<Parts>>,
    pool: Arc<Pool>,
    chain: Chain,
    indexer: Indexer,
    /// A block may have been lost, so the frame must never be ended as if it were whole.
    has_failed: bool,
}

impl<W: Write> Encoder<W> {
    /// Fails if the options are invalid, or if nothing fits their memory limit.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        let options = memory::fit(options)?;
        Ok(Self {
            writer,
            pool: Arc::new(Pool::new(options.threads)),
            capacity: options.block_size,
            indexer: Indexer::new(&options.keys),
            options,
            pending: Vec::new(),
            offset: 0,
            queue: Queue::new(),
            chain: Chain::default(),
            has_failed: false,
        })
    }

    /// The writer that it was given.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// Writes the rest, flushes the writer and gives it back.
    pub fn finish(self) -> Result<W> {
        self.finish_with_notes().map(|(writer, _)| writer)
    }

    /// The same, with a note for each of the [keys](Options::keys) that got no index, or that no record has.
    pub fn finish_with_notes(mut self) -> Result<(W, Vec<Note>)> {
        self.unless_failed(|encoder| {
            encoder.undo_growth()?;
            if encoder.offset == 0 {
                let Self { pending, options, writer, indexer, .. } = encoder;
                indexer.notes = write_whole(pending, options, None, &mut Workspace::default(), writer)?;
            } else {
                encoder.start_block(encoder.pending.len())?;
                encoder.write_blocks(true)?;
                encoder.chain.end(&mut encoder.indexer, &mut encoder.writer)?;
            }
            Ok(encoder.writer.flush()?)
        })?;
        Ok((self.writer, self.indexer.notes))
    }

    fn unless_failed(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Error::Io(io::Error::other("the encoder has failed before")));
        }
        work(self)?;
        self.has_failed = false;
        Ok(())
    }

    /// Writes finished blocks in order: all of them if it `writes_all`, and otherwise until there is room to start another.
    fn write_blocks(&mut self, writes_all: bool) -> Result<()> {
        while (writes_all || self.queue.wait_for_result_or_room(self.options.threads))
            && let Some(parts) = self.queue.pop(|parts| parts).transpose()?
        {
            self.chain.write(&parts, &mut self.writer)?;
        }
        Ok(())
    }

    /// Whether more is pending than the block may hold. A grown block may hold more only while that is mostly repeats.
    fn is_overgrown(&self) -> bool {
        let (size, has_grown) = (self.options.block_size, self.capacity > self.options.block_size);
        let beyond = self.pending.get(size..).unwrap_or_default();
        if has_grown {
            // Up to an eighth of a block more is accepted whatever it holds.
            beyond.len() > size / 8 && !boundary::may_grow(beyond, &self.options)
        } else {
            !beyond.is_empty()
        }
    }

    /// Cuts blocks of the normal size from the pending input until the rest may stay together.
    fn undo_growth(&mut self) -> Result<()> {
        while self.is_overgrown() {
            self.start_block(boundary::block_end(&self.pending[..self.options.block_size], &self.options))?;
        }
        Ok(())
    }

    /// Makes room after a full block, by letting it grow or by ending it at a good boundary.
    fn make_room(&mut self) -> Result<()> {
        if self.capacity == self.options.block_size && boundary::may_grow(&self.pending, &self.options) {
            self.capacity *= 2;
        }
        self.undo_growth()?;
        if self.pending.len() == self.capacity {
            self.start_block(boundary::block_end(&self.pending, &self.options))?;
        }
        Ok(())
    }

    /// Starts compressing the first `end` pending bytes as a block.
    fn start_block(&mut self, end: usize) -> Result<()> {
        if end == 0 {
            return Ok(());
        }
        self.capacity = self.options.block_size;
        let rest = self.pending.split_off(end);
        let (bytes, offset) = (std::mem::replace(&mut self.pending, rest), self.offset);
        self.offset += end as u64;
        let tables = self.indexer.add(&bytes);

        let (options, threads, pool) = (self.options.clone(), self.options.threads, Arc::clone(&self.pool));
        self.write_blocks(false)?;
        let work = move || {
            let _lease = pool.lease();
            let job = Job::new(&options, bytes.len(), false, cores_for(bytes.len(), &pool));
            Ok(Parts { blocks: encode_blocks(&bytes, offset, job, &mut Workspace::default())?, tables })
        };
        self.queue.start(0, threads > 1, || guarded(work));
        if threads == 1 {
            self.write_blocks(true)?;
        }
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A full block waits for one more byte, because a frame of just one block has a shorter form.
        let is_due = self.pending.len() == self.capacity && !bytes.is_empty();
        self.unless_failed(|encoder| if is_due { encoder.make_room() } else { Ok(()) })?;
        let room = self.capacity - self.pending.len();
        let taken = bytes.len().min(room);
        if self.pending.capacity() - self.pending.len() < taken {
            // A small buffer doubles instead, so that a short input allocates little.
            let is_large = self.offset > 0 || self.pending.len() >= LARGE_BUFFER;
            self.pending.reserve_exact(if is_large { room } else { room.min(taken.max(self.pending.len())) });
        }
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    /// Ends the current block, so that all that was written so far can be decoded. Short blocks
    /// compress worse.
    fn flush(&mut self) -> io::Result<()> {
        self.unless_failed(|encoder| {
            encoder.undo_growth()?;
            encoder.start_block(encoder.pending.len())?;
            encoder.write_blocks(true)
        })?;
        self.writer.flush()
    }
}

impl<W: Write> std::fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Encoder").field("options", &self.options).finish_non_exhaustive()
    }
}

#[test]
fn a_block_grows_only_as_far_as_repeats_fill_it() {
    let mut random = fastrand::Rng::with_seed(14);
    let mut fresh =
        |length: usize| Vec::from_iter((0..length).map(|at| if at % 7 == 6 { b' ' } else { random.lowercase() as u8 }));
    let (page, options) = (fresh(2000), Options { block_size: 100_000, ..Options::new().level(2) });
    let mut lengths = |repeats: usize, others: usize, options: &Options| {
        let text = [page.repeat(repeats / page.len()), fresh(others)].concat();
        let file = crate::compress(&text, options).unwrap();
        assert!(crate::decompress(&file, &Default::default()).unwrap() == text);
        Vec::from_iter(crate::list(&file[..]).unwrap().iter().map(|block| (block.length + 500) / 1000))
    };
    assert_eq!(lengths(350_000, 0, &options), [200, 150]);
    assert_eq!(lengths(110_000, 90_000, &options), [100, 100, 0]);
    assert_eq!(lengths(110_000, 120_000, &options), [100, 100, 30]);
    assert_eq!(lengths(150_000, 0, &options.block_size(100_000)), [100, 50]);
}
