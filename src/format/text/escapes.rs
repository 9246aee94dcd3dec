//! Spelling characters as ASCII escapes again, as RTF spells `č` by `\'e8` (docs/format-layers.md, "Escapes layer").

use super::chars::chars;
use crate::error::{Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;
use std::collections::BTreeMap;

const MAX_CHARACTERS: usize = 1 << 12;

pub struct Escapes<'a> {
    text_length: usize,
    /// The escape for each character, keyed by its UTF-8.
    spellings: BTreeMap<&'a [u8], &'a [u8]>,
}

impl<'a> Escapes<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (text_length, count) = (input.size(length)?, input.size(MAX_CHARACTERS)?);
        let spellings = (0..count).map(|_| Ok((input.section()?, input.section()?))).collect::<Result<_>>()?;
        Ok(Self { text_length, spellings })
    }

    /// The document of `text`. Fails once it passes `length` bytes.
    pub fn spell(&self, text: &[u8], length: usize) -> Result<Vec<u8>> {
        let mut document = Vec::new();
        for (_, character) in chars(text) {
            let spelling = if character.len() > 1 { self.spellings.get(character) } else { None };
            document.extend_from_slice(spelling.unwrap_or(&character));
            check(document.len() <= length, "a document is longer than it says")?;
        }
        Ok(document)
    }
}

impl Undo for Escapes<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.text_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.spell(&only_input(inputs), length)
    }
}
