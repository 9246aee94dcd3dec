//! UTF-16 to UTF-8 and back, for any bytes at all.
//!
//! A lone surrogate is written as if it were a character. A byte that belongs to no unit is
//! written behind [`STRAY`].

use crate::error::{Error, Result};
use crate::format::text::chars::{first_char, push_char};

const STRAY: u8 = 0xff;

fn unit(pair: [u8; 2], big_endian: bool) -> u16 {
    if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// Whether `bytes` read as Latin text only once their first byte is left out.
fn is_out_of_step(bytes: &[u8], big_endian: bool) -> bool {
    let latin = |bytes: &[u8]| {
        bytes.as_chunks().0.iter().take(12).filter(|&&pair| (9..0x100).contains(&unit(pair, big_endian))).count()
    };
    latin(bytes) <= 1 && latin(&bytes[1..]) >= 8
}

pub fn decode(mut bytes: &[u8], big_endian: bool) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len() / 2 + bytes.len() / 8);
    while let Some(&byte) = bytes.first() {
        let mut units = bytes.as_chunks().0.iter().map(|&pair| unit(pair, big_endian)).peekable();
        let is_stray = units.peek().is_none_or(|&first| first >= 0x900 && is_out_of_step(bytes, big_endian));
        let length = match char::decode_utf16(units).next().filter(|_| !is_stray) {
            Some(Ok(character)) => {
                push_char(&mut text, character);
                2 * character.len_utf16()
            }
            Some(Err(lone)) => {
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

pub fn encode(mut text: &[u8], big_endian: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() * 2);
    let spell = |unit: u16| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() };
    while !text.is_empty() {
        let length = match (first_char(text), text) {
            ((Some(character), length), _) => {
                character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| bytes.extend(spell(unit)));
                length
            }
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
