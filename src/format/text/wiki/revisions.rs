//! The revisions layer, which recomputes each revision's length and SHA-1 (docs/format-dumps.md, "Revisions layer").

use crate::error::{Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::text::xml::references::unescaped;
use memchr::{memchr, memmem};
use sha1::{Digest, Sha1};
use std::ops::Range;

/// Fills a field that the decoder is to compute.
pub const BLANK: u8 = b'#';
const BASE_36_DIGITS: usize = 31;
const HEXADECIMAL_DIGITS: usize = 40;

/// Where the parts of a revision lie in the dump. A missing field is an empty range.
#[derive(Clone, PartialEq, Eq)]
pub struct Revision {
    pub text: Range<usize>,
    /// The `bytes` attribute, the `sha1` attribute and the `sha1` element.
    fields: [Range<usize>; 3],
}

/// If `opening` is at `at`, the range between it and the next `closing`.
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
    let after = dump[text.end..].strip_prefix(b"</text>").map(<[u8]>::trim_ascii_start);
    let element = after.and_then(|after| enclosed(dump, dump.len() - after.len(), b"<sha1>", b'<'));
    let fields = [attribute(b" bytes=\""), attribute(b" sha1=\""), element].map(Option::unwrap_or_default);
    Some(Revision { text, fields })
}

/// The first revision in `dump` from `from` on.
pub fn next_revision(dump: &[u8], from: usize) -> Option<Revision> {
    let start = from + memmem::find(&dump[from..], b"<text ")?;
    revision(dump, enclosed(dump, start, b"<text", b'>')?)
}

fn in_base_36(mut number: [u8; 20]) -> Vec<u8> {
    let mut digits = vec![0; BASE_36_DIGITS];
    for digit in digits.iter_mut().rev() {
        // Long division of the big-endian number by 36.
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
    /// Each field with its computed value. Fields of another width than their value are left out.
    pub fn derived(&self, dump: &[u8]) -> Vec<(Range<usize>, Vec<u8>)> {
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

    /// The fields that are filled with [`BLANK`].
    pub fn blanks(&self, dump: &[u8]) -> impl Iterator<Item = &Range<usize>> {
        self.fields.iter().filter(|&field| !field.is_empty() && dump[field.clone()].iter().all(|&byte| byte == BLANK))
    }
}

/// The layer has no header. This is the length of its input, and of its output.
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
