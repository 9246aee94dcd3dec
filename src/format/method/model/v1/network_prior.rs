//! A lexicon's first guess at each decision: the LSTM's output layer, which goes on learning from the text.

use super::network::{Network, OUTPUT};
use crate::format::entropy::logistic::{prediction_error, squash};
use crate::format::method::model::contexts::Place;
use crate::format::method::model::predictor::Prior;
use crate::format::method::model::tokens::{Role, Tokens};
use crate::system::cpu::prefetch;

/// What one node has learned from the text.
#[derive(Clone, Copy)]
struct Adjustment {
    /// Added to the node's weights, in 16,384ths.
    weights: [i16; OUTPUT],
    /// In 65,536ths.
    bias: i32,
}

pub struct NetworkPrior<'a> {
    tokens: &'a Tokens,
    network: Network<'a>,
    /// For each node: its index in `adjustments` plus 1, or 0 if it has none yet. A short text visits few nodes.
    places: Vec<u16>,
    adjustments: Vec<Adjustment>,
    /// The last guess, and the index of its node's adjustment.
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
            self.adjustments.push(Adjustment { weights: [0; OUTPUT], bias: 0 });
            self.places[node] = self.adjustments.len() as u16;
        }
        self.place = usize::from(self.places[node]) - 1;
        let Adjustment { weights, bias } = &self.adjustments[self.place];
        let (own, added) = self.network.logits(node, weights);
        let adjustment = added + (bias >> 8);
        self.logit = own + adjustment;
        (self.logit, adjustment)
    }

    #[inline(always)]
    fn prepare(&self, node: usize) {
        self.network.prepare(node);
        if let Some(adjustment) = self.adjustments.get(usize::from(self.places[node]).wrapping_sub(1)) {
            adjustment.weights.iter().step_by(32).for_each(|weight| prefetch(weight));
            prefetch(&adjustment.bias);
        }
    }

    #[inline(always)]
    fn learn(&mut self, right: bool) {
        let Adjustment { weights, bias } = &mut self.adjustments[self.place];
        let error = prediction_error(right, squash(self.logit));
        *bias = bias.wrapping_add(error >> 4);
        let step = i32::from((error >> 5) as i16);
        for (weight, &value) in weights.iter_mut().zip(&self.network.output) {
            *weight = weight.saturating_add(((step * i32::from(value) + (1 << 14)) >> 15) as i16);
        }
    }

    #[inline(always)]
    fn pass(&mut self, token: u32) {
        self.network.read(token);
    }

    #[inline(always)]
    fn place(&self, token: u32) -> Place {
        match self.tokens.get(token).0 {
            Role::Gap => Place::Between,
            Role::Head => Place::Start,
            Role::Tail => Place::Inside,
            Role::Initial | Role::Capitals | Role::GapAndInitial => Place::Flag,
        }
    }
}
