//! Turning a document's bytes into characters, by the rules of section 4.3.3.

use super::chars::find_illegal;
use super::charset::{ByteOrder, Charset, UpperHalf};
use crate::format::choice::Encoding;
use crate::text::encoding::TextEncoding;
use encoding_rs::DecoderResult;

/// Why there are no more characters.
pub enum End {
    Complete,
    IllegalCharacter(char),
    InvalidBytes,
    /// The rest is in an encoding that cannot be checked.
    Opaque,
}

/// How the encoding was determined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Caller,
    Mark,
    FirstBytes,
    Declaration,
}

enum Codec {
    Standard(encoding_rs::Decoder),
    SingleByte(Box<UpperHalf>),
    Utf32(fn([u8; 4]) -> u32),
    Opaque,
}

impl Codec {
    fn new(charset: &Charset) -> Self {
        let standard =
            |encoding: &'static encoding_rs::Encoding| Self::Standard(encoding.new_decoder_without_bom_handling());
        match charset {
            Charset::Utf8 => standard(encoding_rs::UTF_8),
            Charset::Utf16(Some(ByteOrder::Big)) => standard(encoding_rs::UTF_16BE),
            Charset::Utf16(_) => standard(encoding_rs::UTF_16LE),
            Charset::Utf32(Some(ByteOrder::Big)) => Self::Utf32(u32::from_be_bytes),
            Charset::Utf32(_) => Self::Utf32(u32::from_le_bytes),
            Charset::SingleByte(upper) => Self::SingleByte(upper.clone()),
            Charset::MultiByte(encoding) => standard(encoding),
            // Each byte above 127 is a distinct letter. Letters are allowed in names and text, so cause no false fault.
            Charset::Unknown => Self::SingleByte(Box::new(std::array::from_fn(|at| char::from_u32(0x180 + at as u32)))),
            Charset::Opaque => Self::Opaque,
        }
    }

    /// Appends to `text`, and returns how many bytes were consumed. Returns `None` on reaching invalid bytes.
    fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Option<usize> {
        match self {
            Self::Standard(decoder) => {
                text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len())?);
                let (result, taken) = decoder.decode_to_string_without_replacement(bytes, text, is_last);
                (result == DecoderResult::InputEmpty).then_some(taken)
            }
            Self::SingleByte(upper) => {
                for &byte in bytes {
                    text.push(if byte.is_ascii() { char::from(byte) } else { upper[usize::from(byte - 128)]? });
                }
                Some(bytes.len())
            }
            Self::Utf32(number_of) => {
                let (units, rest) = bytes.as_chunks();
                for &unit in units {
                    text.push(char::from_u32(number_of(unit))?);
                }
                (rest.is_empty() || !is_last).then_some(bytes.len() - rest.len())
            }
            Self::Opaque => None,
        }
    }
}

pub struct Decoder {
    chunks: Box<dyn Iterator<Item = Vec<u8>>>,
    /// Read and not yet decoded.
    bytes: Vec<u8>,
    sniffed: Charset,
    codec: Codec,
    name: String,
    source: Source,
    is_readable: bool,
    /// While a declaration may still change the codec, decoding pauses at each quote, which may end the encoding's name.
    may_switch: bool,
}

impl Decoder {
    pub fn new(mut chunks: Box<dyn Iterator<Item = Vec<u8>>>, given: Option<TextEncoding>) -> Self {
        let mut bytes = Vec::new();
        while bytes.len() < 4
            && let Some(chunk) = chunks.next()
        {
            bytes.extend(chunk);
        }
        let (sniffed, mark_length) = Charset::sniff(&bytes);
        // `Binary` names no encoding, so the document decides.
        let (charset, name, source) = match given.filter(|&given| given != Encoding::Binary.into()) {
            Some(given) => (Charset::named(given.name()), given.name(), Source::Caller),
            None if mark_length > 0 => (sniffed.clone(), sniffed.sniffed_name(), Source::Mark),
            None => (sniffed.clone(), sniffed.sniffed_name(), Source::FirstBytes),
        };
        if charset == sniffed {
            bytes.drain(..mark_length);
        }
        let may_switch = source == Source::FirstBytes && sniffed == Charset::Utf8;
        let (codec, is_readable) = (Codec::new(&charset), charset.is_readable());
        Self { chunks, bytes, sniffed, codec, name: name.into(), source, is_readable, may_switch }
    }

    /// Records the encoding that the document declares, or that it declares none.
    pub fn declare(&mut self, name: Option<&str>) -> Result<(), String> {
        self.may_switch = false;
        let found = self.sniffed.sniffed_name();
        let name = match (self.source, name) {
            (Source::FirstBytes, None) if self.sniffed.is_wide() => {
                return Err(format!("{found} needs a byte-order mark or a declared encoding"));
            }
            (Source::Caller, _) | (_, None) => return Ok(()),
            (_, Some(name)) => name,
        };
        let declared = Charset::named(name);
        if !declared.agrees_with(&self.sniffed) {
            if self.source == Source::Mark {
                return Err(format!("{name} is declared, but the byte-order mark is that of {found}"));
            }
            if declared.is_wide() || self.sniffed.is_wide() {
                return Err(format!("{name} is declared, but the declaration is in {found}"));
            }
            (self.codec, self.is_readable) = (Codec::new(&declared), declared.is_readable());
        }
        (self.name, self.source) = (name.into(), Source::Declaration);
        Ok(())
    }

    /// The name of the encoding, if its characters cannot be told.
    pub fn unreadable_encoding(&self) -> Option<&str> {
        (!self.is_readable).then_some(&self.name)
    }

    /// The message for [`End::InvalidBytes`].
    pub fn describe_invalid_bytes(&self) -> String {
        let reason = match self.source {
            Source::Caller => "the encoding that was given",
            Source::Mark => "which the byte-order mark shows",
            Source::FirstBytes => "and no other encoding is declared",
            Source::Declaration => "the declared encoding",
        };
        format!("bytes that are not {}, {reason}", self.name)
    }

    /// Appends some legal characters to `text`, possibly none. It must not be called again once it returns an end.
    pub fn read(&mut self, text: &mut String) -> Option<End> {
        if matches!(self.codec, Codec::Opaque) {
            return Some(End::Opaque);
        }
        let mut is_last = self.chunks.next().map(|chunk| self.bytes.extend(chunk)).is_none();
        let mut length = self.bytes.len();
        if self.may_switch
            && let Some(quote) = memchr::memchr2(b'"', b'\'', &self.bytes)
        {
            (length, is_last) = (quote + 1, false);
        }
        let start = text.len();
        let taken = self.codec.decode(&self.bytes[..length], is_last, text);
        if let Some((offset, character)) = find_illegal(&text[start..]) {
            text.truncate(start + offset);
            return Some(End::IllegalCharacter(character));
        }
        let Some(taken) = taken else { return Some(End::InvalidBytes) };
        self.bytes.drain(..taken);
        is_last.then_some(End::Complete)
    }
}
