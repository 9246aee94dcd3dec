//! Encrypting a Type 1 font again. The cipher's keys are public (docs/format-containers.md, "Type 1 layer").

use crate::error::Result;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;
use std::ops::Range;

/// The key of a font's private part (`eexec`), and that of each charstring within it.
pub const PART_KEY: u16 = 55_665;
const GLYPH_KEY: u16 = 4330;

/// A font, and where its private part lies.
pub struct Type1 {
    length: usize,
    private: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Encrypt,
    Decrypt,
}

pub fn cipher(bytes: &mut [u8], mut key: u16, direction: Direction) {
    for byte in bytes {
        let changed = *byte ^ (key >> 8) as u8;
        // The key moves on by the ciphertext in both directions. The constants are those of Adobe's specification.
        let encrypted = if direction == Direction::Encrypt { changed } else { *byte };
        (*byte, key) = (changed, key.wrapping_add(encrypted.into()).wrapping_mul(52_845).wrapping_add(22_719));
    }
}

/// Ciphers the charstrings in the `private` part. Each comes after its decimal length and ` RD ` or ` -| `.
pub fn cipher_glyphs(private: &mut [u8], direction: Direction) {
    let (mut at, mut length) = (0, 0usize);
    while let Some(&byte) = private.get(at) {
        if length > 0 && matches!(private[at..], [b' ', b'R', b'D', b' ', ..] | [b' ', b'-', b'|', b' ', ..]) {
            let end = private.len().min(at + 4 + length);
            cipher(&mut private[at + 4..end], GLYPH_KEY, direction);
            (at, length) = (end, 0);
        } else {
            // `length` is the number that the latest digits spell.
            length = if byte.is_ascii_digit() { (10 * length + usize::from(byte - b'0')) & 0xffff } else { 0 };
            at += 1;
        }
    }
}

impl Type1 {
    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let start = input.size(length)?;
        Ok(Self { length, private: start..length - input.size(length - start)? })
    }
}

impl Undo for Type1 {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        let mut font = only_input(inputs);
        cipher_glyphs(&mut font[self.private.clone()], Direction::Encrypt);
        cipher(&mut font[self.private.clone()], PART_KEY, Direction::Encrypt);
        Ok(font)
    }
}
