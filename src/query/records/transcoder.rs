//! Streaming conversion to UTF-8, for documents whose bytes the lexer cannot read directly.

use crate::format::choice::Encoding;
use crate::format::text::chars::{is_continuation, push_char};
use crate::format::text::charset::unit_length;
use crate::text::transcode::unit_at;
use crate::text::xml::encoding::DocumentEncoding;
use encoding_rs::DecoderResult;

/// Undecodable input becomes this byte. It is invalid in UTF-8, and so makes its record ill-formed.
const INVALID: u8 = 0xff;

pub struct Transcoder {
    encoding: DocumentEncoding,
    /// `None` for UTF-32, which encoding_rs lacks.
    decoder: Option<encoding_rs::Decoder>,
    /// The bytes of an incomplete UTF-32 code unit.
    held: Vec<u8>,
}

impl Transcoder {
    /// `None` if the `encoding` needs no conversion.
    pub fn new(encoding: DocumentEncoding) -> Option<Self> {
        let standard = match encoding {
            DocumentEncoding::Direct(_) => return None,
            DocumentEncoding::Wide(Encoding::Utf16Le) => Some(encoding_rs::UTF_16LE),
            DocumentEncoding::Wide(Encoding::Utf16Be) => Some(encoding_rs::UTF_16BE),
            DocumentEncoding::Wide(_) => None,
            DocumentEncoding::Foreign(standard) => Some(standard),
        };
        let decoder = standard.map(encoding_rs::Encoding::new_decoder_without_bom_handling);
        Some(Self { encoding, decoder, held: Vec::new() })
    }

    /// Converts the next `saved` bytes, and appends the result to `text`.
    pub fn push(&mut self, mut saved: &[u8], text: &mut Vec<u8>) {
        if let Some(decoder) = &mut self.decoder {
            let mut buffer = [0; 1 << 12];
            while !saved.is_empty() {
                let (result, read, written) = decoder.decode_to_utf8_without_replacement(saved, &mut buffer, false);
                text.extend_from_slice(&buffer[..written]);
                text.extend(matches!(result, DecoderResult::Malformed(..)).then_some(INVALID));
                saved = &saved[read..];
            }
        } else if let DocumentEncoding::Wide(encoding) = self.encoding {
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

    /// How many bytes `text` took in the document. For the East Asian encodings this assumes the usual spelling.
    pub fn saved_length(&self, text: &[u8]) -> u64 {
        let length = match self.encoding {
            DocumentEncoding::Direct(_) => text.len(),
            DocumentEncoding::Wide(encoding) => {
                let characters = text.iter().filter(|&&byte| !is_continuation(byte)).count();
                // A character of four bytes in UTF-8 is a surrogate pair in UTF-16.
                let pairs = || text.iter().filter(|byte| (0xf0..INVALID).contains(byte)).count();
                if unit_length(encoding) == 2 { 2 * (characters + pairs()) } else { 4 * characters }
            }
            DocumentEncoding::Foreign(encoding) => encoding.encode(&String::from_utf8_lossy(text)).0.len(),
        };
        length as u64
    }
}
