//! The fields of a container, each coded by what it is likely to be (docs/format-containers.md, "Fields").
//!
//! A container is written once for both directions: an encoder reads each field from the original
//! just where a decoder writes it.

use super::deflate::{Corrections, Opened};
use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;
use std::borrow::Cow;

#[derive(Clone, Copy)]
enum Kind {
    Flag,
    Count,
    Guess,
    Byte,
}

pub struct Fields<'a, C> {
    coder: &'a mut C,
    mixer: Mixer<2>,
    corrections: Corrections,
    /// A decoder has none.
    original: &'a [u8],
    /// What has been coded so far, and how much there is to be.
    out: Vec<u8>,
    length: usize,
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl<'a, C: Coder> Fields<'a, C> {
    pub fn new(coder: &'a mut C, original: &'a [u8], length: usize) -> Self {
        let mixer = Mixer::new(Kind::Byte as usize + 1, length / 4, 18);
        Self { coder, mixer, corrections: Corrections::default(), original, out: Vec::new(), length }
    }

    pub fn done(&self) -> &[u8] {
        &self.out
    }

    /// For what has a model of its own.
    pub fn coder(&mut self) -> &mut C {
        self.coder
    }

    /// What an encoder has yet to code.
    pub fn ahead(&self) -> &'a [u8] {
        self.original.get(self.out.len()..).unwrap_or_default()
    }

    /// Loops call it, so that damage ends them early.
    pub fn check(&self) -> Result<()> {
        self.coder.check().and(check(self.out.len() <= self.length, "a container is longer than it says"))
    }

    pub fn finish(self) -> Vec<u8> {
        self.out
    }

    fn under(kind: Kind, field: u8, context: u32) -> Contexts<2> {
        Contexts::new(kind as usize, [field.into(), context << 8 | u32::from(field)])
    }

    /// A flag that is not written anywhere. `field` tells one use from another.
    pub fn flag(&mut self, field: u8, context: u32, flag: bool) -> bool {
        self.mixer.flag(self.coder, &Self::under(Kind::Flag, field, context), flag)
    }

    /// A number below 2^32 that is not written anywhere.
    pub fn count(&mut self, field: u8, count: usize) -> usize {
        self.mixer.index(self.coder, &Self::under(Kind::Count, field, 0), count as u32) as usize
    }

    /// Bytes that both sides know.
    pub fn known(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    pub fn byte(&mut self, field: u8, context: u32) -> u8 {
        let given = self.ahead().first().map_or(0, |&byte| byte);
        let byte = self.mixer.byte(self.coder, &Self::under(Kind::Byte, field, context), given);
        self.out.push(byte);
        byte
    }

    /// Whether `guess` comes next. If so, it is written.
    pub fn is_next(&mut self, field: u8, context: u32, guess: &[u8]) -> bool {
        let given = self.ahead().starts_with(guess);
        let is_next = self.mixer.flag(self.coder, &Self::under(Kind::Guess, field, context), given);
        if is_next {
            self.known(guess);
        }
        is_next
    }

    /// A number of `width` bytes, the lowest first, that is likely to be one of the `guesses`.
    pub fn number(&mut self, field: u8, width: usize, context: u32, guesses: &[u64]) -> u64 {
        let (start, bytes) =
            (self.out.len(), |guess: u64| guess.to_le_bytes().into_iter().take(width).collect::<Vec<_>>());
        let is_new = |&(rank, &guess): &(usize, &u64)| !guesses[..rank].contains(&guess);
        let mut distinct = guesses.iter().enumerate().filter(is_new);
        if !distinct.any(|(rank, &guess)| self.is_next(field, context << 2 | rank as u32, &bytes(guess))) {
            // It may differ from the first guess in only some of its bytes, as a time does.
            for (place, guess) in (0..).zip(bytes(guesses[0])) {
                if !self.is_next(field, 1 << 20 | place, &[guess]) {
                    self.byte(field, place);
                }
            }
        }
        little_endian(&self.out[start..])
    }

    /// The deflate stream with that `content`, which is `opened` to an encoder. It is not written
    /// yet, since a header that tells of it may come first.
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
