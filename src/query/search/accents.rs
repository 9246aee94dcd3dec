//! The form in which letters are compared: with their accents composed, or without them.

use crate::format::text::chars::{first_char, is_continuation, push_char};
use std::borrow::Cow;
use std::sync::LazyLock;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

/// Further accents on one letter are composed apart from it, so that a long run of them takes no memory.
const MAX_ACCENTS: usize = 30;

/// The length of each combining accent in UTF-8.
const ACCENT_LENGTH: usize = 2;

pub fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

fn starts_with_accent(text: &[u8]) -> bool {
    matches!(text, [0xcc, 0x80..=0xbf, ..] | [0xcd, 0x80..=0xaf, ..])
}

/// The length of the first character of `text` with the combining accents after it.
fn letter_length(text: &[u8]) -> usize {
    let base = first_char(text).1;
    let accents = text[base..].chunks(ACCENT_LENGTH).take(MAX_ACCENTS).take_while(|pair| starts_with_accent(pair));
    base + ACCENT_LENGTH * accents.count()
}

/// `letter` without its accents, or `None` if it is itself a combining accent.
fn bare(letter: char) -> Option<char> {
    // Unicode does not decompose letters with a stroke.
    const STROKED: [(char, char); 6] = [('ł', 'l'), ('Ł', 'L'), ('đ', 'd'), ('Đ', 'D'), ('ø', 'o'), ('Ø', 'O')];
    let mut parts = Vec::new();
    decompose_canonical(letter, |part| parts.extend((!is_accent(part)).then_some(part)));
    match parts[..] {
        [] => None,
        [base] => Some(STROKED.iter().find(|(stroked, _)| *stroked == base).map_or(base, |&(_, plain)| plain)),
        _ => Some(letter),
    }
}

/// [`bare`] of each character, up to the end of the Latin and Greek blocks.
static BARE: LazyLock<Vec<Option<char>>> = LazyLock::new(|| ('\0'..'\u{2000}').map(bare).collect());

/// What the accented letters from `first` to `last` are without their accents.
pub fn bare_letters(first: char, last: char) -> impl Iterator<Item = char> {
    let table = BARE.iter().skip(first as usize);
    (first..=last).zip(table).filter_map(|(letter, bare)| bare.filter(|&bare| bare != letter))
}

fn without_accents(mut text: &[u8]) -> Vec<u8> {
    let (bare, mut out) = (&BARE[..], Vec::with_capacity(text.len()));
    while let Some(&first) = text.first() {
        if first.is_ascii() {
            out.push(first);
            text = &text[1..];
            continue;
        }
        let (character, length) = first_char(text);
        match character.and_then(|character| bare.get(character as usize)) {
            Some(letter) => letter.iter().for_each(|&letter| push_char(&mut out, letter)),
            None => out.extend_from_slice(&text[..length]),
        }
        text = &text[length..];
    }
    out
}

/// It visits only the combining accents, so a text without any costs one `memchr`.
fn with_accents_composed(text: &[u8]) -> Cow<'_, [u8]> {
    // `out` stands for `text[..copied]`, and the letters up to `seen` have been looked at.
    let (mut out, mut copied, mut seen) = (Vec::new(), 0, 0);
    for accent in memchr::memchr2_iter(0xcc, 0xcd, text) {
        if accent < seen || !starts_with_accent(&text[accent..]) {
            continue;
        }
        let base = (seen.max(accent.saturating_sub(4))..accent).rfind(|&at| !is_continuation(text[at]));
        let start = base.filter(|&at| at + first_char(&text[at..]).1 == accent).unwrap_or(accent);
        seen = start + letter_length(&text[start..]);
        if let Ok(letter) = str::from_utf8(&text[start..seen])
            && !letter.nfc().eq(letter.chars())
        {
            out.extend_from_slice(&text[copied..start]);
            letter.nfc().for_each(|character| push_char(&mut out, character));
            copied = seen;
        }
    }
    if copied == 0 {
        return text.into();
    }
    out.extend_from_slice(&text[copied..]);
    out.into()
}

/// What is done to the accents of both the pattern and the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    Compose,
    Remove,
}

impl Folding {
    /// Line ends are kept, so line numbers agree.
    pub fn apply(self, text: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::Compose => with_accents_composed(text),
            Self::Remove if text.is_ascii() => text.into(),
            Self::Remove => without_accents(text).into(),
        }
    }

    pub fn apply_to_str(self, text: &str) -> String {
        String::from_utf8_lossy(&self.apply(text.as_bytes())).into_owned()
    }

    /// A function from offsets in the folded `text`, which must not decrease, to offsets in `text`.
    /// An accent stays with its letter.
    pub fn offsets(self, text: &[u8]) -> impl FnMut(usize) -> usize {
        let (mut folded, mut original) = (0, 0);
        move |wanted| {
            while folded < wanted {
                let letter = &text[original..original + letter_length(&text[original..])];
                folded += self.apply(letter).len();
                original += letter.len();
            }
            original
        }
    }
}

#[test]
fn accents_are_folded_however_they_are_spelled() {
    let text = ["Příliš ľô Łódź e\u{301} Vie\u{302}\u{323}t 한글 ß\n\u{301}".as_bytes(), b"\xff\xcc\x81\xcc"].concat();
    assert_eq!(Folding::Remove.apply(&text), ["Prilis lo Lodz e Viet 한글 ß\n".as_bytes(), b"\xff\xcc"].concat());
    let composed = ["Příliš ľô Łódź é Việt 한글 ß\n\u{301}".as_bytes(), b"\xff\xcc\x81\xcc"].concat();
    assert_eq!(Folding::Compose.apply(&text), composed);
}
