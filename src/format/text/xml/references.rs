//! Character references as the characters that they stand for (docs/format-xml.md, "References").
//!
//! Each character has at most one reference, its commonest. Whether it was typed that way is
//! coded wherever it occurs.

use crate::error::{Error, Result, check};
use crate::format::alphabet::{Tally, byte_counts};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, Encoder};
use crate::format::text::chars::{first_char, push_char};
use crate::format::wire::{Reader, put_section, put_size};
use ahash::AHashMap;

const MAX_REFERENCE_BYTES: usize = 12;
const MAX_REFERENCES: usize = 1 << 15;

/// The reference that `text` starts with.
fn leading_reference(text: &[u8]) -> Option<&[u8]> {
    let length = text.iter().take(MAX_REFERENCE_BYTES).position(|&byte| byte == b';')?;
    Some(&text[..=length])
}

fn meaning(reference: &[u8]) -> Option<char> {
    let number = |digits: &[u8], radix| char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?);
    match reference.strip_prefix(b"&")?.strip_suffix(b";")? {
        b"lt" => Some('<'),
        b"gt" => Some('>'),
        b"amp" => Some('&'),
        b"quot" => Some('"'),
        b"apos" => Some('\''),
        b"nbsp" => Some('\u{a0}'),
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16),
        [b'#', digits @ ..] => number(digits, 10),
        _ => None,
    }
}

/// `text` with each reference that has a meaning in place of that. It cannot be undone.
///
/// The revisions layer takes lengths and hashes of this, so it never changes.
pub fn unescaped(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    while let Some(at) = memchr::memchr(b'&', text) {
        out.extend_from_slice(&text[..at]);
        let known = leading_reference(&text[at..]).and_then(|reference| Some((meaning(reference)?, reference.len())));
        let (character, length) = known.unwrap_or(('&', 1));
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        text = &text[at + length..];
    }
    out.extend_from_slice(text);
    out
}

struct Entry<'a> {
    reference: &'a [u8],
    /// Whether it was used the last times, the latest lowest.
    history: u32,
}

struct Model<'a> {
    mixer: Mixer<3>,
    entries: Vec<Entry<'a>>,
    /// The entry of each character, plus one.
    low: Vec<u16>,
    high: AHashMap<char, u16>,
    starts_entry: [bool; 256],
    history: u32,
}

impl<'a> Model<'a> {
    fn new(references: &[&'a [u8]]) -> Result<Self> {
        let mixer = Mixer::new(1, 4096, 14);
        let mut model = Self {
            mixer,
            entries: Vec::new(),
            low: vec![0; 0x800],
            high: AHashMap::new(),
            starts_entry: [false; 256],
            history: 0,
        };
        for &reference in references {
            let character = meaning(reference).ok_or(Error::Damaged("a reference stands for nothing"))?;
            model.entries.push(Entry { reference, history: 0 });
            let number = model.entries.len() as u16;
            match model.low.get_mut(character as usize) {
                Some(low) => *low = number,
                None => _ = model.high.insert(character, number),
            }
            model.starts_entry[usize::from(character.encode_utf8(&mut [0; 4]).as_bytes()[0])] = true;
        }
        Ok(model)
    }

    #[inline]
    fn entry_of(&self, character: char) -> Option<usize> {
        usize::from(*self.low.get(character as usize).or_else(|| self.high.get(&character))?).checked_sub(1)
    }

    /// Codes, for each character of `text` that has a reference, whether it `was_typed` so.
    /// Each one that was is `found`, with its place, its length and the reference.
    fn scan<C: Coder>(
        &mut self,
        coder: &mut C,
        text: &[u8],
        mut was_typed: impl FnMut(usize) -> bool,
        mut found: impl FnMut(usize, usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut at = 0;
        while let Some(skipped) = text[at..].iter().position(|&byte| self.starts_entry[usize::from(byte)]) {
            at += skipped;
            let (character, length) = first_char(&text[at..]);
            if let Some(index) = character.and_then(|character| self.entry_of(character)) {
                let (entry, key) = (&mut self.entries[index], index as u32);
                let byte = |at: usize| u32::from(text.get(at).copied().unwrap_or(0));
                let around = byte(at.wrapping_sub(1)) << 8 | byte(at + length);
                let contexts = [
                    key << 8 | entry.history & 0xff,
                    hash(self.history & 0xff, entry.history & 1),
                    key << 17 | around << 1 | entry.history & 1,
                ];
                let is_typed = self.mixer.flag(coder, &Contexts::new(0, contexts), was_typed(at));
                (entry.history, self.history) =
                    (entry.history << 1 | u32::from(is_typed), self.history << 1 | u32::from(is_typed));
                if is_typed {
                    found(at, length, entry.reference)?;
                }
            }
            at += length;
        }
        coder.check()
    }
}

/// The commonest reference of each character, where it is worth a decision at every use.
fn worthwhile(counts: &Tally<u32>, text: &[u8]) -> Vec<Vec<u8>> {
    let mut found: Vec<_> = counts
        .iter()
        .filter_map(|(reference, count)| Some((meaning(reference)?, u32::MAX - count, reference)))
        .collect();
    found.sort_unstable();
    found.dedup_by_key(|entry| entry.0);
    let bytes = if found.is_empty() { [0; 256] } else { byte_counts(text) };
    found.retain(|&(character, rarity, _)| {
        let plain_uses = character.encode_utf8(&mut [0; 4]).bytes().map(|byte| bytes[usize::from(byte)]).min();
        u32::MAX - rarity >= 4 + plain_uses.unwrap_or(0) / 64
    });
    found.into_iter().take(MAX_REFERENCES).map(|(.., reference)| reference.to_vec()).collect()
}

/// Replaces references in `text`, and appends what [`References::read`] needs to undo that.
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

    let mut model = Model::new(&references.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let (mut resolved, mut places, mut done) = (Vec::with_capacity(text.len()), Vec::new(), 0);
    for (at, reference) in candidates() {
        let is_listed = |&character: &char| {
            model.entry_of(character).is_some_and(|index| model.entries[index].reference == reference)
        };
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

pub struct References<'a> {
    /// Each without its `&`.
    references: &'a [u8],
    coded: &'a [u8],
}

impl<'a> References<'a> {
    pub fn read(input: &mut Reader<'a>) -> Result<Self> {
        let (count, mut length) = (input.size(MAX_REFERENCES)?, 0);
        for _ in 0..count {
            length += leading_reference(&input.rest()[length..]).ok_or(Error::Damaged("a reference has no end"))?.len();
        }
        let references = input.bytes(length)?;
        Ok(Self { coded: if references.is_empty() { &[] } else { input.section()? }, references })
    }

    /// Puts the references back, into a text of at most `limit` bytes.
    pub fn restore(&self, text: Vec<u8>, limit: usize) -> Result<Vec<u8>> {
        if self.references.is_empty() {
            return Ok(text);
        }
        let references =
            Vec::from_iter(self.references.split_inclusive(|&byte| byte == b';').map(|rest| [b"&", rest].concat()));
        let mut model = Model::new(&references.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        let (mut out, mut done) = (Vec::with_capacity(text.len() + text.len() / 4), 0);
        model.scan(
            &mut Decoder::new(self.coded),
            &text,
            |_| false,
            |at, length, reference| {
                out.extend_from_slice(&text[done..at]);
                out.extend_from_slice(reference);
                done = at + length;
                check(out.len() <= limit, "a block is longer than it says")
            },
        )?;
        out.extend_from_slice(&text[done..]);
        Ok(out)
    }
}
