//! Lexicons: what slabik knows of a language before it reads a text (docs/lexicons.md).

use super::predictor::Counters;
use super::tokenizer::{Tokenizer, is_for_markup};
use super::tokens::{Role, Tokens};
use super::v2::coding::Setting;
use super::{v1, v2};
use crate::error::{Error, Result, check};
use crate::format::alphabet::tree::Tree;
use crate::format::wire::Reader;
use crate::system::cores::Cores;
use std::borrow::Cow;
use std::sync::Arc;

const MAGIC: &[u8] = b"\xf5lex";

/// An alphabet of syllables and frequent words, with a predictor trained for one kind of text.
///
/// A [`Trainer`](crate::Trainer) makes one. Clones share their memory.
#[derive(Clone)]
pub struct Lexicon(Arc<Parts>);

struct Parts {
    file: Cow<'static, [u8]>,
    tokens: Tokens,
    tree: Tree,
    version: Version,
}

enum Version {
    One(v1::Parts),
    Two(v2::model::Parts),
}

/// What can be kept from coding one text for the next.
#[derive(Default)]
pub struct Workspace {
    pub counters: Counters,
    /// With the id of the lexicon whose spellings it knows.
    tokenizer: (u32, Tokenizer),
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
            lexicon.version_2().map_or(Ok(()), |model| model.check()).map(|()| lexicon)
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

    /// What tells it from other lexicons: the checksum of its file.
    pub fn id(&self) -> u32 {
        self.0.file.last_chunk().map_or(0, |&checksum| u32::from_le_bytes(checksum))
    }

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
            1 => Version::One(v1::Parts::read(&mut input, &tokens)?),
            _ => Version::Two(v2::model::Parts::read(&mut input, &tokens, &tree)?),
        };
        check(input.rest().len() == 4, "it has bytes left over")?;
        Ok(Self(Arc::new(Parts { file, tokens, tree, version })))
    }

    /// A lexicon of version 2, from the `rest` that follows the tree in its file.
    pub(crate) fn assemble(tokens: &Tokens, tree: &Tree, rest: &[u8]) -> Result<Self> {
        let mut file = [MAGIC, &[2]].concat();
        tokens.write(&mut file);
        file.extend(tree.depths());
        file.extend_from_slice(rest);
        file.extend(crc32fast::hash(&file).to_le_bytes());
        Self::from_bytes(file)
    }

    pub(crate) fn version_2(&self) -> Option<v2::model::Model<'_>> {
        let Parts { file, tokens, tree, version: Version::Two(parts) } = &*self.0 else { return None };
        Some(parts.model(file, tokens, tree))
    }

    pub(crate) fn tokenize(&self, text: &[u8], workspace: &mut Workspace) -> Vec<u16> {
        if workspace.tokenizer.0 != self.id() {
            workspace.tokenizer = (self.id(), Tokenizer::default());
        }
        let mut tokens = Vec::with_capacity(text.len() / 3);
        workspace.tokenizer.1.tokenize(&self.0.tokens, text, &mut tokens);
        tokens
    }

    pub(crate) fn is_for_markup(&self) -> bool {
        is_for_markup(&self.0.tokens)
    }

    /// What `word`, in small letters, costs out of context, in eighths of a bit, if it has its letters.
    pub(crate) fn cost(&self, word: &[u8]) -> Option<u32> {
        self.0.tokens.spell(Role::Head, word, None, &mut Vec::new())
    }

    /// Whether `word`, in small letters, is one symbol of the alphabet.
    pub(crate) fn has_word(&self, word: &[u8]) -> bool {
        self.0.tokens.find(Role::Head, word).is_some()
    }

    /// Whether `syllable`, in small letters, is one symbol at some place in a word.
    pub(crate) fn has_syllable(&self, syllable: &[u8]) -> bool {
        self.has_word(syllable) || self.0.tokens.find(Role::Tail, syllable).is_some()
    }

    /// Codes the `tokens` of a text of `length` bytes. A lexicon of version 1 has only one setting.
    pub(crate) fn encode(
        &self,
        tokens: &[u16],
        length: usize,
        setting: Setting,
        cores: Cores,
        counters: &mut Counters,
    ) -> Vec<u8> {
        let Parts { file, tokens: alphabet, tree, version } = &*self.0;
        match version {
            Version::One(parts) => parts.model(file, alphabet, tree).encode(tokens, length, counters),
            Version::Two(parts) => {
                v2::coding::encode(parts.model(file, alphabet, tree), tokens, length, setting, cores, counters)
            }
        }
    }

    pub(crate) fn decode(&self, coded: &[u8], length: usize, cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
        let Parts { file, tokens, tree, version } = &*self.0;
        match version {
            Version::One(parts) => parts.model(file, tokens, tree).decode(coded, length, counters),
            Version::Two(parts) => v2::coding::decode(parts.model(file, tokens, tree), coded, length, cores, counters),
        }
    }
}

impl std::fmt::Debug for Lexicon {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Lexicon({:08x})", self.id())
    }
}
