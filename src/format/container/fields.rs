//! Coding the fields of a container against guesses at their values (docs/format-containers.md, "Fields").
//!
//! One function describes a container for both directions. An encoder reads each field from the original at the very
//! point where a decoder writes it, so both hold the same bytes so far.

use super::deflate::{Corrections, Opened};
use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;
use std::borrow::Cow;

/// The mixer keeps separate weights for each of these. The order is part of the format.
#[derive(Clone, Copy)]
enum Decision {
    Flag,
    Count,
    Guess,
    Byte,
}

/// Rebuilds a container field by field. Each method's `field` tells one use from another, as a context.
pub struct Fields<'a, C> {
    coder: &'a mut C,
    mixer: Mixer<2>,
    corrections: Corrections,
    /// Empty in a decoder.
    original: &'a [u8],
    /// The container so far, and its full length.
    out: Vec<u8>,
    length: usize,
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl<'a, C: Coder> Fields<'a, C> {
    pub fn new(coder: &'a mut C, original: &'a [u8], length: usize) -> Self {
        let mixer = Mixer::new(Decision::Byte as usize + 1, length / 4, 18);
        Self { coder, mixer, corrections: Corrections::default(), original, out: Vec::new(), length }
    }

    /// The bytes of the container so far.
    pub fn done(&self) -> &[u8] {
        &self.out
    }

    /// The range coder, for values that have a model of their own.
    pub fn coder(&mut self) -> &mut C {
        self.coder
    }

    /// The rest of the original. Empty in a decoder.
    fn ahead(&self) -> &'a [u8] {
        self.original.get(self.out.len()..).unwrap_or_default()
    }

    /// Loops call this, so that damaged input ends them early.
    pub fn check(&self) -> Result<()> {
        self.coder.check().and(check(self.out.len() <= self.length, "a container is longer than it says"))
    }

    pub fn finish(self) -> Vec<u8> {
        self.out
    }

    fn contexts(decision: Decision, field: u8, context: u32) -> Contexts<2> {
        Contexts::new(decision as usize, [field.into(), context << 8 | u32::from(field)])
    }

    /// Codes a flag that adds no bytes to the container.
    pub fn flag(&mut self, field: u8, context: u32, flag: bool) -> bool {
        self.mixer.flag(self.coder, &Self::contexts(Decision::Flag, field, context), flag)
    }

    /// Codes a number below 2^32 that adds no bytes to the container.
    pub fn count(&mut self, field: u8, count: usize) -> usize {
        self.mixer.index(self.coder, &Self::contexts(Decision::Count, field, 0), count as u32) as usize
    }

    /// Appends bytes that both sides know, at no cost.
    pub fn known(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    /// Codes the next byte of the container.
    pub fn byte(&mut self, field: u8, context: u32) -> u8 {
        let given = self.ahead().first().map_or(0, |&byte| byte);
        let byte = self.mixer.byte(self.coder, &Self::contexts(Decision::Byte, field, context), given);
        self.out.push(byte);
        byte
    }

    /// Codes whether `guess` comes next, and appends it if so.
    pub fn is_next(&mut self, field: u8, context: u32, guess: &[u8]) -> bool {
        let given = self.ahead().starts_with(guess);
        let is_next = self.mixer.flag(self.coder, &Self::contexts(Decision::Guess, field, context), given);
        if is_next {
            self.known(guess);
        }
        is_next
    }

    /// Codes a little-endian number of `width` bytes, which is likely to be one of the `guesses`.
    pub fn number(&mut self, field: u8, width: usize, context: u32, guesses: &[u64]) -> u64 {
        let (start, bytes) =
            (self.out.len(), |guess: u64| guess.to_le_bytes().into_iter().take(width).collect::<Vec<_>>());
        let is_new = |&(rank, &guess): &(usize, &u64)| !guesses[..rank].contains(&guess);
        let mut distinct = guesses.iter().enumerate().filter(is_new);
        if !distinct.any(|(rank, &guess)| self.is_next(field, context << 2 | rank as u32, &bytes(guess))) {
            // All guesses failed. The number may still share some bytes with the first, as a timestamp does.
            for (place, guess) in (0..).zip(bytes(guesses[0])) {
                if !self.is_next(field, 1 << 20 | place, &[guess]) {
                    self.byte(field, place);
                }
            }
        }
        little_endian(&self.out[start..])
    }

    /// Codes the deflate stream of this `content`, which an encoder has `opened`. The stream is returned and not
    /// appended, since a header that states its length may come first.
    pub fn deflated(&mut self, content: &[u8], opened: Option<&Opened<'a>>) -> Result<Cow<'a, [u8]>> {
        match opened {
            Some(opened) => self
                .corrections
                .encode(self.coder, content, &opened.stream, &opened.findings)
                .map(|()| opened.bytes.into()),
            None => {
                self.corrections.decode(self.coder, content, self.length.saturating_sub(self.out.len())).map(Cow::Owned)
            }
        }
    }
}
