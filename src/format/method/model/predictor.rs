//! The context-mixing predictor (docs/format-model.md, "Method model").
//!
//! A symbol is coded as the binary decisions on the path to it in the alphabet's tree. A [`Prior`] makes a first guess
//! at each decision, and the mixer corrects it with the statistics of the text so far.

use super::contexts::{CONTEXTS, History, Place};
use super::mixing::{Calibration, Evidence, Guess, Rates};
use super::predicted_stretch::PredictedStretches;
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

/// The confidence in a predicted symbol that is known to be wrong, because its stretch has just ended. No match has
/// this value.
const REFUTED: usize = 16;
/// The counters of four levels of the tree share a cache line of this many.
const LINE: u32 = 16;
/// From this depth on, the prior is asked to prefetch both children of a node.
const MIN_PREFETCH_DEPTH: usize = 5;

/// The source of the first guess: symbol frequencies, or a lexicon's network.
pub trait Prior {
    /// The logit of going right at `node`, and the part of it that was learned from this text.
    fn guess(&mut self, node: usize) -> (i32, i32);

    /// Prefetches the data of `node`, which may be next.
    fn prepare(&self, _node: usize) {}

    /// Learns the outcome at the node of the last guess.
    fn learn(&mut self, right: bool);

    /// The place of `symbol` in its word.
    fn place(&self, symbol: u32) -> Place;

    /// The last bytes of `symbol`, if it is known to end a word.
    fn ending(&self, _symbol: u32) -> Option<u32> {
        None
    }

    /// Advances past `symbol`, once all its decisions are coded.
    fn pass(&mut self, _symbol: u32) {}
}

/// The memory for the hash table of counters. Reusing it for the next text saves an allocation and its page faults.
#[derive(Default)]
pub struct Counters(Scratch<u32>);

impl Counters {
    /// The number of counters for a text of `length` bytes.
    pub fn count(length: usize) -> usize {
        (32 * length.min(1 << 16)).max(6 * length.min(1 << 23)).next_power_of_two().max(1 << 14)
    }

    pub(super) fn cleared(&mut self, count: usize) -> &mut [u32] {
        match self.0.get_mut(..count) {
            Some(counters) => counters.fill(0),
            None => self.0 = Scratch::zeroed(count),
        }
        &mut self.0[..count]
    }
}

pub struct Predictor<'a, P> {
    tree: &'a Tree,
    prior: P,
    calibration: Calibration,
    rates: Rates,
    counters: &'a mut [u32],
    history: History,
    contexts: [u32; CONTEXTS],
}

impl<'a, P: Prior> Predictor<'a, P> {
    /// A predictor for a text of `length` bytes.
    pub fn new(
        tree: &'a Tree,
        prior: P,
        calibration: Calibration,
        rates: Rates,
        counters: &'a mut Counters,
        length: usize,
    ) -> Self {
        let counters = counters.cleared(Counters::count(length));
        Self { tree, prior, calibration, rates, counters, history: History::new(length), contexts: [0; CONTEXTS] }
    }

    /// The symbols coded so far.
    pub fn symbols(&self) -> &[u16] {
        &self.history.symbols
    }

    /// For each context, the hash that selects its cache line for the four levels of the tree from `link` down.
    /// Prefetches those lines.
    #[inline(always)]
    fn lines<const USED: usize>(&self, link: u32) -> [u32; CONTEXTS] {
        let hashes = std::array::from_fn(|i| hash(self.contexts[i], link << 4 | i as u32));
        hashes[..USED].iter().for_each(|&hash| prefetch(&self.counters[hash as usize & (self.counters.len() - 1)]));
        hashes
    }

    /// Codes one symbol with the first `USED` contexts.
    #[inline(always)]
    pub fn code<const USED: usize>(&mut self, coder: &mut impl Coder, symbol: u32) -> u32 {
        self.code_with_stretches::<USED>(coder, symbol, None)
    }

    /// Like [`Predictor::code`], but a match that reaches the given length is first tried with a single flag.
    #[inline(always)]
    pub fn code_with_stretches<const USED: usize>(
        &mut self,
        coder: &mut impl Coder,
        symbol: u32,
        stretches: Option<(&mut PredictedStretches, usize)>,
    ) -> u32 {
        let mut expected = self.history.expected();
        if let Some((stretches, min_length)) = stretches
            && let Some(long_match) = self.history.long_match(min_length, &self.contexts)
        {
            if stretches.continues(coder, &long_match, symbol) {
                return self.push(long_match.expected);
            }
            expected = Some((long_match.expected, REFUTED));
        }
        let (mut link, mut depth) = (self.tree.root, 0);
        // `node` is a leading 1 followed by the decisions taken within the current cache lines.
        let (mut hashes, mut node) = (self.lines::<USED>(link), 1);
        while link & LEAF == 0 {
            if node >= LINE {
                (hashes, node) = (self.lines::<USED>(link), 1);
            }
            if depth >= MIN_PREFETCH_DEPTH {
                self.tree.children[link as usize]
                    .iter()
                    .filter(|&&child| child & LEAF == 0)
                    .for_each(|&child| self.prior.prepare(child as usize));
            }
            // Nodes are numbered in order, so a symbol is to the right of a node if its number is greater.
            let (logit, adjustment) = self.prior.guess(link as usize);
            let place = (self.history.place() as usize) << 4 | depth.min(15);
            let guess = Guess {
                logit,
                adjustment,
                expected: expected.map(|(symbol, confidence)| (symbol > link, confidence)),
                place,
            };
            let evidence = Evidence::<USED>::gather(&self.calibration, self.counters, &hashes, node, &guess);
            let probability = self.calibration.mix(&evidence);
            let right = coder.bit(symbol > link, probability);
            self.calibration.learn(&evidence, probability, right, self.rates);
            evidence.update_counters(self.counters, right);
            self.prior.learn(right);
            // The match says nothing more once the walk has left the path to its symbol.
            expected = expected.filter(|&(symbol, _)| (symbol > link) == right);
            (link, depth, node) =
                (self.tree.children[link as usize][usize::from(right)], depth + 1, node << 1 | u32::from(right));
        }
        let symbol = self.push(link & !LEAF);
        // Prefetch the next symbol's first counters, which then load while the prior works.
        self.lines::<USED>(self.tree.root);
        self.prior.pass(symbol);
        symbol
    }

    #[inline(always)]
    fn push(&mut self, symbol: u32) -> u32 {
        self.contexts = self.history.push(symbol, self.prior.place(symbol), self.prior.ending(symbol));
        symbol
    }
}
