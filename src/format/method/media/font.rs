//! A TrueType font whose bytes are coded in any order (docs/format-media.md, "TrueType").

use super::binary;
use super::bytes::{ByteCoder, Evidence};
use super::predictor::Odds;
use crate::error::Result;
use crate::format::entropy::range::Coder;
use std::ops::Range;

/// What a byte is.
#[derive(Clone, Copy)]
pub enum Kind {
    Table,
    Name,
    Location,
    Opcode,
    Pushed,
    Count,
    Flag,
    Across,
    Up,
    Wide,
    Component,
}

/// What may follow from the rest.
#[derive(Clone, Copy)]
pub enum Derived {
    Checksum,
    Bound,
    /// That a glyph is empty, behind one that is not or that is.
    EmptyAfterFull,
    EmptyAfterEmpty,
}

/// What is kept from one font for the next.
pub struct Learned {
    bytes: ByteCoder,
    derived: [Odds; 4],
}

impl Learned {
    pub fn new(length: usize) -> Self {
        Self { bytes: ByteCoder::new(length), derived: Default::default() }
    }
}

pub struct Font<'a, C> {
    coder: &'a mut C,
    model: &'a mut Learned,
    given: &'a [u8],
    /// Zeros where they are not coded yet.
    pub bytes: Vec<u8>,
    is_coded: Vec<bool>,
}

impl<'a, C: Coder> Font<'a, C> {
    pub fn new(coder: &'a mut C, model: &'a mut Learned, given: &'a [u8], length: usize) -> Self {
        Self { coder, model, given, bytes: vec![0; length], is_coded: vec![false; length] }
    }

    pub fn check(&self) -> Result<()> {
        self.coder.check()
    }

    /// The byte at `at`, which is coded unless it has been. Beyond the font it is 0.
    pub fn byte(&mut self, at: usize, evidence: impl FnOnce(u64) -> Evidence) -> u8 {
        if self.is_coded.get_mut(at).is_some_and(|is_coded| !std::mem::replace(is_coded, true)) {
            self.bytes[at] = self.model.bytes.code(self.coder, self.given.get(at).copied().unwrap_or(0), evidence);
        }
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// Whether `expected` stands at `at`, where nothing is coded yet. If so, it now is.
    pub fn expect(&mut self, what: Derived, at: usize, expected: &[u8]) -> bool {
        let span = at..at + expected.len();
        let is_there = self.is_coded.get(span.clone()).is_some_and(|coded| !coded.contains(&true))
            && self.model.derived[what as usize].code(self.coder, self.given.get(span.clone()) == Some(expected));
        if is_there {
            self.bytes[span.clone()].copy_from_slice(expected);
            self.is_coded[span].fill(true);
        }
        is_there
    }

    pub fn plain(&mut self, kind: Kind, span: Range<usize>) -> Result<()> {
        span.into_iter().try_for_each(|at| {
            self.byte(at, |recent| binary::evidence(kind as usize, at, recent));
            self.coder.check()
        })
    }

    /// A number that has been coded.
    pub fn number(&self, at: usize, width: usize) -> usize {
        self.bytes.get(at..at + width).unwrap_or_default().iter().fold(0, |value, &byte| value << 8 | usize::from(byte))
    }
}
