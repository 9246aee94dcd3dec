//! Compressing and decompressing slices, once or with a reusable context.

use super::admit::read_block;
use super::read::Decoder;
use super::write::{Encoder, write_whole};
use crate::encode::code::workspace::Workspace;
use crate::encode::memory;
use crate::error::{Result, guarded};
use crate::format::frame::parser::{Input, Parser};
use crate::options::{DecodeOptions, MIN_BLOCK_SIZE, Options};
use crate::system::cores::Cores;
use crate::text::sniff::foreign_format;
use std::io::{Read, Write};

/// `bytes` as a `.syl` file.
pub fn compress(bytes: &[u8], options: &Options) -> Result<Vec<u8>> {
    Context::new().compress(bytes, options)
}

/// The original of one or more joined `.syl` files.
pub fn decompress(compressed: &[u8], options: &DecodeOptions) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Decoder::new(compressed, options).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Tables and cached tokenizations that are kept from one small record to the next, such as rows or messages.
///
/// Each record is still a whole `.syl` file of its own, the same that [`compress`] gives, and
/// they can be decoded in any order. Naming the language avoids detecting it each time.
///
/// ```
/// use slabik::{Context, DecodeOptions, Language, Options};
///
/// let (mut context, options) = (Context::new(), Options::new().language(Language::Czech));
/// for message in ["Vlak má deset minut zpoždění.", "Sejdeme se zítra na nádraží."] {
///     let record = context.compress(message.as_bytes(), &options)?;
///     assert!(record.len() < message.len());
///     assert_eq!(context.decompress(&record, &DecodeOptions::new())?, message.as_bytes());
/// }
/// # Ok::<(), slabik::Error>(())
/// ```
#[derive(Default)]
pub struct Context {
    workspace: Workspace,
}

impl Context {
    /// Nothing is allocated yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// As [`compress`].
    pub fn compress(&mut self, bytes: &[u8], options: &Options) -> Result<Vec<u8>> {
        // Asking the system for its cores takes longer than compressing a short record.
        let threads = if bytes.len() <= MIN_BLOCK_SIZE { 1 } else { options.threads };
        let options = memory::fit(&options.clone().threads(threads))?;
        let mut compressed = Vec::new();
        if bytes.len() <= options.block_size {
            write_whole(bytes, &options, None, &mut self.workspace, &mut compressed)?;
            return Ok(compressed);
        }
        let mut encoder = Encoder::new(compressed, &options)?;
        encoder.write_all(bytes)?;
        encoder.finish()
    }

    /// As [`decompress`], on one thread.
    pub fn decompress(&mut self, compressed: &[u8], options: &DecodeOptions) -> Result<Vec<u8>> {
        let (mut parser, mut bytes) = (Parser::new(Input::new(compressed), foreign_format), Vec::new());
        while let Some(header) = parser.next_header()? {
            let block = read_block(&mut parser.input, header, (bytes.len() + header.length) as u64, options)?;
            bytes.append(&mut guarded(|| block.decode(&options.lexicons, Cores::One, &mut self.workspace.counters))?);
        }
        Ok(bytes)
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
