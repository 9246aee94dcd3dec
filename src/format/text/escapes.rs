//! Characters that a document spells in ASCII, as RTF does `č` by `\'e8` (docs/format-layers.md, "Escapes layer").

use super::chars::chars;
use crate::error::{Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section, put_size};
use std::collections::BTreeMap;
use std::ops::Range;

const MAX_CHARACTERS: usize = 1 << 12;

/// One place where a character is spelled out.
pub struct Escape {
    pub span: Range<usize>,
    pub character: char,
}

pub struct Escapes<'a> {
    text_length: usize,
    /// By a character in UTF-8.
    spellings: BTreeMap<&'a [u8], &'a [u8]>,
}

/// The header, and `document` with each character in place of its commonest spelling; or `None` if
/// that gains nothing or does not give it back.
pub fn separate(document: &[u8], escapes: &[Escape]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut uses = BTreeMap::<_, usize>::new();
    escapes.iter().for_each(|escape| *uses.entry((escape.character, &document[escape.span.clone()])).or_default() += 1);
    let mut by_uses: Vec<_> = uses.into_iter().filter(|&(_, uses)| uses > 1).collect();
    by_uses.sort_by_key(|&(_, uses)| uses);
    let spellings: BTreeMap<_, _> = by_uses.into_iter().map(|(spelled, _)| spelled).collect();

    let (mut text, mut done) = (Vec::new(), 0);
    for Escape { span, character } in escapes {
        if spellings.get(character) == Some(&&document[span.clone()]) {
            text.extend_from_slice(&document[done..span.start]);
            text.extend(character.to_string().bytes());
            done = span.end;
        }
    }
    text.extend_from_slice(&document[done..]);

    let mut header = Vec::new();
    put_size(&mut header, text.len());
    put_size(&mut header, spellings.len());
    for (character, spelling) in &spellings {
        put_section(&mut header, character.to_string().as_bytes());
        put_section(&mut header, spelling);
    }
    let spelled =
        Escapes::read(&mut Reader::new(&header), document.len()).and_then(|layer| layer.spell(&text, document.len()));
    (!spellings.is_empty() && spelled.is_ok_and(|spelled| spelled == document)).then_some((header, text))
}

impl<'a> Escapes<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (text_length, count) = (input.size(length)?, input.size(MAX_CHARACTERS)?);
        let spellings = (0..count).map(|_| Ok((input.section()?, input.section()?))).collect::<Result<_>>()?;
        Ok(Self { text_length, spellings })
    }

    fn spell(&self, text: &[u8], length: usize) -> Result<Vec<u8>> {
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
