//! Listing the contents of a file without decoding it.

use super::admit::read_block;
use crate::error::{Result, guarded};
use crate::format::body::{Body, Coding, Stream, StreamKind, layers};
use crate::format::choice::{Encoding, Markup, Method};
use crate::format::frame::annex::OUTLINE;
use crate::format::frame::parser::{Input, Parser, Part};
use crate::format::index::outline::Outline;
use crate::format::method::model::built_in;
use crate::format::stage::pipeline::Pipeline;
use crate::options::DecodeOptions;
use crate::text::sniff::foreign_format;
use std::io::Read;

/// One block of a `.syl` file.
///
/// Its method, lexicon and pipeline are those of its longest stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockInfo {
    /// Where it starts in the original.
    pub offset: u64,
    /// Its length in the original.
    pub length: u64,
    /// Its length in the file, with its header.
    pub compressed_length: u64,
    /// The CRC-32 of its original bytes.
    pub checksum: u32,
    /// `None` if it is stored, or has no text.
    pub method: Option<Method>,
    /// Whether any of it was read as XML.
    pub markup: Markup,
    /// The original encoding of its longest transcoded piece. `None` if it is all plain UTF-8 or binary data.
    pub encoding: Option<Encoding>,
    /// The id of its lexicon, if it has one.
    pub lexicon: Option<u32>,
    /// Its stages, if its method is [`Method::Mtf`].
    pub pipeline: Option<Pipeline>,
    /// The number of symbols in the largest of its own alphabets, or 0 if it has none.
    pub alphabet: usize,
    /// The size of those alphabets' tables, in bytes.
    pub table_length: usize,
    /// An estimate of the peak memory of decoding it, in bytes.
    pub memory: u64,
    /// The streams of its body. A stored block has none.
    pub streams: Vec<StreamInfo>,
    /// The [keys](crate::Options::keys) that its records are indexed by.
    pub keys: Vec<String>,
}

/// The pieces of one kind within a block, which are coded together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamInfo {
    /// A word for what it holds, such as `text-cs`, `headers` or `binary`. Later versions may have more.
    pub kind: &'static str,
    /// `None` if it is stored.
    pub method: Option<Method>,
    /// The id of its lexicon, if it has one.
    pub lexicon: Option<u32>,
    /// Its decoded length.
    pub length: u64,
    /// Its length in the file.
    pub compressed_length: u64,
}

fn describe_stream(stream: &Stream) -> Result<StreamInfo> {
    // A short body stores no kind, but a built-in lexicon implies one.
    let kind = match stream.coding {
        Coding::BuiltIn(number) if stream.kind == StreamKind::DATA => {
            built_in::language_of(number).map_or(StreamKind::MARKUP, StreamKind::of_text)
        }
        _ => stream.kind,
    };
    Ok(StreamInfo {
        kind: kind.name(),
        method: stream.coding.method(),
        lexicon: stream.lexicon()?,
        length: stream.length as u64,
        compressed_length: stream.coded.len() as u64,
    })
}

impl BlockInfo {
    fn describe_body(&mut self, body: &Body) -> Result<()> {
        body.with_recipe(|recipe| {
            self.markup = if recipe.uses_of(layers::XML).next().is_some() { Markup::Xml } else { Markup::Text };
            let longest = recipe.uses_of(layers::CHARSET).max_by_key(|&(_, length)| length);
            self.encoding = longest.and_then(|(layer, _)| layer.encoding());
            Ok(())
        })?;
        if let Some(longest) = body.streams.iter().max_by_key(|stream| stream.length) {
            (self.method, self.lexicon, self.pipeline) =
                (longest.coding.method(), longest.lexicon()?, longest.pipeline()?);
        }
        for stream in body.recipe_stream().into_iter().chain(&body.streams).filter(|stream| stream.length > 0) {
            let (symbols, table_length) = stream.table()?;
            (self.alphabet, self.table_length) = (self.alphabet.max(symbols), self.table_length + table_length);
            self.streams.push(describe_stream(stream)?);
        }
        if let length @ 1.. = body.precoded.len() as u64 {
            self.streams.push(StreamInfo {
                kind: "layers",
                method: None,
                lexicon: None,
                length,
                compressed_length: length,
            });
        }
        Ok(())
    }
}

fn keys_in(outline: &[u8]) -> Vec<String> {
    let structure = Outline::read(outline).ok().and_then(|outline| outline.structure);
    structure.into_iter().flat_map(|structure| structure.keys).map(|(key, _)| key).collect()
}

/// The blocks of one or more joined `.syl` files. Headers, recipes and indexes are checked; contents are not.
pub fn list(reader: impl Read) -> Result<Vec<BlockInfo>> {
    let (mut parser, mut blocks, mut offset) =
        (Parser::new(Input::new(reader), foreign_format), Vec::<BlockInfo>::new(), 0);
    // The index in `blocks` of the current frame's first block.
    let mut frame_start = 0;
    loop {
        let header = match parser.next_part()? {
            Part::Header(header) => header,
            Part::Annex(header) if header.kind == OUTLINE => {
                let keys = parser.input.annex_content(header)?.map(|outline| keys_in(&outline)).unwrap_or_default();
                blocks[frame_start..].iter_mut().for_each(|block| block.keys.clone_from(&keys));
                continue;
            }
            Part::Annex(header) => {
                parser.pass_annex(header)?;
                continue;
            }
            Part::Framing => {
                frame_start = blocks.len();
                continue;
            }
            Part::End => return Ok(blocks),
        };
        let block = read_block(&mut parser.input, header, 0, &DecodeOptions::new())?;
        let mut info = BlockInfo {
            offset,
            length: header.length as u64,
            compressed_length: header.stored_length(),
            checksum: header.checksum,
            method: None,
            markup: Markup::Text,
            encoding: None,
            lexicon: None,
            pipeline: None,
            alphabet: 0,
            table_length: 0,
            memory: block.memory(&[])?,
            streams: Vec::new(),
            keys: Vec::new(),
        };
        if let Some(body) = block.body()? {
            guarded(|| info.describe_body(&body))?;
        }
        blocks.push(info);
        offset += header.length as u64;
    }
}
