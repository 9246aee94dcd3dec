//! Decoding bzip2 on several threads. The crate `bzip2` has one thread, and takes 15% longer on it than lbzip2.
//!
//! Blocks have no lengths and start at any bit. So whatever looks like the mark of one is decoded, and
//! counts only if the block before it ends right there.

mod bits;
mod block;
mod huffman;
mod invert;

use crate::error::{Error, Result, check, guarded};
use crate::system::queue::Queue;
use bits::{Bits, MARK_BITS};
use block::Block;
use memchr::memmem;
use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
/// No block is longer: 900,000 codes of 20 bits, and their tables.
const MAX_BLOCK_BYTES: usize = 5 << 19;

/// Whether `start` begins a bzip2 stream, as far as it goes.
pub fn is_start(start: &[u8]) -> bool {
    let [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] = start else { return false };
    [BLOCK_MARK, END_MARK].iter().any(|mark| mark.to_be_bytes()[2..].starts_with(&rest[..rest.len().min(6)]))
}

/// The bit positions of the block marks in `bytes`, in order.
fn marks(bytes: &[u8]) -> Vec<usize> {
    let mut found = Vec::new();
    for shift in 0..8 {
        // Wherever the mark starts in its first byte, it fills the next five.
        let shifted = (BLOCK_MARK << 16 >> shift).to_be_bytes();
        let starts = memmem::find_iter(bytes, &shifted[1..6]).filter_map(|at| Some(8 * at.checked_sub(1)? + shift));
        found.extend(starts.filter(|&start| Bits::new(bytes, start).take(MARK_BITS) == BLOCK_MARK));
    }
    found.sort_unstable();
    found
}

pub struct Decoder<R> {
    reader: R,
    /// The input that has been read, from byte `start` on. Tasks share it, so reading more makes a new one.
    window: Arc<Vec<u8>>,
    start: u64,
    has_all: bool,
    /// The next bit to consume. This field and the next two are bit positions in the whole input.
    position: u64,
    /// All marks before this bit have been found.
    searched: u64,
    /// The marks whose blocks have not been started.
    marks: VecDeque<u64>,
    /// Within a stream: the checksum of its blocks so far.
    checksum: Option<u32>,
    threads: usize,
    /// Each block comes with the bit at which its mark is.
    queue: Queue<(u64, Result<Block>)>,
    current: Cursor<Vec<u8>>,
    has_failed: bool,
}

impl<R: Read> Decoder<R> {
    pub fn new(reader: R, threads: usize) -> Self {
        Self {
            reader,
            window: Arc::default(),
            start: 0,
            has_all: false,
            position: 0,
            searched: 0,
            marks: VecDeque::new(),
            checksum: None,
            threads,
            queue: Queue::new(),
            current: Cursor::default(),
            has_failed: false,
        }
    }

    fn in_window(&self, bit: u64) -> usize {
        (bit - 8 * self.start) as usize
    }

    /// Reads more input, and finds the marks after which the window holds a whole block.
    fn read_more(&mut self) -> Result<()> {
        let kept = self.in_window(self.position.min(self.searched)) / 8;
        let mut window = Vec::with_capacity(self.window.len() - kept + MAX_BLOCK_BYTES);
        window.extend_from_slice(&self.window[kept..]);
        self.has_all = self.reader.by_ref().take(MAX_BLOCK_BYTES as u64).read_to_end(&mut window)? < MAX_BLOCK_BYTES;
        (self.window, self.start) = (Arc::new(window), self.start + kept as u64);

        let from = self.in_window(self.searched) / 8;
        let to = if self.has_all { self.window.len() } else { self.window.len() - MAX_BLOCK_BYTES };
        let found = marks(&self.window[from..self.window.len().min(to + 8)]);
        self.marks.extend(found.into_iter().filter(|&bit| bit < 8 * (to - from)).map(|bit| self.searched + bit as u64));
        self.searched = 8 * (self.start + to as u64);
        Ok(())
    }

    /// Starts decoding more blocks while there are free threads.
    fn start_blocks(&mut self) -> Result<()> {
        while self.queue.look(|state| state.has_room(self.threads)) {
            let is_far_ahead = self.searched > self.position + 8 * (self.threads * MAX_BLOCK_BYTES) as u64;
            match self.marks.pop_front() {
                // A chance match inside a block that has been decoded.
                Some(mark) if mark < self.position => {}
                Some(mark) => {
                    let (window, start) = (Arc::clone(&self.window), self.in_window(mark));
                    self.queue.start(0, self.threads > 1, move || (mark, guarded(|| Block::decode(&window, start))));
                }
                None if self.has_all || is_far_ahead => break,
                None => self.read_more()?,
            }
        }
        Ok(())
    }

    fn take(&mut self, count: u32) -> Result<u64> {
        let mut bits = Bits::new(&self.window, self.in_window(self.position));
        let value = bits.take(count);
        self.position += u64::from(count);
        bits.check().map(|()| value)
    }

    /// The block at the current position. Results for chance matches before it are dropped.
    fn block(&mut self) -> Result<Block> {
        loop {
            self.start_blocks()?;
            let (mark, block) = self.queue.pop(|found| found).ok_or(Error::Damaged("a block is missing"))?;
            if mark == self.position {
                return block;
            }
        }
    }

    /// The content of the next block, or `None` after the last stream.
    fn next_block(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            while self.searched <= self.position && !self.has_all {
                self.read_more()?;
            }
            let Some(checksum) = self.checksum else {
                let rest = &self.window[self.in_window(self.position) / 8..];
                if rest.is_empty() {
                    return Ok(None);
                }
                check(is_start(rest), "something else follows the last stream")?;
                // Skip "BZh" and the block size.
                (self.position, self.checksum) = (self.position + 32, Some(0));
                continue;
            };
            match self.take(MARK_BITS)? {
                BLOCK_MARK => {
                    self.position -= u64::from(MARK_BITS);
                    let block = self.block()?;
                    self.position += block.bits as u64;
                    self.checksum = Some(checksum.rotate_left(1) ^ block.checksum);
                    return Ok(Some(block.content));
                }
                END_MARK => {
                    check(self.take(32)? == u64::from(checksum), "a stream fails its checksum")?;
                    (self.position, self.checksum) = (self.position.next_multiple_of(8), None);
                }
                _ => return Err(Error::Damaged("no block starts where one should")),
            }
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.fill_buf()?.is_empty() {
            check(!self.has_failed, "the decoder has failed before")?;
            let Some(content) = self.next_block().inspect_err(|_| self.has_failed = true)? else { break };
            self.current = Cursor::new(content);
        }
        self.current.read(buffer)
    }
}
