//! Converting any encoding to UTF-8, reversibly and for any bytes at all.
//!
//! A lone surrogate is written as if it were a character, and a byte that belongs to no code unit follows a [`STRAY`]
//! byte. The inverse is frozen, in `format::text::charset`.

use crate::format::choice::Encoding;
use crate::format::text::chars::push_char;
use crate::format::text::charset::{STRAY, UpperHalf, upper_half};
use std::borrow::Cow;

/// The code unit at the byte offset `at`, if all of it is there.
#[inline]
pub fn unit_at(bytes: &[u8], at: usize, encoding: Encoding) -> Option<u32> {
    let rest = bytes.get(at..)?;
    Some(match encoding {
        Encoding::Utf16Le => u16::from_le_bytes(*rest.first_chunk()?).into(),
        Encoding::Utf16Be => u16::from_be_bytes(*rest.first_chunk()?).into(),
        Encoding::Utf32Le => u32::from_le_bytes(*rest.first_chunk()?),
        Encoding::Utf32Be => u32::from_be_bytes(*rest.first_chunk()?),
        _ => (*rest.first()?).into(),
    })
}

fn decode_page(bytes: &[u8], upper: &UpperHalf) -> Vec<u8> {
    let spellings: [([u8; 4], usize); 256] = std::array::from_fn(|byte| {
        let character = if byte < 128 { char::from(byte as u8) } else { upper[byte - 128] };
        let mut spelling = [0; 4];
        let length = character.encode_utf8(&mut spelling).len();
        (spelling, length)
    });
    let length: usize = bytes.iter().map(|&byte| spellings[usize::from(byte)].1).sum();
    // Accented letters are unpredictable, so always copy four bytes instead of branching on the length.
    let (mut text, mut end) = (vec![0; length + 4], 0);
    for &byte in bytes {
        let (spelling, length) = &spellings[usize::from(byte)];
        text[end..end + 4].copy_from_slice(spelling);
        end += length;
    }
    text.truncate(length);
    text
}

fn unit(pair: [u8; 2], big_endian: bool) -> u16 {
    if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// Whether `bytes` are misaligned UTF-16: they read as Latin text only if their first byte is skipped.
fn is_misaligned(bytes: &[u8], big_endian: bool) -> bool {
    let latin = |bytes: &[u8]| {
        bytes.as_chunks().0.iter().take(12).filter(|&&pair| (9..0x100).contains(&unit(pair, big_endian))).count()
    };
    latin(bytes) <= 1 && latin(&bytes[1..]) >= 8
}

fn decode_utf16(mut bytes: &[u8], big_endian: bool) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len() / 2 + bytes.len() / 8);
    while let Some(&byte) = bytes.first() {
        let mut units = bytes.as_chunks().0.iter().map(|&pair| unit(pair, big_endian)).peekable();
        // ASCII from the tab on, read one byte off, gives units from 0x900 on. Lower units need no check.
        let is_stray = units.peek().is_none_or(|&first| first >= 0x900 && is_misaligned(bytes, big_endian));
        let length = match char::decode_utf16(units).next().filter(|_| !is_stray) {
            Some(Ok(character)) => {
                push_char(&mut text, character);
                2 * character.len_utf16()
            }
            Some(Err(lone)) => {
                // The three bytes that UTF-8 would have for this code point.
                let unit = lone.unpaired_surrogate();
                text.extend([0xed, 0x80 | (unit >> 6) as u8 & 0x3f, 0x80 | unit as u8 & 0x3f]);
                2
            }
            None => {
                text.extend([STRAY, byte]);
                1
            }
        };
        bytes = &bytes[length..];
    }
    text
}

fn decode_utf32(mut bytes: &[u8], big_endian: bool) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len() / 3);
    let value = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    while let Some(&byte) = bytes.first() {
        if let Some(character) = bytes.first_chunk().and_then(|&unit| char::from_u32(value(unit))) {
            push_char(&mut text, character);
            bytes = &bytes[4..];
        } else {
            text.extend([STRAY, byte]);
            bytes = &bytes[1..];
        }
    }
    text
}

/// `bytes` in UTF-8, with nothing else changed. UTF-8 and binary data stay as they are, valid or not.
pub fn to_utf8(bytes: &[u8], encoding: Encoding) -> Cow<'_, [u8]> {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => decode_utf16(bytes, encoding == Encoding::Utf16Be).into(),
        Encoding::Utf32Le | Encoding::Utf32Be => decode_utf32(bytes, encoding == Encoding::Utf32Be).into(),
        _ => upper_half(encoding).map_or(bytes.into(), |upper| decode_page(bytes, upper).into()),
    }
}

/// The length of `bytes`, in any encoding, up to the end of their last line feed.
pub fn whole_lines(bytes: &[u8]) -> usize {
    // In UTF-16LE and UTF-32LE, zeros complete the line feed.
    let zeros = |from: usize| bytes[from..].iter().take(3).take_while(|&&byte| byte == 0).count();
    memchr::memrchr(b'\n', bytes).map_or(0, |at| at + 1 + zeros(at + 1))
}
