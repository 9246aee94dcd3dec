//! The lengths of runs at effort 5 (docs/format-tree.md, "Runs").
//!
//! A length is coded in unary: after each symbol, a flag says whether the next one is the same.

use super::symbol::Symbol;
use crate::format::entropy::logistic::{adapt, prediction_error, squash};
use crate::format::entropy::range::Coder;

/// From this length on, a run is predicted from its length alone.
const LONG_RUN: usize = 32;
/// How many flags at the start of a run update the state of its symbol.
const OWN_FLAGS: usize = 3;
/// Logits here are in 2,048ths.
const FINE: u32 = 3;

/// By how many times the symbol has already come again.
const LENGTH_CLASSES: [u8; LONG_RUN] =
    [0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6];

#[derive(Clone, Copy, Default)]
struct OfSymbol {
    logit: i16,
    /// The first [`OWN_FLAGS`] flags of each of its latest runs, the latest lowest.
    history: u8,
}

/// Logits that are summed to predict a flag, and the probabilities for long runs.
struct Tables {
    by_length: [i16; 8],
    by_flags: [i16; 4096],
    by_history: [[i16; 256]; 8],
    by_ages: [[i16; 256]; 8],
    long_runs: [u16; 64],
}

pub struct RunModel {
    symbols: Vec<OfSymbol>,
    tables: Box<Tables>,
    /// The latest flags, the latest lowest.
    flags: usize,
}

impl RunModel {
    pub fn new(symbol_count: usize) -> Self {
        let tables = Tables {
            by_length: [0; _],
            by_flags: [0; _],
            by_history: [[0; _]; _],
            by_ages: [[0; _]; _],
            long_runs: [0xf000; _],
        };
        Self { symbols: vec![OfSymbol::default(); symbol_count], tables: Box::new(tables), flags: 0 }
    }

    /// Encodes the run of `symbol` at the start of `rest`, or decodes it into there. Returns its length.
    ///
    /// `age` and `gap` are those of the last branch of the symbol's walk.
    #[inline(always)]
    pub fn code_run<C: Coder, S: Symbol>(
        &mut self,
        coder: &mut C,
        symbol: u16,
        [age, gap]: [i16; 2],
        rest: &mut [S],
    ) -> usize {
        let (tables, own) = (&mut *self.tables, &mut self.symbols[usize::from(symbol)]);
        // The whole part of each logarithm, in four bits.
        let ages = usize::from(((age >> 11) as u8) << 4 | (age.max(gap) >> 11) as u8 & 15);
        let mut extra = 0;
        loop {
            if C::DECODES {
                rest[extra] = S::of(symbol);
            }
            // A run that reaches the end needs no flag to end it.
            let Some(&next) = rest.get(extra + 1) else { return extra + 1 };
            let mut is_same = next.into() == u32::from(symbol);
            if let Some(&class) = LENGTH_CLASSES.get(extra) {
                let class = usize::from(class) % 8;
                let logits = [
                    &mut tables.by_length[class],
                    &mut tables.by_flags[self.flags % 4096],
                    &mut tables.by_history[class][usize::from(own.history)],
                    &mut tables.by_ages[class][ages],
                ];
                let p = squash(logits.iter().fold(i32::from(own.logit), |sum, logit| sum + i32::from(**logit)) >> FINE);
                is_same = coder.bit(is_same, p);
                let step = ((prediction_error(is_same, p) + 1024) >> 11) as i16;
                logits.into_iter().for_each(|logit| *logit = logit.wrapping_add(step));
                if extra < OWN_FLAGS {
                    own.logit = own.logit.wrapping_add(4 * step);
                    own.history = own.history << 1 | u8::from(is_same);
                }
            } else {
                let probability = &mut tables.long_runs[extra.ilog2() as usize];
                is_same = coder.bit(is_same, u32::from(*probability) | 1);
                adapt(probability, is_same, 7);
            }
            (self.flags, extra) = (self.flags << 1 | usize::from(is_same), extra + 1);
            if !is_same {
                return extra;
            }
        }
    }
}
