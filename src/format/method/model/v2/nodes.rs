//! The first guess at each decision: a node's weights, adjusted to the text as it goes
//! (docs/format-lexicon.md, "First guess").

use super::counts::Counts;
use super::dictionary::Hint;
use super::model::Model;
use super::network::{FEATURES, Features};
use crate::format::alphabet::tree::LEAF;
use crate::format::entropy::logistic::{clamp_logit, prediction_error, squash};
use crate::format::vectors::{Vectors, WIDTH};
use crate::system::cpu::prefetch;
use crate::system::scratch::Scratch;

/// So many of a ring of kin are counted.
const MAX_KIN: usize = 12;
/// Once so many are counted in all, a text has too many topics for more to tell anything.
const MAX_COUNTED_KIN: usize = 4096;
/// A shorter text uses too few adjustments to repay clearing a huge page of them.
const MIN_BYTES_FOR_HUGE_PAGES: usize = 1 << 13;

#[inline(always)]
fn number(bytes: &[u8], at: usize) -> i32 {
    i16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

/// All that changes about a node, beside where it leads: one load brings both.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// A node's number, or that of this one for a leaf.
    pub children: [u16; 2],
    /// The place of its adjustment.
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
    model: Model<'a>,
    nodes: Vec<Node>,
    /// What each node has learned to add to its weights, in 16,384ths. A short text visits few
    /// nodes, and the others share the first, which stays 0.
    adjustments: Scratch<Features>,
    visited: u16,
    /// For each token, whether it was seen or counted as kin.
    is_marked: Vec<bool>,
    counted_kin: usize,
}

impl<'a> Nodes<'a> {
    /// For a section of about so many `bytes`.
    pub fn new(model: Model<'a>, bytes: usize) -> Self {
        let node = |(number, links): (u32, &[u32; 2])| {
            let children = links.map(|link| if link & LEAF == 0 { link } else { number } as u16);
            Node { children, ..Node::default() }
        };
        let (nodes, tokens) = ((0..).zip(&model.tree.children).map(node).collect(), model.tokens.len());
        let adjustments =
            if bytes < MIN_BYTES_FOR_HUGE_PAGES { Scratch::untouched(tokens) } else { Scratch::zeroed(tokens) };
        Self { model, nodes, adjustments, visited: 0, is_marked: vec![false; tokens], counted_kin: 0 }
    }

    #[inline(always)]
    pub fn get(&self, node: usize) -> Node {
        self.nodes[node]
    }

    /// Is told that `node` comes soon, and one of its children then.
    #[inline(always)]
    pub fn prepare(&self, node: usize) {
        let (weights, Node { children, place, .. }) = (&self.model.nodes[node], self.nodes[node]);
        let adjustment = &self.adjustments[usize::from(place)];
        for (weight, vector) in [(0, 0), (64, 2), (FEATURES + 3, 4)] {
            prefetch(&weights[weight]);
            prefetch(&adjustment[vector]);
        }
        for child in children {
            prefetch(self.nodes.as_ptr().wrapping_add(child.into()));
        }
    }

    /// The first time that one of a family is seen, counts the others at the nodes that lead to them.
    #[inline(always)]
    pub fn mark_kin(&mut self, token: u16) {
        if self.counted_kin >= MAX_COUNTED_KIN || std::mem::replace(&mut self.is_marked[usize::from(token)], true) {
            return;
        }
        let mut kin = token;
        for _ in 0..MAX_KIN {
            kin = u16::from_le_bytes(self.model.kin[usize::from(kin)]);
            if std::mem::replace(&mut self.is_marked[usize::from(kin)], true) {
                break;
            }
            self.count_kin(kin);
        }
    }

    fn count_kin(&mut self, token: u16) {
        self.counted_kin += 1;
        let mut number = self.model.tree.root as u16;
        loop {
            let (node, side) = (&mut self.nodes[usize::from(number)], usize::from(token > number));
            node.kin += u8::from(node.kin >> (2 * side) & 3 < 3) << (2 * side);
            if std::mem::replace(&mut number, node.children[side]) == number {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn guess(&self, v: impl Vectors, node: usize, features: &Features, hint: Option<Hint>) -> Guess {
        let hinted = match hint {
            Some(Hint { class, odds }) => {
                number(&self.model.hints[class], 0) + ((number(&self.model.hints[class], 2) * odds) >> 12)
            }
            None => 0,
        };
        let (weights, Node { place, bias, .. }) = (&self.model.nodes[node], self.nodes[node]);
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

    /// Adds to `gradient`, in 4,096ths, the way that the features should have gone.
    #[inline(always)]
    pub fn add_gradient(&self, v: impl Vectors, node: usize, guess: Guess, right: bool, gradient: &mut Features) {
        let (weights, error) = (&self.model.nodes[node], prediction_error(right, squash(guess.logit)));
        let step = [((number(weights, FEATURES) * (error >> 1)) >> 16) as i16; WIDTH];
        let (adjustment, adjusted_step) =
            (&self.adjustments[usize::from(self.nodes[node].place)], [(error >> 3) as i16; WIDTH]);
        for ((sum, &own), &adjustment) in gradient.iter_mut().zip(weights.as_chunks().0).zip(adjustment) {
            *sum = v.add(v.add(*sum, v.times(step, v.widen::<8>(own))), v.times(adjusted_step, adjustment));
        }
    }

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
