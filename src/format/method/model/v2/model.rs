//! The parts of a lexicon file of version 2 (docs/format-lexicon.md, "File").

use super::dictionary::{Dictionary, HINT_CLASSES, PREFIX_CLASSES};
use super::history::UNKNOWN;
use super::mixer::Calibration;
use super::network::{Embedding, FEATURES, Network};
use crate::error::{Result, check};
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::wire::Reader;

/// A token's number has 16 bits, and one value is kept for none.
pub const MAX_TOKENS: usize = UNKNOWN as usize;

/// What is read from the file once. The rest is used where it lies, so a short text touches little of it.
pub struct Parts {
    network: Network,
    /// How far before the end of the file that rest starts.
    rest_from_end: usize,
}

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub tokens: &'a Tokens,
    pub tree: &'a Tree,
    pub network: &'a Network,
    /// Of the tokens, and then of the classes of prefixes.
    pub embeddings: &'a [Embedding],
    /// For each node: signed bytes, then their scale and a bias.
    pub nodes: &'a [[u8; FEATURES + 4]],
    /// For each class of hints, a bias and the weight of the odds.
    pub hints: &'a [[u8; 4]],
    /// For each token, the next in a ring of forms of one word.
    pub kin: &'a [[u8; 2]],
    pub dictionary: Dictionary<'a>,
    /// For the quick setting and for the thorough one.
    calibrations: [&'a [u8]; 2],
}

fn rows<'a, const BYTES: usize>(input: &mut Reader<'a>, count: usize) -> Result<&'a [[u8; BYTES]]> {
    Ok(input.bytes(count * BYTES)?.as_chunks().0)
}

impl<'a> Model<'a> {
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

    /// What a file that is not built in is also checked for.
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

impl Parts {
    /// Reads what follows the tree.
    pub fn read(input: &mut Reader, tokens: &Tokens, tree: &Tree) -> Result<Self> {
        check(tokens.len() <= MAX_TOKENS, "it has too many tokens")?;
        let parts = Self { network: Network::read(input)?, rest_from_end: input.rest().len() };
        let mut rest = Reader::new(input.rest());
        Model::read(&mut rest, tokens, tree, &parts.network)?;
        input.bytes(parts.rest_from_end - rest.rest().len())?;
        Ok(parts)
    }

    pub fn model<'a>(&'a self, file: &'a [u8], tokens: &'a Tokens, tree: &'a Tree) -> Model<'a> {
        let mut input = Reader::new(&file[file.len() - self.rest_from_end..]);
        Model::read(&mut input, tokens, tree, &self.network).expect("it was read before")
    }
}
