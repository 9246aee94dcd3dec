//! The bzip2 input that has been read and not yet decoded, and the marks in it. Positions are in bits of the whole input.

use super::bits::{Bits, MARK_BITS};
use crate::error::{Error, Result};
use crate::text::sniff::BZIP2_MARKS;
use memchr::memmem;
use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::time::{Duration, Instant};

pub const BLOCK_MARK: u64 = BZIP2_MARKS[0];
pub const END_MARK: u64 = BZIP2_MARKS[1];
/// No block is longer: 900,000 codes of 20 bits, and their tables.
pub const MAX_BLOCK_BITS: u64 = 8 * (5 << 19);
/// The end of a stream: its mark, its checksum, and the bits that fill the last byte.
const MAX_END_BITS: u64 = MARK_BITS as u64 + 32 + 7;

/// A pipe gives no more at once, and a file does. The most that is taken at once is a few times that.
const PIPE_BYTES: usize = 1 << 16;
const MAX_READ: usize = 4 * PIPE_BYTES;
/// A pipe counts as fast once it has given this many bytes without keeping a read waiting that long.
const FLOW_BYTES: usize = 2 << 20;
const STALL: Duration = Duration::from_millis(100);

/// The positions in `bytes` of whatever looks like the start of a block or the end of a stream, each with its mark.
fn marks(bytes: &[u8]) -> Vec<(usize, u64)> {
    let mut found = Vec::new();
    for (mark, shift) in BZIP2_MARKS.into_iter().flat_map(|mark| (0..8).map(move |shift| (mark, shift))) {
        // Wherever the mark starts in its first byte, it fills the next five.
        let shifted = (mark << 16 >> shift).to_be_bytes();
        let starts = memmem::find_iter(bytes, &shifted[1..6]).filter_map(|at| Some(8 * at.checked_sub(1)? + shift));
        found
            .extend(starts.filter(|&start| Bits::new(bytes, start).take(MARK_BITS) == mark).map(|start| (start, mark)));
    }
    found.sort_unstable();
    found
}

pub struct Window<B> {
    pub source: B,
    bytes: Vec<u8>,
    /// The position of the first of `bytes`.
    start: u64,
    /// The next bit to consume.
    pub position: u64,
    /// All marks that start before this position have been found.
    searched: u64,
    /// The marks that have not been dealt with, each after its position.
    marks: VecDeque<(u64, u64)>,
    pub has_all: bool,
    /// The error that ended the source. It is held back until the blocks before it have been read.
    pub error: Option<io::Error>,
    /// The bytes that have come since the source last stalled.
    flowed: usize,
    /// Whether the next read is likely to wait.
    pub may_stall: bool,
}

impl<B: BufRead> Window<B> {
    pub fn new(source: B) -> Self {
        Self {
            source,
            bytes: Vec::new(),
            start: 0,
            position: 0,
            searched: 0,
            marks: VecDeque::new(),
            has_all: false,
            error: None,
            flowed: 0,
            may_stall: false,
        }
    }

    pub fn end(&self) -> u64 {
        self.start + 8 * self.bytes.len() as u64
    }

    /// The bytes from the one with the bit at `from`, up to the one with the bit at `to` or to the end.
    pub fn between(&self, from: u64, to: u64) -> &[u8] {
        let index = |bit: u64| ((bit.min(self.end()) - self.start) / 8) as usize;
        &self.bytes[index(from)..index(to + 8)]
    }

    /// Adds what the source has, and finds the marks in that.
    pub fn read_more(&mut self) {
        let passed = ((self.position.min(self.searched) - self.start) / 8) as usize;
        if passed > self.bytes.len() / 2 {
            self.bytes.drain(..passed);
            self.start += 8 * passed as u64;
        }
        let asked = Instant::now();
        let more = self.source.fill_buf().map_err(|error| self.error = Some(error)).unwrap_or_default();
        let count = more.len().min(MAX_READ);
        self.flowed = if asked.elapsed() > STALL { 0 } else { self.flowed.saturating_add(count) };
        self.bytes.extend_from_slice(&more[..count]);
        self.source.consume(count);
        self.has_all = count == 0;

        let (from, to) = (self.searched / 8 * 8, (self.end() + 1).saturating_sub(MARK_BITS.into()));
        let found = marks(self.between(from, self.end())).into_iter().map(|(bit, mark)| (from + bit as u64, mark));
        self.marks.extend(found.filter(|(position, _)| (self.searched..to).contains(position)));
        self.searched = to.max(self.searched);

        let ends_stream =
            self.marks.back().is_some_and(|&(at, mark)| mark == END_MARK && self.end() - at <= MAX_END_BITS);
        self.may_stall = ends_stream || count <= PIPE_BYTES && self.flowed < FLOW_BYTES;
    }

    /// The next `count` bits, as far as the input goes, from the byte in which the first of them is.
    pub fn ahead(&mut self, count: u64) -> &[u8] {
        while self.end() < self.position + count && !self.has_all {
            self.read_more();
        }
        self.between(self.position, self.position + count)
    }

    pub fn take(&mut self, count: u32) -> Result<u64> {
        let shift = self.position % 8;
        let value = Bits::new(self.ahead(count.into()), shift as usize).take(count);
        self.position += u64::from(count);
        if self.position <= self.end() { Ok(value) } else { Err(Error::Truncated) }
    }

    /// The position of the next block's mark and the bytes up to the mark after that, once both have arrived.
    pub fn next_candidate(&mut self) -> Option<(u64, Vec<u8>)> {
        // A mark before the position was a chance match inside a block that has been decoded.
        while self.marks.pop_front_if(|&mut (at, mark)| at < self.position || mark != BLOCK_MARK).is_some() {}
        let (&(start, _), &(end, _)) = self.marks.front().zip(self.marks.get(1))?;
        self.marks.pop_front();
        Some((start, self.between(start, end.min(start + MAX_BLOCK_BITS)).to_vec()))
    }
}
