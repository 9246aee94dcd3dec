//! An alphabet of at most 65,535 symbols for one block (docs/format.md, "Compact alphabet").
//!
//! Frequent words are symbols. Rare ones are cut into syllables, and rare syllables into
//! characters or bytes. The single space between two words is implied.

use super::table::{self, MAX_ENTRY_BYTES, grade, grade_weight};
use super::{Strings, Tally};
use crate::choice::{Class, Cut, Language, Unit};
use crate::error::{Error, Result, check};
use crate::parse::case::{capitalize, push_mapped, to_small};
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
/// The spelling is stored backward, so that like endings sort together.
const IS_BACKWARD: u8 = 4;

/// A symbol that starts a word and is spelled so makes the next one start with a capital.
const CAPITAL_FLAG: &[u8] = b"a^";

/// Beyond so many distinct words, a block is better read as bytes.
const MAX_WORDS: usize = 1 << 20;

pub struct Alphabet {
    /// As they are stored: each a byte of flags, then its spelling.
    entries: Strings,
    spellings: Strings,
    grades: Vec<u8>,
}

/// How to cut a block into symbols.
#[derive(Clone, Copy)]
pub struct Cutting {
    pub unit: Unit,
    pub language: Language,
    pub cut: Cut,
    /// Whether a capitalised word may be a flag and the same word in small letters.
    pub folds_capitals: bool,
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
    let is_backward = class == 3 || class < 2 && flags & STARTS_WORD != 0;
    entry.push(flags | (IS_BACKWARD * u8::from(is_backward)) | class << 3);
    if is_backward { entry.extend(spelling.iter().rev()) } else { entry.extend(spelling) }
}

/// The capitalised words that are coded as a flag and their small form.
#[derive(Default)]
struct Capitals {
    /// The flag, as a run of its own.
    flag: u32,
    small_forms: Vec<Option<u32>>,
}

impl Capitals {
    /// Moves the counts of such words to their small forms. Names keep their capital.
    fn fold(runs: &mut Tally<u32>, run_flags: &mut Vec<u8>) -> Self {
        let (mut small, mut small_forms, mut total) = (Vec::new(), vec![None; run_flags.len()], 0);
        for (run, small_form) in small_forms.iter_mut().enumerate() {
            let (word, count) = (runs.interner.get(run as u32), runs.counts[run]);
            if run_flags[run] != 0 && KINDS.first(word).0 == Kind::Upper {
                small.clear();
                push_mapped(&mut small, word, 1, to_small);
                let is_commoner = |&id: &u32| id as usize != run && runs.counts[id as usize] >= count / 3;
                *small_form = runs.interner.find(&small).filter(is_commoner);
            }
            if let Some(id) = *small_form {
                runs.counts[id as usize] += std::mem::take(&mut runs.counts[run]);
                total += count;
            }
        }
        // No run of a text mixes a letter and a sign, so this one is new.
        let flag = runs.add(CAPITAL_FLAG, total);
        run_flags.push(STARTS_WORD);
        Self { flag, small_forms }
    }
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
            if count > 0 {
                ends(spelling, count, &mut cuts);
            }
            let mut start = 0;
            for &end in &cuts {
                key.clear();
                key.push(
                    flags & ((STARTS_WORD * u8::from(start == 0)) | (ENDS_WORD * u8::from(end == spelling.len()))),
                );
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

/// Letters with a case are never cut into bytes, because a flag may have to capitalise them.
/// With all bytes and all flags, they make fewer than 6,000 symbols.
fn char_ends(spelling: &[u8], cuts_bytes: bool, ends: &mut Vec<usize>) {
    let mut end = 0;
    for (character, bytes) in chars(spelling) {
        ends.extend((end + 1..end + bytes.len()).filter(|_| cuts_bytes && character >= Some('\u{500}')));
        end += bytes.len();
        ends.push(end);
    }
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
            Finer::Chars | Finer::Bytes => return char_ends(spelling, finer == Finer::Bytes, ends),
            Finer::Syllables | Finer::Halves => {}
        }
        // Cutting just before a vowel parts a stem from its ending, whatever cut was asked for.
        let cut = if self.unit == Unit::Word { Cut::Left } else { self.cut };
        let mut start = 0;
        for (word, class) in words(spelling) {
            let mut add = |inner: &mut dyn Iterator<Item = usize>| {
                ends.extend(inner.filter(|&end| end < word.len()).map(|end| start + end))
            };
            match (class, finer) {
                (Class::Numeric, _) if word.is_ascii() => add(&mut (2..word.len()).step_by(2)),
                (Class::Numeric, _) => {}
                (Class::Other, _) => {
                    add(&mut (1..word.len()).filter(|&at| !is_continuation(word[at]) && word[at] != word[at - 1]))
                }
                (_, Finer::Halves) => add(&mut first_vowel(word).into_iter()),
                _ => add(&mut syllable_ends(word, self.language, cut)),
            }
            start += word.len();
            ends.push(start);
        }
    }

