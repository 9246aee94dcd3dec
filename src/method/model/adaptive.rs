//! The `model` method without a lexicon: a block's own alphabet, predicted from context alone.

use super::contexts::{CONTEXTS, FEW_CONTEXTS, Place};
use super::mixing::{Calibration, Rates};
use super::predictor::{Counters, Predictor, Prior};
use crate::alphabet::tree::Tree;
use crate::cpu::accelerated;
use crate::entropy::logistic::{adapt, stretch};
use crate::entropy::range::{Coder, Decoder, encoded};
use crate::error::{Error, Result};
use crate::method::compact::{Alphabet, Symbols};
use crate::wire::{Reader, put_size};

/// Guesses by how often each symbol occurs.
struct Frequencies<'a> {
    alphabet: &'a Alphabet,
    /// For each node, the probability of going right.
    probabilities: Vec<u16>,
    node: usize,
}

impl Prior for Frequencies<'_> {
    #[inline(always)]
    fn guess(&mut self, node: usize) -> (i32, i32) {
        self.node = node;
        (stretch(self.probabilities[node]), 0)
    }

    #[inline(always)]
    fn learn(&mut self, right: bool) {
        adapt(&mut self.probabilities[self.node], right, 9);
    }

    #[inline(always)]
    fn ending(&self, symbol: u32) -> Option<u32> {
        let (_, ends_word, spelling) = self.alphabet.symbol(symbol);
        ends_word.then(|| spelling.iter().rev().take(2).fold(0, |ending, &byte| ending << 8 | u32::from(byte)))
    }

    #[inline(always)]
    fn place(&self, symbol: u32) -> Place {
        let (starts_word, ends_word, spelling) = self.alphabet.symbol(symbol);
        let is_in_word = ends_word || spelling[0].is_ascii_alphanumeric() || spelling[0] >= 0x80;
        if starts_word {
            Place::Start
        } else if is_in_word {
            Place::Inside
        } else {
            Place::Between
        }
    }
}

/// Codes `count` symbols of a text of `length` bytes, and returns them.
fn code<const USED: usize>(
    coder: &mut impl Coder,
    alphabet: &Alphabet,
    symbols: &[u16],
    count: usize,
    length: usize,
    counters: &mut Counters,
) -> Result<Vec<u16>> {
    let weights = alphabet.weights();
    let tree = Tree::balanced(weights.iter().copied());
    let prior = Frequencies { alphabet, probabilities: tree.probabilities(&weights), node: 0 };
    let rates = Rates { corrections: 5, weights: 17 };
    let mut predictor = Predictor::new(&tree, prior, Calibration::default(), rates, counters, length);
    accelerated(
        #[inline(always)]
        || {
            for index in 0..count {
                predictor.code::<USED>(coder, symbols.get(index).map_or(0, |&symbol| symbol.into()));
                coder.check()?;
            }
            Ok(predictor.symbols().to_vec())
        },
    )
}

pub fn encode(
    alphabet: &Alphabet,
    symbols: Symbols,
    length: usize,
    is_quick: bool,
    counters: &mut Counters,
    out: &mut Vec<u8>,
) {
    let symbols = match symbols {
        Symbols::Narrow(symbols) => symbols.into_iter().map(u16::from).collect(),
        Symbols::Wide(symbols) => symbols,
    };
    out.push(if is_quick { FEW_CONTEXTS } else { CONTEXTS } as u8);
    alphabet.write(out);
    put_size(out, symbols.len());
    out.extend(encoded(|encoder| {
        let code = if is_quick { code::<FEW_CONTEXTS> } else { code::<CONTEXTS> };
        code(encoder, alphabet, &symbols, symbols.len(), length, counters).expect("an encoder never runs out");
    }));
}

pub fn decode(mut input: Reader, length: usize, counters: &mut Counters) -> Result<Vec<u8>> {
    let code = match usize::from(input.byte()?) {
        FEW_CONTEXTS => code::<FEW_CONTEXTS>,
        CONTEXTS => code::<CONTEXTS>,
        other => return Err(Error::Unsupported { what: "model setting", id: other as u64 }),
    };
    let alphabet = Alphabet::read(&mut input, length)?;
    let count = input.size(alphabet.max_symbols(length))?;
    if alphabet.len() == 1 {
        return alphabet.spell_only_symbol(count, length);
    }
    alphabet.spell(&code(&mut Decoder::new(input.rest()), &alphabet, &[], count, length, counters)?, length)
}
