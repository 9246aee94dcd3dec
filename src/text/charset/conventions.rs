//! Conventions of spelling that most of a text follows: CRLF, lone CR, and accents apart from their letters.
//!
//! Removing one leaves a list of the places that did not follow it.

use crate::error::{Result, check};
use crate::text::chars::{first_char, push_char};
use crate::wire::{Reader, put_size};
use unicode_normalization::char::{compose, decompose_canonical};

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

pub fn compose_accents(mut text: &[u8]) -> (Vec<u8>, Exceptions) {
    let (mut out, mut exceptions, mut parts) = (Vec::with_capacity(text.len()), Exceptions::default(), Vec::new());
    while !text.is_empty() {
        let (letter, mut length) = first_char(text);
        parts.clear();
        let mark = text.get(length).filter(|&&lead| lead == 0xcc).and_then(|_| first_char(&text[length..]).0);
        let composed = letter.zip(mark).and_then(|(letter, mark)| compose(letter, mark));
        if let Some(composed) = composed.filter(|&c| push_decomposed(&mut parts, c) && text.starts_with(&parts)) {
            exceptions.note(true);
            push_char(&mut out, composed);
            length = parts.len();
        } else {
            if letter.is_some_and(|letter| push_decomposed(&mut parts, letter)) {
                exceptions.note(false);
            }
            out.extend_from_slice(&text[..length]);
        }
        text = &text[length..];
    }
    (out, exceptions)
}

pub fn decompose_accents(text: &[u8], exceptions: &Exceptions, limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(text.len() + text.len() / 8);
    let mut is_decomposed = exceptions.verdicts();
    for (letter, spelling) in crate::text::chars::chars(text) {
        let start = out.len();
        if !(letter.is_some_and(|letter| push_decomposed(&mut out, letter)) && is_decomposed()) {
            out.truncate(start);
            out.extend_from_slice(spelling);
        }
        check(out.len() <= limit, "a block is longer than it says")?;
    }
    Ok(out)
}
