//! The cipher of Type 1 fonts, whose keys are public (docs/format-containers.md, "Type 1 layer").

use crate::error::Result;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;
use std::ops::Range;

/// For the private part of a font, and for each glyph within that.
pub const PART_KEY: u16 = 55_665;
const GLYPH_KEY: u16 = 4330;

/// A font, and where its private part lies.
pub struct Type1 {
    length: usize,
    private: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Encrypt,
    Decrypt,
}

pub fn cipher(bytes: &mut [u8], mut key: u16, way: Way) {
    for byte in bytes {
        let changed = *byte ^ (key >> 8) as u8;
        let encrypted = if way == Way::Encrypt { changed } else { *byte };
        (*byte, key) = (changed, key.wrapping_add(encrypted.into()).wrapping_mul(52_845).wrapping_add(22_719));
    }
}

/// Each glyph follows its length, and ` RD ` or ` -| `.
pub fn cipher_glyphs(private: &mut [u8], way: Way) {
    let (mut at, mut length) = (0, 0usize);
    while let Some(&byte) = private.get(at) {
        if length > 0 && matches!(private[at..], [b' ', b'R', b'D', b' ', ..] | [b' ', b'-', b'|', b' ', ..]) {
            let end = private.len().min(at + 4 + length);
            cipher(&mut private[at + 4..end], GLYPH_KEY, way);
            (at, length) = (end, 0);
        } else {
            (at, length) =
                (at + 1, if byte.is_ascii_digit() { (10 * length + usize::from(byte - b'0')) & 0xffff } else { 0 });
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
        cipher_glyphs(&mut font[self.private.clone()], Way::Encrypt);
        cipher(&mut font[self.private.clone()], PART_KEY, Way::Encrypt);
        Ok(font)
    }
}
