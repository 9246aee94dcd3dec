//! The tables in a lexicon file of version 2 (docs/format-lexicon.md, "File").

use super::dictionary::{Dictionary, HINT_CLASSES, PREFIX_CLASSES};
use super::history::UNKNOWN;
use super::mixer::Calibration;
use super::network::{Embedding, FEATURES, Network};
use crate::error::{Result, check};
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::wire::Reader;

/// A token's number has 16 bits, and one value is reserved.
pub const MAX_TOKENS: usize = UNKNOWN as usize;

/// What is parsed from the file once. The other tables are used in place, so a short text touches few of their pages.
pub struct Parsed {
    network: Network,
    /// How far before the end of the file those tables start.
    rest_from_end: usize,
}

/// A lexicon of version 2, with its tables borrowed from the file.
#[derive(Clone, Copy)]
pub struct LexiconV2<'a> {
    pub tokens: &'a Tokens,
    pub tree: &'a Tree,
    pub network: &'a Network,
    /// Those of the tokens, then those of the classes of prefixes.
    pub embeddings: &'a [Embedding],
    /// The output layer. For each node of the tree: weights as signed bytes, then their scale and a bias.
    pub nodes: &'a [[u8; FEATURES + 4]],
    /// For each class of hints, a bias and the weight of the odds.
    pub hints: &'a [[u8; 4]],
    /// For each token, the next in a circular list of its *kin*: the tokens that are forms of the same word.
    pub kin: &'a [[u8; 2]],
    pub dictionary: Dictionary<'a>,
    /// For the quick setting and for the thorough one.
    calibrations: [&'a [u8]; 2],
}

fn rows<'a, const BYTES: usize>(input: &mut Reader<'a>, count: usize) -> Result<&'a [[u8; BYTES]]> {
    Ok(input.bytes(count * BYTES)?.as_chunks().0)
}

impl<'a> LexiconV2<'a> {
    fn read(input: &mut Reader<'a>, tokens: &'a Tokens, tree: &'a Tree, network: &'a Network) -> Result<Self> {
        Ok(Self {
            tokens,
            tree,
            network,
            embeddings: rows(input, tokens.len() + PREFIX_CLASSES)?,
            nodes: rows(input, tokens.len() - 1)?,
            hints: rows(input, HINT_CLASSES)?,
            kin: rows(input, tokens.len())?,
            dictionary: Dictionary::read(input, tokens.len())?,
            calibrations: [input.bytes(Calibration::BYTES)?, input.bytes(Calibration::BYTES)?],
        })
    }

    pub fn calibration(&self, is_thorough: bool) -> Box<Calibration> {
        Calibration::from_bytes(self.calibrations[usize::from(is_thorough)])
    }

    /// The validation that parsing leaves out, because a built-in lexicon does not need it.
    pub fn check(&self) -> Result<()> {
        let (count, root) = (self.tokens.len() as u32, self.tree.root);
        let is_tail = |token| self.tokens.get(token).0 == Role::Tail;
        let is_parted = (0..count).all(|token| is_tail(token) == (token > root));
        check(
            is_parted && self.tree.children[root as usize][0] & LEAF == 0,
            "its tree does not part the tails from the rest",
        )?;
        check(self.kin.iter().all(|&kin| u32::from(u16::from_le_bytes(kin)) < count), "a token's kin is no token")?;
        self.network.layers.iter().try_for_each(|layer| layer.gates.check().and(layer.projection.check()))
    }
}

impl Parsed {
    /// Reads what follows the tree.
    pub fn read(input: &mut Reader, tokens: &Tokens, tree: &Tree) -> Result<Self> {
        check(tokens.len() <= MAX_TOKENS, "it has too many tokens")?;
        let parsed = Self { network: Network::read(input)?, rest_from_end: input.rest().len() };
        let mut rest = Reader::new(input.rest());
        LexiconV2::read(&mut rest, tokens, tree, &parsed.network)?;
        input.bytes(parsed.rest_from_end - rest.rest().len())?;
        Ok(parsed)
    }

    pub fn view<'a>(&'a self, file: &'a [u8], tokens: &'a Tokens, tree: &'a Tree) -> LexiconV2<'a> {
        let mut input = Reader::new(&file[file.len() - self.rest_from_end..]);
        LexiconV2::read(&mut input, tokens, tree, &self.network).expect("it was read before")
    }
}
