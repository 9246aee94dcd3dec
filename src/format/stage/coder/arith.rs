//! `arith`: adaptive arithmetic coding of each symbol as its bit length, then its lower bits.
//!
//! Only the decisions that occur have counters, so unused symbols cost nothing.

use super::collect;
use crate::error::Result;
use crate::format::alphabet::table::{grade, grade_weight};
use crate::format::alphabet::tree::{LEAF, Tree};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::stage::{Code, Layout, Sequence, Shape};
use crate::format::wire::bit_length;

pub struct Arith;

/// From this many symbols on, the tree of bit lengths is fitted to their counts, which saves decisions.
const MIN_FITTED: usize = 1 << 15;

struct ArithModel {
    shape: Shape,
    /// A symbol is a value below this, plus a multiple of it.
    period: u32,
    /// Its leaves are the bit lengths.
    tree: Tree,
    lengths: Mixer<4>,
    low_bits: Mixer<2>,
    /// The latest bit lengths, a byte each.
    history: u32,
    /// Whether the last symbol had a multiple, which is how `rle1` to `rle3` mark a run.
    was_run: bool,
    /// The value of the last symbol.
    last: u32,
    /// Running means of the bit length, in 256ths.
    fast: u32,
    slow: u32,
}

fn period(shape: Shape) -> u32 {
    if let Layout::Multiples(period) = shape.layout { period.min(shape.alphabet) } else { shape.alphabet }
}

impl ArithModel {
    /// `symbols` are empty for a decoder.
    fn new(coder: &mut impl Coder, shape: Shape, symbols: &[u32]) -> Self {
        let period = period(shape);
        let mut counts = vec![0; bit_length((period - 1).into()) as usize + 1];
        let tree = if shape.length >= MIN_FITTED && (period > 512 || !shape.are_amounts) {
            symbols.iter().for_each(|symbol| counts[bit_length((symbol % period).into()) as usize] += 1);
            Tree::balanced(counts.iter().map(|&count| grade_weight(coder.raw(grade(count).into(), 5) as u8)))
        } else {
            // Each length is half as likely as the one before, which gives a unary code.
            Tree::balanced((0..counts.len()).rev().map(|rest| 1 << rest))
        };
        let (lengths, low_bits) = (
            Mixer::new(2, shape.length, 16).steady(),
            Mixer::new(1, 8 * shape.length, if shape.are_amounts { 16 } else { 22 }).steady(),
        );
        Self { shape, period, tree, lengths, low_bits, history: 0, was_run: false, last: 0, fast: 0, slow: 0 }
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, symbol: u32) -> u32 {
        let (multiple, value) =
            if symbol < self.period { (0, symbol) } else { (symbol / self.period, symbol % self.period) };
        let (recent, was_run) = (self.history & 0xff, u32::from(self.was_run));
        let coarse = |age: u32| bit_length((self.history >> (8 * age) & 0xff).into()).min(3);
        let near =
            if self.shape.are_amounts { recent | coarse(1) << 5 | coarse(2) << 7 | was_run << 9 } else { self.last };
        let contexts = [
            near,
            self.fast >> 7 << 3 | coarse(0) << 1 | was_run,
            self.slow >> 7 << 3 | recent.min(3) << 1 | was_run,
            recent.min(2),
        ];

        // First the bit length, as a walk down the tree.
        let (wanted, mut link) = (bit_length(value.into()), self.tree.root);
        let (for_length, mut depth) = (Contexts::new(0, contexts), 0);
        while link & LEAF == 0 {
            let right = self.lengths.decide(coder, &for_length, link, depth.min(3), wanted > link);
            (link, depth) = (self.tree.children[link as usize][usize::from(right)], depth + 1);
        }
        let length = link & !LEAF;
        // Then the lower bits: the top three of an amount are predicted, and up to 16 of any other symbol.
        let (context, modelled) =
            if self.shape.are_amounts { (if length > 8 { 0 } else { self.slow >> 7 }, 3) } else { (self.last, 16) };
        let value =
            self.low_bits.mantissa(coder, &Contexts::new(0, [0, context]), value.into(), length, modelled) as u32;

        let multiple = if self.period < self.shape.alphabet {
            let contexts = Contexts::new(1, contexts.map(|context| context << 2 | length.min(3)));
            self.lengths.index(coder, &contexts, multiple)
        } else {
            0
        };
        (self.history, self.was_run, self.last) = (self.history << 8 | length, multiple > 0, value);
        self.fast = self.fast - (self.fast >> 3) + (length << 5);
        self.slow = self.slow - (self.slow >> 5) + (length << 3);
        multiple.saturating_mul(self.period).saturating_add(value)
    }
}

impl Code for Arith {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        encoded(|encoder| {
            let mut model = ArithModel::new(encoder, input.shape(), &input.symbols);
            input.symbols.iter().for_each(|&symbol| _ = model.code(encoder, symbol));
        })
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let mut decoder = Decoder::new(coded);
        let mut model = ArithModel::new(&mut decoder, shape, &[]);
        collect(shape.length, || decoder.check().map(|()| model.code(&mut decoder, 0)))
    }
}

#[test]
fn unused_symbols_cost_next_to_nothing() {
    let input = crate::format::stage::tests::skewed(20_000, 50);
    let sizes = [50, 1 << 30].map(|alphabet| Arith.encode(&Sequence { alphabet, ..input.clone() }, &[]).len());
    assert!(sizes[1] < sizes[0] + 20, "{sizes:?}");
}
