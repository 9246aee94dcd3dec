//! Finding the tokens that are forms of one word, its *kin*, so that seeing one makes the others likelier.

use crate::format::method::model::tokens::{Role, Tokens};
use crate::text::chars::base_letter;
use std::collections::BTreeMap;

/// Heads are kin if they share a stem of this many letters, ignoring accents and final vowels.
const STEM_LETTERS: std::ops::RangeInclusive<usize> = 3..=5;

fn stem(head: &[u8]) -> Option<Vec<char>> {
    let mut letters: Vec<_> =
        String::from_utf8_lossy(head).chars().take(*STEM_LETTERS.end()).map(base_letter).collect();
    while letters.len() > *STEM_LETTERS.start() && letters.last().is_some_and(|&letter| "aeiouy".contains(letter)) {
        letters.pop();
    }
    STEM_LETTERS.contains(&letters.len()).then_some(letters)
}

/// Writes, for each token, the next in the circular list of its kin.
pub fn write(tokens: &Tokens, out: &mut Vec<u8>) {
    let mut families = BTreeMap::<_, Vec<u16>>::new();
    for token in (0..tokens.len() as u16).filter(|&token| tokens.role(token) == Role::Head) {
        if let Some(stem) = stem(tokens.get(token.into()).1) {
            families.entry(stem).or_default().push(token);
        }
    }
    let mut next = Vec::from_iter(0..tokens.len() as u16);
    for family in families.values() {
        for (index, &token) in family.iter().enumerate() {
            next[usize::from(token)] = family[(index + 1) % family.len()];
        }
    }
    out.extend(next.into_iter().flat_map(u16::to_le_bytes));
}
