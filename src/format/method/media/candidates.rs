//! Coding whether a pixel equals one of a few candidates from similar places (docs/format-media.md, "Candidates").

use super::predictor::{BIAS, Predictor};
use super::residuals::Around;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;

/// The matches of two neighbours, three earlier places with the same neighbourhood, and two neighbours themselves.
pub const SOURCES: usize = 7;
const CONTEXTS: usize = 6;
const INPUTS: usize = 16;
/// Candidates after this many share the statistics of the last.
const RANKS: usize = 3;

pub struct Candidates(Predictor<CONTEXTS, INPUTS>);

/// How the sources have done lately.
pub struct Record {
    /// The hit histories of the three neighbourhoods, four bits each.
    pub hits: u32,
    /// Which sources gave the neighbouring pixels.
    pub nearby: u32,
    /// How long the match has held, as a bit length below 8.
    pub held: u32,
}

impl Candidates {
    pub fn new(bytes: usize) -> Self {
        Self(Predictor::new(bytes / 16, RANKS, (1 << SOURCES) + 8 * RANKS))
    }

    /// Codes which of the `offered` pixels this one is, if any. Each distinct pixel costs one decision at most.
    #[inline(always)]
    pub fn ask(
        &mut self,
        coder: &mut impl Coder,
        given: u32,
        offered: &[Option<u32>; SOURCES],
        around: &Around,
        record: Record,
    ) -> Option<u32> {
        // `backers` has for each distinct pixel a bit for each source that offers it.
        let (mut distinct, mut backers, mut count) = ([0; SOURCES], [0; SOURCES], 0);
        // For each source, which of the distinct pixels it offers, counted from 1.
        let mut pattern = 0;
        for (source, offer) in offered.iter().enumerate() {
            pattern <<= 3;
            if let Some(pixel) = *offer {
                let rank = distinct[..count].iter().position(|&known| known == pixel).unwrap_or(count);
                (distinct[rank], count, pattern) = (pixel, count.max(rank + 1), pattern | (rank as u32 + 1));
                backers[rank] |= 1 << source;
            }
        }
        let Around { w, ww, n, nw, ne, nn } = *around;
        let pairs = [w == nw, n == nw, n == ne, w == ww, n == nn, w == n];
        let edges = pairs.iter().fold(0, |bits, &is_same| bits << 1 | u32::from(is_same));
        let mut inputs = [0; INPUTS];
        inputs[INPUTS - 1] = BIAS;
        for (rank, (&pixel, &backers)) in (0..).zip(distinct[..count].iter().zip(&backers)) {
            let offer = (backers as u32) << 2 | rank.min(3);
            let near = |other: u32| bit_length((pixel as u8).abs_diff(other as u8).into()).div_ceil(2);
            let contexts = [
                hash(offer, record.hits),
                hash(offer, record.nearby),
                hash(pattern << 3 | rank, record.held),
                hash(offer, edges << 8 | near(w) << 4 | near(n)),
                hash(hash(pixel, w), hash(n, rank.min(1))),
                hash(pixel, edges << 2 | u32::from(pixel == w) << 1 | u32::from(pixel == n)),
            ];
            let kind = (rank as usize).min(RANKS - 1);
            self.0.select(kind, &contexts, 0);
            let sets = [backers, (1 << SOURCES) + record.held as usize * RANKS + kind];
            if self.0.decide(coder, 1, inputs, sets, given == pixel) {
                return Some(pixel);
            }
        }
        None
    }
}
