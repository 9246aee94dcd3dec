//! Coding one segment, as several lanes side by side (docs/format-lexicon.md, "A segment").
//!
//! The lanes go through the network together, so each weight is loaded once for all of them. They take turns at
//! decisions, so one works while the others wait for memory.

use super::file::LexiconV2;
use super::history::{Text, UNKNOWN};
use super::lane::Lane;
use super::network::Buffers;
use super::nodes::Nodes;
use super::recall::{Key, Recall};
use super::tuning::Tuning;
use super::walk::{Observer, Predictor};
use crate::error::Result;
use crate::format::entropy::range::Coder;
use crate::format::method::model::predicted_stretch::PredictedStretches;
use crate::format::method::model::tokens::Spelled;
use crate::format::vectors::{Vectors, Work};

pub const MAX_LANES: usize = 4;

/// Where a segment ends.
pub enum End<'a, 'b> {
    /// After this many tokens.
    Count(usize),
    /// When this text is full. A short text is decoded that way, in one lane, since it does not store its count.
    Full(&'a mut Spelled<'b>),
}

impl End<'_, '_> {
    fn count(&self) -> Option<usize> {
        match self {
            Self::Count(count) => Some(*count),
            Self::Full(_) => None,
        }
    }
}

/// One segment to code. The whole model is inlined into its loop, so each combination of the type parameters is a
/// large copy in the binary.
pub struct Segment<'a, 'b, C, O, const IS_THOROUGH: bool> {
    pub lexicon: LexiconV2<'a>,
    pub coder: &'a mut C,
    /// The tokens to encode. Empty in a decoder.
    pub tokens: &'a [u16],
    pub end: End<'a, 'b>,
    pub lanes: usize,
    /// Whether it is a whole short text, and so cannot start inside a word.
    pub is_whole: bool,
    /// About how many bytes it spells.
    pub bytes: usize,
    pub slots: &'a mut [u16],
    pub observe: O,
}

impl<C: Coder, O: Observer, const IS_THOROUGH: bool> Work for Segment<'_, '_, C, O, IS_THOROUGH> {
    /// Its tokens.
    type Output = Result<Vec<u16>>;

    #[inline(always)]
    fn run(mut self, v: impl Vectors) -> Self::Output {
        let lexicon = self.lexicon;
        let (mut lanes, mut text) = (self.start_lanes(), Text::new(self.bytes));
        text.tokens.resize(self.end.count().unwrap_or(0), UNKNOWN);
        let mut predictor = Predictor {
            root: lexicon.tree.root,
            nodes: Nodes::new(lexicon, self.bytes),
            slots: std::mem::take(&mut self.slots),
            calibration: lexicon.calibration(IS_THOROUGH),
            adaptation: IS_THOROUGH.then(Default::default),
        };
        let (mut buffers, mut stretches) =
            (Buffers::new(lexicon.network, MAX_LANES), PredictedStretches::new(self.bytes));
        let mut thorough = IS_THOROUGH.then(|| (Recall::default(), Tuning::new(lexicon.network, self.bytes)));
        // In each round the network reads one token in every lane. A lane whose network is still catching up after a
        // predicted stretch is not ready, and codes nothing.
        while !lanes.is_empty() {
            step(v, lexicon, &mut lanes, &mut buffers);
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
                    self.follow_stretch(lane, &mut text, &mut stretches)?;
                }
                lane.read_token(v, lexicon, &text);
            }
            self.coder.check()?;
            lanes.retain(|lane| !lane.is_done());
        }
        Ok(text.tokens)
    }
}

/// Takes one step of the network in each lane.
#[inline(always)]
fn step(v: impl Vectors, lexicon: LexiconV2, lanes: &mut [Lane], buffers: &mut Buffers) {
    if let [a, b, c, d] = lanes {
        return lexicon.network.step(v, [&mut a.state, &mut b.state, &mut c.state, &mut d.state], buffers);
    }
    for lane in lanes {
        lexicon.network.step(v, [&mut lane.state], buffers);
    }
}

impl<C: Coder, O: Observer, const IS_THOROUGH: bool> Segment<'_, '_, C, O, IS_THOROUGH> {
    fn start_lanes(&self) -> Vec<Lane> {
        let lane = |positions| Lane::new(self.lexicon, positions, !self.is_whole);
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
            predictor.prepare::<IS_THOROUGH>(slot.insert(lane.walk(self.lexicon, text, token)));
        }
        // One decision of each walk in turn, which gives its prefetches time to arrive.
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
        lane.history.push(text, token, self.lexicon.tokens.role(token));
        if C::DECODES
            && let End::Full(spelled) = &mut self.end
        {
            spelled.push(token.into())?;
            if spelled.is_full() {
                lane.end = lane.history.position;
            }
        }
        Ok(())
    }

    /// Codes a predicted stretch: one decision for each token, without the network, for as long as a long match holds.
    #[inline(always)]
    fn follow_stretch(&mut self, lane: &mut Lane, text: &mut Text, stretches: &mut PredictedStretches) -> Result<()> {
        while let Some(long_match) = lane.history.long_match(text).filter(|_| !lane.is_done()) {
            lane.history.find_match(text);
            let token = self.next_token(lane);
            if !stretches.continues(self.coder, &long_match, token.into()) {
                lane.is_refuted = true;
                break;
            }
            self.push(lane, text, long_match.expected as u16)?;
            self.coder.check()?;
        }
        Ok(())
    }
}

/// Divides `0..count` into this many `parts` of about the same length.
pub fn equal_parts(count: usize, parts: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let start = move |part: usize| (count as u64 * part as u64 / parts as u64) as usize;
    (0..parts).map(move |part| start(part)..start(part + 1))
}
