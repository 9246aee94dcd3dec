//! Cutting a text into numbered symbols, and writing them as a stream of the method `mtf`.

use super::chain::{self, Observer};
use crate::error::Result;
use crate::format::alphabet::{Strings, table};
use crate::format::choice::{Cut, Language, Unit};
use crate::format::stage::Sequence;
use crate::format::stage::pipeline::Pipeline;
use crate::format::wire::{put_section, put_size};
use crate::text::interner::Interner;
use crate::text::symbols::Splitter;

/// A text as numbered symbols.
pub struct Parsed {
    /// The spellings of the alphabet, in byte order.
    pub entries: Strings,
    pub sequence: Sequence,
}

impl Parsed {
    pub fn new(text: &[u8], unit: Unit, language: Language, cut: Cut) -> Self {
        let (mut interner, mut symbols) = (Interner::default(), Vec::new());
        let pieces = |text, unit| Splitter::new(text, unit, language, cut);
        let mut at = 0;
        // Syllables are found in two passes, so that each distinct word is cut only once.
        for piece in pieces(text, if unit == Unit::Syllable { Unit::Word } else { unit }) {
            symbols.push(interner.intern_prefix(&text[at..], piece.len()));
            at += piece.len();
        }
        if unit == Unit::Syllable {
            let words = std::mem::take(&mut interner).into_strings();
            // Word `w` has the syllables from `ends[w]` to `ends[w + 1]`.
            let (mut syllables, mut ends) = (Vec::new(), vec![0]);
            for word in words.iter() {
                syllables.extend(Splitter::new(word, unit, language, cut).map(|syllable| interner.intern(syllable)));
                ends.push(syllables.len());
            }
            symbols = symbols
                .iter()
                .flat_map(|&word| &syllables[ends[word as usize]..ends[word as usize + 1]])
                .copied()
                .collect();
        }
        let (entries, numbers) = table::sorted(interner.strings());
        symbols.iter_mut().for_each(|symbol| *symbol = numbers[*symbol as usize]);
        Self { sequence: Sequence::new(symbols, entries.len() as u32), entries }
    }

    /// Writes the table, and then the symbols through `pipeline`. Returns the size of the table.
    pub fn encode(self, pipeline: &Pipeline, observe: Observer, out: &mut Vec<u8>) -> Result<usize> {
        pipeline.write(out);
        let table = table::write(&self.entries, &[]);
        put_size(out, self.entries.len());
        put_section(out, &table);
        put_size(out, self.sequence.symbols.len());
        chain::encode(&pipeline.0, self.sequence, observe, out)?;
        Ok(table.len())
    }
}

/// The size of the stored table of these symbols.
pub fn table_size(symbols: &Strings) -> usize {
    table::write(&table::sorted(symbols).0, &[]).len()
}
