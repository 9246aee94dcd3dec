//! Integers and sections as they are laid out in files (docs/format.md, "Conventions").

use crate::error::{Error, Result, check};

/// Writes 7 bits in each byte, the lowest first. The top bit says that another byte follows.
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub fn put_size(out: &mut Vec<u8>, size: usize) {
    put_varint(out, size as u64);
}

/// Writes a section: the length of `bytes`, and then the bytes.
pub fn put_section(out: &mut Vec<u8>, bytes: &[u8]) {
    put_size(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// Writes how many parts a whole has, and the lengths of all but the last.
pub fn put_parts(out: &mut Vec<u8>, lengths: &[usize]) {
    debug_assert!(lengths.len() >= 2 && !lengths.contains(&0));
    put_size(out, lengths.len());
    lengths[..lengths.len() - 1].iter().for_each(|&length| put_size(out, length));
}

/// Reads a varint from any source of bytes. Only the shortest spelling is valid.
pub fn read_varint(mut next_byte: impl FnMut() -> Result<u8>) -> Result<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = next_byte()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            check(byte != 0 || shift == 0, "a number is padded")?;
            return Ok(value);
        }
    }
    Err(Error::Damaged("a number is too long"))
}

/// A cursor over untrusted bytes.
#[derive(Clone)]
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        // `ok_or` would build and drop an error for each byte of a lexicon, a sixth of the start-up's instructions.
        let Some(bytes) = self.rest.split_off(..count) else { return Err(Error::Damaged("a section ends early")) };
        Ok(bytes)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.bytes(N)?;
        Ok(std::array::from_fn(|i| bytes[i]))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub fn varint(&mut self) -> Result<u64> {
        read_varint(|| self.byte())
    }

    /// A length or a count, which may not exceed `limit`.
    pub fn size(&mut self, limit: usize) -> Result<usize> {
        let size = self.varint()?;
        check(size <= limit as u64, "a length is over its limit")?;
        Ok(size as usize)
    }

    pub fn section(&mut self) -> Result<&'a [u8]> {
        let length = self.size(self.rest.len())?;
        self.bytes(length)
    }

    /// A section of at most `limit` bytes of UTF-8.
    pub fn text(&mut self, limit: usize) -> Result<&'a str> {
        let length = self.size(limit)?;
        str::from_utf8(self.bytes(length)?).map_err(|_| Error::Damaged("a name is not UTF-8"))
    }

    /// The lengths of the parts of `whole` bytes: from 2 to `limit` parts, none of them empty.
    pub fn parts(&mut self, mut whole: usize, limit: usize) -> Result<Vec<usize>> {
        let mut lengths = Vec::new();
        for _ in 1..self.size(limit)? {
            let length = self.size(whole)?;
            lengths.push(length);
            whole -= length;
        }
        lengths.push(whole);
        check(lengths.len() >= 2 && !lengths.contains(&0), "a part is empty")?;
        Ok(lengths)
    }

    /// What has not been read yet.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }
}

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ..., so that small values of either sign get short varints.
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// The number of bits up to and including the highest one that is set.
#[inline]
pub fn bit_length(value: u64) -> u32 {
    64 - value.leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_round_trip_and_have_one_spelling() {
        for value in [0, 1, 127, 128, 16_383, 16_384, (1 << 63) - 1] {
            let mut bytes = Vec::new();
            put_varint(&mut bytes, value);
            assert_eq!(Reader::new(&bytes).varint().unwrap(), value);
        }
        assert!(Reader::new(&[0x80, 0]).varint().is_err());
        assert!(Reader::new(&[0xff; 12]).varint().is_err());
    }

    #[test]
    fn zigzag_reverses() {
        for value in [0, -1, 1, i64::MIN, i64::MAX] {
            assert_eq!(unzigzag(zigzag(value)), value);
        }
    }
}
