//! What a caller can choose, for compression and for decompression.

use crate::error::{Error, Result};
use crate::format::body::limits::MAX_BLOCK_SIZE;
use crate::format::choice::{Cut, Encoding, Language, Markup, Method, Unit};
use crate::format::index::key::Key;
use crate::format::method::model::Lexicon;
use crate::format::stage::pipeline::Pipeline;
use crate::system::threads::threads_or_cores;

pub const MIN_BLOCK_SIZE: usize = 1 << 10;

/// How to compress. Whatever is not set is chosen to suit the input.
///
/// ```
/// use slabik::{Method, Options, Unit};
///
/// let options = Options::new().method(Method::Tree).unit(Unit::Syllable).threads(1);
/// let compressed = slabik::compress("ma-lá sla-bi-ka".as_bytes(), &options)?;
/// # Ok::<(), slabik::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) level: u8,
    pub(crate) method: Option<Method>,
    pub(crate) unit: Option<Unit>,
    pub(crate) markup: Option<Markup>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) language: Option<Language>,
    pub(crate) cut: Cut,
    pub(crate) pipeline: Option<Pipeline>,
    pub(crate) lexicon: Option<Lexicon>,
    pub(crate) threads: usize,
    pub(crate) block_size: usize,
    /// A block may grow to twice `block_size`, if removing its long repeats leaves little of it.
    pub(crate) lets_blocks_grow: bool,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) keys: Vec<Key>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: 5,
            method: None,
            unit: None,
            markup: None,
            encoding: None,
            language: None,
            cut: Cut::default(),
            pipeline: None,
            lexicon: None,
            threads: 0,
            block_size: 32 << 20,
            lets_blocks_grow: true,
            memory_limit: None,
            keys: Vec::new(),
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 1, the fastest, to 9, the smallest. The default is 5.
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// How symbols are coded.
    pub fn method(self, method: impl Into<Option<Method>>) -> Self {
        Self { method: method.into(), ..self }
    }

    /// What a symbol is.
    pub fn unit(self, unit: impl Into<Option<Unit>>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Whether the input is read as XML.
    pub fn markup(self, markup: impl Into<Option<Markup>>) -> Self {
        Self { markup: markup.into(), ..self }
    }

    /// The text's encoding. Its bytes come back exactly even if that is wrong.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// The language of the text.
    pub fn language(self, language: impl Into<Option<Language>>) -> Self {
        Self { language: language.into(), ..self }
    }

    /// How words are cut into syllables.
    pub fn cut(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    /// The stages of [`Method::Mtf`], which this implies.
    pub fn pipeline(self, pipeline: impl Into<Option<Pipeline>>) -> Self {
        Self { pipeline: pipeline.into(), ..self }
    }

    /// A lexicon for [`Method::Model`], which this implies. Decompression needs the same one.
    pub fn lexicon(self, lexicon: impl Into<Option<Lexicon>>) -> Self {
        Self { lexicon: lexicon.into(), ..self }
    }

    /// How many threads to use; 0, the default, is one for each core. The output does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The most bytes in a block, from 1 KiB to 256 MiB. The default is 32 MiB, or twice that
    /// for text that is mostly repeats, which takes no more memory.
    pub fn block_size(self, bytes: usize) -> Self {
        Self { block_size: bytes, lets_blocks_grow: false, ..self }
    }

    /// Lowers the threads, and then the block size, to fit in this many bytes.
    pub fn memory_limit(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { memory_limit: bytes.into(), ..self }
    }

    /// Adds an index of XML records by each of these, which [`Query::get`](crate::query::Query::get) uses.
    pub fn keys(self, keys: impl IntoIterator<Item = Key>) -> Self {
        let mut distinct = Vec::new();
        for key in keys {
            if !distinct.contains(&key) {
                distinct.push(key);
            }
        }
        Self { keys: distinct, ..self }
    }

    /// Fails if a value is out of range, or if two contradict each other.
    pub fn validate(&self) -> Result<()> {
        let invalid = |message: &str| Err(Error::InvalidOption(message.into()));
        if !(1..=9).contains(&self.level) {
            return invalid("the level must be from 1 to 9");
        }
        if !(MIN_BLOCK_SIZE..=MAX_BLOCK_SIZE).contains(&self.block_size) {
            return invalid("the block size must be from 1K to 256M");
        }
        if self.pipeline.is_some() && self.implied_method() != Some(Method::Mtf) {
            return invalid("a pipeline is only for the method mtf");
        }
        if self.lexicon.is_some() && self.implied_method() != Some(Method::Model) {
            return invalid("a lexicon is only for the method model");
        }
        Ok(())
    }

    /// The method that was chosen, directly or by giving a pipeline or a lexicon.
    pub(crate) fn implied_method(&self) -> Option<Method> {
        self.method.or(self.pipeline.as_ref().map(|_| Method::Mtf)).or(self.lexicon.as_ref().map(|_| Method::Model))
    }

    pub(crate) fn thread_count(&self) -> usize {
        threads_or_cores(self.threads)
    }
}

/// How to decompress. Without limits, a file may take whatever the format allows.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DecodeOptions {
    pub(crate) lexicons: Vec<Lexicon>,
    pub(crate) threads: usize,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) output_limit: Option<u64>,
}

impl DecodeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The lexicon that the file was compressed with, if that is not a built-in one.
    pub fn lexicon(self, lexicon: impl Into<Option<Lexicon>>) -> Self {
        self.lexicons(lexicon.into())
    }

    /// Several such lexicons, in place of any given before. Each block gets the one that it names.
    pub fn lexicons(self, lexicons: impl IntoIterator<Item = Lexicon>) -> Self {
        Self { lexicons: lexicons.into_iter().collect(), ..self }
    }

    /// How many threads to use; 0, the default, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Decodes fewer blocks at once to fit in this many bytes, and refuses a block that cannot.
    pub fn memory_limit(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { memory_limit: bytes.into(), ..self }
    }

    /// Refuses, before decoding it, a block that would take the original past this many bytes.
    pub fn output_limit(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { output_limit: bytes.into(), ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        threads_or_cores(self.threads)
    }

    /// Fails unless a block that takes `needed` bytes of memory and ends at byte `end` of the original is allowed.
    pub(crate) fn admit(&self, needed: u64, end: u64) -> Result<()> {
        match (self.memory_limit, self.output_limit) {
            (_, Some(limit)) if end > limit => Err(Error::OutputLimit { limit }),
            (Some(limit), _) if needed > limit => Err(Error::MemoryLimit { needed, limit }),
            _ => Ok(()),
        }
    }
}
