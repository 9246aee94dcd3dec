//! Spending little on a symbol that is nearly certain (docs/format-model.md, "Runs").
//!
//! While a long match holds, one decision stands for a whole symbol.

use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;

/// A match that has held for a while.
pub struct Run {
    pub expected: u32,
    /// From 1 to 1,023.
    pub length: usize,
    /// The latest outcomes of the match's predictions, a miss as 1.
    pub misses: u32,
    /// Hashes of the last symbol, and of the last few.
    pub contexts: [u32; 2],
}

pub const MAX_LENGTH: usize = 1023;

/// Learns where runs end.
pub struct Runs {
    bytes: usize,
    /// Most texts have no run, and need none.
    mixer: Option<Mixer<3>>,
}

impl Runs {
    /// For a text of about so many `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { bytes, mixer: None }
    }

    /// Codes whether `symbol` is the one that `run` expects.
    #[inline]
    pub fn goes_on(&mut self, coder: &mut impl Coder, run: &Run, symbol: u32) -> bool {
        let [short, long] = run.contexts.map(|context| hash(context, run.expected));
        let contexts = Contexts::new(0, [run.length.ilog2() << 8 | run.misses.count_ones(), short, long]);
        let mixer = self.mixer.get_or_insert_with(|| Mixer::new(1, self.bytes / 8, 20).steady());
        mixer.flag(coder, &contexts, symbol == run.expected)
    }
}
