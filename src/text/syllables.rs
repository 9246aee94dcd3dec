//! Cutting a word into syllables (docs/syllables.md).
//!
//! Up to three vowels in a row are the nucleus of a syllable. A [`Cut`] says how the consonants between two nuclei
//! are shared between them.

use super::chars::{CHAR_KINDS, CharKind, MAX_SYMBOL_CHARS, base_letter};
use crate::format::choice::{Cut, Language};
use crate::format::text::case::to_small;
use crate::format::text::chars::chars;
use unicode_segmentation::UnicodeSegmentation;

/// A bit set of byte offsets within one word. Iterating removes them in ascending order.
#[derive(Clone, Copy, Default, Debug)]
pub struct Offsets([u64; 4]);

impl Offsets {
    pub fn insert(&mut self, offset: usize) {
        self.0[offset >> 6] |= 1 << (offset & 63);
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] | other.0[i]))
    }
}

impl Iterator for Offsets {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let index = self.0.iter().position(|&bits| bits != 0)?;
        let bit = self.0[index].trailing_zeros() as usize;
        self.0[index] &= self.0[index] - 1;
        Some(index * 64 + bit)
    }
}

/// A letter in lower case with its marks composed, or a digraph.
#[derive(Clone, Copy, Default)]
struct Sound {
    letter: char,
    start: u8,
    is_vowel: bool,
}

fn is_plain_vowel(letter: char) -> bool {
    let base = if letter.is_ascii() { letter } else { base_letter(letter) };
    match base {
        'a' | 'e' | 'i' | 'o' | 'u' | 'y' | 'ø' | 'æ' | 'œ' | 'ı' => true,
        'α' | 'ε' | 'η' | 'ι' | 'ο' | 'υ' | 'ω' => true,
        'а' | 'е' | 'и' | 'о' | 'у' | 'ы' | 'э' | 'ю' | 'я' | 'і' | 'є' => !matches!(letter, 'й' | 'ў'),
        _ => false,
    }
}

/// Whether `letter` is Latin, Greek or Cyrillic. In other scripts, each grapheme cluster is a syllable.
fn has_known_vowels(letter: char) -> bool {
    matches!(letter, '\0'..='\u{52f}' | '\u{1d00}'..='\u{1fff}' | '\u{fb00}'..='\u{fb06}')
}

/// Fills `sounds` from `word`, and returns how many there are.
fn read_sounds(word: &[u8], language: Language, sounds: &mut [Sound]) -> usize {
    let (mut count, mut start) = (0, 0);
    for (character, spelling) in chars(word) {
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        if count > 0 && CHAR_KINDS.of(character) == CharKind::Mark {
            let letter = &mut sounds[count - 1].letter;
            *letter = unicode_normalization::char::compose(*letter, character).unwrap_or(*letter);
        } else if count < sounds.len() {
            let letter = character.to_lowercase().next().unwrap_or(character);
            sounds[count] = Sound { letter, start: start as u8, is_vowel: false };
            count += 1;
        }
        start += spelling.len();
    }
    // Drop the second letter of each digraph, so that no cut falls within one.
    let mut kept = 0;
    let mut previous = '\0';
    for index in 0..count {
        let sound = sounds[index];
        let ends_digraph = matches!(
            (language, previous, sound.letter),
            (Language::Czech | Language::Slovak, 'c', 'h') | (Language::Slovak, 'd', 'z' | 'ž')
        );
        previous = sound.letter;
        if !ends_digraph {
            sounds[kept] = Sound { is_vowel: is_plain_vowel(sound.letter), ..sound };
            kept += 1;
        }
    }
    kept
}

/// Decides which `r`, `l` and `y` are vowels, by the sounds next to them.
fn apply_language(sounds: &mut [Sound], language: Language) {
    for index in 0..sounds.len() {
        let after_consonant = index > 0 && !sounds[index - 1].is_vowel;
        let before_vowel = sounds.get(index + 1).is_some_and(|next| next.is_vowel);
        let sound = &mut sounds[index];
        match (language, sound.letter) {
            (Language::Czech | Language::Slovak, 'r' | 'l' | 'ŕ' | 'ĺ') => {
                sound.is_vowel = after_consonant && !before_vowel;
            }
            (Language::English, 'y') => sound.is_vowel = after_consonant || !before_vowel,
            _ => {}
        }
    }
}

