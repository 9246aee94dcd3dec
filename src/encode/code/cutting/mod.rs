//! Choosing a text's own compact alphabet, for the methods `tree` and `model`.
//!
//! Frequent words are symbols. Rare ones are cut into syllables, and rare syllables into
//! characters or bytes.

mod chunks;
mod refine;
mod vocabulary;

use crate::format::alphabet::Strings;
use crate::format::alphabet::table::{self, grade};
use crate::format::choice::Unit;
use crate::format::method::compact::{Alphabet, CLASS_SHIFT, IS_BACKWARD, STARTS_WORD, Symbols};
use crate::text::byte_counts;
use crate::text::chars::{CHAR_KINDS, CharKind};
pub use refine::Cutting;
use refine::Refinement;
use std::borrow::Cow;
use vocabulary::{Capitals, Vocabulary};

/// Sets `entry` to the stored form of a symbol: its flags, then its spelling.
fn entry_of(flags: u8, spelling: &[u8], entry: &mut Vec<u8>) {
    entry.clear();
    // Entries sort by their first byte, so the class keeps together symbols that occur in similar contexts.
    let class = match CHAR_KINDS.first(spelling).0 {
        CharKind::Lower => 0,
        CharKind::Upper => 1,
        CharKind::Digit => 2,
        CharKind::Mark | CharKind::Other => 3,
    };
    // Punctuation and the starts of words sort by their endings, which say most about what follows.
    let is_backward = class == 3 || class < 2 && flags & STARTS_WORD != 0;
    entry.push(flags | (IS_BACKWARD * u8::from(is_backward)) | class << CLASS_SHIFT);
    if is_backward { entry.extend(spelling.iter().rev()) } else { entry.extend(spelling) }
}

/// The alphabet of the bytes in `text`, and the symbol of each byte.
pub fn byte_alphabet(text: &[u8]) -> (Alphabet, [u8; 256]) {
    let (mut entries, mut grades, mut symbols) = (Strings::default(), Vec::new(), [0; 256]);
    for (byte, count) in (0..=255).zip(byte_counts(text)).filter(|&(_, count)| count > 0) {
        symbols[usize::from(byte)] = entries.push(&[0, byte]) as u8;
        grades.push(grade(count));
    }
    (Alphabet::new(entries, grades), symbols)
}

/// The alphabet of the `finest` pieces, and the symbol of each.
fn alphabet_of(finest: &Refinement) -> (Alphabet, Vec<u32>) {
    let (mut entries, mut entry) = (Strings::default(), Vec::new());
    for (flags, spelling, _) in finest.iter() {
        entry_of(flags, spelling, &mut entry);
        entries.push(&entry);
    }
    let (entries, numbers) = table::sorted(&entries);
    let mut grades = vec![0; numbers.len()];
    for (&number, &count) in numbers.iter().zip(&finest.pieces.counts) {
        grades[number as usize] = grade(count);
    }
    (Alphabet::new(entries, grades), numbers)
}

/// The symbols of each distinct chunk.
struct Spellings {
    symbols: Vec<u16>,
    /// The symbols of chunk `i` lie between offsets `i` and `i + 1`.
    offsets: Vec<u32>,
}

impl Spellings {
    /// A copy of fixed length is faster, so this many symbols are always copied. The next chunk overwrites the rest.
    const COPIED: usize = 4;

    fn new(refinements: &[Refinement], capitals: &Capitals, numbers: &[u32]) -> Self {
        let mut spellings = Self { symbols: Vec::new(), offsets: vec![0] };
        for chunk in 0..refinements[0].part_ends.len() as u32 - 1 {
            let small_form = capitals.small_forms.get(chunk as usize).copied().flatten();
            if small_form.is_some() {
                spellings.push(refinements, capitals.flag, numbers);
            }
            spellings.push(refinements, small_form.unwrap_or(chunk), numbers);
            spellings.offsets.push(spellings.symbols.len() as u32);
        }
        spellings.symbols.extend([0; Self::COPIED]);
        spellings
    }

    /// Appends the symbols of `piece`, by following its parts through all `refinements`.
    fn push(&mut self, refinements: &[Refinement], piece: u32, numbers: &[u32]) {
        match refinements.split_first() {
            Some((next, finer)) => next.parts_of(piece).iter().for_each(|&part| self.push(finer, part, numbers)),
            None => self.symbols.push(numbers[piece as usize] as u16),
        }
    }

    /// Replaces each of `chunks` by its symbols, `total` in all.
    fn expand(&self, chunks: &[u32], total: usize) -> Vec<u16> {
        let (mut symbols, mut end) = (vec![0; total + Self::COPIED], 0);
        for &chunk in chunks {
            let start = self.offsets[chunk as usize] as usize;
            let count = self.offsets[chunk as usize + 1] as usize - start;
            symbols[end..end + Self::COPIED].copy_from_slice(&self.symbols[start..start + Self::COPIED]);
            if count > Self::COPIED {
                symbols[end..end + count].copy_from_slice(&self.symbols[start..start + count]);
            }
            end += count;
        }
        debug_assert_eq!(end, total);
        symbols.truncate(total);
        symbols
    }
}

/// The alphabet of `text` and its symbols, or `None` if it has too many distinct words.
fn cut_into_words(text: &[u8], cutting: Cutting) -> Option<(Alphabet, Vec<u16>)> {
    let (mut vocabulary, chunks) = Vocabulary::of(text)?;
    let capitals = if cutting.folds_capitals { vocabulary.fold_capitals() } else { Capitals::default() };
    let refinements = cutting.refine(&vocabulary);
    drop(vocabulary);
    let finest = &refinements[refinements.len() - 1];
    let (alphabet, numbers) = alphabet_of(finest);
    let total = finest.pieces.counts.iter().map(|&count| count as usize).sum();
    Some((alphabet, Spellings::new(&refinements, &capitals, &numbers).expand(&chunks, total)))
}

/// Cuts `text`, which is not empty, as `cutting` says. Falls back to bytes if that gives too many words or symbols.
pub fn cut(text: Cow<[u8]>, cutting: Cutting) -> (Alphabet, Symbols) {
    if cutting.unit != Unit::Byte
        && let Some((alphabet, symbols)) = cut_into_words(&text, cutting)
        && symbols.len() <= alphabet.max_symbols(text.len())
    {
        let is_narrow = alphabet.len() <= 256;
        let narrowed = |symbols: Vec<u16>| Symbols::Narrow(symbols.into_iter().map(|symbol| symbol as u8).collect());
        return (alphabet, if is_narrow { narrowed(symbols) } else { Symbols::Wide(symbols) });
    }
    let (alphabet, symbols) = byte_alphabet(&text);
    let mut text = text.into_owned();
    text.iter_mut().for_each(|byte| *byte = symbols[usize::from(*byte)]);
    (alphabet, Symbols::Narrow(text))
}
