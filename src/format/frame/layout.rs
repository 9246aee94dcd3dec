//! The layout of a frame: its start, the headers of its blocks, and its index (docs/format.md, "Frame").

use super::annex::MAX_ANNEX;
use crate::error::{Error, Result, check};
use crate::format::body::limits::MAX_BLOCK_SIZE;
use crate::format::wire::{put_size, put_varint, read_varint};
use crc32fast::Hasher;

/// The first byte never occurs in UTF-8.
pub const MAGIC: [u8; 2] = [0xf5, b'S'];
/// The format version that is written. Each earlier version is a subset of it, and is read too.
pub const VERSION: u8 = 2;
/// Set in the version byte of a chained frame: one with marked blocks, annexes and an index.
pub const CHAINED: u8 = 0x80;
pub const FRAME_START_BYTES: u64 = 3;

pub const BLOCK_MARK: [u8; 4] = *b"\xf5blk";
pub const INDEX_MARK: [u8; 4] = *b"\xf5idx";
pub const END_MARK: [u8; 4] = *b"\xf5end";
/// The index's length, then the end mark.
pub const TRAILER_BYTES: usize = 12;

/// More than the header and checksums of any block or annex take.
const MAX_OVERHEAD: u64 = 64;

/// Whether the frame with this `start` is chained, or `None` if it is not a frame of a known version.
pub fn read_frame_start(start: [u8; 3]) -> Option<bool> {
    (start.starts_with(&MAGIC) && (1..=VERSION).contains(&(start[2] & !CHAINED))).then_some(start[2] & CHAINED != 0)
}

/// Whether `start`, the first 16 bytes of a file or all of a shorter one, begins a `.syl` file.
pub fn is_compressed(start: &[u8]) -> bool {
    // Text in a code page can start with the magic too, but would not go on with a version from 1 to 8.
    start
        .strip_prefix(&MAGIC)
        .and_then(|rest| rest.first())
        .is_some_and(|version| (1..9).contains(&(version & !CHAINED)))
}

/// The header of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Where the block starts in its frame's original. `None` in a frame that is not chained.
    pub offset: Option<u64>,
    /// The length of its original.
    pub length: usize,
    /// `None` if the block is stored: its original takes the place of a body.
    pub body_length: Option<usize>,
    /// The CRC-32 of its original.
    pub checksum: u32,
}

fn read_u32(next_byte: &mut impl FnMut() -> Result<u8>) -> Result<u32> {
    Ok(u32::from_le_bytes([next_byte()?, next_byte()?, next_byte()?, next_byte()?]))
}

impl Header {
    /// How many bytes follow it.
    pub fn payload_length(&self) -> usize {
        self.body_length.unwrap_or(self.length)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = Vec::new();
        if let Some(offset) = self.offset {
            out.extend(BLOCK_MARK);
            put_varint(&mut out, offset);
        }
        put_size(&mut out, self.length);
        put_size(&mut out, self.body_length.unwrap_or(0));
        out.extend(self.checksum.to_le_bytes());
        if self.offset.is_some() {
            out.extend(crc32fast::hash(&out).to_le_bytes());
        }
        out
    }

    /// The size of the whole block in the file.
    pub fn stored_length(&self) -> u64 {
        (self.to_bytes().len() + self.payload_length()) as u64
    }

    /// Reads the header of a frame's only block, or of a chained one whose mark has been read.
    pub fn read(is_chained: bool, mut next_byte: impl FnMut() -> Result<u8>) -> Result<Self> {
        let offset = is_chained.then(|| read_varint(&mut next_byte)).transpose()?;
        let (length, body_length) = (read_varint(&mut next_byte)?, read_varint(&mut next_byte)?);
        check(length <= MAX_BLOCK_SIZE as u64, "a block is larger than the format allows")?;
        check(body_length < length || body_length == 0 && !is_chained, "a block's lengths do not fit together")?;
        let body_length = (body_length > 0).then_some(body_length as usize);
        let header = Self { offset, length: length as usize, body_length, checksum: read_u32(&mut next_byte)? };
        if is_chained {
            // A varint has only one valid spelling, so writing the header again gives the bytes that were read.
            check(
                header.to_bytes().ends_with(&read_u32(&mut next_byte)?.to_le_bytes()),
                "a block's header fails its checksum",
            )?;
        }
        Ok(header)
    }
}

/// An entry of the index: a block, or an annex if its `length` is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub length: u64,
    pub stored_length: u64,
}

/// Running totals and checksums of a chain, so that it can be compared with its index in constant memory.
#[derive(Clone, Default)]
pub struct Summary {
    count: u64,
    pub length: u64,
    entries: Hasher,
    checksums: Hasher,
}

impl Entry {
    pub fn of(header: &Header) -> Self {
        Self { length: header.length as u64, stored_length: header.stored_length() }
    }

    pub fn of_annex(stored_length: u64) -> Self {
        Self { length: 0, stored_length }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = Vec::new();
        put_varint(&mut out, self.length);
        put_varint(&mut out, self.stored_length);
        out
    }
}

impl Summary {
    pub fn add(&mut self, header: &Header) {
        self.add_entry(Entry::of(header));
        self.checksums.update(&header.checksum.to_le_bytes());
    }

    /// For a chain that is read from `offset` of its original on, and so matches no index.
    pub fn from_offset(offset: u64) -> Self {
        Self { length: offset, ..Self::default() }
    }

    pub fn add_entry(&mut self, entry: Entry) {
        self.count += 1;
        self.length += entry.length;
        self.entries.update(&entry.to_bytes());
    }

    pub fn digest(&self) -> Digest {
        Digest {
            count: self.count,
            length: self.length,
            entries: self.entries.clone().finalize(),
            checksums: self.checksums.clone().finalize(),
        }
    }
}

/// A finished [`Summary`]. A chain and its index agree if their digests are equal.
#[derive(PartialEq, Eq)]
pub struct Digest {
    count: u64,
    pub length: u64,
    entries: u32,
    /// The CRC-32 of the blocks' checksums.
    pub checksums: u32,
}

/// Reads an index whose mark has been read, up to the end of its frame. Each entry goes to `found`.
pub fn read_index(mut next_byte: impl FnMut() -> Result<u8>, mut found: impl FnMut(Entry)) -> Result<Digest> {
    let (mut hasher, mut length, mut summary) = (Hasher::new(), INDEX_MARK.len() as u64, Summary::default());
    hasher.update(&INDEX_MARK);
    let mut hashed = || {
        let byte = next_byte()?;
        hasher.update(&[byte]);
        length += 1;
        Ok(byte)
    };
    for _ in 0..read_varint(&mut hashed)? {
        let entry = Entry { length: read_varint(&mut hashed)?, stored_length: read_varint(&mut hashed)? };
        let content = if entry.length == 0 { MAX_ANNEX as u64 } else { entry.length };
        check(
            entry.length <= MAX_BLOCK_SIZE as u64 && entry.stored_length <= content + MAX_OVERHEAD,
            "the index lists an impossible block",
        )?;
        summary.add_entry(entry);
        found(entry);
    }
    let checksums = read_u32(&mut hashed)?;
    // The rest is fully determined: the index's checksum, its length with that checksum, and the end mark.
    for expected in [&hasher.finalize().to_le_bytes()[..], &(length + 4).to_le_bytes(), &END_MARK].concat() {
        if next_byte()? != expected {
            return Err(Error::Damaged("the index fails its checksum"));
        }
    }
    Ok(Digest { checksums, ..summary.digest() })
}
