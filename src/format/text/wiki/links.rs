//! The links layer, which spells a link's label with words of its target (docs/format-dumps.md, "Links layer").
//!
//! In an inflected language the two mostly differ in their endings. So `[[Karel Čapek|Karla Čapka]]` becomes
//! `[[Karel Čapek|ƿcla ƿcka]]`, and its rare stems are coded only once.

use crate::error::{Result, check};
use crate::format::layer::{MAX_INPUT, Undo, only_input};
use crate::format::text::case::{to_capital, to_small};
use crate::format::text::chars::{first_char, is_continuation};
use crate::format::wire::Reader;
use memchr::memmem;

/// Starts a reference. It is a letter, so that it forms one word with the ending, but no living language uses it.
pub const MARK: &[u8] = "ƿ".as_bytes();
/// After a mark, this stands for the mark itself.
pub const LITERAL: u8 = b'z';
/// A link has a label only if its `|` is within this many bytes.
const MAX_LINK: usize = 512;

/// A word of the target that is the stem of a word of the label.
#[derive(Clone, Copy)]
pub struct Reference {
    /// Whether it skips one word of the target.
    pub skips: bool,
    /// Whether its first letter changes case.
    pub flips_case: bool,
    /// How many characters are dropped from its end, up to 3.
    pub dropped: u8,
}

impl Reference {
    /// The letter that follows the mark.
    pub fn code(self) -> u8 {
        b'a' + (u8::from(self.skips) << 3 | u8::from(self.flips_case) << 2 | self.dropped)
    }

    fn of_code(code: u8) -> Option<Self> {
        let bits = code.checked_sub(b'a').filter(|&bits| bits < 16)?;
        Some(Self { skips: bits & 8 != 0, flips_case: bits & 4 != 0, dropped: bits & 3 })
    }

    /// Appends the stem, and advances `words` past its word.
    pub fn spell(self, words: &mut Words, out: &mut Vec<u8>) {
        let mut stem = words.nth(self.skips.into()).unwrap_or_default();
        for _ in 0..self.dropped {
            stem = &stem[..stem.iter().rposition(|&byte| !is_continuation(byte)).unwrap_or(0)];
        }
        let start = out.len();
        out.extend_from_slice(stem);
        if self.flips_case
            && !stem.is_empty()
            && let (Some(first), length) = first_char(stem)
        {
            let flipped = if to_small(first) == first { to_capital(first) } else { to_small(first) };
            flipped.encode_utf8(&mut out[start..start + length]);
        }
    }
}

#[inline]
pub fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}

/// The remaining words of a target.
#[derive(Clone)]
pub struct Words<'a>(&'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.0 = &self.0[self.0.iter().position(is_in_word)?..];
        self.0.split_off(..self.0.iter().take_while(|byte| is_in_word(byte)).count())
    }
}

/// `text` with each label replaced by what `rewrite` appends, given the target's words and the label.
///
/// `None` once the result is longer than `limit`.
pub fn rewritten(text: &[u8], limit: usize, mut rewrite: impl FnMut(Words, &[u8], &mut Vec<u8>)) -> Option<Vec<u8>> {
    let (mut out, mut done) = (Vec::with_capacity(limit.min(text.len() + text.len() / 8)), 0);
    for opening in memmem::find_iter(text, b"[[").map(|at| at + 2) {
        let rest = &text[opening..];
        let length = memchr::memchr3(b'[', b']', b'\n', rest).unwrap_or(rest.len());
        let Some(bar) = memchr::memchr(b'|', &rest[..length.min(MAX_LINK)]) else { continue };
        out.extend_from_slice(&text[done..=opening + bar]);
        rewrite(Words(&rest[..bar]), &rest[bar + 1..length], &mut out);
        done = opening + length;
        if out.len() > limit {
            return None;
        }
    }
    out.extend_from_slice(&text[done..]);
    Some(out)
}

/// `text` with its references spelled out, or `None` once that is longer than `length`.
pub fn restored(text: &[u8], length: usize) -> Option<Vec<u8>> {
    let marks = memmem::Finder::new(MARK);
    rewritten(text, length, |mut words, mut label, out| {
        while let Some(at) = marks.find(label)
            && let Some(&code) = label.get(at + MARK.len())
        {
            out.extend_from_slice(&label[..at]);
            match Reference::of_code(code) {
                Some(reference) => reference.spell(&mut words, out),
                None => out.extend_from_slice(MARK),
            }
            label = &label[at + MARK.len() + 1..];
        }
        out.extend_from_slice(label);
    })
}

/// The layer's header: the length of its input.
pub struct Links(usize);

impl Links {
    pub fn read(input: &mut Reader) -> Result<Self> {
        input.size(MAX_INPUT).map(Self)
    }
}

impl Undo for Links {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.0]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let text = restored(&only_input(inputs), length);
        check(text.is_some(), "a block is longer than it says").map(|()| text.unwrap_or_default())
    }
}
