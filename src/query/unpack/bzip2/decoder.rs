//! Reading bzip2 streams block by block, while later blocks are decoded on other threads.

use super::bits::MARK_BITS;
use super::block::Block;
use super::runs::Content;
use super::window::{BLOCK_MARK, END_MARK, MAX_BLOCK_BITS, Window};
use crate::error::{Error, Result, check, guarded};
use crate::query::ledger::Lease;
use crate::query::unpack::method::Method;
use crate::system::queue::{Queue, State};
use crate::text::sniff::is_bzip2;
use std::io::{self, BufRead};

/// The memory of one thread: the tables of its block, its input, and the blocks that it has finished.
const THREAD_MEMORY: u64 = 12 << 20;
/// "BZh" and the block size.
const HEADER_BITS: u64 = 32;

pub struct Bzip2<B> {
    window: Window<B>,
    /// Within a stream: the checksum of its blocks so far.
    checksum: Option<u32>,
    threads: usize,
    lease: Lease,
    /// Each block comes with the bit at which its mark is.
    queue: Queue<(u64, Result<Block>)>,
    current: Content,
}

impl<B: BufRead> Bzip2<B> {
    pub fn new(source: B, threads: usize, lease: Lease) -> Self {
        // Threads get only half of the memory, so that the layers within and the caller have some too.
        let threads = lease.room().map_or(threads, |room| (room / 2 / THREAD_MEMORY).clamp(1, threads as u64) as usize);
        let (window, queue) = (Window::new(source), Queue::new());
        Self { window, checksum: None, threads, lease, queue, current: Content::default() }
    }

    pub fn into_source(self) -> B {
        self.window.source
    }

    /// Starts decoding more blocks while there are free threads.
    fn start_blocks(&mut self) {
        let window = &mut self.window;
        while self.queue.look(|state| state.has_room(self.threads)) {
            if let Some((mark, bytes)) = window.next_candidate() {
                let decode = move || (mark, guarded(|| Block::decode(&bytes, (mark % 8) as usize)));
                self.queue.start(0, self.threads > 1, decode);
                continue;
            }
            let is_far_ahead = window.end() > window.position + self.threads as u64 * MAX_BLOCK_BITS;
            // A source that stalls must not hold up a block that has arrived.
            if window.has_all || is_far_ahead || window.may_stall && !self.queue.look(State::is_empty) {
                break;
            }
            window.read_more();
        }
    }

    /// The block at the current position. Results for chance matches before it are dropped.
    fn block(&mut self) -> Result<Block> {
        let position = self.window.position;
        loop {
            self.start_blocks();
            match self.queue.pop(|found| found) {
                Some((mark, _)) if mark < position => {}
                // No mark follows the block, or a chance match within it has cut its bytes short.
                None | Some((_, Err(Error::Truncated))) => {
                    return Block::decode(self.window.ahead(MAX_BLOCK_BITS), (position % 8) as usize);
                }
                Some((_, block)) => return block,
            }
        }
    }

    /// Passes the zeros before the next stream and its header, and returns whether there is one.
    fn start_stream(&mut self) -> Result<bool> {
        loop {
            match self.window.ahead(8).first() {
                None => return Ok(false),
                Some(0) => self.window.position += 8,
                Some(_) => break,
            }
        }
        let start = self.window.ahead(HEADER_BITS + u64::from(MARK_BITS));
        check(is_bzip2(start), "something else follows the last stream")?;
        self.window.position += HEADER_BITS;
        Ok(true)
    }

    /// The content of the next block, or `None` after the last stream.
    fn next_block(&mut self) -> Result<Option<Content>> {
        self.lease.grow_to(self.threads as u64 * THREAD_MEMORY)?;
        loop {
            if self.checksum.is_none() && !self.start_stream()? {
                return Ok(None);
            }
            let checksum = self.checksum.take().unwrap_or(0);
            match self.window.take(MARK_BITS)? {
                BLOCK_MARK => {
                    self.window.position -= u64::from(MARK_BITS);
                    let block = self.block()?;
                    self.window.position += block.bits as u64;
                    self.checksum = Some(checksum.rotate_left(1) ^ block.checksum);
                    return Ok(Some(block.content));
                }
                END_MARK => {
                    check(self.window.take(32)? == u64::from(checksum), "a stream fails its checksum")?;
                    self.window.position = self.window.position.next_multiple_of(8);
                }
                _ => return Err(Error::Damaged("no block starts where one should")),
            }
        }
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.unread().is_empty() {
            match self.next_block() {
                Ok(Some(content)) => self.current = content,
                Ok(None) | Err(Error::Truncated) if let Some(error) = self.window.error.take() => return Err(error),
                Ok(None) => break,
                Err(Error::Damaged(cause)) => return Err(Method::Bzip2.damage(cause)),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(self.current.unread())
    }

    pub fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}
