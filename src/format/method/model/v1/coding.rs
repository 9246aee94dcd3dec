//! Coding a text with a lexicon of version 1.

use super::network::{Network, Weights};
use super::network_prior::NetworkPrior;
use crate::error::{Result, check};
use crate::format::alphabet::tree::Tree;
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::method::model::contexts::{CONTEXTS, FEW_CONTEXTS};
use crate::format::method::model::mixing::{Calibration, Rates};
use crate::format::method::model::predictor::{Counters, Predictor};
use crate::format::method::model::tokens::{Role, Spelled, Tokens};
use crate::format::wire::Reader;
use crate::system::cpu::accelerated;

/// What is parsed from the file once. The weights are used in place.
pub struct Parsed {
    calibration: Calibration,
    /// How far before the end of the file the network's weights start.
    weights_from_end: usize,
}

/// A lexicon of version 1, with its weights borrowed from the file.
pub struct LexiconV1<'a> {
    tokens: &'a Tokens,
    tree: &'a Tree,
    calibration: &'a Calibration,
    weights: Weights<'a>,
}

impl Parsed {
    /// Reads what follows the tree.
    pub fn read(input: &mut Reader, tokens: &Tokens) -> Result<Self> {
        check(
            (0..tokens.len() as u32).all(|token| tokens.get(token).0 != Role::GapAndInitial),
            "a token is ill-formed",
        )?;
        let parsed = Self { calibration: Calibration::read(input)?, weights_from_end: input.rest().len() };
        Weights::read(input, tokens.len())?;
        Ok(parsed)
    }

    pub fn view<'a>(&'a self, file: &'a [u8], tokens: &'a Tokens, tree: &'a Tree) -> LexiconV1<'a> {
        let mut input = Reader::new(&file[file.len() - self.weights_from_end..]);
        let weights = Weights::read(&mut input, tokens.len()).expect("it was read before");
        LexiconV1 { tokens, tree, calibration: &self.calibration, weights }
    }
}

impl<'a> LexiconV1<'a> {
    fn predictor(&self, counters: &'a mut Counters, length: usize) -> Predictor<'a, NetworkPrior<'a>> {
        let prior = NetworkPrior::new(self.tokens, Network::new(self.weights));
        let rates = Rates { corrections: 6, weights: 18 };
        Predictor::new(self.tree, prior, self.calibration.clone(), rates, counters, length)
    }

    /// Codes the `tokens` of a text of `length` bytes.
    pub fn encode(&self, tokens: &[u16], length: usize, counters: &'a mut Counters) -> Vec<u8> {
        let mut predictor = self.predictor(counters, length);
        encoded(|encoder| {
            accelerated(
                #[inline(always)]
                || {
                    for &token in tokens {
                        code(&mut predictor, encoder, length, token.into());
                    }
                },
            );
        })
    }

    pub fn decode(&self, coded: &[u8], length: usize, counters: &'a mut Counters) -> Result<Vec<u8>> {
        let (mut predictor, mut decoder) = (self.predictor(counters, length), Decoder::new(coded));
        let mut spelled = Spelled::new(self.tokens, length);
        accelerated(
            #[inline(always)]
            || {
                while !spelled.is_full() {
                    let token = code(&mut predictor, &mut decoder, length, 0);
                    decoder.check()?;
                    spelled.push(token)?;
                }
                spelled.finish()
            },
        )
    }
}

/// Codes one token of a text of `length` bytes. The format gives all contexts only to a text above 1 MiB.
#[inline(always)]
fn code(predictor: &mut Predictor<NetworkPrior>, coder: &mut impl Coder, length: usize, token: u32) -> u32 {
    if length <= 1 << 20 {
        predictor.code::<FEW_CONTEXTS>(coder, token)
    } else {
        predictor.code::<CONTEXTS>(coder, token)
    }
}
