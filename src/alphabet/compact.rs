//! An alphabet of at most 65,535 symbols for one block (docs/format.md, "Compact alphabet").
//!
//! Frequent words are symbols. Rare ones are cut into syllables, and rare syllables into
//! characters or bytes. The single space between two words is implied.

use super::table::{self, MAX_ENTRY_BYTES, grade, grade_weight};
use super::{Strings, Tally};
use crate::choice::{Class, Cut, Language, Unit};
use crate::error::{Error, Result, check};
use crate::parse::chars::{KINDS, Kind, chars, is_continuation};
use crate::parse::runs::for_each_run;
use crate::parse::syllables::{first_vowel, syllable_ends};
use crate::parse::words::words;
use crate::wire::{Reader, put_section, put_size};

pub const MAX_SYMBOLS: usize = 65_535;

/// Set in the first byte of an entry that ends a word, and of one that starts a word.
/// A space is implied wherever the second kind follows the first.
const ENDS_WORD: u8 = 2;
const STARTS_WORD: u8 = 1;

/// Beyond so many distinct words, a block is better read as bytes.
const MAX_WORDS: usize = 1 << 20;

/// Each entry is its flags and then its spelling backward, so that like endings sort together.
pub struct Alphabet {
    entries: Strings,
    grades: Vec<u8>,
}

/// How to cut a block into symbols.
#[derive(Clone, Copy)]
pub struct Cutting {
    pub unit: Unit,
    pub language: Language,
    pub cut: Cut,
    /// A word that is seen less often is cut into syllables.
    pub min_count: u32,
}

fn entry_of(flags: u8, spelling: &[u8], entry: &mut Vec<u8>) {
    entry.clear();
    // Entries sort by this byte first, and words of one class have like neighbours.
    let class = match KINDS.first(spelling).0 {
        Kind::Lower => 0,
        Kind::Upper => 1,
        Kind::Digit => 2,
        Kind::Mark | Kind::Other => 3,
    };
    entry.push(flags | class << 2);
    entry.extend(spelling.iter().rev());
}

/// Pieces of text with their counts, and how the previous, coarser pieces are made of them.
#[derive(Default)]
struct Layer {
    /// Keyed by flags, then spelling.
    pieces: Tally<u32>,
    parts: Vec<u32>,
    part_ends: Vec<u32>,
}

impl Layer {
    /// Cuts each of `coarser` where `ends` says.
    fn refine<'a>(
        coarser: impl Iterator<Item = (u8, &'a [u8], u32)>,
        mut ends: impl FnMut(&[u8], u32, &mut Vec<usize>),
    ) -> Self {
        let mut layer = Self { part_ends: vec![0], ..Self::default() };
        let (mut cuts, mut key) = (Vec::new(), Vec::new());
        for (flags, spelling, count) in coarser {
            cuts.clear();
            ends(spelling, count, &mut cuts);
            let mut start = 0;
            for &end in &cuts {
                key.clear();
                key.push(flags & (STARTS_WORD * u8::from(start == 0) | ENDS_WORD * u8::from(end == spelling.len())));
                key.extend_from_slice(&spelling[start..end]);
                layer.parts.push(layer.pieces.add(&key, count));
                start = end;
            }
            layer.part_ends.push(layer.parts.len() as u32);
        }
        layer
    }

    fn iter(&self) -> impl Iterator<Item = (u8, &[u8], u32)> {
        self.pieces.iter().map(|(key, count)| (key[0], &key[1..], count))
    }

    fn parts_of(&self, coarser: u32) -> &[u32] {
        &self.parts[self.part_ends[coarser as usize] as usize..self.part_ends[coarser as usize + 1] as usize]
    }
}

/// The least count from `floor` on that at most `room` of `counts` reach.
fn threshold(counts: &[u32], floor: u32, room: usize) -> u32 {
    let mut reaching: Vec<u32> = counts.iter().copied().filter(|&count| count >= floor).collect();
    if reaching.len() <= room { floor } else { *reaching.select_nth_unstable_by(room, |a, b| b.cmp(a)).1 + 1 }
}

fn char_ends(spelling: &[u8], ends: &mut Vec<usize>) {
    let mut end = 0;
    ends.extend(chars(spelling).map(|(_, character)| {
        end += character.len();
        end
    }));
}

/// Ways to cut a piece that is too rare, from the coarsest to the finest.
#[derive(Clone, Copy, PartialEq)]
enum Finer {
    Syllables,
    /// The consonants before a syllable's vowel, and the rest.
    Halves,
    Chars,
    Bytes,
}

