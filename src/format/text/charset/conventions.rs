//! Conventions of spelling that most of a text follows: CRLF, lone CR, and accents apart from their letters.
//!
//! Removing one leaves a list of the places that did not follow it.

use crate::error::{Result, check};
use crate::format::text::chars::{first_char, push_char};
use crate::format::wire::{Reader, put_size};
use unicode_normalization::char::{compose, decompose_canonical};

/// The first byte of each accent that is composed.
pub const ACCENT_LEAD: u8 = 0xcc;

/// The places that break a convention, each as the number of places that kept it since the last.
#[derive(Default)]
pub struct Exceptions {
    gaps: Vec<u32>,
    since_last: u32,
    kept: usize,
}

impl Exceptions {
    fn note(&mut self, keeps_convention: bool) {
        if keeps_convention {
            self.since_last += 1;
            self.kept += 1;
        } else {
            self.gaps.push(std::mem::take(&mut self.since_last));
        }
    }

    /// Whether listing the exceptions costs less than the convention does.
    pub fn are_few(&self) -> bool {
        self.kept > 0 && self.gaps.len() <= 1 + self.kept / 8
    }

    pub fn are_outnumbered(&self) -> bool {
        self.gaps.len() < self.kept
    }

    pub fn is_unused(&self) -> bool {
        self.kept == 0 && self.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.gaps.is_empty()
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.gaps.len());
        self.gaps.iter().for_each(|&gap| put_size(out, gap as usize));
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.size(input.rest().len())?;
        let gaps = (0..count).map(|_| Ok(input.size(u32::MAX as usize)? as u32)).collect::<Result<_>>()?;
        Ok(Self { gaps, ..Self::default() })
    }

    /// For each place in turn, whether it keeps the convention.
    fn verdicts(&self) -> impl FnMut() -> bool {
        let mut listed = self.gaps.iter().flat_map(|&gap| std::iter::repeat_n(true, gap as usize).chain([false]));
        move || listed.next().unwrap_or(true)
    }
}

pub fn remove_returns(text: &[u8]) -> (Vec<u8>, Exceptions) {
    let (mut out, mut exceptions, mut start) = (Vec::with_capacity(text.len()), Exceptions::default(), 0);
    for end in memchr::memchr_iter(b'\n', text) {
        let line = text[start..end].strip_suffix(b"\r");
        exceptions.note(line.is_some());
        out.extend_from_slice(line.unwrap_or(&text[start..end]));
        out.push(b'\n');
        start = end + 1;
    }
    out.extend_from_slice(&text[start..]);
    (out, exceptions)
}

pub fn restore_returns(text: &[u8], exceptions: &Exceptions, limit: usize) -> Result<Vec<u8>> {
    let (mut out, mut start) = (Vec::with_capacity(text.len() + text.len() / 16), 0);
    let mut has_return = exceptions.verdicts();
    for end in memchr::memchr_iter(b'\n', text) {
        out.extend_from_slice(&text[start..end]);
        out.extend(has_return().then_some(b'\r'));
        check(out.len() <= limit, "a block is longer than it says")?;
        start = end;
    }
    out.extend_from_slice(&text[start..]);
    Ok(out)
}

pub fn remove_lone_returns(text: &[u8]) -> (Vec<u8>, Exceptions) {
    let (mut out, mut exceptions) = (text.to_vec(), Exceptions::default());
    for end in memchr::memchr2_iter(b'\r', b'\n', text) {
        exceptions.note(text[end] == b'\r');
        out[end] = b'\n';
    }
    (out, exceptions)
}

pub fn restore_lone_returns(text: &mut [u8], exceptions: &Exceptions) {
    let mut is_return = exceptions.verdicts();
    for byte in text {
        if *byte == b'\n' && is_return() {
            *byte = b'\r';
        }
    }
}

