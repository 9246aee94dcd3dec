//! Coding tokens in several lanes side by side (docs/format-lexicon.md, "A section").
//!
//! The lanes go through the network together, so each weight is loaded once for all of them, and
//! they take turns at decisions, so one works while the others wait for memory.

use super::history::{Text, UNKNOWN};
use super::lane::Lane;
use super::model::Model;
use super::network::Buffers;
use super::nodes::Nodes;
use super::recall::{Key, Recall};
use super::tuning::Tuning;
use super::walk::{Observer, Predictor};
use crate::error::Result;
use crate::format::entropy::range::Coder;
use crate::format::method::model::runs::Runs;
use crate::format::vectors::{Vectors, Work};

pub const MAX_LANES: usize = 4;

/// Where a section ends.
pub trait End {
    /// The number of its tokens, if that is known. If not, it has one lane.
    fn count(&self) -> Option<usize>;

    /// Whether `token` is the last, where their number is not known.
    fn is_at(&mut self, token: u16) -> Result<bool>;
}

impl End for usize {
    fn count(&self) -> Option<usize> {
        Some(*self)
    }

    fn is_at(&mut self, _: u16) -> Result<bool> {
        Ok(false)
    }
}

/// One section to code.
pub struct Section<'a, C, E, O, const IS_THOROUGH: bool> {
    pub model: Model<'a>,
    pub coder: &'a mut C,
    /// What an encoder codes.
    pub tokens: &'a [u16],
    pub end: E,
    pub lanes: usize,
    /// It is all of a short text, and so starts with a word or a gap.
    pub is_whole: bool,
    /// About how many bytes it spells.
    pub bytes: usize,
    pub slots: &'a mut [u16],
    pub observe: O,
}

impl<C: Coder, E: End, O: Observer, const IS_THOROUGH: bool> Work for Section<'_, C, E, O, IS_THOROUGH> {
    /// Its tokens.
    type Output = Result<Vec<u16>>;

    #[inline(always)]
    fn run(mut self, v: impl Vectors) -> Self::Output {
        let model = self.model;
        let (mut lanes, mut text) = (self.start_lanes(), Text::new(self.bytes));
        text.tokens.resize(self.end.count().unwrap_or(0), UNKNOWN);
        let mut predictor = Predictor {
            root: model.tree.root,
            nodes: Nodes::new(model, self.bytes),
            slots: std::mem::take(&mut self.slots),
            calibration: model.calibration(IS_THOROUGH),
            adaptation: IS_THOROUGH.then(Default::default),
        };
        let (mut buffers, mut runs) = (Buffers::new(model.network, MAX_LANES), Runs::new(self.bytes));
        let mut thorough = IS_THOROUGH.then(|| (Recall::default(), Tuning::new(model.network, self.bytes)));
        while !lanes.is_empty() {
            step(v, model, &mut lanes, &mut buffers);
            if let Some((recall, tuning)) = &mut thorough {
                for lane in lanes.iter_mut().filter(|lane| lane.is_ready()) {
                    lane.key = Key::new(v, lane.state.features);
                    recall.vote(v, &lane.key, &mut lane.votes);
                    tuning.apply(v, lane);
                }
            }
            let tokens = self.walk(v, &mut predictor, &mut lanes, &mut text);
            for (lane, token) in lanes.iter_mut().zip(tokens) {
                if let Some(token) = token {
                    if let Some((recall, tuning)) = &mut thorough {
                        recall.remember(&lane.key, token);
                        tuning.learn(v, lane);
                    }
                    predictor.nodes.mark_kin(token);
                    self.push(lane, &mut text, token)?;
                    self.follow_run(lane, &mut text, &mut runs)?;
                }
                lane.read_token(v, model, &text);
            }
            self.coder.check()?;
            lanes.retain(|lane| !lane.is_done());
        }
        Ok(text.tokens)
    }
}

/// Takes one step of the network in each lane.
#[inline(always)]
fn step(v: impl Vectors, model: Model, lanes: &mut [Lane], buffers: &mut Buffers) {
    if let [a, b, c, d] = lanes {
        return model.network.step(v, [&mut a.state, &mut b.state, &mut c.state, &mut d.state], buffers);
    }
    for lane in lanes {
        model.network.step(v, [&mut lane.state], buffers);
    }
}

impl<C: Coder, E: End, O: Observer, const IS_THOROUGH: bool> Section<'_, C, E, O, IS_THOROUGH> {
    fn start_lanes(&self) -> Vec<Lane> {
        let lane = |positions| Lane::new(self.model, positions, !self.is_whole);
        let Some(count) = self.end.count() else { return vec![lane(0..usize::MAX)] };
        equal_parts(count, self.lanes).filter(|positions| !positions.is_empty()).map(lane).collect()
    }

    #[inline(always)]
    fn next_token(&self, lane: &Lane) -> u16 {
        self.tokens.get(lane.history.position).copied().unwrap_or(0)
    }

    /// Codes the next token of each lane that is ready.
    #[inline(always)]
    fn walk(
        &mut self,
        v: impl Vectors,
        predictor: &mut Predictor,
        lanes: &mut [Lane],
        text: &mut Text,
    ) -> [Option<u16>; MAX_LANES] {
        let (mut walks, mut tokens) = ([const { None }; MAX_LANES], [None; MAX_LANES]);
        for (slot, lane) in walks.iter_mut().zip(lanes).filter(|(_, lane)| lane.is_ready()) {
            let token = self.next_token(lane);
            predictor.prepare::<IS_THOROUGH>(slot.insert(lane.walk(self.model, text, token)));
        }
        while walks.iter().any(Option::is_some) {
            for (slot, token) in walks.iter_mut().zip(&mut tokens) {
                if let Some(walk) = slot
                    && predictor.decide::<IS_THOROUGH>(v, self.coder, walk, &mut self.observe)
                {
                    (*token, *slot) = (Some(walk.token), None);
                }
            }
        }
        tokens
    }

    #[inline(always)]
    fn push(&mut self, lane: &mut Lane, text: &mut Text, token: u16) -> Result<()> {
        lane.history.push(text, token, self.model.tokens.role(token));
        if self.end.is_at(token)? {
            lane.end = lane.history.position;
        }
        Ok(())
    }

    /// Codes tokens by one decision each, and without the network, for as long as a long match holds.
    #[inline(always)]
    fn follow_run(&mut self, lane: &mut Lane, text: &mut Text, runs: &mut Runs) -> Result<()> {
        while let Some(run) = lane.history.run(text).filter(|_| !lane.is_done()) {
            lane.history.find_match(text);
            let token = self.next_token(lane);
            if !runs.goes_on(self.coder, &run, token.into()) {
                lane.is_refuted = true;
                break;
            }
            self.push(lane, text, run.expected as u16)?;
            self.coder.check()?;
        }
        Ok(())
    }
}

/// `0..count` in so many parts of about the same length.
pub fn equal_parts(count: usize, parts: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let start = move |part: usize| (count as u64 * part as u64 / parts as u64) as usize;
    (0..parts).map(move |part| start(part)..start(part + 1))
}
