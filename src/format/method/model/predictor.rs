//! Predicting each symbol from the ones before it (docs/format-model.md, "Method model").
//!
//! A symbol is a walk down its alphabet's tree. A [`Prior`] makes a first guess at each
//! decision, and what the text has shown so far corrects it.

use super::contexts::{CONTEXTS, History, Place};
use super::mixing::{Calibration, Evidence, Guess, Rates};
use super::runs::Runs;
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

/// The confidence in a symbol that was expected and is known not to come. No match has it.
const REFUTED: usize = 16;

/// What is known of an alphabet's symbols before a text is read.
pub trait Prior {
    /// The logit of going right at `node`, and the part of it that was learned from this text.
    fn guess(&mut self, node: usize) -> (i32, i32);

    /// Is told that `node` may be next.
    fn prepare(&self, _node: usize) {}

    /// Learns the outcome at the node last asked about.
    fn learn(&mut self, right: bool);

    /// The place of `symbol` in its word.
    fn place(&self, symbol: u32) -> Place;

    /// The last bytes of `symbol`, if it is known to end a word.
    fn ending(&self, _symbol: u32) -> Option<u32> {
        None
    }

    /// Moves past `symbol`.
    fn pass(&mut self, _symbol: u32) {}
}

/// The table of counters, which can serve one text after another.
#[derive(Default)]
pub struct Counters(Scratch<u32>);

impl Counters {
    /// How many a text of `length` bytes has.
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

    /// Where each context keeps the counters of four levels of the tree from `link` down: they
    /// share a cache line.
    #[inline(always)]
    fn lines<const USED: usize>(&self, link: u32) -> [u32; CONTEXTS] {
        let hashes = std::array::from_fn(|i| hash(self.contexts[i], link << 4 | i as u32));
        hashes[..USED].iter().for_each(|&hash| prefetch(&self.counters[hash as usize & (self.counters.len() - 1)]));
        hashes
    }

    /// Codes one symbol with the first `USED` contexts.
    #[inline(always)]
    pub fn code<const USED: usize>(&mut self, coder: &mut impl Coder, symbol: u32) -> u32 {
        self.code_or_pass::<USED>(coder, symbol, None)
    }

    /// The same, but by one decision of `runs` if the match is at least so long and holds.
    #[inline(always)]
    pub fn code_or_pass<const USED: usize>(
        &mut self,
        coder: &mut impl Coder,
        symbol: u32,
        runs: Option<(&mut Runs, usize)>,
    ) -> u32 {
        let mut expected = self.history.expected();
        if let Some((runs, least)) = runs
            && let Some(run) = self.history.run(least, &self.contexts)
        {
            if runs.goes_on(coder, &run, symbol) {
                return self.push(run.expected);
            }
            expected = Some((run.expected, REFUTED));
        }
        let (mut link, mut depth) = (self.tree.root, 0);
        let (mut hashes, mut node) = (self.lines::<USED>(link), 1);
        while link & LEAF == 0 {
            if node >= 16 {
                (hashes, node) = (self.lines::<USED>(link), 1);
            }
            if depth >= 5 {
                self.tree.children[link as usize]
                    .iter()
                    .filter(|&&child| child & LEAF == 0)
                    .for_each(|&child| self.prior.prepare(child as usize));
            }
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
            expected = expected.filter(|&(symbol, _)| (symbol > link) == right);
            (link, depth, node) =
                (self.tree.children[link as usize][usize::from(right)], depth + 1, node << 1 | u32::from(right));
        }
        let symbol = self.push(link & !LEAF);
        // The next symbol's first counters arrive while the prior works.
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
