//! Annexes: the optional parts of a chained frame, which its original does not depend on (docs/format.md, "Frame").

use crate::error::{Result, check};
use crate::format::wire::{put_size, read_varint};

pub const ANNEX_MARK: [u8; 4] = *b"\xf5anx";
pub const MAX_ANNEX: usize = 1 << 26;

/// The kinds of annex. A reader skips kinds that it does not know.
pub const OUTLINE: u8 = 1;
pub const KEY_TABLE: u8 = 2;
pub const CAVEATS: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub struct AnnexHeader {
    pub kind: u8,
    /// The length of the content, without the checksum after it.
    pub length: usize,
}

impl AnnexHeader {
    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = [&ANNEX_MARK[..], &[self.kind]].concat();
        put_size(&mut out, self.length);
        out
    }

    /// The size of the whole annex in the file.
    pub fn stored_length(self) -> u64 {
        (self.to_bytes().len() + self.length + 4) as u64
    }

    /// Reads what follows the mark.
    pub fn read(mut next_byte: impl FnMut() -> Result<u8>) -> Result<Self> {
        let (kind, length) = (next_byte()?, read_varint(next_byte)?);
        check(length <= MAX_ANNEX as u64, "an annex is larger than the format allows")?;
        Ok(Self { kind, length: length as usize })
    }
}
