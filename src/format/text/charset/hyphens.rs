//! Predicting soft hyphens from the letters around them (docs/format-charset.md, "Soft hyphens").

use crate::error::{Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::text::chars::first_char;

pub const SOFT_HYPHEN: &[u8] = "\u{ad}".as_bytes();

const VOWELS: &str = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýăąęěőůűάέήίαεηιουωόύώаеиоуыэюяёєії";
const LIQUIDS: &str = "lrĺŕ";

/// A letter's code point, or 0 for any other character. Capitals that lie 32 below their small letter are folded to it.
type Letter = u32;

/// The letter that `text` starts with, and the length of its first character.
#[inline]
pub fn first_letter(text: &[u8]) -> (Letter, usize) {
    let (character, length) = first_char(text);
    let letter = match character.map_or(0, u32::from) {
        code @ (0x41..=0x5a | 0xc0..=0xde | 0x391..=0x3ab | 0x410..=0x42f) => code + 32,
        code @ (0x61..=0x7a | 0xdf..=0x24f | 0x386..=0x52f) => code,
        _ => 0,
    };
    (letter, length)
}

const VOWEL: u32 = 1;

/// The class of each [`Letter`], in two bits: 0 for no letter, [`VOWEL`], 2 for a liquid and 3 for other consonants.
fn classes() -> [u8; 0x530] {
    let mut classes = [3; 0x530];
    classes[0] = 0;
    VOWELS.chars().for_each(|vowel| classes[vowel as usize] = VOWEL as u8);
    LIQUIDS.chars().for_each(|liquid| classes[liquid as usize] = 2);
    classes
}

/// The first four letters of `text`, padded with 0 from the end of the word on.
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
/// An encoder supplies the answers through `has_hyphen`. In both directions, `found` gets the offset of each hyphen.
pub fn code_places(
    coder: &mut impl Coder,
    text: &[u8],
    mut has_hyphen: impl FnMut(usize) -> bool,
    mut found: impl FnMut(usize) -> Result<()>,
) -> Result<()> {
    let mut mixer = Mixer::<6>::new(1, text.len(), 20);
    let classes = classes();
    let class = |letter: Letter| u32::from(classes[letter as usize]);
    let shape = |letters: &[Letter]| letters.iter().fold(0, |shape, &letter| shape << 2 | class(letter));
    // The word's last three letters, the latest first, and the number of vowels since its last hyphen, up to 3.
    let (mut before, mut vowels) = ([0; 3], 0);
    let mut at = 0;
    while at < text.len() {
        let (letter, length) = first_letter(&text[at..]);
        if letter != 0 && before[0] != 0 {
            let ([b1, b2, b3], [a1, a2, a3, a4]) = (before, letters_ahead(&text[at..]));
            let is_vowel_ahead = [a1, a2, a3, a4].into_iter().any(|letter| class(letter) == VOWEL);
            let state = u32::from(vowels > 0) << 1 | u32::from(is_vowel_ahead);
            // From general to specific: classes of letters, then the letters themselves, which have 11 bits each.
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
        (before, vowels) = match letter {
            0 => ([0; 3], 0),
            _ => ([letter, before[0], before[1]], (vowels + u32::from(class(letter) == VOWEL)).min(3)),
        };
        at += length;
    }
    Ok(())
}

/// Inserts the hyphens that `coded` describes. Fails once the result is longer than `limit`.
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
