//! The first guess at each decision: the LSTM's output layer, which goes on learning from the text
//! (docs/format-lexicon.md, "First guess").

use super::counts::Counts;
use super::dictionary::Hint;
use super::file::LexiconV2;
use super::network::{FEATURES, Features};
use crate::format::alphabet::tree::LEAF;
use crate::format::entropy::logistic::{clamp_logit, prediction_error, squash};
use crate::format::vectors::{Vectors, WIDTH};
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

/// At most this many of a token's kin are counted.
const MAX_KIN: usize = 12;
/// Counting stops at this many kin in all: the text then has too many topics for more to be informative.
const MAX_COUNTED_KIN: usize = 4096;
/// A shorter text uses too few adjustments to repay clearing a huge page of them.
const MIN_BYTES_FOR_HUGE_PAGES: usize = 1 << 13;

#[inline(always)]
fn number(bytes: &[u8], at: usize) -> i32 {
    i16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

/// A node's adaptive state, stored with its links so that one load fetches both.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The numbers of its children. A leaf is marked by the node's own number.
    pub children: [u16; 2],
    /// The index of its adjustment.
    place: u16,
    /// In 2,048ths.
    bias: i16,
    pub counts: Counts,
    /// How many kin of the text's words lie on each side, up to 3, in two bits each.
    pub kin: u8,
}

#[derive(Clone, Copy)]
pub struct Guess {
    pub logit: i32,
    /// The part of `logit` that was learned from this text.
    pub adjustment: i32,
}

pub struct Nodes<'a> {
    lexicon: LexiconV2<'a>,
    nodes: Vec<Node>,
    /// What each node has learned to add to its weights, in 16,384ths. They are handed out on a node's first visit,
    /// since a short text visits few. Unvisited nodes share the first, which stays 0.
    adjustments: Scratch<Features>,
    visited: u16,
    /// For each token, whether it was seen or counted as kin.
    is_marked: Vec<bool>,
    counted_kin: usize,
}

impl<'a> Nodes<'a> {
    /// For a segment of about this many `bytes`.
    pub fn new(lexicon: LexiconV2<'a>, bytes: usize) -> Self {
        let node = |(number, links): (u32, &[u32; 2])| {
            let children = links.map(|link| if link & LEAF == 0 { link } else { number } as u16);
            Node { children, ..Node::default() }
        };
        let (nodes, tokens) = ((0..).zip(&lexicon.tree.children).map(node).collect(), lexicon.tokens.len());
        let adjustments =
            if bytes < MIN_BYTES_FOR_HUGE_PAGES { Scratch::untouched(tokens) } else { Scratch::zeroed(tokens) };
        Self { lexicon, nodes, adjustments, visited: 0, is_marked: vec![false; tokens], counted_kin: 0 }
    }

    #[inline(always)]
    pub fn get(&self, node: usize) -> Node {
        self.nodes[node]
    }

    /// Prefetches the weights of `node`, and the state of its children.
    #[inline(always)]
    pub fn prepare(&self, node: usize) {
        let (weights, Node { children, place, .. }) = (&self.lexicon.nodes[node], self.nodes[node]);
        let adjustment = &self.adjustments[usize::from(place)];
        for (weight, vector) in [(0, 0), (64, 2), (FEATURES + 3, 4)] {
            prefetch(&weights[weight]);
            prefetch(&adjustment[vector]);
        }
        for child in children {
            prefetch(self.nodes.as_ptr().wrapping_add(child.into()));
        }
    }

    /// The first time that a form of a word is seen, counts its other forms at the nodes that lead to them.
    #[inline(always)]
    pub fn mark_kin(&mut self, token: u16) {
        if self.counted_kin >= MAX_COUNTED_KIN || std::mem::replace(&mut self.is_marked[usize::from(token)], true) {
            return;
        }
        let mut kin = token;
        for _ in 0..MAX_KIN {
            kin = u16::from_le_bytes(self.lexicon.kin[usize::from(kin)]);
            if std::mem::replace(&mut self.is_marked[usize::from(kin)], true) {
                break;
            }
            self.count_kin(kin);
        }
    }

    fn count_kin(&mut self, token: u16) {
        self.counted_kin += 1;
        let mut number = self.lexicon.tree.root as u16;
        loop {
            let (node, side) = (&mut self.nodes[usize::from(number)], usize::from(token > number));
            let shift = 2 * side;
            node.kin += u8::from(node.kin >> shift & 3 < 3) << shift;
            let child = node.children[side];
            if child == number {
                break;
            }
            number = child;
        }
    }

    /// The sum of the trained logit, the dictionary's `hint` and the adjustment.
    #[inline(always)]
    pub fn guess(&self, v: impl Vectors, node: usize, features: &Features, hint: Option<Hint>) -> Guess {
        let hinted = match hint {
            Some(Hint { class, odds }) => {
                number(&self.lexicon.hints[class], 0) + ((number(&self.lexicon.hints[class], 2) * odds) >> 12)
            }
            None => 0,
        };
        let (weights, Node { place, bias, .. }) = (&self.lexicon.nodes[node], self.nodes[node]);
        let mut sums = [[0; WIDTH / 2]; 2];
        let both = weights.as_chunks().0.iter().zip(&self.adjustments[usize::from(place)]);
        for ((&own, &adjustment), &feature) in both.zip(features) {
            sums[0] = v.add_products(sums[0], v.widen::<0>(own), feature);
            sums[1] = v.add_products(sums[1], adjustment, feature);
        }
        let [own, added] = v.totals(sums);
        let adjustment = clamp_logit((added >> 16) + i32::from(bias >> 3));
        let own =
            ((i64::from(own) * i64::from(number(weights, FEATURES))) >> 22) as i32 + number(weights, FEATURES + 2);
        Guess { logit: clamp_logit(own + hinted + adjustment), adjustment }
    }

    /// Adds this decision's negative gradient with respect to the features to `gradient`, in 4,096ths.
    #[inline(always)]
    pub fn add_gradient(&self, v: impl Vectors, node: usize, guess: Guess, right: bool, gradient: &mut Features) {
        let (weights, error) = (&self.lexicon.nodes[node], prediction_error(right, squash(guess.logit)));
        let step = [((number(weights, FEATURES) * (error >> 1)) >> 16) as i16; WIDTH];
        let (adjustment, adjusted_step) =
            (&self.adjustments[usize::from(self.nodes[node].place)], [(error >> 3) as i16; WIDTH]);
        for ((sum, &own), &adjustment) in gradient.iter_mut().zip(weights.as_chunks().0).zip(adjustment) {
            *sum = v.add(v.add(*sum, v.times(step, v.widen::<8>(own))), v.times(adjusted_step, adjustment));
        }
    }

    /// Updates the node's counts, and takes one step of gradient descent on its adjustment.
    #[inline(always)]
    pub fn learn(&mut self, v: impl Vectors, node: usize, features: &Features, guess: Guess, right: bool) {
        let (node, error) = (&mut self.nodes[node], prediction_error(right, squash(guess.logit)));
        node.counts = node.counts.updated(right);
        node.bias = node.bias.saturating_add(((error + (1 << 8)) >> 9) as i16);
        if node.place == 0 {
            self.visited += 1;
            node.place = self.visited;
        }
        let step = [((3 * error) >> 6) as i16; WIDTH];
        for (weight, &feature) in self.adjustments[usize::from(node.place)].iter_mut().zip(features) {
            *weight = v.add(*weight, v.times(step, feature));
        }
    }
}