/// Where each syllable of a word of letters ends; the last offset is the word's length.
pub fn syllable_ends(word: &[u8], language: Language, cut: Cut) -> Offsets {
    let mut ends = Offsets::default();
    let mut known_start = 0;
    // Every character below U+0500 has known vowels and only bytes below 0xd4, so most words skip this.
    if word.iter().any(|&byte| byte >= 0xd4) {
        for (start, cluster) in str::from_utf8(word).unwrap_or_default().grapheme_indices(true) {
            if !cluster.starts_with(has_known_vowels) {
                cut_by_vowels(&word[known_start..start], known_start, language, cut, &mut ends);
                known_start = start + cluster.len();
                ends.insert(known_start);
            }
        }
    }
    cut_by_vowels(&word[known_start..], known_start, language, cut, &mut ends);
    ends
}

/// Adds the ends of the syllables of `word` to `ends`, each plus `offset`.
fn cut_by_vowels(word: &[u8], offset: usize, language: Language, cut: Cut, ends: &mut Offsets) {
    if word.is_empty() {
        return;
    }
    let mut sounds = [Sound::default(); MAX_SYMBOL_CHARS];
    let count = read_sounds(word, language, &mut sounds);
    let sounds = &mut sounds[..count];
    apply_language(sounds, language);

    let mut previous_block_end: Option<usize> = None;
    let mut index = 0;
    while index < count {
        let vowels = sounds[index..].iter().take(3).take_while(|sound| sound.is_vowel).count();
        if vowels > 0 {
            if let Some(block_end) = previous_block_end {
                let consonants = index - block_end;
                let stay_left = match cut {
                    Cut::Left => consonants,
                    Cut::Right => 0,
                    Cut::MiddleLeft if consonants == 1 => 0,
                    Cut::MiddleLeft => consonants.div_ceil(2),
                    Cut::MiddleRight => consonants / 2,
                };
                ends.insert(offset + usize::from(sounds[block_end + stay_left].start));
            }
            previous_block_end = Some(index + vowels);
        }
        index += vowels.max(1);
    }
    ends.insert(offset + word.len());
}

/// Where to halve a syllable: before its first vowel, or after that vowel if the syllable starts with it.
pub fn first_vowel(syllable: &[u8]) -> Option<usize> {
    let mut letters = str::from_utf8(syllable).ok()?.char_indices();
    let (start, vowel) = letters.find(|&(_, letter)| is_plain_vowel(to_small(letter)))?;
    Some(if start > 0 { start } else { vowel.len_utf8() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use unicode_normalization::UnicodeNormalization;

    fn hyphenate(word: &str, language: Language, cut: Cut) -> String {
        let mut start = 0;
        let ends = syllable_ends(word.as_bytes(), language, cut);
        ends.map(|end| &word[std::mem::replace(&mut start, end)..end]).collect::<Vec<_>>().join("-")
    }

    #[test]
    fn worked_cuts_composed_and_decomposed() {
        let rows = [
            "en priesth-ood prie-sthood priest-hood pries-thood",
            "en happ-y ha-ppy hap-py hap-py",
            "en buy-ing bu-ying bu-ying bu-ying",
            "cs odst-rč-en-ou o-dstr-če-nou ods-tr-če-nou od-str-če-nou",
            "cs brat-r bra-tr bra-tr bra-tr",
            "cs uch-o u-cho u-cho u-cho",
            "cs zmrzl-in-a zmr-zli-na zmrz-li-na zmrz-li-na",
            "cs Prah-a Pra-ha Pra-ha Pra-ha",
            "cs vlk vlk vlk vlk",
            "cs pepř pepř pepř pepř",
            "sk medz-i me-dzi me-dzi me-dzi",
            "sk hádž-e há-dže há-dže há-dže",
            "sk vŕb-am-i vŕ-ba-mi vŕ-ba-mi vŕ-ba-mi",
            "sk jab-lk-o ja-bl-ko ja-bl-ko ja-bl-ko",
            "sk kôň kôň kôň kôň",
            "none войн-а во-йна вой-на вой-на",
            "none aei-ou aei-ou aei-ou aei-ou",
            "none 日-本-ok-o 日-本-o-ko 日-本-o-ko 日-本-o-ko",
        ];
        for row in rows {
            let mut cells = row.split(' ');
            let language = cells.next().unwrap().parse().unwrap();
            for (expected, &cut) in cells.zip(Cut::ALL) {
                for expected in [expected.to_owned(), expected.nfd().collect(), expected.to_uppercase()] {
                    assert_eq!(hyphenate(&expected.replace('-', ""), language, cut), expected);
                }
            }
        }
    }
}
