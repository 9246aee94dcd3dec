//! Opening a PDF into its template and the contents of its streams (docs/format-pdf.md).

mod contents;
mod lexer;
mod scan;
mod table_stream;
mod template;

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::Inflater;
use crate::format::body::layers;
use crate::format::container::fields::Fields;
use crate::format::container::pdf::{Builder, Given, rebuild};
use crate::format::entropy::range::encoded;
use crate::format::wire::{put_section, put_size};
use crate::text::sniff::PDF_SIGNATURE;

/// The part of a long file that lies in a later block has no header, and is found by this keyword.
pub const OBJECT_END: &[u8] = b"endobj";
pub const SIGNATURES: &[&[u8]] = &[PDF_SIGNATURE, OBJECT_END];

pub fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Outcome<'a> {
    let scan::Scanned { length, template, streams, contents } = scan::file(bytes, inflater);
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
    let parts = std::iter::once((template.bytes.into(), Content::Markup)).chain(contents).collect();
    comes_back.then_some(Container { layer: layers::PDF, header, span: 0..length, parts }).ok_or(length)
}
