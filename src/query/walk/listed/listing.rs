//! What a ZIP or 7z archive holds, in terms that fit both.

use crate::encode::open::zip::is_document;
use crate::error::{Error, Result};
use crate::query::ledger::Lease;
use crate::query::unpack::Method;
use std::ops::Range;

/// About the memory that an entry and its block take besides the name, with the spare room of their vectors.
const ENTRY_MEMORY: u64 = 320;
/// The bits of a Unix mode that give the type of a file, and the value for a symbolic link.
const FILE_TYPE: u32 = 0o170_000;
const LINK: u32 = 0o120_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    /// A symbolic link, whose content is its target.
    Link,
}

impl EntryKind {
    pub fn new(is_folder: bool, mode: Option<u32>) -> Self {
        match mode {
            _ if is_folder => Self::Folder,
            Some(mode) if mode & FILE_TYPE == LINK => Self::Link,
            _ => Self::File,
        }
    }
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
    pub size: u64,
    /// The CRC-32 of its content.
    pub checksum: Option<u32>,
    pub mode: Option<u32>,
    /// When it was last changed, in seconds since 1970.
    pub time: u64,
}

/// Entries whose contents are compressed as one stream. In a ZIP, each is alone.
pub struct Block {
    /// Where the stream lies in the archive.
    pub range: Range<u64>,
    /// `None` if it is stored.
    pub method: Option<Method>,
    pub entries: Vec<Entry>,
}

pub struct Listing {
    pub blocks: Vec<Block>,
    /// Why the listing is not whole.
    pub fault: Option<Error>,
    pub is_zip: bool,
    pub lease: Lease,
    /// The memory of all blocks, those that there was no room for included.
    needed: u64,
}

impl Listing {
    pub fn new(is_zip: bool, lease: Lease) -> Self {
        Self { blocks: Vec::new(), fault: None, is_zip, lease, needed: 0 }
    }

    /// Past the limit on memory, blocks are only counted, so that [`Self::finish`] can tell what all of them need.
    pub fn add(&mut self, block: Block) {
        self.needed += block.entries.iter().map(|entry| ENTRY_MEMORY + entry.name.len() as u64).sum::<u64>();
        if self.lease.room().is_none_or(|room| self.needed <= room) {
            self.blocks.push(block);
        }
    }

    pub fn finish(mut self) -> Result<Self> {
        self.lease.grow_to(self.needed).map(|()| self)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.blocks.iter().flat_map(|block| &block.entries)
    }

    /// The sum of the sizes that the entries state.
    pub fn size(&self) -> u64 {
        self.entries().map(|entry| entry.size).filter(|&size| size < u64::MAX).fold(0, u64::saturating_add)
    }

    /// Whether it is an office file or an e-book. A folder named `word` alone does not make it one.
    pub fn is_document(&self) -> bool {
        let names = self.entries().map(|entry| entry.name.as_bytes());
        self.is_zip && is_document(names.filter(|name| name.ends_with(b".xml") || *name == b"mimetype"))
    }
}
