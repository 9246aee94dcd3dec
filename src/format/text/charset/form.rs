//! The header of the charset layer, which says how a text was saved (docs/format-charset.md, "Header").

use super::conventions::{self, Exceptions};
use super::hyphens;
use super::transcode::from_utf8;
use crate::error::{Error, Result, check};
use crate::format::choice::Encoding;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section, put_size, put_varint};

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The encodings, with their numbers in the format.
const ENCODINGS: [(u8, Encoding); 23] = [
    (0, Encoding::Utf8),
    (1, Encoding::Windows1250),
    (2, Encoding::Latin2),
    (3, Encoding::Utf16Le),
    (4, Encoding::Utf16Be),
    (5, Encoding::Cp852),
    (6, Encoding::MacCentralEuropean),
    (7, Encoding::Kamenicky),
    (8, Encoding::Utf32Le),
    (9, Encoding::Utf32Be),
    (10, Encoding::Windows1252),
    (11, Encoding::Latin1),
    (12, Encoding::Windows1251),
    (13, Encoding::Koi8R),
    (16, Encoding::Latin9),
    (17, Encoding::Cp850),
    (18, Encoding::MacRoman),
    (19, Encoding::Koi8U),
    (20, Encoding::IsoCyrillic),
    (21, Encoding::Cp866),
    (22, Encoding::MacCyrillic),
    (23, Encoding::Windows1253),
    (24, Encoding::IsoGreek),
];
/// The encodings up to this number have a tighter limit on the length of their text.
const LAST_COMPACT: u8 = 4;

// The first byte of the header.
const ENCODING_BITS: u8 = 15;
/// In place of an encoding's number: an extension follows.
const ESCAPE: u8 = 14;
const HAS_MARK: u8 = 1 << 4;
const HAS_RETURNS: u8 = 1 << 5;
const IS_DECOMPOSED: u8 = 1 << 6;
const HAS_EXCEPTIONS: u8 = 1 << 7;

// The extension, a varint with two more flags below the encoding's number.
const HAS_LONE_RETURNS: u64 = 1;
const HAS_HYPHENS: u64 = 2;

/// The longest plain text that `length` saved bytes may have, in any encoding.
pub fn max_text_length(length: usize) -> usize {
    3 * length + 16
}

fn number(encoding: Encoding) -> u8 {
    ENCODINGS.iter().find(|(_, known)| *known == encoding).expect("text has a numbered encoding").0
}

/// The longest plain text that `length` bytes in `encoding` may have.
pub fn text_limit(encoding: Encoding, length: usize) -> usize {
    if number(encoding) <= LAST_COMPACT { length + length / 2 + 16 } else { max_text_length(length) }
}

/// How a text was saved.
pub struct Form {
    pub encoding: Encoding,
    /// Whether it started with a byte-order mark.
    pub has_mark: bool,
    /// CRLF line ends. This and the next two are `Some` if the convention was removed.
    pub returns: Option<Exceptions>,
    /// CR line ends.
    pub lone_returns: Option<Exceptions>,
    /// Decomposed accents.
    pub accents: Option<Exceptions>,
    /// The range-coded places of soft hyphens.
    pub hyphens: Option<Vec<u8>>,
    /// The length of the plain text.
    pub text_length: usize,
}

impl Form {
    /// Restores the `length` saved bytes from the plain `text`.
    pub fn restore(&self, mut text: Vec<u8>, length: usize) -> Result<Vec<u8>> {
        let limit = text_limit(self.encoding, length);
        if let Some(places) = &self.hyphens {
            text = hyphens::restore(&text, places, limit)?;
        }
        if let Some(exceptions) = &self.accents {
            text = conventions::decompose_accents(&text, exceptions, limit)?;
        }
        if let Some(exceptions) = &self.lone_returns {
            conventions::restore_lone_returns(&mut text, exceptions);
        }
        if let Some(exceptions) = &self.returns {
            text = conventions::restore_returns(&text, exceptions, limit)?;
        }
        if self.has_mark {
            text.splice(..0, BYTE_ORDER_MARK.iter().copied());
        }
        let bytes = from_utf8(text, self.encoding, length)?;
        check(bytes.len() == length, "a block is not as long as it says")?;
        Ok(bytes)
    }

    /// The exceptions to each convention that was removed, in the order of the header.
    pub fn lists(&self) -> impl Iterator<Item = &Exceptions> {
        self.returns.iter().chain(&self.accents).chain(&self.lone_returns)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let has_exceptions = self.lists().any(|list| !list.is_empty());
        let flags = (HAS_MARK * u8::from(self.has_mark))
            | (HAS_RETURNS * u8::from(self.returns.is_some()))
            | (IS_DECOMPOSED * u8::from(self.accents.is_some()))
            | (HAS_EXCEPTIONS * u8::from(has_exceptions));
        let more_flags = (HAS_LONE_RETURNS * u64::from(self.lone_returns.is_some()))
            | (HAS_HYPHENS * u64::from(self.hyphens.is_some()));
        let number = number(self.encoding);
        if number < ESCAPE && more_flags == 0 {
            out.push(flags | number);
        } else {
            out.push(flags | ESCAPE);
            put_varint(out, u64::from(number) << 2 | more_flags);
        }
        put_size(out, self.text_length);
        self.lists().filter(|_| has_exceptions).for_each(|list| list.write(out));
        self.hyphens.iter().for_each(|places| put_section(out, places));
    }

    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let flags = input.byte()?;
        let extension =
            if flags & ENCODING_BITS == ESCAPE { input.varint()? } else { u64::from(flags & ENCODING_BITS) << 2 };
        let number = extension >> 2;
        let Some(&(_, encoding)) = ENCODINGS.iter().find(|(known, _)| u64::from(*known) == number) else {
            return Err(Error::Unsupported { what: "encoding", id: number });
        };
        let text_length = input.size(text_limit(encoding, length))?;
        let mut list = |is_present: bool| {
            let read = || if flags & HAS_EXCEPTIONS == 0 { Ok(Exceptions::default()) } else { Exceptions::read(input) };
            is_present.then(read).transpose()
        };
        let returns = list(flags & HAS_RETURNS != 0)?;
        let accents = list(flags & IS_DECOMPOSED != 0)?;
        let lone_returns = list(extension & HAS_LONE_RETURNS != 0)?;
        let hyphens = (extension & HAS_HYPHENS != 0).then(|| input.section().map(<[u8]>::to_vec)).transpose()?;
        Ok(Self { encoding, has_mark: flags & HAS_MARK != 0, returns, lone_returns, accents, hyphens, text_length })
    }
}

impl Undo for Form {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.text_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.restore(only_input(inputs), length)
    }

    fn encoding(&self) -> Option<Encoding> {
        Some(self.encoding)
    }
}
