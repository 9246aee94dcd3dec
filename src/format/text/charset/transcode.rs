//! Converting UTF-8 back to the encoding that a text was saved in (docs/format-charset.md, "Undoing the layer").

use super::tables::{UpperHalf, upper_half};
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::text::chars::first_char;

/// In a text that came from UTF-16 or UTF-32, this escapes one byte that belongs to no character.
pub const STRAY: u8 = 0xff;

/// The length of a code unit, in bytes.
#[inline]
pub fn unit_length(encoding: Encoding) -> usize {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => 2,
        Encoding::Utf32Le | Encoding::Utf32Be => 4,
        _ => 1,
    }
}

fn encode_page(mut text: &[u8], upper: &UpperHalf) -> Result<Vec<u8>> {
    // A table covers Latin, Greek and Cyrillic. The rare symbols above them are found by a linear search.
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

fn encode_utf16(mut text: &[u8], big_endian: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() * 2);
    let spell = |unit: u16| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() };
    while !text.is_empty() {
        let length = match (first_char(text), text) {
            ((Some(character), length), _) => {
                character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| bytes.extend(spell(unit)));
                length
            }
            // A lone surrogate, spelled as if it were a character.
            (_, &[0xed, high @ 0xa0..0xc0, low @ 0x80..0xc0, ..]) => {
                bytes.extend(spell(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f)));
                3
            }
            (_, &[STRAY, byte, ..]) => {
                bytes.push(byte);
                2
            }
            _ => return Err(Error::Damaged("text does not fit its encoding")),
        };
        text = &text[length..];
    }
    Ok(bytes)
}

/// Fails once it has made more than `limit` bytes.
fn encode_utf32(mut text: &[u8], big_endian: bool, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(limit.min(text.len().saturating_mul(4)));
    let spell = if big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
    while !text.is_empty() {
        let length = match (first_char(text), text) {
            _ if bytes.len() >= limit => return Err(Error::Damaged("a block is longer than it says")),
            ((Some(character), length), _) => {
                bytes.extend(spell(character.into()));
                length
            }
            (_, &[STRAY, byte, ..]) => {
                bytes.push(byte);
                2
            }
            _ => return Err(Error::Damaged("text does not fit its encoding")),
        };
        text = &text[length..];
    }
    Ok(bytes)
}

/// Converts `text` to `encoding`. `length` is the expected length of the result, which the caller checks.
pub fn from_utf8(text: Vec<u8>, encoding: Encoding, length: usize) -> Result<Vec<u8>> {
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => encode_utf16(&text, encoding == Encoding::Utf16Be),
        Encoding::Utf32Le | Encoding::Utf32Be => encode_utf32(&text, encoding == Encoding::Utf32Be, length),
        _ => match upper_half(encoding) {
            Some(upper) => encode_page(&text, upper),
            None => Ok(text),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::transcode::to_utf8;

    #[test]
    fn every_encoding_has_a_spelling_for_every_byte() {
        let bytes = Vec::from_iter(0..=255);
        for &encoding in Encoding::ALL {
            assert_eq!(from_utf8(to_utf8(&bytes, encoding).into_owned(), encoding, 256).unwrap(), bytes);
        }
    }
}
