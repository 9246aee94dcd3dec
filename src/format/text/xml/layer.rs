//! Rebuilding a document from its structure and its text (docs/format-xml.md, "XML layer").

use super::format::max_text_length;
use super::references::References;
use super::steps;
use crate::error::Result;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;

/// The layer's header, which holds all of a document but its text.
pub struct Layer<'a> {
    step_count: usize,
    steps: &'a [u8],
    references: References<'a>,
    text_length: usize,
}

impl<'a> Layer<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (step_count, steps) = (input.size(length)?, input.section()?);
        let references = References::read(input)?;
        Ok(Self { step_count, steps, references, text_length: input.size(max_text_length(length))? })
    }
}

impl Undo for Layer<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.text_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let text = self.references.restore(only_input(inputs), max_text_length(length))?;
        steps::decode(self.steps, self.step_count, &text, length)
    }
}