    /// From the distinct runs of a text to its alphabet, through ever finer pieces.
    fn layers(&self, runs: &Tally<u32>, run_flags: &[u8]) -> Vec<Layer> {
        // Each step: how it cuts, how often a piece must occur to be spared, and how many may be.
        let last_steps = [
            (Finer::Halves, self.min_count / 2, MAX_SYMBOLS - 6000),
            (Finer::Chars, 2, MAX_SYMBOLS - 2048),
            (Finer::Bytes, 1, MAX_SYMBOLS - 6000),
        ];
        let first_step = match self.unit {
            Unit::Word => (Finer::Syllables, self.min_count, 40_000),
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
                    Kind::Digit if is_first => least.max(total / 1000),
                    Kind::Other if is_first => least.max(total / 64),
                    _ => least,
                };
                if count >= least && spelling.len() < MAX_ENTRY_BYTES || spelling == CAPITAL_FLAG {
                    ends.push(spelling.len())
                } else {
                    self.cut(finer, spelling, ends)
                }
            };
            layers.push(match layers.last() {
                Some(layer) => Layer::refine(layer.iter(), cut),
                None => Layer::refine(
                    runs.iter().zip(run_flags).map(|((spelling, count), &flags)| (flags, spelling, count)),
                    cut,
                ),
            });
        }
        layers
    }
}

/// The distinct runs of `text` with their counts and flags, and the number of each run in turn.
fn count_runs(text: &[u8]) -> Option<(Tally<u32>, Vec<u8>, Vec<u32>)> {
    /// Each run's slot is fetched so many runs before it is needed.
    const AHEAD: usize = 16;
    let (mut runs, mut flags, mut ids) = (Tally::<u32>::default(), Vec::new(), Vec::with_capacity(text.len() / 4));
    let (mut waiting, mut turn) = ([(0, 0, false); AHEAD], 0);
    // A run of no bytes only pushes the last ones out.
    let mut add = |start: usize, length: usize, is_word: bool| {
        runs.interner.prepare(&text[start..], length);
        turn = (turn + 1) % AHEAD;
        let (start, length, is_word) = std::mem::replace(&mut waiting[turn], (start, length, is_word));
        if length > 0 {
            let id = runs.add_prefix(&text[start..], length, 1);
            ids.push(id);
            if id as usize == flags.len() {
                flags.push((STARTS_WORD | ENDS_WORD) * u8::from(is_word));
                return flags.len() < MAX_WORDS && runs.interner.strings().total_bytes() < (1 << 22) + text.len() / 4;
            }
        }
        true
    };
    (for_each_run(text, &mut add) && (0..AHEAD).all(|_| add(0, 0, false))).then_some((runs, flags, ids))
}

impl Alphabet {
    fn new(entries: Strings, grades: Vec<u8>) -> Self {
        let (mut spellings, mut spelling) = (Strings::default(), Vec::new());
        for entry in entries.iter() {
            entry[1..].clone_into(&mut spelling);
            if entry[0] & IS_BACKWARD != 0 {
                spelling.reverse();
            }
            spellings.push(&spelling);
        }
        Self { entries, spellings, grades }
    }

    /// The alphabet of `text` and its symbols, or `None` if it has too many distinct words.
    pub fn of_text(text: &[u8], cutting: Cutting) -> Option<(Self, Vec<u16>)> {
        let (mut runs, mut run_flags, run_ids) = count_runs(text)?;
        let capitals =
            if cutting.folds_capitals { Capitals::fold(&mut runs, &mut run_flags) } else { Capitals::default() };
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
        Some((Self::new(entries, grades), expand(&run_ids, &layers, &capitals, &numbers, total)))
    }

