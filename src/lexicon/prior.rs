//! A lexicon's first guess at each decision: its network, adjusted to the text as it goes.

use super::network::{Network, OUTPUT};
use super::tokens::{Role, Tokens};
use crate::entropy::logistic::{error, squash};
use crate::predict::{Place, Prior};

/// What one node has learned from the text.
#[derive(Clone, Copy)]
struct Adjustment {
    /// Added to the node's weights, in 16,384ths.
    weights: [i16; OUTPUT],
    /// In 65,536ths.
    bias: i32,
    visits: i32,
}

pub struct NetworkPrior<'a> {
    tokens: &'a Tokens,
    network: Network<'a>,
    /// For each node, 0 or its place in `adjustments` plus 1. A short text visits few nodes.
    places: Vec<u16>,
    adjustments: Vec<Adjustment>,
    /// The last guess, and whose it was.
    logit: i32,
    place: usize,
}

impl<'a> NetworkPrior<'a> {
    pub fn new(tokens: &'a Tokens, network: Network<'a>) -> Self {
        Self { tokens, network, places: vec![0; tokens.len()], adjustments: Vec::new(), logit: 0, place: 0 }
    }
}

impl Prior for NetworkPrior<'_> {
    #[inline(always)]
    fn guess(&mut self, node: usize) -> (i32, i32) {
        if self.places[node] == 0 {
            self.adjustments.push(Adjustment { weights: [0; OUTPUT], bias: 0, visits: 0 });
            self.places[node] = self.adjustments.len() as u16;
        }
        self.place = usize::from(self.places[node]) - 1;
        let Adjustment { weights, bias, .. } = &self.adjustments[self.place];
        let products = weights.iter().zip(self.network.output()).map(|(&weight, &value)| i32::from(weight) * i32::from(value));
        let adjustment = (products.fold(0, i32::wrapping_add) >> 16) + (bias >> 8);
        self.logit = self.network.logit(node) + adjustment;
        (self.logit, adjustment)
    }

    #[inline(always)]
    fn learn(&mut self, right: bool) {
        let Adjustment { weights, bias, visits } = &mut self.adjustments[self.place];
        // A node learns fast at first, and settles as its visits add up.
        let miss = error(right, squash(self.logit)) * crate::k(1, 16) / (crate::k(1, 16) + *visits);
        *visits = (*visits + 1).min(crate::k(2, 64));
        *bias = bias.wrapping_add((miss * crate::k(3, 16)) >> 8);
        let step = i32::from(((miss * crate::k(4, 16)) >> 8) as i16);
        for (weight, &value) in weights.iter_mut().zip(self.network.output()) {
            *weight = weight.saturating_add(((step * i32::from(value) + (1 << 14)) >> 15) as i16);
        }
    }

    #[inline(always)]
    fn pass(&mut self, token: u32) -> (Place, u32) {
        self.network.read(token);
        let (role, spelling) = self.tokens.get(token);
        let place = match role {
            Role::Gap => Place::Between,
            Role::Head => Place::Start,
            Role::Tail => Place::Inside,
            Role::Initial | Role::Capitals => Place::Flag,
        };
        (place, spelling.iter().rev().take(2).fold(0, |ending, &byte| ending << 8 | u32::from(byte)))
    }
}
