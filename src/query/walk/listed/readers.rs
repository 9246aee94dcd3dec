//! The two layers that read a listed archive: its blocks as they are stored, and the entries in a decoded block.

use super::listing::{Block, Entry, Listing};
use crate::error::{Error, Result};
use crate::query::ledger::Lease;
use crate::query::lookahead::{skip, within};
use crate::query::unpack::Method;
use crc32fast::Hasher;
use std::io::{self, BufRead, Seek, SeekFrom};
use std::vec;

pub struct Blocks<B> {
    pub source: B,
    blocks: vec::IntoIter<Block>,
    fault: Option<Error>,
    /// The unread bytes of the current block.
    left: u64,
    _lease: Lease,
}

impl<B: BufRead + Seek> Blocks<B> {
    pub fn new(source: B, Listing { blocks, fault, lease, .. }: Listing) -> Self {
        Self { source, blocks: blocks.into_iter(), fault, left: 0, _lease: lease }
    }

    /// Moves to the next block, and gives its method and its entries. The fault of the listing comes after the last.
    pub fn next_block(&mut self) -> Option<Result<(Option<Method>, Vec<Entry>)>> {
        let Some(Block { range, method, entries }) = self.blocks.next() else { return self.fault.take().map(Err) };
        self.left = range.end - range.start;
        Some(self.source.seek(SeekFrom::Start(range.start)).map(|_| (method, entries)).map_err(Error::from))
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        within(&mut self.source, self.left)
    }

    pub fn consume(&mut self, amount: usize) {
        self.source.consume(amount);
        self.left -= amount as u64;
    }
}

pub struct Entries<B> {
    pub source: B,
    entries: vec::IntoIter<Entry>,
    /// The bytes of earlier entries that were not read. They are decoded only if a later entry is.
    skipped: u64,
    /// The unread bytes of the current entry.
    left: u64,
    expected: Option<u32>,
    checksum: Hasher,
    /// How many of the unread bytes the checksum has seen.
    summed: usize,
}

impl<B: BufRead> Entries<B> {
    pub fn new(source: B, entries: Vec<Entry>) -> Self {
        let entries = entries.into_iter();
        Self { source, entries, skipped: 0, left: 0, expected: None, checksum: Hasher::new(), summed: 0 }
    }

    pub fn next_entry(&mut self) -> Option<Entry> {
        let entry = self.entries.next()?;
        self.skipped = self.skipped.saturating_add(self.left);
        (self.left, self.expected, self.summed) = (entry.size, entry.checksum, 0);
        self.checksum.reset();
        Some(entry)
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 {
            let found = self.checksum.clone().finalize();
            let wrong = self.expected.filter(|&expected| expected != found);
            return wrong.map_or(Ok(&[]), |expected| Err(Error::Checksum { expected, found }.into()));
        }
        skip(&mut self.source, &mut self.skipped)?;
        let bytes = within(&mut self.source, self.left)?;
        if let Some(unseen) = bytes.get(self.summed..) {
            self.checksum.update(unseen);
            self.summed = bytes.len();
        }
        Ok(bytes)
    }

    pub fn consume(&mut self, amount: usize) {
        self.source.consume(amount);
        self.left -= amount as u64;
        self.summed -= amount;
    }
}