    /// The alphabet of the bytes in `text`, and the symbol of each byte.
    pub fn of_bytes(text: &[u8]) -> (Self, [u8; 256]) {
        let (mut entries, mut grades, mut symbols) = (Strings::default(), Vec::new(), [0; 256]);
        for (byte, count) in (0..=255).zip(super::byte_counts(text)).filter(|&(_, count)| count > 0) {
            symbols[usize::from(byte)] = entries.push(&[0, byte]) as u8;
            grades.push(grade(count));
        }
        (Self::new(entries, grades), symbols)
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

    /// Whether `symbol` starts a word, whether it ends one, and its spelling.
    pub fn symbol(&self, symbol: u32) -> (bool, bool, &[u8]) {
        let entry = self.entries.get(symbol);
        (entry[0] & STARTS_WORD != 0, entry[0] & ENDS_WORD != 0, self.spellings.get(symbol))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.len());
        put_section(out, &table::write(&self.entries, &self.grades));
    }

    /// Reads the alphabet of a text of `length` bytes, which is not 0.
    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let count = input.size(MAX_SYMBOLS.min(length))?;
        let (entries, grades) = table::read(input.section()?, count, true, length + count + CAPITAL_FLAG.len())?;
        check(count > 0 && entries.iter().all(|entry| entry.len() > 1), "a symbol is ill-formed")?;
        Ok(Self::new(entries, grades))
    }

    /// The `length` bytes that `symbols`, all of this alphabet, stand for.
    pub fn spell<S: Copy + Into<u32>>(&self, symbols: &[S], length: usize) -> Result<Vec<u8>> {
        /// A symbol this short is copied in one move, with its length and flags behind it.
        const SHORT: usize = 14;
        let cells: Vec<[u8; 16]> = (self.entries.iter().zip(self.spellings.iter()))
            .map(|(entry, spelling)| {
                let mut cell = [0; 16];
                cell.iter_mut().zip(spelling).for_each(|(target, &byte)| *target = byte);
                (cell[14], cell[15]) = ((entry.len() - 1) as u8, entry[0] & (STARTS_WORD | ENDS_WORD));
                if entry[0] & STARTS_WORD != 0 && spelling == CAPITAL_FLAG {
                    cell[14] = 0;
                }
                cell
            })
            .collect();
        let mut text = vec![0; length + MAX_ENTRY_BYTES + 1];
        let (mut end, mut after_word, mut after_flag) = (0, 0, false);
        for &symbol in symbols {
            let Some(room) = text.get_mut(end..).and_then(|rest| rest.first_chunk_mut::<{ MAX_ENTRY_BYTES + 1 }>())
            else {
                return Err(Error::Damaged("a block is longer than it says"));
            };
            let cell = &cells[symbol.into() as usize];
            let (size, space) = (usize::from(cell[14]), usize::from(after_word & cell[15] & STARTS_WORD));
            room[0] = b' ';
            room[space..space + 16].copy_from_slice(cell);
            if size > SHORT {
                room[space..space + size].copy_from_slice(self.spellings.get(symbol.into()));
            }
            if after_flag {
                capitalize(&mut room[space..space + size]);
            }
            (end, after_word, after_flag) = (end + space + size, cell[15] / ENDS_WORD, size == 0);
        }
        check(end == length, "a block is not as long as it says")?;
        text.truncate(length);
        Ok(text)
    }
}

/// Replaces each run by its symbols, `total` in all.
fn expand(run_ids: &[u32], layers: &[Layer], capitals: &Capitals, numbers: &[u32], total: usize) -> Vec<u16> {
    fn descend(layers: &[Layer], id: u32, numbers: &[u32], out: &mut Vec<u16>) {
        match layers.split_first() {
            Some((layer, finer)) => layer.parts_of(id).iter().for_each(|&part| descend(finer, part, numbers, out)),
            None => out.push(numbers[id as usize] as u16),
        }
    }
    let (mut spellings, mut starts) = (Vec::new(), vec![0]);
    for run in 0..layers[0].part_ends.len() as u32 - 1 {
        let small = capitals.small_forms.get(run as usize).copied().flatten();
        for part in small.map(|_| capitals.flag).into_iter().chain([small.unwrap_or(run)]) {
            descend(layers, part, numbers, &mut spellings);
        }
        starts.push(spellings.len() as u32);
    }
    // Most runs are copied as four symbols, of which the next run overwrites the surplus.
    spellings.extend([0; 4]);
    let (mut symbols, mut end) = (vec![0; total + 4], 0);
    for &run in run_ids {
        let (start, count) =
            (starts[run as usize] as usize, (starts[run as usize + 1] - starts[run as usize]) as usize);
        symbols[end..end + 4].copy_from_slice(&spellings[start..start + 4]);
        if count > 4 {
            symbols[end..end + count].copy_from_slice(&spellings[start..start + count]);
        }
        end += count;
    }
    symbols.truncate(total);
    symbols
}
