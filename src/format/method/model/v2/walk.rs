//! Coding a token as the binary decisions on the path to it in the tree (docs/format-lexicon.md, "A decision").

use super::counts::Counts;
use super::dictionary::{Prefix, Tails};
use super::history::{MAX_CONTEXTS, PARENTS, contexts_used};
use super::mixer::{Adaptation, CHOICES, Calibration, Evidence, FIRST_CONTEXT};
use super::network::Features;
use super::nodes::Nodes;
use super::recall::{self, Vote};
use crate::format::entropy::logistic::{hash, prediction_error};
use crate::format::entropy::range::Coder;
use crate::format::vectors::Vectors;
use crate::system::cpu::prefetch;
use std::hint::select_unpredictable;

/// Is called with the evidence for each decision, and its outcome.
pub trait Observer: FnMut(&Evidence, bool) {}

impl<F: FnMut(&Evidence, bool)> Observer for F {}

/// A context keeps the counts of five levels of the tree in one cache line of this many slots.
const LINE: u32 = 32;

/// The adaptive state that the lanes of a segment share.
pub struct Predictor<'a> {
    pub root: u32,
    pub nodes: Nodes<'a>,
    /// The hash table of the counts of all contexts. Its size is a power of two.
    pub slots: &'a mut [u16],
    pub calibration: Box<Calibration>,
    pub adaptation: Option<Adaptation>,
}

/// One token on its way down the tree.
pub struct Walk<'a> {
    /// The token to encode. When the walk ends, the token that was coded, in either direction.
    pub token: u16,
    pub node: u32,
    pub depth: u8,
    /// The role of the token before it, in four classes.
    pub place: u8,
    pub prefix: Prefix,
    pub tails: Tails<'a>,
    pub contexts: [u32; MAX_CONTEXTS],
    /// The token that the match predicts.
    pub expected: u16,
    /// The confidence in that token. It is 0 once the walk has left the path to it.
    pub confidence: u8,
    /// For each context, the hash that selects its cache line.
    pub lines: [u32; MAX_CONTEXTS],
    /// A leading 1, then the decisions taken within those lines. It is 0 at the start.
    pub path: u32,
    pub features: &'a Features,
    /// Only the thorough setting uses these: the votes for the tokens below the node, and the gradient so far.
    pub votes: &'a [Vote],
    pub gradient: &'a mut Features,
}

impl Predictor<'_> {
    /// Prefetches what the next decision of `walk` needs.
    #[inline(always)]
    pub fn prepare<const IS_THOROUGH: bool>(&self, walk: &mut Walk) {
        if !(1..LINE).contains(&walk.path) {
            walk.path = 1;
            for index in 0..contexts_used(IS_THOROUGH) {
                walk.lines[index] = hash(walk.contexts[index], walk.node << 3 | index as u32);
                prefetch(&self.slots[walk.lines[index] as usize & (self.slots.len() - 1)]);
            }
        }
        self.nodes.prepare(walk.node as usize);
    }

    /// Codes the next decision of `walk`, and returns whether it has reached its token.
    #[inline(always)]
    pub fn decide<const IS_THOROUGH: bool>(
        &mut self,
        v: impl Vectors,
        coder: &mut impl Coder,
        walk: &mut Walk,
        observe: &mut impl Observer,
    ) -> bool {
        // Nodes are numbered in order, so a token is to the right of a node if its number is greater.
        let (number, is_tail) = (walk.node, walk.node > self.root);
        let hint = if is_tail { walk.tails.hint(number) } else { (number == self.root).then(|| walk.prefix.hint()) };
        let guess = self.nodes.guess(v, number as usize, walk.features, hint);

        let (node, expects_right) = (self.nodes.get(number as usize), u32::from(walk.expected) > number);
        let mut choices = [0; CHOICES];
        // In the order of `CHOICES`.
        choices[..FIRST_CONTEXT].copy_from_slice(&[
            ((guess.logit >> 7) + 24) as u8,
            walk.confidence << 1 | u8::from(expects_right & (walk.confidence > 0)),
            walk.place << 4 | walk.depth.min(15),
            hint.map_or(u8::from(is_tail), |hint| 2 + hint.class as u8),
            (walk.depth / 4).min(3) << 4 | node.kin,
            node.counts.0,
        ]);
        // Bit 0 stands for "no parent" and is always set. Bit `i + 1` is set if context `i` has counts here.
        let (mut seen, mut slots, mask) = (1, [0; MAX_CONTEXTS], self.slots.len() - 1);
        for index in 0..contexts_used(IS_THOROUGH) {
            slots[index] = (walk.lines[index] ^ walk.path) as usize & mask;
            choices[FIRST_CONTEXT + index] = Counts::find(self.slots[slots[index]], walk.lines[index]).0;
            seen |= u8::from(choices[FIRST_CONTEXT + index] != 0) << (index + 1);
        }
        // The output weights are selected by which of the first three contexts were seen, and by the match.
        let output_set = seen >> 1 & 7 | u8::from(walk.confidence > 0) << 3;
        let mut evidence = Evidence { choices, logits: [guess.logit as i16, guess.adjustment as i16, 0], output_set };
        let mut votes = [walk.votes; 2];
        if IS_THOROUGH {
            votes = recall::sides(walk.votes, number);
            let (sizes, logit) = recall::tally(votes);
            (evidence.choices[CHOICES - 1], evidence.logits[2]) =
                (sizes, logit.map_or(0, |logit| logit - guess.logit) as i16);
        }

        let adaptation = self.adaptation.as_mut().filter(|_| IS_THOROUGH);
        let learned =
            if let Some(adaptation) = &adaptation { adaptation.units(v, &evidence) } else { Default::default() };
        let (units, probability) = self.calibration.mix::<IS_THOROUGH>(v, &evidence, learned);
        let right = coder.bit(u32::from(walk.token) > number, probability);
        observe(&evidence, right);
        let error = prediction_error(right, probability);
        if let Some(adaptation) = adaptation {
            adaptation.learn(v, &self.calibration, &evidence, &units, error);
        }
        self.calibration.learn(v, &evidence, &units, error);
        if IS_THOROUGH {
            self.nodes.add_gradient(v, number as usize, guess, right, walk.gradient);
            walk.votes = votes[usize::from(right)];
        }
        self.nodes.learn(v, number as usize, walk.features, guess, right);
        // A context stores its counts if it or its parent was seen.
        for index in 0..contexts_used(IS_THOROUGH) {
            let updated = Counts(choices[FIRST_CONTEXT + index]).updated(right).to_slot(walk.lines[index]);
            let slot = &mut self.slots[slots[index]];
            *slot = select_unpredictable(seen & (1 << PARENTS[index] | 2 << index) != 0, updated, *slot);
        }

        walk.node = select_unpredictable(right, node.children[1], node.children[0]).into();
        if walk.node == number {
            // Node `n` lies between the leaves `n` and `n + 1`.
            walk.token = number as u16 + u16::from(right);
            return true;
        }
        if is_tail {
            walk.tails.take(right);
        }
        walk.confidence *= u8::from(expects_right == right);
        (walk.depth, walk.path) = (walk.depth + 1, walk.path << 1 | u32::from(right));
        self.prepare::<IS_THOROUGH>(walk);
        false
    }
}