impl Cutting {
    fn cut(&self, finer: Finer, spelling: &[u8], ends: &mut Vec<usize>) {
        match finer {
            Finer::Bytes => return ends.extend(1..=spelling.len()),
            Finer::Chars => return char_ends(spelling, ends),
            _ => {}
        }
        // Cutting just before a vowel parts a stem from its ending, whatever cut was asked for.
        let cut = if self.unit == Unit::Word { Cut::Left } else { self.cut };
        let mut start = 0;
        for (word, class) in words(spelling) {
            let mut add = |inner: &mut dyn Iterator<Item = usize>| ends.extend(inner.filter(|&end| end < word.len()).map(|end| start + end));
            match (class, finer) {
                (Class::Numeric, _) if word.is_ascii() => add(&mut (2..word.len()).step_by(2)),
                (Class::Numeric, _) => {}
                (Class::Other, _) => add(&mut (1..word.len()).filter(|&at| !is_continuation(word[at]) && word[at] != word[at - 1])),
                (_, Finer::Halves) => add(&mut first_vowel(word).into_iter()),
                _ => add(&mut syllable_ends(word, self.language, cut)),
            }
            start += word.len();
            ends.push(start);
        }
    }

    /// From the distinct runs of a text to its alphabet, through ever finer pieces.
    fn layers(&self, runs: &Tally<u32>, run_flags: &[u8]) -> Vec<Layer> {
        use crate::k;
        // Each step: how it cuts, how often a piece must occur to be spared, and how many may be.
        let last_steps = [(Finer::Halves, k(31,2) as u32, MAX_SYMBOLS - 6000), (Finer::Chars, k(35,2) as u32, MAX_SYMBOLS - 2048), (Finer::Bytes, 1, MAX_SYMBOLS - 1024)];
        let first_step = match self.unit {
            Unit::Word => (Finer::Syllables, self.min_count, k(33,40) as usize * 1000),
            Unit::Syllable => (Finer::Syllables, u32::MAX, 0),
            Unit::Char | Unit::Byte => (Finer::Chars, u32::MAX, 0),
        };
        let mut layers: Vec<Layer> = Vec::new();
        let total: u32 = runs.counts.iter().sum();
 for (finer, floor, room) in [first_step].into_iter().chain(last_steps) {
            let counts = layers.last().map_or(&runs.counts, |layer| &layer.pieces.counts);
            if finer == Finer::Bytes && counts.len() <= MAX_SYMBOLS {
                break;
            }
            let (least, is_first) = (threshold(counts, floor, room), layers.is_empty());
            let cut = |spelling: &[u8], count: u32, ends: &mut Vec<usize>| {
                // Numbers and punctuation combine so freely that only the commonest are worth a symbol.
                let least = match KINDS.first(spelling).0 {
                    Kind::Digit if is_first => least.max(total / k(29,1000) as u32),
                    Kind::Other if is_first => least.max(total / k(26,64) as u32),
                    _ => least,
                };
                if count >= least && spelling.len() < MAX_ENTRY_BYTES { ends.push(spelling.len()) } else { self.cut(finer, spelling, ends) }
            };
            layers.push(match layers.last() {
                Some(layer) => Layer::refine(layer.iter(), cut),
                None => Layer::refine(runs.iter().zip(run_flags).map(|((spelling, count), &flags)| (flags, spelling, count)), cut),
            });
        }
        layers
    }
}

impl Alphabet {
    /// The alphabet of `text` and its symbols, or `None` if it has too many distinct words.
    pub fn of_text(text: &[u8], cutting: Cutting) -> Option<(Self, Vec<u16>)> {
        let (mut runs, mut run_flags) = (Tally::<u32>::default(), Vec::new());
        let mut run_ids = Vec::with_capacity(text.len() / 4);
        let is_whole = for_each_run(
            text,
            #[inline(always)]
            |start, length, is_word| {
                let id = runs.add_prefix(&text[start..], length, 1);
                run_ids.push(id);
                if id as usize == run_flags.len() {
                    run_flags.push((STARTS_WORD | ENDS_WORD) * u8::from(is_word));
                    return run_flags.len() < MAX_WORDS && runs.interner.strings().total_bytes() < (1 << 22) + text.len() / 4;
                }
                true
            },
        );
        if !is_whole {
            return None;
        }

        let layers = cutting.layers(&runs, &run_flags);
        drop(runs);
        let finest = &layers[layers.len() - 1];
        let (mut entries, mut entry) = (Strings::default(), Vec::new());
        for (flags, spelling, _) in finest.iter() {
            entry_of(flags, spelling, &mut entry);
            entries.push(&entry);
        }
        let (entries, numbers) = table::sorted(&entries);
        let mut grades = vec![0; numbers.len()];
        numbers.iter().zip(&finest.pieces.counts).for_each(|(&number, &count)| grades[number as usize] = grade(count));
        let total = finest.pieces.counts.iter().map(|&count| count as usize).sum();
        Some((Self { entries, grades }, expand(&run_ids, &layers, &numbers, total)))
    }

