//! Lexicons: what slabik knows of a language before it reads a text (docs/lexicons.md).

use super::predictor::Counters;
use super::tokens::Tokens;
use super::v2::coding::Setting;
use super::{v1, v2};
use crate::error::{Error, Result, check};
use crate::format::alphabet::tree::Tree;
use crate::format::wire::Reader;
use crate::system::cores::Cores;
use std::borrow::Cow;
use std::sync::Arc;

pub const MAGIC: &[u8] = b"\xf5lex";

/// An alphabet of syllables and frequent words, with a predictor trained for one kind of text.
///
/// A [`Trainer`](crate::Trainer) makes one. Clones share their memory.
#[derive(Clone)]
pub struct Lexicon(Arc<Contents>);

struct Contents {
    file: Cow<'static, [u8]>,
    tokens: Tokens,
    tree: Tree,
    version: Version,
}

enum Version {
    One(v1::Parsed),
    Two(v2::file::Parsed),
}

impl Lexicon {
    /// Reads the contents of a lexicon file, and refuses a damaged one.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let file: Vec<u8> = bytes.into();
        let Some((body, checksum)) = file.split_last_chunk().filter(|(body, _)| body.starts_with(MAGIC)) else {
            return Err(Error::BadLexicon("it does not start like one"));
        };
        if crc32fast::hash(body).to_le_bytes() != *checksum {
            return Err(Error::BadLexicon("it is damaged or truncated"));
        }
        let checked = |lexicon: Self| {
            lexicon.0.tokens.check()?;
            lexicon.version_2().map_or(Ok(()), |tables| tables.check()).map(|()| lexicon)
        };
        Self::parse(file.into()).and_then(checked).map_err(|error| match error {
            Error::Damaged(cause) => Error::BadLexicon(cause),
            other => other,
        })
    }

    /// The contents of its file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.file
    }

    /// Its identifier, which is the checksum of its file.
    pub fn id(&self) -> u32 {
        self.0.file.last_chunk().map_or(0, |&checksum| u32::from_le_bytes(checksum))
    }

    /// Parses without the checks of [`Lexicon::from_bytes`], which would slow the start with a built-in lexicon.
    pub(super) fn parse(file: Cow<'static, [u8]>) -> Result<Self> {
        let mut input = Reader::new(&file);
        input.bytes(MAGIC.len())?;
        let version = input.byte()?;
        if !matches!(version, 1 | 2) {
            return Err(Error::Unsupported { what: "lexicon version", id: version.into() });
        }
        let tokens = Tokens::read(&mut input)?;
        let tree = Tree::from_depths(input.bytes(tokens.len())?)?;
        let version = match version {
            1 => Version::One(v1::Parsed::read(&mut input, &tokens)?),
            _ => Version::Two(v2::file::Parsed::read(&mut input, &tokens, &tree)?),
        };
        // Only the checksum may be left.
        check(input.rest().len() == 4, "it has bytes left over")?;
        Ok(Self(Arc::new(Contents { file, tokens, tree, version })))
    }

    pub(crate) fn tokens(&self) -> &Tokens {
        &self.0.tokens
    }

    /// Its tables, if it is of version 2.
    pub(crate) fn version_2(&self) -> Option<v2::file::LexiconV2<'_>> {
        let Contents { file, tokens, tree, version: Version::Two(parsed) } = &*self.0 else { return None };
        Some(parsed.view(file, tokens, tree))
    }

    /// Codes the `tokens` of a text of `length` bytes. A lexicon of version 1 ignores `setting`.
    pub(crate) fn encode(
        &self,
        tokens: &[u16],
        length: usize,
        setting: Setting,
        cores: Cores,
        counters: &mut Counters,
    ) -> Vec<u8> {
        let Contents { file, tokens: alphabet, tree, version } = &*self.0;
        match version {
            Version::One(parsed) => parsed.view(file, alphabet, tree).encode(tokens, length, counters),
            Version::Two(parsed) => {
                v2::coding::encode(parsed.view(file, alphabet, tree), tokens, length, setting, cores, counters)
            }
        }
    }

    pub(crate) fn decode(&self, coded: &[u8], length: usize, cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
        let Contents { file, tokens, tree, version } = &*self.0;
        match version {
            Version::One(parsed) => parsed.view(file, tokens, tree).decode(coded, length, counters),
            Version::Two(parsed) => v2::coding::decode(parsed.view(file, tokens, tree), coded, length, cores, counters),
        }
    }
}

impl std::fmt::Debug for Lexicon {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Lexicon({:08x})", self.id())
    }
}
