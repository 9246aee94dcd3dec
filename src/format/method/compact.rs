//! An alphabet of at most 65,535 symbols for one stream (docs/format.md, "Compact alphabet").
//!
//! The single space between two words is implied.

use crate::error::{Error, Result, check};
use crate::format::alphabet::Strings;
use crate::format::alphabet::table::{self, MAX_ENTRY_BYTES, grade_weight};
use crate::format::text::case::capitalize;
use crate::format::wire::{Reader, put_section, put_size};

pub const MAX_SYMBOLS: usize = 65_535;

/// Flags in the first byte of an entry. A space is implied wherever a symbol that starts a word follows one that ends
/// a word.
pub const ENDS_WORD: u8 = 2;
pub const STARTS_WORD: u8 = 1;
/// The spelling is stored backward, so that words with the same ending sort together.
pub const IS_BACKWARD: u8 = 4;
/// The bits from this one up affect only the order of the entries.
pub const CLASS_SHIFT: u32 = 3;

/// The spelling of the case flag: a symbol that spells nothing, and capitalises the next one. It has `STARTS_WORD`.
pub const CAPITAL_FLAG: &[u8] = b"a^";

/// A text as the numbers of its symbols. They are narrow if the alphabet has at most 256.
pub enum Symbols {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

pub struct Alphabet {
    /// The symbols as they are stored: a byte of flags, then the spelling, which may be backward.
    pub entries: Strings,
    spellings: Strings,
    /// Each symbol's count, rounded to a power of two.
    pub grades: Vec<u8>,
}

impl Alphabet {
    /// From entries, and the grade of each. Only an alphabet whose entries are sorted can be written.
    pub fn new(entries: Strings, grades: Vec<u8>) -> Self {
        debug_assert!(entries.len() == grades.len() && entries.len() <= MAX_SYMBOLS);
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

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The most symbols that a text of `length` bytes may have. Symbols of 16 bits are held to
    /// five eighths of a long text, which bounds the memory that a decoder needs.
    pub fn max_symbols(&self, length: usize) -> usize {
        if self.len() <= 256 { length } else { length.min(length / 8 * 5 + (1 << 20)) }
    }

    /// For each symbol, a weight in proportion to its frequency.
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
        Self::checked(entries, grades)
    }

    /// Like [`Alphabet::new`], but validates entries that come from a file.
    pub fn checked(entries: Strings, grades: Vec<u8>) -> Result<Self> {
        check(entries.len() > 0 && entries.iter().all(|entry| entry.len() > 1), "a symbol is ill-formed")?;
        Ok(Self::new(entries, grades))
    }

    /// The alphabet of only these `symbols`, in this order.
    pub fn select(&self, symbols: &[u16]) -> Self {
        let select = |strings: &Strings| symbols.iter().map(|&symbol| strings.get(symbol.into())).collect();
        let grades = symbols.iter().map(|&symbol| self.grades[usize::from(symbol)]).collect();
        Self { entries: select(&self.entries), spellings: select(&self.spellings), grades }
    }

    /// Like [`Alphabet::spell`] for an alphabet of one symbol, which occurs `count` times and needs no decoding.
    pub fn spell_only_symbol(&self, count: usize, length: usize) -> Result<Vec<u8>> {
        debug_assert_eq!(self.len(), 1);
        let cell = Cell::new(self.entries.get(0)[0], self.spellings.get(0));
        let space = if cell.flags() == STARTS_WORD | ENDS_WORD { &b" "[..] } else { b"" };
        let unit = [&self.spellings.get(0)[..cell.length()], space].concat();
        let spelled = (count as u64 * unit.len() as u64).checked_sub(space.len() as u64);
        check(spelled == Some(length as u64), "a block is not as long as it says")?;
        let mut text = unit.repeat(count);
        text.truncate(length);
        Ok(text)
    }

    /// The text of `length` bytes that `symbols` spell. All must belong to this alphabet.
    pub fn spell<S: Copy + Into<u32>>(&self, symbols: &[S], length: usize) -> Result<Vec<u8>> {
        let entries = self.entries.iter().zip(self.spellings.iter());
        let cells: Vec<Cell> = entries.map(|(entry, spelling)| Cell::new(entry[0], spelling)).collect();
        // The slack at the end lets every symbol be copied as a whole cell.
        let mut text = vec![0; length + MAX_ENTRY_BYTES + 1];
        let (mut end, mut after_word, mut after_flag) = (0, 0, false);
        for &symbol in symbols {
            let room = text.get_mut(end..).and_then(|rest| rest.first_chunk_mut::<{ MAX_ENTRY_BYTES + 1 }>());
            let Some(room) = room else { return Err(Error::Damaged("a block is longer than it says")) };
            let cell = &cells[symbol.into() as usize];
            // To avoid a branch, a space is always written. The symbol overwrites it unless it separates two words.
            let (size, space) = (cell.length(), usize::from(after_word & cell.flags() & STARTS_WORD));
            room[0] = b' ';
            room[space..space + size_of::<Cell>()].copy_from_slice(&cell.0);
            if size > Cell::SPELLED {
                room[space..space + size].copy_from_slice(self.spellings.get(symbol.into()));
            }
            if after_flag {
                capitalize(&mut room[space..space + size]);
            }
            end += space + size;
            // The division moves `ENDS_WORD` to the bit of `STARTS_WORD`. Only the case flag has no length.
            (after_word, after_flag) = (cell.flags() / ENDS_WORD, size == 0);
        }
        check(end == length, "a block is not as long as it says")?;
        text.truncate(length);
        Ok(text)
    }
}

/// A symbol in a form that one 16-byte move copies: the start of its spelling, then its length and its flags.
struct Cell([u8; 16]);

impl Cell {
    /// The bytes of the spelling that fit.
    const SPELLED: usize = 14;

    fn new(flags: u8, spelling: &[u8]) -> Self {
        let mut cell = [0; 16];
        cell.iter_mut().zip(spelling).for_each(|(target, &byte)| *target = byte);
        let is_capital_flag = flags & STARTS_WORD != 0 && spelling == CAPITAL_FLAG;
        cell[Self::SPELLED] = if is_capital_flag { 0 } else { spelling.len() as u8 };
        cell[Self::SPELLED + 1] = flags & (STARTS_WORD | ENDS_WORD);
        Self(cell)
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.0[Self::SPELLED].into()
    }

    #[inline(always)]
    fn flags(&self) -> u8 {
        self.0[Self::SPELLED + 1]
    }
}
