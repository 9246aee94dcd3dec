//! Turning XML whose markup is not spelled as in ASCII into UTF-8, as it arrives.

use crate::format::choice::Encoding;
use crate::format::index::charset::Charset;
use crate::format::text::chars::{is_continuation, push_char};
use crate::format::text::charset::{unit_at, unit_length};
use encoding_rs::DecoderResult;

/// What cannot be decoded becomes this byte, which makes its record ill-formed.
const INVALID: u8 = 0xff;

pub struct Transcoder {
    charset: Charset,
    /// `None` for UTF-32.
    decoder: Option<encoding_rs::Decoder>,
    /// The start of a unit of UTF-32.
    held: Vec<u8>,
}

impl Transcoder {
    pub fn new(charset: Charset) -> Self {
        let encoding = match charset {
            Charset::Own(Encoding::Utf16Le) => Some(encoding_rs::UTF_16LE),
            Charset::Own(Encoding::Utf16Be) => Some(encoding_rs::UTF_16BE),
            Charset::Own(_) => None,
            Charset::Other(encoding) => Some(encoding),
        };
        Self {
            charset,
            decoder: encoding.map(encoding_rs::Encoding::new_decoder_without_bom_handling),
            held: Vec::new(),
        }
    }

    pub fn push(&mut self, mut saved: &[u8], text: &mut Vec<u8>) {
        if let Some(decoder) = &mut self.decoder {
            let mut buffer = [0; 1 << 12];
            while !saved.is_empty() {
                let (result, read, written) = decoder.decode_to_utf8_without_replacement(saved, &mut buffer, false);
                text.extend_from_slice(&buffer[..written]);
                text.extend(matches!(result, DecoderResult::Malformed(..)).then_some(INVALID));
                saved = &saved[read..];
            }
        } else if let Charset::Own(encoding) = self.charset {
            self.held.extend_from_slice(saved);
            for unit in self.held.chunks_exact(4) {
                match unit_at(unit, 0, encoding).and_then(char::from_u32) {
                    Some(character) => push_char(text, character),
                    None => text.push(INVALID),
                }
            }
            self.held.drain(..self.held.len() / 4 * 4);
        }
    }

    /// How many bytes `text` took as it was saved. For the encodings of East Asia, as it would usually be saved.
    pub fn saved_length(&self, text: &[u8]) -> u64 {
        let length = match self.charset {
            Charset::Own(encoding) => {
                let characters = text.iter().filter(|&&byte| !is_continuation(byte)).count();
                let pairs = || text.iter().filter(|byte| (0xf0..INVALID).contains(byte)).count();
                if unit_length(encoding) == 2 { 2 * (characters + pairs()) } else { 4 * characters }
            }
            Charset::Other(encoding) => encoding.encode(&String::from_utf8_lossy(text)).0.len(),
        };
        length as u64
    }
}
