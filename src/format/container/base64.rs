//! Writing bytes as lines of base64 or hexadecimal digits (docs/format-containers.md, "Base64 layer").

use crate::error::{Error, Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Digits {
    Base64,
    SmallHex,
    CapitalHex,
}

pub struct Base64<'a> {
    pub digits: Digits,
    pub content_length: usize,
    /// The digits in the first line, and in each later one.
    pub first_line: usize,
    pub line: usize,
    /// What stands between two lines.
    pub separator: &'a [u8],
}

impl Digits {
    fn spell(self, content: &[u8]) -> Vec<u8> {
        let digits = match self {
            Self::Base64 => return STANDARD.encode(content).into_bytes(),
            Self::SmallHex => b"0123456789abcdef",
            Self::CapitalHex => b"0123456789ABCDEF",
        };
        content.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|half| digits[usize::from(half)]).collect()
    }
}

impl<'a> Base64<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let digits = [Digits::Base64, Digits::SmallHex, Digits::CapitalHex].get(usize::from(input.byte()?)).copied();
        let digits = digits.ok_or(Error::Damaged("the digits of a layer are unknown"))?;
        let (content_length, first_line, line) =
            (input.size(length)?, input.size(usize::MAX)?, input.size(usize::MAX)?);
        Ok(Self { digits, content_length, first_line, line, separator: input.section()? })
    }

    /// The lines that spell `content`. Fails once they pass `limit` bytes.
    pub fn lines(&self, content: &[u8], limit: usize) -> Result<Vec<u8>> {
        check(self.line > 0, "a line is empty")?;
        let text = self.digits.spell(content);
        // A single line keeps its padding.
        let first_line = if self.separator.is_empty() { text.len() } else { self.first_line.min(text.len()) };
        let mut lines = text[..first_line].to_vec();
        for line in text[first_line..].chunks(self.line) {
            lines.extend(self.separator.iter().chain(line));
            check(lines.len() <= limit, "a container is longer than it says")?;
        }
        Ok(lines)
    }
}

impl Undo for Base64<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.content_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.lines(&only_input(inputs), length)
    }
}
