//! UTF-32 to UTF-8 and back, for any bytes at all.
//!
//! A byte that starts no character is written behind [`STRAY`].

use crate::error::{Error, Result};
use crate::format::text::chars::{first_char, push_char};

const STRAY: u8 = 0xff;

pub fn decode(mut bytes: &[u8], big_endian: bool) -> Vec<u8> {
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

/// Fails once it has made more than `limit` bytes.
pub fn encode(mut text: &[u8], big_endian: bool, limit: usize) -> Result<Vec<u8>> {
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
