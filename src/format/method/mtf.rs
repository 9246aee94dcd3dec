//! The `mtf` method: exactly the symbols of one unit, through a pipeline of classic stages.

use crate::error::{Result, check};
use crate::format::alphabet::{Interner, Strings, table};
use crate::format::choice::{Cut, Language, Unit};
use crate::format::stage::chain::{self, Observer};
use crate::format::stage::pipeline::Pipeline;
use crate::format::stage::{Sequence, Shape};
use crate::format::wire::{Reader, put_section, put_size};
use crate::text::symbols::Splitter;

/// A text as numbered symbols.
pub struct Parsed {
    /// Their spellings, in order.
    pub entries: Strings,
    pub sequence: Sequence,
}

impl Parsed {
    pub fn new(text: &[u8], unit: Unit, language: Language, cut: Cut) -> Self {
        let (mut interner, mut symbols) = (Interner::default(), Vec::new());
        let pieces = |text, unit| Splitter::new(text, unit, language, cut);
        let mut at = 0;
        for piece in pieces(text, if unit == Unit::Syllable { Unit::Word } else { unit }) {
            symbols.push(interner.intern_prefix(&text[at..], piece.len()));
            at += piece.len();
        }
        if unit == Unit::Syllable {
            let words = std::mem::take(&mut interner).into_strings();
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

pub fn decode(mut input: Reader, length: usize) -> Result<Vec<u8>> {
    let pipeline = Pipeline::read(&mut input)?;
    let count = input.size(length)?;
    let spellings = table::read(input.section()?, count, false, length)?.0;
    let shape = Shape { length: input.size(length)?, ..Sequence::new(Vec::new(), count as u32).shape() };
    check((1..=shape.length).contains(&count), "an alphabet does not fit its block")?;
    if count == 1 {
        // Whatever the stages say, they can only give this.
        let spelling = spellings.get(0);
        check(spelling.len() as u64 * shape.length as u64 == length as u64, "a block is not as long as it says")?;
        return Ok(spelling.repeat(shape.length));
    }
    let symbols = chain::decode(&pipeline.0, shape, &mut input)?.symbols;
    check(input.rest().is_empty(), "a block has bytes left over")?;
    let total: u64 = symbols.iter().map(|&symbol| spellings.get(symbol).len() as u64).sum();
    check(total == length as u64, "a block is not as long as it says")?;
    let mut text = Vec::with_capacity(length);
    symbols.iter().for_each(|&symbol| text.extend_from_slice(spellings.get(symbol)));
    Ok(text)
}
