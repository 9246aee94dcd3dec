//! Any encoding to UTF-8 and back, with nothing else changed.

use super::tables::{UpperHalf, upper_half};
use super::{utf16, utf32};
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::text::chars::first_char;
use std::borrow::Cow;

/// The bytes in a code unit.
#[inline]
pub fn unit_length(encoding: Encoding) -> usize {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => 2,
        Encoding::Utf32Le | Encoding::Utf32Be => 4,
        _ => 1,
    }
}

/// The code unit at an offset, if all of it is there.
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
    // Accents come at random, so every spelling is copied with its padding instead of branching.
    let (mut text, mut end) = (vec![0; length + 4], 0);
    for &byte in bytes {
        let (spelling, length) = &spellings[usize::from(byte)];
        text[end..end + 4].copy_from_slice(spelling);
        end += length;
    }
    text.truncate(length);
    text
}

fn encode_page(mut text: &[u8], upper: &UpperHalf) -> Result<Vec<u8>> {
    // The bytes of letters are looked up, and the rare signs above them are searched for.
    let mut byte_of = [None; 0x500];
    for (character, byte) in ('\0'..='\x7f').chain(upper.iter().copied()).zip(0..=255) {
        if let Some(slot) = byte_of.get_mut(character as usize) {
            *slot = Some(byte);
        }
    }
    let find = |character: char| match byte_of.get(character as usize) {
        Some(&byte) => byte,
        None => upper.iter().position(|&known| known == character).map(|index| 128 + index as u8),
    };
    let mut bytes = Vec::with_capacity(text.len());
    while !text.is_empty() {
        let (character, length) = first_char(text);
        let Some(byte) = character.and_then(find) else { return Err(Error::Damaged("text does not fit its encoding")) };
        bytes.push(byte);
        text = &text[length..];
    }
    Ok(bytes)
}

pub fn to_utf8(bytes: &[u8], encoding: Encoding) -> Cow<'_, [u8]> {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => utf16::decode(bytes, encoding == Encoding::Utf16Be).into(),
        Encoding::Utf32Le | Encoding::Utf32Be => utf32::decode(bytes, encoding == Encoding::Utf32Be).into(),
        _ => upper_half(encoding).map_or(bytes.into(), |upper| decode_page(bytes, upper).into()),
    }
}

/// The bytes that `text` was, which are said to be `length`.
pub fn from_utf8(text: Vec<u8>, encoding: Encoding, length: usize) -> Result<Vec<u8>> {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => utf16::encode(&text, encoding == Encoding::Utf16Be),
        Encoding::Utf32Le | Encoding::Utf32Be => utf32::encode(&text, encoding == Encoding::Utf32Be, length),
        _ => match upper_half(encoding) {
            Some(upper) => encode_page(&text, upper),
            None => Ok(text),
        },
    }
}
