//! Restoring character references, such as `&lt;`, from their characters (docs/format-xml.md, "References").
//!
//! The header lists at most one reference for each character. Wherever that character occurs, a flag says whether the
//! document had the reference.

use crate::error::{Error, Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::text::chars::first_char;
use crate::format::wire::Reader;
use ahash::AHashMap;

const MAX_REFERENCE_BYTES: usize = 12;
pub const MAX_REFERENCES: usize = 1 << 15;

/// The start of `text` up to and including a `;`, if that is short enough for a reference.
#[inline]
pub fn leading_reference(text: &[u8]) -> Option<&[u8]> {
    let length = text.iter().take(MAX_REFERENCE_BYTES).position(|&byte| byte == b';')?;
    Some(&text[..=length])
}

/// The character that `reference` stands for. The list of names is part of the format.
pub fn meaning(reference: &[u8]) -> Option<char> {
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

/// `text` with each known reference replaced by its character.
///
/// The revisions layer takes lengths and hashes of the result, so it must never change. For reading, see `text::xml`.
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
    /// A bit for each occurrence of its character, the latest lowest: whether it was this reference.
    history: u32,
}

/// Predicts which characters were references.
pub struct ReferenceModel<'a> {
    mixer: Mixer<3>,
    entries: Vec<Entry<'a>>,
    /// Each character's index in `entries` plus one, or 0: in a table up to U+07FF, and in a map above.
    low: Vec<u16>,
    high: AHashMap<char, u16>,
    /// Whether a byte is the first of any entry's character.
    starts_entry: [bool; 256],
    /// Like an entry's history, over all entries.
    history: u32,
}

impl<'a> ReferenceModel<'a> {
    pub fn new(references: &[&'a [u8]]) -> Result<Self> {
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

    /// The reference that is listed for `character`.
    #[inline]
    pub fn reference_of(&self, character: char) -> Option<&[u8]> {
        self.entry_of(character).map(|index| self.entries[index].reference)
    }

    /// Codes, for each character of `text` that has a reference, whether it was typed as that reference.
    ///
    /// An encoder supplies the answers through `was_typed`. In both directions, `found` gets the offset, the length and
    /// the reference of each character that was.
    pub fn scan<C: Coder>(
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

/// The part of the layer's header that describes references.
pub struct References<'a> {
    /// The references one after another, each without its `&`.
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

    /// Puts the references back. Fails once the result is longer than `limit`.
    pub fn restore(&self, text: Vec<u8>, limit: usize) -> Result<Vec<u8>> {
        if self.references.is_empty() {
            return Ok(text);
        }
        let references =
            Vec::from_iter(self.references.split_inclusive(|&byte| byte == b';').map(|rest| [b"&", rest].concat()));
        let mut model = ReferenceModel::new(&references.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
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
