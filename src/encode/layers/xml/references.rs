//! Choosing the character references to replace by their characters (docs/format-xml.md, "References").

use crate::error::Result;
use crate::format::entropy::range::Encoder;
use crate::format::text::chars::push_char;
use crate::format::text::xml::references::{MAX_REFERENCES, ReferenceModel, leading_reference, meaning};
use crate::format::wire::{put_section, put_size};
use crate::text::byte_counts;
use crate::text::interner::Tally;
use std::cmp::Reverse;

/// A reference must occur this often to pay for its place in the header.
const MIN_USES: u32 = 4;
/// It must occur once more for this many plain uses of its character, since each of those then costs a decision.
const PLAIN_USES_PER_USE: u32 = 64;

/// The commonest reference of each character, if it is frequent enough to pay.
fn worthwhile(counts: &Tally<u32>, text: &[u8]) -> Vec<Vec<u8>> {
    let mut found: Vec<_> =
        counts.iter().filter_map(|(reference, count)| Some((meaning(reference)?, Reverse(count), reference))).collect();
    found.sort_unstable();
    found.dedup_by_key(|entry| entry.0);
    let bytes = if found.is_empty() { [0; 256] } else { byte_counts(text) };
    found.retain(|&(character, Reverse(uses), _)| {
        // A character is at most as frequent as its rarest byte.
        let plain_uses = character.encode_utf8(&mut [0; 4]).bytes().map(|byte| bytes[usize::from(byte)]).min();
        uses >= MIN_USES + plain_uses.unwrap_or(0) / PLAIN_USES_PER_USE
    });
    found.into_iter().take(MAX_REFERENCES).map(|(.., reference)| reference.to_vec()).collect()
}

/// Replaces references in `text` by their characters, and appends to `out` the part of the header that restores them.
pub fn resolve(text: Vec<u8>, out: &mut Vec<u8>) -> Result<Vec<u8>> {
    let candidates = || memchr::memchr_iter(b'&', &text).filter_map(|at| Some((at, leading_reference(&text[at..])?)));
    let mut counts = Tally::default();
    for (_, reference) in candidates() {
        if counts.counts.len() < 4 * MAX_REFERENCES {
            counts.add(reference, 1);
        }
    }
    let references = worthwhile(&counts, &text);
    put_size(out, references.len());
    if references.is_empty() {
        return Ok(text);
    }
    references.iter().for_each(|reference| out.extend_from_slice(&reference[1..]));

    let mut model = ReferenceModel::new(&references.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let (mut resolved, mut places, mut done) = (Vec::with_capacity(text.len()), Vec::new(), 0);
    for (at, reference) in candidates() {
        let is_listed = |&character: &char| model.reference_of(character) == Some(reference);
        if let Some(character) = meaning(reference).filter(is_listed) {
            resolved.extend_from_slice(&text[done..at]);
            places.push(resolved.len() as u32);
            push_char(&mut resolved, character);
            done = at + reference.len();
        }
    }
    resolved.extend_from_slice(&text[done..]);

    let (mut coded, mut places) = (Vec::new(), places.into_iter().peekable());
    let mut encoder = Encoder::new(&mut coded);
    model.scan(&mut encoder, &resolved, |at| places.next_if_eq(&(at as u32)).is_some(), |_, _, _| Ok(()))?;
    encoder.finish();
    put_section(out, &coded);
    Ok(resolved)
}
