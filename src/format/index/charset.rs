//! The character sets that an outline can name: UTF-8, and code pages that extend ASCII.

use super::code_pages::{CODE_PAGES, UpperHalf};
use crate::format::choice::Encoding;
use crate::format::text::charset::upper_half;
use std::borrow::Cow;
use std::fmt;

/// A code page is decoded in chunks of this many bytes, so that pure ASCII is copied without a look-up for each byte.
const CHUNK: usize = 16;

/// An encoding in which every byte below 128 is its ASCII character, so that markup can be tokenized without decoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Charset {
    name: &'static str,
    /// `None` for UTF-8.
    upper_half: Option<&'static UpperHalf>,
}

impl Charset {
    pub const UTF_8: Self = Self { name: "utf-8", upper_half: None };

    /// The charset that an outline stores under exactly this name. Aliases are not accepted.
    pub fn named(name: &str) -> Option<Self> {
        if name == Self::UTF_8.name {
            return Some(Self::UTF_8);
        }
        // `CODE_PAGES` comes first, so that a name keeps its meaning if the charset layer later gains the same one.
        let of_layer = Encoding::ALL.iter().filter_map(|&encoding| Some((encoding.name(), upper_half(encoding)?)));
        let (name, upper_half) = CODE_PAGES.iter().copied().chain(of_layer).find(|&(known, _)| known == name)?;
        Some(Self { name, upper_half: Some(upper_half) })
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn is_utf8(self) -> bool {
        self.upper_half.is_none()
    }

    /// Decodes `bytes`, with U+FFFD for whatever is invalid.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self.upper_half {
            Some(upper_half) if !bytes.is_ascii() => decode_code_page(bytes, upper_half).into(),
            _ => simdutf8::basic::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed),
        }
    }

    /// Spells an XML name as the tags of a document do. A character that this charset lacks becomes the byte 0,
    /// which no name contains.
    pub fn encode(self, name: &str) -> Vec<u8> {
        let Some(upper_half) = self.upper_half else { return name.into() };
        let byte_of = |wanted| (0..=255).find(|&byte| character_of(byte, upper_half) == wanted).unwrap_or(0);
        name.chars().map(|character| if character.is_ascii() { character as u8 } else { byte_of(character) }).collect()
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

#[inline]
fn character_of(byte: u8, upper_half: &UpperHalf) -> char {
    if byte.is_ascii() { byte.into() } else { upper_half[usize::from(byte - 128)] }
}

fn decode_code_page(bytes: &[u8], upper_half: &UpperHalf) -> String {
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 2);
    for chunk in bytes.chunks(CHUNK) {
        match chunk.is_ascii().then(|| str::from_utf8(chunk)) {
            Some(Ok(ascii)) => text.push_str(ascii),
            _ => text.extend(chunk.iter().map(|&byte| character_of(byte, upper_half))),
        }
    }
    text
}
