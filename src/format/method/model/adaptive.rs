//! The `model` method without a lexicon: context mixing over the stream's own alphabet, with no trained knowledge.

use super::contexts::{CONTEXTS, FEW_CONTEXTS, Place};
use super::mixing::{Calibration, Rates};
use super::predicted_stretch::PredictedStretches;
use super::predictor::{Counters, Predictor, Prior};
use crate::error::{Error, Result};
use crate::format::alphabet::tree::Tree;
use crate::format::entropy::logistic::{adapt, stretch};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::method::compact::{Alphabet, Symbols};
use crate::format::wire::{Reader, put_size};
use crate::system::cpu::accelerated;

/// An order-0 model, which starts from the symbol counts in the alphabet's table.
struct Frequencies<'a> {
    alphabet: &'a Alphabet,
    /// For each node, the probability of going right.
    probabilities: Vec<u16>,
    /// The node of the last guess.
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

/// Codes `count` symbols of a text of `length` bytes, and returns them. A decoder passes no `symbols`.
///
/// A match of at least `min_match` symbols starts a predicted stretch.
fn code<const USED: usize>(
    coder: &mut impl Coder,
    alphabet: &Alphabet,
    symbols: &[u16],
    count: usize,
    length: usize,
    min_match: Option<usize>,
    counters: &mut Counters,
) -> Result<Vec<u16>> {
    let weights = alphabet.weights();
    let tree = Tree::balanced(weights.iter().copied());
    let prior = Frequencies { alphabet, probabilities: tree.probabilities(&weights), node: 0 };
    let rates = Rates { corrections: 5, weights: 17 };
    let mut predictor = Predictor::new(&tree, prior, Calibration::default(), rates, counters, length);
    let mut stretches = PredictedStretches::new(length);
    accelerated(
        #[inline(always)]
        || {
            for index in 0..count {
                let symbol = symbols.get(index).map_or(0, |&symbol| symbol.into());
                predictor.code_with_stretches::<USED>(coder, symbol, min_match.map(|least| (&mut stretches, least)));
                coder.check()?;
            }
            Ok(predictor.symbols().to_vec())
        },
    )
}

/// The trade between speed and size, stored in the first byte: the number of contexts in the low four bits, and the
/// grade in the high four.
#[derive(Clone, Copy)]
pub struct Setting {
    pub has_few_contexts: bool,
    /// From 1 to 6: a match of `8 << stretch_grade` symbols starts a predicted stretch. With 0, no match does.
    pub stretch_grade: u8,
}

impl Setting {
    const MAX_STRETCH_GRADE: u8 = 6;

    fn to_byte(self) -> u8 {
        debug_assert!(self.stretch_grade <= Self::MAX_STRETCH_GRADE);
        self.stretch_grade << 4 | if self.has_few_contexts { FEW_CONTEXTS } else { CONTEXTS } as u8
    }

    fn from_byte(byte: u8) -> Result<Self> {
        let setting = Self { has_few_contexts: usize::from(byte & 15) == FEW_CONTEXTS, stretch_grade: byte >> 4 };
        let is_known = setting.stretch_grade <= Self::MAX_STRETCH_GRADE && setting.to_byte() == byte;
        is_known.then_some(setting).ok_or(Error::Unsupported { what: "model setting", id: byte.into() })
    }

    fn min_match(self) -> Option<usize> {
        (self.stretch_grade > 0).then_some(8 << self.stretch_grade)
    }
}

pub fn encode(
    alphabet: &Alphabet,
    symbols: Symbols,
    length: usize,
    setting: Setting,
    counters: &mut Counters,
    out: &mut Vec<u8>,
) {
    let symbols = match symbols {
        Symbols::Narrow(symbols) => symbols.into_iter().map(u16::from).collect(),
        Symbols::Wide(symbols) => symbols,
    };
    out.push(setting.to_byte());
    alphabet.write(out);
    put_size(out, symbols.len());
    out.extend(encoded(|encoder| {
        let code = if setting.has_few_contexts { code::<FEW_CONTEXTS> } else { code::<CONTEXTS> };
        code(encoder, alphabet, &symbols, symbols.len(), length, setting.min_match(), counters)
            .expect("an encoder never runs out");
    }));
}

pub fn decode(mut input: Reader, length: usize, counters: &mut Counters) -> Result<Vec<u8>> {
    let setting = Setting::from_byte(input.byte()?)?;
    let alphabet = Alphabet::read(&mut input, length)?;
    let count = input.size(alphabet.max_symbols(length))?;
    if alphabet.len() == 1 {
        return alphabet.spell_only_symbol(count, length);
    }
    let code = if setting.has_few_contexts { code::<FEW_CONTEXTS> } else { code::<CONTEXTS> };
    let symbols = code(&mut Decoder::new(input.rest()), &alphabet, &[], count, length, setting.min_match(), counters)?;
    alphabet.spell(&symbols, length)
}