/// Appends the canonical decomposition of a Latin or Cyrillic letter, if it has one.
///
/// Unicode filled these ranges long ago and never changes a decomposition.
fn push_decomposed(out: &mut Vec<u8>, letter: char) -> bool {
    let mut has_parts = false;
    if matches!(letter, '\u{c0}'..='\u{17f}' | '\u{400}'..='\u{45f}') {
        decompose_canonical(letter, |part| {
            has_parts |= part != letter;
            if has_parts {
                push_char(out, part);
            }
        });
    }
    has_parts
}

/// The letter that `text` starts with if its accent stands apart, and the length of the two. `parts` is scratch space.
fn composed_letter(text: &[u8], parts: &mut Vec<u8>) -> Option<(char, usize)> {
    let (letter, length) = first_char(text);
    let mark = text.get(length).filter(|&&lead| lead == ACCENT_LEAD).and_then(|_| first_char(&text[length..]).0)?;
    parts.clear();
    let composed = compose(letter?, mark).filter(|&composed| push_decomposed(parts, composed))?;
    text.starts_with(parts).then_some((composed, parts.len()))
}

pub fn compose_accents(mut text: &[u8]) -> (Vec<u8>, Exceptions) {
    let (mut out, mut exceptions, mut parts) = (Vec::with_capacity(text.len()), Exceptions::default(), Vec::new());
    while !text.is_empty() {
        // Of a run of ASCII, only the last letter can have an accent.
        let plain = text.iter().position(|byte| !byte.is_ascii()).unwrap_or(text.len()).saturating_sub(1);
        out.extend_from_slice(&text[..plain]);
        text = &text[plain..];
        if let Some((composed, length)) = composed_letter(text, &mut parts) {
            exceptions.note(true);
            push_char(&mut out, composed);
            text = &text[length..];
            continue;
        }
        let (letter, length) = first_char(text);
        parts.clear();
        if letter.is_some_and(|letter| push_decomposed(&mut parts, letter)) {
            exceptions.note(false);
        }
        out.extend_from_slice(&text[..length]);
        text = &text[length..];
    }
    (out, exceptions)
}

/// The text that [`compose_accents`] gives. Without the exceptions, only the places of accents have to be read.
pub fn with_accents_composed(text: &[u8]) -> Vec<u8> {
    let (mut out, mut done, mut parts) = (Vec::with_capacity(text.len()), 0, Vec::new());
    for accent in memchr::memchr_iter(ACCENT_LEAD, text).filter(|&accent| accent > 0) {
        let start = accent.saturating_sub(if text[accent - 1].is_ascii() { 1 } else { 2 });
        if start >= done
            && let Some((composed, length)) = composed_letter(&text[start..], &mut parts)
        {
            out.extend_from_slice(&text[done..start]);
            push_char(&mut out, composed);
            done = start + length;
        }
    }
    out.extend_from_slice(&text[done..]);
    out
}

pub fn decompose_accents(text: &[u8], exceptions: &Exceptions, limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(text.len() + text.len() / 8);
    let mut is_decomposed = exceptions.verdicts();
    for (letter, spelling) in crate::format::text::chars::chars(text) {
        let start = out.len();
        if !(letter.is_some_and(|letter| push_decomposed(&mut out, letter)) && is_decomposed()) {
            out.truncate(start);
            out.extend_from_slice(spelling);
        }
        check(out.len() <= limit, "a block is longer than it says")?;
    }
    Ok(out)
}

#[test]
fn both_ways_of_composing_agree() {
    let pieces: [&[u8]; 8] = [b"a", b"e ", b"\xcc\x81", b"\xcc\x86", b"\xcc", "и".as_bytes(), "á".as_bytes(), b"\xe2"];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..5000 {
        let text = Vec::from_iter((0..8).flat_map(|_| pieces[random.usize(..pieces.len())]).copied());
        assert_eq!(with_accents_composed(&text), compose_accents(&text).0);
    }
}
