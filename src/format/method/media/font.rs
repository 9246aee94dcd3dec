//! A TrueType font whose bytes are coded in any order, each once (docs/format-media.md, "TrueType").

use super::binary;
use super::bytes::{ByteCoder, Evidence};
use super::predictor::Odds;
use crate::error::Result;
use crate::format::entropy::range::Coder;
use std::ops::Range;

/// What a byte is part of. The order is part of the format.
#[derive(Clone, Copy)]
pub enum FontByte {
    Table,
    Name,
    /// An offset in `loca`.
    Location,
    Opcode,
    /// Data that a hinting instruction pushes.
    Pushed,
    Count,
    Flag,
    /// A step of one byte in x, one in y, and a step of two bytes.
    Across,
    Up,
    Wide,
    Component,
}

/// Values that can usually be worked out from the rest of the font.
#[derive(Clone, Copy)]
pub enum Derived {
    Checksum,
    Bound,
    /// That a glyph is empty, after one that is not, or after one that is.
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
    /// Zeros where nothing is coded yet.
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

    /// The byte at `at`, which is coded now unless it has been already. Past the font's end it is 0.
    pub fn byte(&mut self, at: usize, evidence: impl FnOnce(u64) -> Evidence) -> u8 {
        if self.is_coded.get_mut(at).is_some_and(|is_coded| !std::mem::replace(is_coded, true)) {
            self.bytes[at] = self.model.bytes.code(self.coder, self.given.get(at).copied().unwrap_or(0), evidence);
        }
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// Codes whether `expected` stands at `at`. If so, those bytes count as coded. Fails at no cost if any already is.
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

    /// Codes what is left of `span` as binary data.
    pub fn plain(&mut self, kind: FontByte, span: Range<usize>) -> Result<()> {
        span.into_iter().try_for_each(|at| {
            self.byte(at, |recent| binary::evidence(kind as usize, at, recent));
            self.coder.check()
        })
    }

    /// A big-endian number, from the bytes coded so far.
    pub fn number(&self, at: usize, width: usize) -> usize {
        self.bytes.get(at..at + width).unwrap_or_default().iter().fold(0, |value, &byte| value << 8 | usize::from(byte))
    }
}
