//! Lexicons: what slabik knows of a language before it reads a text (docs/lexicons.md).

use super::contexts::{CONTEXTS, FEW_CONTEXTS};
use super::mixing::{Calibration, Rates};
use super::network::{Network, Weights};
use super::network_prior::NetworkPrior;
use super::predictor::{Counters, Predictor};
use super::tokenizer::Tokenizer;
use super::tokens::{Role, Speller, Tokens};
use crate::alphabet::tree::Tree;
use crate::choice::Language;
use crate::cpu::accelerated;
use crate::entropy::range::{Coder, Decoder, encoded};
use crate::error::{Error, Result, check};
use crate::wire::Reader;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

const MAGIC: &[u8] = b"\xf5lex";
const VERSION: u8 = 1;

/// The lexicons in the program. A file names one by its place here, so entries are only added.
static BUILT_IN: [(Language, &[u8]); 3] = [
    (Language::Czech, include_bytes!("../../../lexicons/cs-1.lex")),
    (Language::Slovak, include_bytes!("../../../lexicons/sk-1.lex")),
    (Language::English, include_bytes!("../../../lexicons/en-1.lex")),
];

/// An alphabet of syllables and frequent words, with a predictor trained for one kind of text.
///
/// A [`Trainer`](crate::Trainer) makes one. Clones share their memory.
#[derive(Clone)]
pub struct Lexicon(Arc<Parts>);

struct Parts {
    file: Cow<'static, [u8]>,
    tokens: Tokens,
    tree: Tree,
    calibration: Calibration,
    /// Where the network's weights start in the file. They are used in place.
    weights_at: usize,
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
        Self::parse(file.into()).map_err(|error| match error {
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

    fn parse(file: Cow<'static, [u8]>) -> Result<Self> {
        let mut input = Reader::new(&file);
        input.bytes(MAGIC.len())?;
        let version = input.byte()?;
        if version != VERSION {
            return Err(Error::Unsupported { what: "lexicon version", id: version.into() });
        }
        let tokens = Tokens::read(&mut input)?;
        let tree = Tree::from_depths(input.bytes(tokens.len())?)?;
        let calibration = Calibration::read(&mut input)?;
        let weights_at = file.len() - input.rest().len();
        Weights::read(&mut input, tokens.len())?;
        check(input.rest().len() == 4, "it has bytes left over")?;
        Ok(Self(Arc::new(Parts { file, tokens, tree, calibration, weights_at })))
    }

    pub(crate) fn assemble(tokens: &Tokens, tree: &Tree, calibration: Calibration, weights: &[u8]) -> Result<Self> {
        let mut file = [MAGIC, &[VERSION]].concat();
        tokens.write(&mut file);
        file.extend(tree.depths());
        calibration.write(&mut file);
        file.extend_from_slice(weights);
        file.extend(crc32fast::hash(&file).to_le_bytes());
        Self::parse(file.into())
    }

    /// The built-in lexicon with that number, counted from 1. It is read on first use.
    pub(crate) fn built_in(number: u8) -> Result<&'static Self> {
        static READ: [OnceLock<Lexicon>; BUILT_IN.len()] = [const { OnceLock::new() }; BUILT_IN.len()];
        let index = usize::from(number).wrapping_sub(1);
        let (_, file) =
            BUILT_IN.get(index).ok_or(Error::Unsupported { what: "built-in lexicon", id: number.into() })?;
        Ok(READ[index].get_or_init(|| Self::parse(Cow::Borrowed(file)).expect("built-in lexicons are whole")))
    }

    /// The number of the newest built-in lexicon for `language`.
    pub(crate) fn number_for(language: Language) -> Option<u8> {
        BUILT_IN.iter().rposition(|&(known, _)| known == language).map(|index| index as u8 + 1)
    }

    /// The language of the built-in lexicon with that number.
    pub(crate) fn language_of(number: u8) -> Language {
        BUILT_IN.get(usize::from(number).wrapping_sub(1)).map_or(Language::Neutral, |&(language, _)| language)
    }

    pub(crate) fn tokenize(&self, text: &[u8], workspace: &mut Workspace) -> Vec<u16> {
        if workspace.tokenizer.0 != self.id() {
            workspace.tokenizer = (self.id(), Tokenizer::default());
        }
        let mut tokens = Vec::with_capacity(text.len() / 3);
        workspace.tokenizer.1.tokenize(&self.0.tokens, text, &mut tokens);
        tokens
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

    pub(crate) fn predictor<'a>(
        &'a self,
        counters: &'a mut Counters,
        length: usize,
    ) -> Predictor<'a, NetworkPrior<'a>> {
        let Parts { file, tokens, tree, calibration, weights_at } = &*self.0;
        let weights = Weights::read(&mut Reader::new(&file[*weights_at..]), tokens.len()).expect("checked by `parse`");
        let rates = Rates { corrections: 6, weights: 18 };
        Predictor::new(
            tree,
            NetworkPrior::new(tokens, Network::new(weights)),
            calibration.clone(),
            rates,
            counters,
            length,
        )
    }

    /// Codes the `tokens` of a text of `length` bytes.
    pub(crate) fn encode(&self, tokens: &[u16], length: usize, counters: &mut Counters) -> Vec<u8> {
        encode_with(&mut self.predictor(counters, length), tokens, length)
    }

    pub(crate) fn decode(&self, coded: &[u8], length: usize, counters: &mut Counters) -> Result<Vec<u8>> {
        let (mut predictor, mut decoder) = (self.predictor(counters, length), Decoder::new(coded));
        let (mut text, mut speller) = (Vec::new(), Speller::default());
        accelerated(
            #[inline(always)]
            || {
                while text.len() < length {
                    let (role, spelling) = self.0.tokens.get(code(&mut predictor, &mut decoder, length, 0));
                    speller.push(role, spelling, &mut text);
                    decoder.check()?;
                    // A word of one letter may take an empty gap and a flag besides.
                    check(predictor.symbols().len() <= 3 * text.len() + 2, "tokens spell nothing")?;
                }
                check(text.len() == length, "a block is longer than it says")
            },
        )?;
        Ok(text)
    }
}

/// Codes one token of a text of `length` bytes.
#[inline(always)]
fn code(predictor: &mut Predictor<NetworkPrior>, coder: &mut impl Coder, length: usize, token: u32) -> u32 {
    if length <= 1 << 20 {
        predictor.code::<FEW_CONTEXTS>(coder, token)
    } else {
        predictor.code::<CONTEXTS>(coder, token)
    }
}

pub fn encode_with(predictor: &mut Predictor<NetworkPrior>, tokens: &[u16], length: usize) -> Vec<u8> {
    encoded(|encoder| {
        accelerated(
            #[inline(always)]
            || {
                for &token in tokens {
                    code(predictor, encoder, length, token.into());
                }
            },
        );
    })
}

impl std::fmt::Debug for Lexicon {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Lexicon({:08x})", self.id())
    }
}
