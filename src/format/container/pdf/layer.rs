//! The layer's header, and rebuilding a PDF from its inputs.

use super::builder::{Builder, Given};
use crate::error::Result;
use crate::format::container::fields::Fields;
use crate::format::entropy::range::Decoder;
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::wire::Reader;

pub struct Pdf<'a> {
    /// The length of the template, and then of each content.
    lengths: Vec<usize>,
    coded: &'a [u8],
}

pub fn rebuild(coded: &[u8], template: &[u8], contents: &[&[u8]], length: usize) -> Result<Vec<u8>> {
    Builder::build(Fields::new(&mut Decoder::new(coded), &[], length), template, contents, length, Given::default())
}

impl<'a> Pdf<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        // Each stream lies between two keywords, so it takes more than 8 bytes.
        let count = input.size(length / 8)?;
        let lengths = (0..=count).map(|_| input.size(MAX_INPUT)).collect::<Result<_>>()?;
        Ok(Self { lengths, coded: input.section()? })
    }
}

impl Undo for Pdf<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        self.lengths.clone()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        rebuild(self.coded, &inputs[0], &Vec::from_iter(inputs[1..].iter().map(Vec::as_slice)), length)
    }
}
