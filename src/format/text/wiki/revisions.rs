//! The length and the SHA-1 of each revision, which follow from its text (docs/format-dumps.md, "Revisions layer").

use crate::error::{Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::text::xml::references::unescaped;
use memchr::{memchr, memmem};
use sha1::{Digest, Sha1};
use std::ops::Range;

/// Stands for each character of a field that follows from the text.
const BLANK: u8 = b'#';
const BASE_36_DIGITS: usize = 31;
const HEXADECIMAL_DIGITS: usize = 40;

/// Where the parts of a revision lie. A field that it lacks is empty.
#[derive(Clone, PartialEq, Eq)]
pub struct Revision {
    pub text: Range<usize>,
    /// The length; the hash as an attribute; and the hash as an element.
    fields: [Range<usize>; 3],
}

/// What lies in `dump` behind `opening`, which is at `at`, and before the next `closing`.
fn enclosed(dump: &[u8], at: usize, opening: &[u8], closing: u8) -> Option<Range<usize>> {
    let length = memchr(closing, dump[at..].strip_prefix(opening)?)?;
    Some(at + opening.len()..at + opening.len() + length)
}

/// The revision whose start tag has these `attributes`.
fn revision(dump: &[u8], attributes: Range<usize>) -> Option<Revision> {
    let text = enclosed(dump, attributes.end, b">", b'<')?;
    let attribute = |opening: &[u8]| {
        let at = attributes.start + memmem::find(&dump[attributes.clone()], opening)?;
        enclosed(&dump[..attributes.end], at, opening, b'"')
    };
    let behind = dump[text.end..].strip_prefix(b"</text>").map(<[u8]>::trim_ascii_start);
    let element = behind.and_then(|behind| enclosed(dump, dump.len() - behind.len(), b"<sha1>", b'<'));
    let fields = [attribute(b" bytes=\""), attribute(b" sha1=\""), element].map(Option::unwrap_or_default);
    Some(Revision { text, fields })
}

/// The first revision in `dump` from `from` on.
fn next_revision(dump: &[u8], from: usize) -> Option<Revision> {
    let start = from + memmem::find(&dump[from..], b"<text ")?;
    revision(dump, enclosed(dump, start, b"<text", b'>')?)
}

pub fn find_all(dump: &[u8]) -> Vec<Revision> {
    std::iter::successors(next_revision(dump, 0), |last| next_revision(dump, last.text.end)).collect()
}

fn in_base_36(mut number: [u8; 20]) -> Vec<u8> {
    let mut digits = vec![0; BASE_36_DIGITS];
    for digit in digits.iter_mut().rev() {
        let mut remainder = 0;
        for byte in &mut number {
            let part = remainder << 8 | u32::from(*byte);
            (*byte, remainder) = ((part / 36) as u8, part % 36);
        }
        *digit = b"0123456789abcdefghijklmnopqrstuvwxyz"[remainder as usize];
    }
    digits
}

impl Revision {
    /// Each field with what should stand there, if that has its width.
    fn derived(&self, dump: &[u8]) -> Vec<(Range<usize>, Vec<u8>)> {
        let (text, [length, hashes @ ..]) = (unescaped(&dump[self.text.clone()]), self.fields.clone());
        let (mut derived, mut digest) = (vec![(length, text.len().to_string().into_bytes())], None);
        for field in hashes.into_iter().filter(|field| matches!(field.len(), BASE_36_DIGITS | HEXADECIMAL_DIGITS)) {
            let digest: [u8; 20] = *digest.get_or_insert_with(|| Sha1::digest(&text).into());
            let hexadecimal = || {
                digest.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|half| b"0123456789abcdef"[usize::from(half)])
            };
            let spelled = if field.len() == BASE_36_DIGITS { in_base_36(digest) } else { hexadecimal().collect() };
            derived.push((field, spelled));
        }
        derived.retain(|(field, value)| field.len() == value.len());
        derived
    }

    fn blanks(&self, dump: &[u8]) -> impl Iterator<Item = &Range<usize>> {
        self.fields.iter().filter(|&field| !field.is_empty() && dump[field.clone()].iter().all(|&byte| byte == BLANK))
    }
}

/// The fields of these `revisions` that can be blanked, in order. There are none if some are blank already.
pub fn derivable(dump: &[u8], revisions: &[Revision]) -> Vec<Range<usize>> {
    if revisions.iter().any(|revision| revision.blanks(dump).next().is_some()) {
        return Vec::new();
    }
    let derived = revisions.iter().flat_map(|revision| revision.derived(dump));
    let mut fields =
        Vec::from_iter(derived.filter(|(field, value)| dump[field.clone()] == *value).map(|(field, _)| field));
    fields.sort_unstable_by_key(|field| field.start);
    fields
}

/// Only letters and digits in values change, so the same revisions are found afterwards, with the same texts.
pub fn blank(dump: &mut [u8], fields: &[Range<usize>]) {
    fields.iter().for_each(|field| dump[field.clone()].fill(BLANK));
}

/// It has no header, and its input has this length.
pub struct Revisions(pub usize);

impl Undo for Revisions {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.0]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        let (mut dump, mut done) = (only_input(inputs), 0);
        while let Some(revision) = next_revision(&dump, done) {
            let blanks: Vec<_> = revision.blanks(&dump).collect();
            let mut derived = if blanks.is_empty() { Vec::new() } else { revision.derived(&dump) };
            derived.retain(|(field, _)| blanks.contains(&field));
            check(derived.len() == blanks.len(), "a field of a revision has the wrong width")?;
            derived.into_iter().for_each(|(field, value)| dump[field].copy_from_slice(&value));
            done = revision.text.end;
        }
        Ok(dump)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DUMP: &str = r#"<text bytes="3" sha1="jt72fo5t4yobf0qugwuczbwj07max7h">a&#98;c</text>
        <sha1>a9993e364706816aba3e25717850c26c9cd0d89d</sha1> <text bytes="0" /> <text bytes="9">&lt;</text>"#;

    fn blanked(dump: &[u8]) -> Option<Vec<u8>> {
        let (fields, mut blanked) = (derivable(dump, &find_all(dump)), dump.to_vec());
        blank(&mut blanked, &fields);
        (!fields.is_empty()).then_some(blanked)
    }

    #[test]
    fn only_what_is_right_is_blanked() {
        let blanks = blanked(DUMP.as_bytes()).unwrap().iter().filter(|&&byte| byte == BLANK).count();
        assert_eq!(blanks, 1 + 1 + BASE_36_DIGITS + HEXADECIMAL_DIGITS);
        assert_eq!(blanked(DUMP.replace('9', "#").as_bytes()), None);
    }

    #[test]
    fn any_dump_comes_back() {
        let (parts, mut random) = (Vec::from_iter(DUMP.split_inclusive(['<', '>', '"'])), fastrand::Rng::with_seed(12));
        for _ in 0..3000 {
            let part = |at: usize| if random.u8(..12) == 0 { parts[random.usize(..parts.len())] } else { parts[at] };
            let dump = String::from_iter((0..parts.len()).map(part)).into_bytes();
            let restored = blanked(&dump).map(|blanked| Revisions(dump.len()).undo(vec![blanked], dump.len()).unwrap());
            assert!(restored.is_none_or(|restored| restored == dump));
        }
    }
}
