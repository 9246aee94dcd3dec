//! The bytes of a frame around its blocks (docs/format.md, "Frame").

use super::annex::MAX_ANNEX;
use crate::error::{Error, Result, check};
use crate::format::body::limits::MAX_BLOCK_SIZE;
use crate::format::wire::{put_size, put_varint, read_varint};
use crc32fast::Hasher;

/// The first byte never occurs in UTF-8.
pub const MAGIC: [u8; 2] = [0xf5, b'S'];
/// The format that is written. Each one before it is a part of it, and is read as well.
pub const VERSION: u8 = 2;
/// Set beside the version if the frame has several blocks and an index.
pub const CHAINED: u8 = 0x80;
pub const FRAME_START_BYTES: u64 = 3;

pub const BLOCK_MARK: [u8; 4] = *b"\xf5blk";
pub const INDEX_MARK: [u8; 4] = *b"\xf5idx";
pub const END_MARK: [u8; 4] = *b"\xf5end";
/// The index's length, then the end mark.
pub const TRAILER_BYTES: usize = 12;

pub fn frame_start(is_chained: bool) -> [u8; 3] {
    [MAGIC[0], MAGIC[1], VERSION | (CHAINED * u8::from(is_chained))]
}

/// Whether the frame that starts so is chained, if it is a frame that can be read.
pub fn read_frame_start(start: [u8; 3]) -> Option<bool> {
    (start.starts_with(&MAGIC) && (1..=VERSION).contains(&(start[2] & !CHAINED))).then_some(start[2] & CHAINED != 0)
}

/// Whether `start`, the first 16 bytes of a file or all of a shorter one, begins a `.syl` file.
pub fn is_compressed(start: &[u8]) -> bool {
    // A control character or a high byte in place of the version tells it from text in a code page.
    start
        .strip_prefix(&MAGIC)
        .and_then(|rest| rest.first())
        .is_some_and(|version| (1..9).contains(&(version & !CHAINED)))
}

/// The name of the other format that `start` begins, if any.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 9] = [
        (b"\x1f\x8b", "gzip"),
        (b"\xfd7zXZ", "xz"),
        (b"BZh", "bzip2"),
        (b"BZ3v", "bzip3"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"PK\x03\x04", "zip"),
        (b"7z\xbc\xaf", "7-Zip"),
        (b"\xf5lex", "slabik lexicon"),
    ];
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, name)| name)
}

/// What stands before a block's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Where the block starts in its frame's original. A frame's only block does not say.
    pub offset: Option<u64>,
    pub length: usize,
    /// `None` if the original bytes stand in place of a body.
    pub body_length: Option<usize>,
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
            check(
                header.to_bytes().ends_with(&read_u32(&mut next_byte)?.to_le_bytes()),
                "a block's header fails its checksum",
            )?;
        }
        Ok(header)
    }
}

/// A block in an index; or, with a length of 0, an annex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub length: u64,
    pub stored_length: u64,
}

/// All that an index says of a chain of blocks, boiled down to a fixed size.
#[derive(Clone, Default)]
pub struct Summary {
    pub count: u64,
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

    fn to_bytes(self) -> Vec<u8> {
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

    fn digest(&self) -> Digest {
        Digest {
            count: self.count,
            length: self.length,
            entries: self.entries.clone().finalize(),
            checksums: self.checksums.clone().finalize(),
        }
    }

    /// Whether an index that was read describes these very blocks.
    pub fn matches(&self, digest: &Digest) -> bool {
        self.digest() == *digest
    }

    /// The index of these blocks, whose `entries` are given again, and the end of the frame.
    pub fn index(&self, entries: &[Entry]) -> Vec<u8> {
        let mut out = INDEX_MARK.to_vec();
        put_varint(&mut out, self.count);
        out.extend(entries.iter().flat_map(|entry| entry.to_bytes()));
        out.extend(self.digest().checksums.to_le_bytes());
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out.extend((out.len() as u64).to_le_bytes());
        out.extend(END_MARK);
        out
    }
}

#[derive(PartialEq, Eq)]
pub struct Digest {
    count: u64,
    pub length: u64,
    entries: u32,
    checksums: u32,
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
            entry.length <= MAX_BLOCK_SIZE as u64 && entry.stored_length <= content + 64,
            "the index lists an impossible block",
        )?;
        summary.add_entry(entry);
        found(entry);
    }
    let checksums = read_u32(&mut hashed)?;
    for expected in [&hasher.finalize().to_le_bytes()[..], &(length + 4).to_le_bytes(), &END_MARK].concat() {
        if next_byte()? != expected {
            return Err(Error::Damaged("the index fails its checksum"));
        }
    }
    Ok(Digest { checksums, ..summary.digest() })
}
