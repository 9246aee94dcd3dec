//! Predicting each symbol from the ones before it (docs/format.md, "Method model").
//!
//! A symbol is a walk down its alphabet's tree. A [`Prior`] makes a first guess at each
//! decision, and what the text has shown so far corrects it.

mod blend;
mod history;

use crate::alphabet::tree::{LEAF, Tree};
use crate::entropy::logistic::hash;
use crate::entropy::range::Coder;
use crate::scratch::Scratch;
use blend::Guess;
pub use blend::{Rates, Trust};
pub use history::{CONTEXTS, Place};
use history::History;

/// What is known of an alphabet's symbols before a text is read.
pub trait Prior {
    /// The logit of going right at `node`, and the part of it that was learned from this text.
    fn guess(&mut self, node: usize) -> (i32, i32);

    /// Learns the outcome at the node last asked about.
    fn learn(&mut self, right: bool);

    /// Moves past `symbol`, and returns its place and its last two bytes.
    fn pass(&mut self, symbol: u32) -> (Place, u32);
}

/// The table of counters, which can serve one text after another.
#[derive(Default)]
pub struct Counters(Scratch<u32>);

impl Counters {
    /// How many a text of `length` bytes has.
    pub fn count(length: usize) -> usize {
        (48 * length.min(1 << 18)).max(4 * length.min(1 << 24)).next_power_of_two().max(1 << 14)
    }

    fn cleared(&mut self, length: usize) -> &mut [u32] {
        let count = Self::count(length);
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
    pub trust: Trust,
    pub rates: Rates,
    counters: &'a mut [u32],
    history: History,
    contexts: [u32; CONTEXTS],
}

impl<'a, P: Prior> Predictor<'a, P> {
    /// A predictor for a text of `length` bytes.
    pub fn new(tree: &'a Tree, prior: P, trust: Trust, rates: Rates, counters: &'a mut Counters, length: usize) -> Self {
        let counters = counters.cleared(length);
        Self { tree, prior, trust, rates, counters, history: History::new(length), contexts: [0; CONTEXTS] }
    }

    /// The symbols coded so far.
    pub fn symbols(&self) -> &[u16] {
        &self.history.symbols
    }

    /// Codes one symbol with the first `USED` contexts.
    #[inline(always)]
    pub fn code<const USED: usize>(&mut self, coder: &mut impl Coder, symbol: u32) -> u32 {
        let mut expected = self.history.expected();
        let (mut link, mut depth) = (self.tree.root, 0);
        let (mut hashes, mut node) = ([0; CONTEXTS], 16);
        while link & LEAF == 0 {
            // The counters of four levels of the tree share a cache line.
            if node >= 16 {
                (hashes, node) = (std::array::from_fn(|i| hash(self.contexts[i], link << 4 | i as u32)), 1);
            }
            let (logit, adjustment) = self.prior.guess(link as usize);
            let place = (self.history.place() as usize) << 4 | depth.min(15);
            let guess = Guess { logit, adjustment, expected: expected.map(|(symbol, trust)| (symbol > link, trust)), place };
            let right = self.trust.decide::<USED>(coder, self.counters, &hashes, node, &guess, self.rates, symbol > link);
            self.prior.learn(right);
            expected = expected.filter(|&(symbol, _)| (symbol > link) == right);
            (link, depth, node) = (self.tree.children[link as usize][usize::from(right)], depth + 1, node << 1 | u32::from(right));
        }
        let symbol = link & !LEAF;
        let (place, ending) = self.prior.pass(symbol);
        self.contexts = self.history.push(symbol, place, ending);
        symbol
    }
}
