//! Rebuilding a document from its structure and its text (docs/format-xml.md, "XML layer").

use super::format::max_text_length;
use super::references::References;
use super::steps;
use crate::error::Result;
use crate::wire::Reader;

/// All of a document but its text.
pub struct Layer<'a> {
    length: usize,
    step_count: usize,
    steps: &'a [u8],
    references: References<'a>,
    pub text_length: usize,
}

impl<'a> Layer<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (step_count, steps) = (input.size(length)?, input.section()?);
        let references = References::read(input)?;
        Ok(Self { length, step_count, steps, references, text_length: input.size(max_text_length(length))? })
    }

    pub fn restore(&self, text: Vec<u8>) -> Result<Vec<u8>> {
        let text = self.references.restore(text, max_text_length(self.length))?;
        steps::decode(self.steps, self.step_count, &text, self.length)
    }
}
