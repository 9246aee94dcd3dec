//! The cipher of Type 1 fonts, whose keys are public (docs/format-containers.md, "Type 1 layer").

use crate::error::Result;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_size};
use memchr::memmem;
use std::ops::Range;

const SIGNATURES: [&[u8]; 2] = [b"%!PS-AdobeFont", b"%!FontType1"];
/// For the private part of a font, and for each glyph within that.
const PART_KEY: u16 = 55_665;
const GLYPH_KEY: u16 = 4330;

/// A font, and where its private part lies.
pub struct Type1 {
    length: usize,
    private: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Encrypt,
    Decrypt,
}

fn cipher(bytes: &mut [u8], mut key: u16, way: Way) {
    for byte in bytes {
        let changed = *byte ^ (key >> 8) as u8;
        let encrypted = if way == Way::Encrypt { changed } else { *byte };
        (*byte, key) = (changed, key.wrapping_add(encrypted.into()).wrapping_mul(52_845).wrapping_add(22_719));
    }
}

/// Each glyph follows its length, and ` RD ` or ` -| `.
fn cipher_glyphs(private: &mut [u8], way: Way) {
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

/// The header and the font in the clear, if `bytes` are such a font.
pub fn separate(bytes: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    // A `.pfb` file has six bytes before each of its parts.
    let frame = if bytes.starts_with(b"\x80\x01") { 6 } else { 0 };
    SIGNATURES.iter().find(|signature| bytes.get(frame..).is_some_and(|rest| rest.starts_with(signature)))?;
    let keyword = b"currentfile eexec";
    let rest = bytes[memmem::find(bytes, keyword)? + keyword.len()..].trim_ascii_start().get(frame..)?;
    let start = bytes.len() - rest.len();
    let private = start..start + memmem::find(rest, &[b'0'; 32]).unwrap_or(rest.len());

    let (mut header, mut clear) = (Vec::new(), bytes.to_vec());
    cipher(&mut clear[private.clone()], PART_KEY, Way::Decrypt);
    memmem::find(&clear[private.clone()], b"/Private")?;
    cipher_glyphs(&mut clear[private.clone()], Way::Decrypt);
    put_size(&mut header, private.start);
    put_size(&mut header, bytes.len() - private.end);
    let encrypted = Type1 { length: bytes.len(), private }.undo(vec![clear.clone()], bytes.len());
    encrypted.is_ok_and(|encrypted| encrypted == bytes).then_some((header, clear))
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