    /// The alphabet of the bytes in `text`, and the symbol of each byte.
    pub fn of_bytes(text: &[u8]) -> (Self, [u8; 256]) {
        let mut alphabet = Self { entries: Strings::default(), grades: Vec::new() };
        let mut symbols = [0; 256];
        for (byte, count) in (0..=255).zip(super::byte_counts(text)).filter(|&(_, count)| count > 0) {
            symbols[usize::from(byte)] = alphabet.entries.push(&[0, byte]) as u8;
            alphabet.grades.push(grade(count));
        }
        (alphabet, symbols)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The most symbols that a text of `length` bytes may have. Symbols of 16 bits are held to
    /// five eighths of a long text, which bounds the memory that a decoder needs.
    pub fn max_symbols(&self, length: usize) -> usize {
        if self.len() <= 256 { length } else { length.min(length / 8 * 5 + (1 << 20)) }
    }

    /// In proportion to how often each symbol occurs.
    pub fn weights(&self) -> Vec<u64> {
        self.grades.iter().map(|&grade| grade_weight(grade)).collect()
    }

    /// Whether `symbol` starts a word, whether it ends one, and its spelling backward.
    pub fn entry(&self, symbol: u32) -> (bool, bool, &[u8]) {
        let entry = self.entries.get(symbol);
        (entry[0] & STARTS_WORD != 0, entry[0] & ENDS_WORD != 0, &entry[1..])
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.len());
        put_section(out, &table::write(&self.entries, &self.grades));
    }

    /// Reads the alphabet of a text of `length` bytes, which is not 0.
    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let count = input.size(MAX_SYMBOLS.min(length))?;
        let (entries, grades) = table::read(input.section()?, count, true, length + count)?;
        check(count > 0 && entries.iter().all(|entry| entry.len() > 1), "a symbol is ill-formed")?;
        Ok(Self { entries, grades })
    }

    /// The `length` bytes that `symbols`, all of this alphabet, stand for.
    pub fn spell<S: Copy + Into<u32>>(&self, symbols: &[S], length: usize) -> Result<Vec<u8>> {
        /// A symbol this short is copied in one move, with its length and flags behind it.
        const SHORT: usize = 14;
        let cells: Vec<[u8; 16]> = (self.entries.iter())
            .map(|entry| {
                let mut cell = [0; 16];
                cell.iter_mut().zip(entry[1..].iter().rev()).for_each(|(target, &byte)| *target = byte);
                (cell[14], cell[15]) = ((entry.len() - 1) as u8, entry[0] & (STARTS_WORD | ENDS_WORD));
                cell
            })
            .collect();
        let mut text = vec![0; length + MAX_ENTRY_BYTES + 1];
        let (mut end, mut after_word) = (0, 0);
        for &symbol in symbols {
            let Some(room) = text.get_mut(end..).and_then(|rest| rest.first_chunk_mut::<{ MAX_ENTRY_BYTES + 1 }>()) else {
                return Err(Error::Damaged("a block is longer than it says"));
            };
            let cell = &cells[symbol.into() as usize];
            let (size, space) = (usize::from(cell[14]), usize::from(after_word & cell[15] & STARTS_WORD));
            room[0] = b' ';
            room[space..space + 16].copy_from_slice(cell);
            if size > SHORT {
                room[space..space + size].copy_from_slice(self.entry(symbol.into()).2);
                room[space..space + size].reverse();
            }
            (end, after_word) = (end + space + size, cell[15] / ENDS_WORD);
        }
        check(end == length, "a block is not as long as it says")?;
        text.truncate(length);
        Ok(text)
    }
}

/// Replaces each run by its symbols, `total` in all.
fn expand(run_ids: &[u32], layers: &[Layer], numbers: &[u32], total: usize) -> Vec<u16> {
    fn descend(layers: &[Layer], id: u32, numbers: &[u32], out: &mut Vec<u16>) {
        match layers.split_first() {
            Some((layer, finer)) => layer.parts_of(id).iter().for_each(|&part| descend(finer, part, numbers, out)),
            None => out.push(numbers[id as usize] as u16),
        }
    }
    let (mut spellings, mut starts) = (Vec::new(), vec![0]);
    for run in 0..layers[0].part_ends.len() as u32 - 1 {
        descend(layers, run, numbers, &mut spellings);
        starts.push(spellings.len() as u32);
    }
    // Most runs are copied as four symbols, of which the next run overwrites the surplus.
    spellings.extend([0; 4]);
    let (mut symbols, mut end) = (vec![0; total + 4], 0);
    for &run in run_ids {
        let (start, count) = (starts[run as usize] as usize, (starts[run as usize + 1] - starts[run as usize]) as usize);
        symbols[end..end + 4].copy_from_slice(&spellings[start..start + 4]);
        if count > 4 {
            symbols[end..end + count].copy_from_slice(&spellings[start..start + count]);
        }
        end += count;
    }
    symbols.truncate(total);
    symbols
}
