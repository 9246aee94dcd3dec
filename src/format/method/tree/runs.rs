//! How often a sorted symbol comes in a row, at effort 5 (docs/format-tree.md, "Runs").

use super::symbol::Symbol;
use crate::format::entropy::logistic::{adapt, prediction_error, squash};
use crate::format::entropy::range::Coder;

/// Within a longer run, its length is all that is asked.
const LONG_RUN: usize = 32;
/// Logits here are in 2,048ths.
const FINE: u32 = 3;

/// By the repeats so far.
const LENGTH_CLASSES: [u8; LONG_RUN] =
    [0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6];

#[derive(Clone, Copy, Default)]
struct OfSymbol {
    logit: i16,
    /// The first three decisions of its latest runs.
    history: u8,
}

struct Tables {
    by_length: [i16; 8],
    by_flags: [i16; 4096],
    by_history: [[i16; 256]; 8],
    by_ages: [[i16; 256]; 8],
    long_runs: [u16; 64],
}

pub struct Repeats {
    symbols: Vec<OfSymbol>,
    tables: Box<Tables>,
    /// The latest decisions, the latest lowest.
    flags: usize,
}

impl Repeats {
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

    /// Codes the run of `symbol` that `rest` starts with, or fills it in. Returns its length.
    ///
    /// The walk found the symbol to be so `old`, with such a `gap` before that.
    #[inline(always)]
    pub fn code_run<C: Coder, S: Symbol>(
        &mut self,
        coder: &mut C,
        symbol: u16,
        [old, gap]: [i16; 2],
        rest: &mut [S],
    ) -> usize {
        let (tables, own) = (&mut *self.tables, &mut self.symbols[usize::from(symbol)]);
        let ages = usize::from(((old >> 11) as u8) << 4 | (old.max(gap) >> 11) as u8 & 15);
        let mut repeats = 0;
        loop {
            if C::DECODES {
                rest[repeats] = S::of(symbol);
            }
            let Some(&next) = rest.get(repeats + 1) else { return repeats + 1 };
            let mut is_repeat = next.into() == symbol.into();
            if let Some(&class) = LENGTH_CLASSES.get(repeats) {
                let class = usize::from(class) % 8;
                let logits = [
                    &mut tables.by_length[class],
                    &mut tables.by_flags[self.flags % 4096],
                    &mut tables.by_history[class][usize::from(own.history)],
                    &mut tables.by_ages[class][ages],
                ];
                let p = squash(logits.iter().fold(i32::from(own.logit), |sum, logit| sum + i32::from(**logit)) >> FINE);
                is_repeat = coder.bit(is_repeat, p);
                let step = ((prediction_error(is_repeat, p) + 1024) >> 11) as i16;
                logits.into_iter().for_each(|logit| *logit = logit.wrapping_add(step));
                if repeats < 3 {
                    own.logit = own.logit.wrapping_add(4 * step);
                    own.history = own.history << 1 | u8::from(is_repeat);
                }
            } else {
                let probability = &mut tables.long_runs[repeats.ilog2() as usize];
                is_repeat = coder.bit(is_repeat, u32::from(*probability) | 1);
                adapt(probability, is_repeat, 7);
            }
            (self.flags, repeats) = (self.flags << 1 | usize::from(is_repeat), repeats + 1);
            if !is_repeat {
                return repeats;
            }
        }
    }
}
