//! Predicted stretches: the symbols that a long match predicts (docs/format-model.md, "Predicted stretches").
//!
//! While the match holds, each symbol costs one binary decision instead of a walk down the tree.

use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;

/// A match that is long enough for its prediction to be nearly certain.
pub struct LongMatch {
    /// The symbol that it predicts.
    pub expected: u32,
    /// From 1 to [`MAX_MATCH_LENGTH`].
    pub length: usize,
    /// The latest outcomes of the match's predictions, a miss as 1.
    pub misses: u32,
    /// Hashes of the last symbol, and of the last few.
    pub contexts: [u32; 2],
}

/// The length of a match saturates here.
pub const MAX_MATCH_LENGTH: usize = 1023;

/// The model of where predicted stretches end.
pub struct PredictedStretches {
    bytes: usize,
    /// Allocated on first use, since most texts have no long match.
    mixer: Option<Mixer<3>>,
}

impl PredictedStretches {
    /// For a text of about this many `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { bytes, mixer: None }
    }

    /// Codes whether `symbol` is the one that `long_match` predicts.
    #[inline]
    pub fn continues(&mut self, coder: &mut impl Coder, long_match: &LongMatch, symbol: u32) -> bool {
        let [short, long] = long_match.contexts.map(|context| hash(context, long_match.expected));
        let state = long_match.length.ilog2() << 8 | long_match.misses.count_ones();
        let contexts = Contexts::new(0, [state, short, long]);
        let mixer = self.mixer.get_or_insert_with(|| Mixer::new(1, self.bytes / 8, 20).steady());
        mixer.flag(coder, &contexts, symbol == long_match.expected)
    }
}
