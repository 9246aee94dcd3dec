//! A PDF from its template and the contents of its streams.

use super::builder::{Builder, Given};
use super::scan;
use crate::error::Result;
use crate::format::container::content::Content;
use crate::format::container::deflate::Opener;
use crate::format::container::fields::Fields;
use crate::format::entropy::range::{Decoder, encoded};
use crate::format::layer::{MAX_INPUT, Undo};
use crate::format::wire::{Reader, put_section, put_size};
use std::borrow::Cow;

pub struct Pdf<'a> {
    /// Of the template, and then of each content.
    lengths: Vec<usize>,
    coded: &'a [u8],
}

/// What [`separate`] makes of the file that some bytes start with.
pub struct Separated<'a> {
    pub length: usize,
    pub header: Vec<u8>,
    pub template: Vec<u8>,
    pub contents: Vec<(Cow<'a, [u8]>, Content)>,
}

/// Fails with how many bytes were looked at, which are no use to look at again.
pub fn separate<'a>(bytes: &'a [u8], opener: &mut Opener) -> std::result::Result<Separated<'a>, usize> {
    let scan::Scanned { length, template, streams, contents } = scan::file(bytes, opener);
    if streams.is_empty() {
        return Err(length);
    }
    let inputs: Vec<&[u8]> = contents.iter().map(|(content, _)| &**content).collect();
    let given = Given { numbers: template.numbers.iter(), streams: streams.iter() };
    let coded = encoded(|encoder| {
        drop(Builder::build(Fields::new(encoder, &bytes[..length], length), &template.bytes, &inputs, length, given));
    });
    drop(streams);

    let mut header = Vec::new();
    put_size(&mut header, inputs.len());
    put_size(&mut header, template.bytes.len());
    inputs.iter().for_each(|content| put_size(&mut header, content.len()));
    put_section(&mut header, &coded);
    let comes_back = rebuild(&coded, &template.bytes, &inputs, length).is_ok_and(|rebuilt| rebuilt == bytes[..length]);
    comes_back.then_some(Separated { length, header, template: template.bytes, contents }).ok_or(length)
}

fn rebuild(coded: &[u8], template: &[u8], contents: &[&[u8]], length: usize) -> Result<Vec<u8>> {
    Builder::build(Fields::new(&mut Decoder::new(coded), &[], length), template, contents, length, Given::default())
}

impl<'a> Pdf<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        // Each stream lies between two keywords.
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
