//! The forms under which a key table may hold a value.
//!
//! A table hashes a value as `format/index/` works it out, which is not always the value that a query compares.

use super::html::{self, html_entity};
use crate::format::index::values::trimmed;
use crate::text::accents::composed;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};

/// A value with more spellings is not worth probing a table for.
const MAX_SPELLINGS: usize = 1 << 10;
/// No later character has a canonical decomposition.
const LAST_COMPOSITE: char = '\u{2fa1d}';

/// The form that the stored and the compared value have in common (docs/format-index.md, "Caveats").
///
/// Stored tables depend on it, so it must never change.
pub fn folded(value: &str) -> Cow<'_, str> {
    let value = trimmed(value);
    if !value.bytes().any(|byte| byte == b';' || byte == b'\n' || !byte.is_ascii()) {
        return value.into();
    }
    // Resolving until nothing is left gives one result, whichever references were resolved beforehand.
    let (mut out, mut resolved) = (String::new(), Vec::new());
    let mut characters = value.nfd();
    while let Some(character) = resolved.pop().or_else(|| characters.next()) {
        if let Some((start, text)) = (character == ';').then(|| trailing_reference(&out)).flatten() {
            out.truncate(start);
            resolved.extend(text.chars().rev());
        } else if character != '\n' || !out.ends_with('\n') {
            out.push(character);
        }
    }
    trimmed(&composed(&out)).to_owned().into()
}

/// Where the reference to an entity of HTML starts that `text` ends with but for its `;`, and the entity's text.
fn trailing_reference(text: &str) -> Option<(usize, &'static str)> {
    let length = text.bytes().rev().take(html::MAX_NAME + 1).position(|byte| byte == b'&')?;
    Some((text.len() - length - 1, html_entity(&text.as_bytes()[text.len() - length..])?))
}

/// Every text that differs from `value` only in how accents are composed, or `None` if they are too many to list.
pub fn equivalents(value: &str) -> Option<Vec<String>> {
    let parts = Vec::from_iter(value.nfd());
    // Several marks on one letter may also come in another order.
    if parts.windows(2).any(|pair| pair.iter().all(|&part| canonical_combining_class(part) != 0)) {
        return None;
    }
    // These three are the only ASCII characters that another character is equivalent to.
    if parts.iter().all(|part| part.is_ascii() && !matches!(part, 'K' | ';' | '`')) {
        return Some(vec![value.to_owned()]);
    }
    let mut composites = Vec::new();
    let mut decomposition = Vec::new();
    for composite in '\u{80}'..=LAST_COMPOSITE {
        decomposition.clear();
        decompose_canonical(composite, |part| decomposition.push(part));
        if decomposition != [composite] && parts.contains(&decomposition[0]) {
            composites.push((composite, decomposition.clone()));
        }
    }
    // Each unfinished spelling, with the number of parts that it covers.
    let (mut unfinished, mut spellings) = (vec![(String::new(), 0)], Vec::new());
    while let Some((mut spelling, start)) = unfinished.pop() {
        for at in start..parts.len() {
            for (composite, covered) in composites.iter().filter(|(_, covered)| parts[at..].starts_with(covered)) {
                unfinished.push((format!("{spelling}{composite}"), at + covered.len()));
            }
            if spellings.len() + unfinished.len() >= MAX_SPELLINGS {
                return None;
            }
            spelling.push(parts[at]);
        }
        spellings.push(spelling);
    }
    Some(spellings)
}

/// Unicode promises never to change the normal forms of an assigned character, and HTML's list is closed. This shows
/// when a new version of a crate gives other results all the same, such as for a character that was unassigned.
#[test]
fn the_folded_form_never_changes() {
    let characters = ('\0'..=char::MAX).map(|character| format!("a{character}\u{301}"));
    let references = std::collections::BTreeSet::from_iter(entities::ENTITIES.iter().map(|entity| entity.entity));
    let mut checksum = crc32fast::Hasher::new();
    for value in characters.chain(references.into_iter().map(String::from)) {
        checksum.update(folded(&value).as_bytes());
    }
    assert_eq!(checksum.finalize(), 0x8f00_dca2);
}
