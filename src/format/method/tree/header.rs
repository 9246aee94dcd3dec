//! What a stream of the method `tree` starts with: its setting and its alphabet (docs/format-tree.md).

use super::classes::{self, Items};
use super::known_words;
use crate::error::{Error, Result, check};
use crate::format::alphabet::table;
use crate::format::method::compact::{Alphabet, CAPITAL_FLAG, MAX_SYMBOLS};
use crate::format::wire::{Reader, put_section, put_size};

pub const MAX_EFFORT: u8 = 5;
/// Set beside the effort.
const IS_UNSORTED: u8 = 0x10;
const HAS_KNOWN_WORDS: u8 = 0x20;
const HAS_CLASSES: u8 = 0x40;

/// How an encoder is to code some symbols.
#[derive(Default)]
pub struct Setting {
    pub effort: u8,
    /// They are left in their order.
    pub is_unsorted: bool,
    /// The number of a built-in lexicon that knows many of their words.
    pub lexicon: Option<u8>,
    /// Items of the alphabet, and the class of each.
    pub classes: Option<(Items, Vec<u8>)>,
}

impl Setting {
    /// Appends the setting and the table of `alphabet`, but not its classes.
    pub(super) fn write(&self, alphabet: &Alphabet, out: &mut Vec<u8>) -> Result<()> {
        debug_assert!(self.effort <= MAX_EFFORT);
        let bit = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        let parts = bit(self.lexicon.is_some(), HAS_KNOWN_WORDS) | bit(self.classes.is_some(), HAS_CLASSES);
        out.push(self.effort | bit(self.is_unsorted, IS_UNSORTED) | parts);
        let Some(lexicon) = self.lexicon else {
            alphabet.write(out);
            return Ok(());
        };
        let (coded, are_known) = known_words::write(lexicon, &alphabet.entries, &alphabet.grades)?;
        let others: Vec<u16> =
            (0..).zip(are_known).filter(|(_, is_known)| !is_known).map(|(symbol, _)| symbol).collect();
        alphabet.select(&others).write(out);
        out.push(lexicon);
        put_size(out, alphabet.len() - others.len());
        put_section(out, &coded);
        Ok(())
    }
}

/// One that is read, with nothing decoded yet.
pub struct Header<'a> {
    pub effort: u8,
    pub is_sorted: bool,
    /// How many entries the table has.
    spelled: usize,
    table: &'a [u8],
    /// A lexicon, and how many of its words are coded.
    known: Option<(u8, usize, &'a [u8])>,
    classes: Option<classes::Stored<'a>>,
}

impl<'a> Header<'a> {
    /// For a stream of `length` bytes.
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let setting = input.byte()?;
        let effort = setting & !(IS_UNSORTED | HAS_KNOWN_WORDS | HAS_CLASSES);
        if effort > MAX_EFFORT {
            return Err(Error::Unsupported { what: "tree setting", id: setting.into() });
        }
        let most = MAX_SYMBOLS.min(length);
        let (spelled, table) = (input.size(most)?, input.section()?);
        let known = match setting & HAS_KNOWN_WORDS {
            0 => None,
            _ => Some((input.byte()?, input.size(most - spelled)?, input.section()?)),
        };
        let classes = (setting & HAS_CLASSES != 0).then(|| classes::Stored::read(input)).transpose()?;
        Ok(Self { effort, is_sorted: setting & IS_UNSORTED == 0, spelled, table, known, classes })
    }

    pub fn symbol_count(&self) -> usize {
        self.spelled + self.known.map_or(0, |(_, count, _)| count)
    }

    /// What the alphabet takes.
    pub fn table_bytes(&self) -> usize {
        let classes = self.classes.as_ref().map_or(0, |classes| classes.coded.len());
        self.table.len() + self.known.map_or(0, |(_, _, coded)| coded.len()) + classes
    }

    pub fn alphabet(&self, length: usize) -> Result<Alphabet> {
        let max_bytes = length + self.spelled + CAPITAL_FLAG.len();
        let (mut entries, mut grades) = table::read(self.table, self.spelled, true, max_bytes)?;
        if let Some((lexicon, _, coded)) = self.known {
            known_words::read(lexicon, coded, &mut entries, &mut grades, self.symbol_count())?;
            check(grades.len() == self.symbol_count(), "an alphabet has too few symbols")?;
            let (sorted, numbers) = table::sorted(&entries);
            check(sorted.iter().is_sorted_by(|first, second| first < second), "an alphabet has a symbol twice")?;
            numbers.into_iter().zip(grades.clone()).for_each(|(number, grade)| grades[number as usize] = grade);
            entries = sorted;
        }
        let alphabet = Alphabet::checked(entries, grades)?;
        match &self.classes {
            Some(classes) => Ok(alphabet.select(&classes.order(&alphabet.grades)?)),
            None => Ok(alphabet),
        }
    }
}
