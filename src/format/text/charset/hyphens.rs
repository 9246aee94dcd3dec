//! Soft hyphens, taken out of words and predicted from the letters around them
//! (docs/format-charset.md, "Soft hyphens").

use crate::error::{Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::text::chars::first_char;
use memchr::memmem;

pub const SOFT_HYPHEN: &[u8] = "\u{ad}".as_bytes();

const VOWELS: &str = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýăąęěőůűάέήίαεηιουωόύώаеиоуыэюяёєії";
const LIQUIDS: &str = "lrĺŕ";

/// A letter's code point, folded to lower case where that is one step; or 0 for anything else.
type Letter = u32;

/// The letter that `text` starts with, and the length of its first character.
fn first_letter(text: &[u8]) -> (Letter, usize) {
    let (character, length) = first_char(text);
    let letter = match character.map_or(0, u32::from) {
        code @ (0x41..=0x5a | 0xc0..=0xde | 0x391..=0x3ab | 0x410..=0x42f) => code + 32,
        code @ (0x61..=0x7a | 0xdf..=0x24f | 0x386..=0x52f) => code,
        _ => 0,
    };
    (letter, length)
}

const VOWEL: u32 = 1;

/// For each letter: 0 for none, [`VOWEL`], 2 for a liquid and 3 for the rest.
fn classes() -> [u8; 0x530] {
    let mut classes = [3; 0x530];
    classes[0] = 0;
    VOWELS.chars().for_each(|vowel| classes[vowel as usize] = VOWEL as u8);
    LIQUIDS.chars().for_each(|liquid| classes[liquid as usize] = 2);
    classes
}

/// The next four letters of the word that goes on in `text`, and 0 past its end.
fn letters_ahead(mut text: &[u8]) -> [Letter; 4] {
    let mut ahead = [0; 4];
    for slot in &mut ahead {
        let (letter @ 1.., length) = first_letter(text) else { break };
        *slot = letter;
        text = &text[length..];
    }
    ahead
}

/// Codes, for each place between two letters of `text`, whether it has a hyphen.
///
/// An encoder learns that from `has_hyphen`. Both directions tell `found` the offset of each.
fn code_places(
    coder: &mut impl Coder,
    text: &[u8],
    mut has_hyphen: impl FnMut(usize) -> bool,
    mut found: impl FnMut(usize) -> Result<()>,
) -> Result<()> {
    let mut mixer = Mixer::<6>::new(1, text.len(), 20);
    let classes = classes();
    let class = |letter: Letter| u32::from(classes[letter as usize]);
    let shape = |letters: &[Letter]| letters.iter().fold(0, |shape, &letter| shape << 2 | class(letter));
    // The letters of the word so far, the latest first, and its vowels since the last hyphen.
    let (mut behind, mut vowels) = ([0; 3], 0);
    let mut at = 0;
    while at < text.len() {
        let (letter, length) = first_letter(&text[at..]);
        if letter != 0 && behind[0] != 0 {
            let ([b1, b2, b3], [a1, a2, a3, a4]) = (behind, letters_ahead(&text[at..]));
            let is_vowel_ahead = [a1, a2, a3, a4].into_iter().any(|letter| class(letter) == VOWEL);
            let state = u32::from(vowels > 0) << 1 | u32::from(is_vowel_ahead);
            let contexts = [
                shape(&[a1, a2]) << 2 | state,
                shape(&[b2, b1, a1, a2, a3]) << 2 | vowels,
                (b1 << 11 | a1) << 2 | state,
                ((a1 << 11 | a2) << 4 | shape(&[b1, a3])) << 2 | state,
                hash(b2 << 11 | b1, a1 << 11 | a2),
                hash(hash(b3 << 11 | b2, b1 << 11 | a1), a2 << 11 | a3),
            ];
            if mixer.decide(coder, &Contexts::new(0, contexts), 0, state as usize, has_hyphen(at)) {
                found(at)?;
                vowels = 0;
            }
            coder.check()?;
        }
        (behind, vowels) = match letter {
            0 => ([0; 3], 0),
            _ => ([letter, behind[0], behind[1]], (vowels + u32::from(class(letter) == VOWEL)).min(3)),
        };
        at += length;
    }
    Ok(())
}

/// The offsets of the soft hyphens that stand between two letters.
pub fn within_words(text: &[u8]) -> impl Iterator<Item = usize> {
    // A letter has one byte or two.
    let is_letter = |spelling: &[u8]| matches!(first_letter(spelling), (1.., length) if length == spelling.len());
    memmem::find_iter(text, SOFT_HYPHEN).filter(move |&at| {
        let follows_letter = (1..=at.min(2)).any(|length| is_letter(&text[at - length..at]));
        follows_letter && first_letter(&text[at + SOFT_HYPHEN.len()..]).0 != 0
    })
}

/// `text` without the soft hyphens at `offsets`, which rise.
pub fn without(text: &[u8], offsets: impl Iterator<Item = usize>) -> Vec<u8> {
    let (mut out, mut start) = (Vec::with_capacity(text.len()), 0);
    for at in offsets {
        out.extend_from_slice(&text[start..at]);
        start = at + SOFT_HYPHEN.len();
    }
    out.extend_from_slice(&text[start..]);
    out
}

/// `text` without the hyphens within its words, and their coded places.
pub fn remove(text: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let bare = without(text, within_words(text));
    let mut places = within_words(text).enumerate().map(|(before, at)| at - before * SOFT_HYPHEN.len()).peekable();
    let coded = encoded(|encoder| {
        code_places(encoder, &bare, |at| places.next_if_eq(&at).is_some(), |_| Ok(()))
            .expect("an encoder never runs out");
    });
    debug_assert!(places.peek().is_none(), "every hyphen that was taken out is at a place");
    (bare, coded)
}

pub fn restore(text: &[u8], coded: &[u8], limit: usize) -> Result<Vec<u8>> {
    let (mut out, mut start) = (Vec::with_capacity(text.len() + text.len() / 2), 0);
    let insert = |at: usize| {
        out.extend_from_slice(&text[start..at]);
        out.extend_from_slice(SOFT_HYPHEN);
        start = at;
        check(out.len() <= limit, "a block is longer than it says")
    };
    code_places(&mut Decoder::new(coded), text, |_| false, insert)?;
    out.extend_from_slice(&text[start..]);
    Ok(out)
}

#[test]
fn only_hyphens_between_letters_are_taken_out() {
    let text = "-ко-за a--b 1-2 ča-j- 日-本".replace('-', "\u{ad}");
    let (bare, coded) = remove(text.as_bytes());
    assert_eq!(bare, "-коза a--b 1-2 čaj- 日-本".replace('-', "\u{ad}").as_bytes());
    assert_eq!(restore(&bare, &coded, 99).unwrap(), text.as_bytes());
}
