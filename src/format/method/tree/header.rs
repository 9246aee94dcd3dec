//! The header of a stream of the method `tree`: its setting and its alphabet (docs/format-tree.md).

use super::classes;
use super::known_words;
use crate::error::{Error, Result, check};
use crate::format::alphabet::table;
use crate::format::method::compact::{Alphabet, CAPITAL_FLAG, MAX_SYMBOLS};
use crate::format::wire::Reader;

pub const MAX_EFFORT: u8 = 5;
// Flags in the byte of the effort.
pub const IS_UNSORTED: u8 = 0x10;
pub const HAS_KNOWN_WORDS: u8 = 0x20;
pub const HAS_CLASSES: u8 = 0x40;

/// A header that is split into its parts, with none of them decoded yet.
pub struct Header<'a> {
    pub effort: u8,
    /// Whether the symbols went through the Burrows-Wheeler transform.
    pub is_sorted: bool,
    /// How many entries the table has.
    spelled: usize,
    table: &'a [u8],
    /// A built-in lexicon's number, how many symbols come from its dictionary, and their coded bytes.
    known: Option<(u8, usize, &'a [u8])>,
    classes: Option<classes::Stored<'a>>,
}

impl<'a> Header<'a> {
    /// Reads the header of a stream of `length` bytes.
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

    /// Whether every symbol fits a byte.
    pub fn is_narrow(&self) -> bool {
        self.symbol_count() <= 256
    }

    /// How many bytes of the file the alphabet takes.
    pub fn table_bytes(&self) -> usize {
        let classes = self.classes.as_ref().map_or(0, |classes| classes.coded.len());
        self.table.len() + self.known.map_or(0, |(_, _, coded)| coded.len()) + classes
    }

    /// Decodes the alphabet, in the order in which the stream numbers its symbols.
    pub fn alphabet(&self, length: usize) -> Result<Alphabet> {
        let max_bytes = length + self.spelled + CAPITAL_FLAG.len();
        let (mut entries, mut grades) = table::read(self.table, self.spelled, true, max_bytes)?;
        if let Some((lexicon, _, coded)) = self.known {
            known_words::read(lexicon, coded, &mut entries, &mut grades, self.symbol_count())?;
            check(grades.len() == self.symbol_count(), "an alphabet has too few symbols")?;
            // The known words follow the entries of the table. Put all in byte order, with their grades.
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
