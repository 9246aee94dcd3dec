//! The label of a link as words of its target with other endings (docs/format-dumps.md, "Links layer").
//!
//! So `[[Karel Čapek|Karla Čapka]]` spells its rare stems only once.

use crate::error::{Result, check};
use crate::format::layer::{MAX_INPUT, Undo, only_input};
use crate::format::text::case::{to_capital, to_small};
use crate::format::text::chars::{first_char, is_continuation};
use crate::format::wire::{Reader, put_size};
use memchr::memmem;

/// Starts a reference. It is a letter that no living language has, so that it makes one word with the ending.
const MARK: &[u8] = "ƿ".as_bytes();
/// Behind a mark, the mark itself.
const LITERAL: u8 = b'z';
/// A link is no longer than this.
const MAX_LINK: usize = 512;
/// A shorter stem costs less than a reference.
const MIN_STEM: usize = 3;

/// A word of the target, as it starts one of the label.
#[derive(Clone, Copy)]
struct Reference {
    /// It is not the next word, but the one behind that.
    skips: bool,
    /// Its first letter has the other case.
    turns: bool,
    /// So many characters are left off its end, up to 3.
    dropped: u8,
}

impl Reference {
    fn code(self) -> u8 {
        b'a' + (u8::from(self.skips) << 3 | u8::from(self.turns) << 2 | self.dropped)
    }

    fn of_code(code: u8) -> Option<Self> {
        let bits = code.checked_sub(b'a').filter(|&bits| bits < 16)?;
        Some(Self { skips: bits & 8 != 0, turns: bits & 4 != 0, dropped: bits & 3 })
    }

    /// Appends what it stands for, and moves `words` past that.
    fn spell(self, words: &mut Words, out: &mut Vec<u8>) {
        let mut stem = words.nth(self.skips.into()).unwrap_or_default();
        for _ in 0..self.dropped {
            stem = &stem[..stem.iter().rposition(|&byte| !is_continuation(byte)).unwrap_or(0)];
        }
        let start = out.len();
        out.extend_from_slice(stem);
        if self.turns
            && !stem.is_empty()
            && let (Some(first), length) = first_char(stem)
        {
            let turned = if to_small(first) == first { to_capital(first) } else { to_small(first) };
            turned.encode_utf8(&mut out[start..start + length]);
        }
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}

/// Those of a target that have not been passed.
#[derive(Clone)]
struct Words<'a>(&'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        self.0 = &self.0[self.0.iter().position(is_in_word)?..];
        self.0.split_off(..self.0.iter().take_while(|byte| is_in_word(byte)).count())
    }
}

/// `text`, with what `rewrite` appends for the words of each link's target and for its label.
///
/// `None` once it is longer than `limit`.
fn rewritten(text: &[u8], limit: usize, mut rewrite: impl FnMut(Words, &[u8], &mut Vec<u8>)) -> Option<Vec<u8>> {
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

/// The reference that `word` starts with, and how many bytes that stands for. It moves `words` on.
fn reference_in(word: &[u8], words: &mut Words, stem: &mut Vec<u8>) -> Option<(Reference, usize)> {
    let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| !is_continuation(byte)).count();
    for (skips, source) in [false, true].into_iter().zip(words.clone()) {
        let turns = first_char(source).0 != first_char(word).0;
        stem.clear();
        Reference { skips, turns, dropped: 0 }.spell(&mut words.clone(), stem);
        let shared = stem.iter().zip(word).take_while(|(a, b)| a == b).count();
        let shared = (0..=shared).rfind(|&at| stem.get(at).is_none_or(|&byte| !is_continuation(byte))).unwrap_or(0);
        let dropped = count(&stem[shared..]);
        if stem == word || dropped < 4 && count(&stem[..shared]) >= MIN_STEM {
            words.nth(skips.into());
            return Some((Reference { skips, turns, dropped: dropped as u8 }, shared));
        }
    }
    None
}

/// The header, and `text` with references in its labels; if it has at least `wanted` of them.
pub fn separate(text: &[u8], wanted: usize) -> Option<(Vec<u8>, Vec<u8>)> {
    if memmem::find_iter(text, b"[[").take(wanted).count() < wanted {
        return None;
    }
    let (mut references, mut stem, marks) = (0, Vec::new(), memmem::Finder::new(MARK));
    let shortened = rewritten(text, 2 * text.len(), |mut words, label, out| {
        for mut part in label.chunk_by(|first, second| is_in_word(first) == is_in_word(second)) {
            if is_in_word(&part[0])
                && let Some((reference, length)) = reference_in(part, &mut words, &mut stem)
            {
                out.extend(MARK.iter().chain(&[reference.code()]));
                (part, references) = (&part[length..], references + 1);
            }
            while let Some(at) = marks.find(part) {
                out.extend(part[..at + MARK.len()].iter().chain(&[LITERAL]));
                part = &part[at + MARK.len()..];
            }
            out.extend_from_slice(part);
        }
    })?;
    let mut header = Vec::new();
    put_size(&mut header, shortened.len());
    (references >= wanted && restored(&shortened, text.len())? == text).then_some((header, shortened))
}

fn restored(text: &[u8], length: usize) -> Option<Vec<u8>> {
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

/// The length of its input.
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

#[test]
fn labels_refer_to_their_targets() {
    let shortened = |text: &str| String::from_utf8(separate(text.as_bytes(), 1).unwrap().1).unwrap();
    assert_eq!(shortened("[[Karel Čapek|Karla Čapka]]"), "[[Karel Čapek|ƿcla ƿcka]]");
    assert_eq!(shortened("[[Řeka Labe (tok)|labskou ƿa]] [[x]]"), "[[Řeka Labe (tok)|ƿnskou ƿza]] [[x]]");

    let (parts, mut random) =
        (["[[", "[", "]]", "|", " ", "Žába", "žáby", "ƿ", "a", "\n"], fastrand::Rng::with_seed(13));
    for _ in 0..3000 {
        let text = String::from_iter((0..40).map(|_| parts[random.usize(..parts.len())]));
        assert!(separate(text.as_bytes(), 0).is_some(), "{text}");
    }
}
