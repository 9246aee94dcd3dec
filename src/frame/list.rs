//! Telling what a file holds without decoding it.

use super::block::Block;
use super::parser::{Input, Parser};
use crate::choice::{Encoding, Markup, Method};
use crate::error::Result;
use crate::options::DecodeOptions;
use crate::stage::pipeline::Pipeline;
use std::io::Read;

/// One block of a `.syl` file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockInfo {
    /// Where it starts in the original.
    pub offset: u64,
    /// Its bytes in the original.
    pub length: u64,
    /// Its bytes in the file, with its header.
    pub compressed_length: u64,
    /// The CRC-32 of its original bytes.
    pub checksum: u32,
    /// `None` if it is stored, or has no text.
    pub method: Option<Method>,
    /// Whether it was read as XML.
    pub markup: Markup,
    /// What it was converted from, if it was not plain UTF-8 or binary data.
    pub encoding: Option<Encoding>,
    /// The id of its lexicon, if it has one.
    pub lexicon: Option<u32>,
    /// Its stages, if its method is [`Method::Mtf`].
    pub pipeline: Option<Pipeline>,
    /// The symbols in its own alphabet, or 0 if it has none.
    pub alphabet: usize,
    /// The bytes of that alphabet's table.
    pub table_length: usize,
    /// About the most bytes of memory that decoding it takes.
    pub memory: u64,
}

/// The blocks of one or more joined `.syl` files. Headers and indexes are checked; contents are not.
pub fn list(reader: impl Read) -> Result<Vec<BlockInfo>> {
    let (mut parser, mut blocks, mut offset) = (Parser::new(Input::new(reader)), Vec::new(), 0);
    while let Some(header) = parser.next_header()? {
        let block = Block::read(&mut parser.input, header, 0, &DecodeOptions::new())?;
        let description = block.body()?.map(|body| body.describe()).transpose()?.unwrap_or_default();
        let (alphabet, table_length) = description.table.unwrap_or_default();
        blocks.push(BlockInfo {
            offset,
            length: header.length as u64,
            compressed_length: header.stored_length(),
            checksum: header.checksum,
            method: description.method,
            markup: description.markup.unwrap_or(Markup::Text),
            encoding: description.encoding,
            lexicon: description.lexicon,
            pipeline: description.pipeline,
            alphabet,
            table_length,
            memory: block.memory()?,
        });
        offset += header.length as u64;
    }
    Ok(blocks)
}
