//! Word classes, which reorder the alphabet so that similar symbols are adjacent (docs/format-tree.md, "Classes").
//!
//! That helps twice: the Burrows-Wheeler transform brings similar contexts together, and each branch of the tree holds
//! similar symbols.

use crate::error::Result;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::wire::{Reader, put_section};

/// No alphabet weighs more: it has under 2^16 symbols, of grades up to 32.
const MAX_GROUP_GRADE: usize = 48;

/// How symbols are grouped into *items*, each of which gets a class. Rare symbols share an item.
#[derive(Clone, Copy)]
pub struct Grouping {
    /// A symbol of at least this grade is an item by itself.
    pub single_grade: u8,
    /// The other symbols fill groups in their order. A group closes when it reaches the weight of this grade.
    pub group_grade: u8,
}

pub struct Items {
    grouping: Grouping,
    /// The item of each symbol. Items are numbered in the order of their first symbols.
    pub of_symbols: Vec<u16>,
    are_single: Vec<bool>,
}

impl Items {
    pub fn new(grades: &[u8], grouping: Grouping) -> Self {
        let mut items = Self { grouping, of_symbols: Vec::new(), are_single: Vec::new() };
        // The open group, and the weight that it still lacks.
        let (mut group, mut room) = (0, 0u64);
        for &grade in grades {
            let (is_single, next) = (grade >= grouping.single_grade, items.are_single.len() as u16);
            if is_single || room == 0 {
                items.are_single.push(is_single);
            }
            if !is_single {
                if room == 0 {
                    (group, room) = (next, 1 << grouping.group_grade);
                }
                room = room.saturating_sub(1 << grade);
            }
            items.of_symbols.push(if is_single { next } else { group });
        }
        items
    }

    pub fn len(&self) -> usize {
        self.are_single.len()
    }

    /// Codes the class of each item, and returns them. `given` has them for an encoder, and is empty for a decoder.
    fn code(&self, coder: &mut impl Coder, given: &[u8]) -> Vec<u8> {
        // `lasts` has the class of the last group, and that of the last single item.
        let (mut mixer, mut lasts) = (Mixer::new(1, 8 * self.len(), 16), [0u32; 2]);
        let code = |(item, &is_single): (usize, &bool)| {
            let (kind, given) = (usize::from(is_single), given.get(item).copied().unwrap_or(0));
            let contexts = [0, lasts[kind], lasts[1 - kind]].map(|last| last << 1 | kind as u32);
            lasts[kind] = mixer.byte(coder, &Contexts::new(0, contexts), given).into();
            lasts[kind] as u8
        };
        self.are_single.iter().enumerate().map(code).collect()
    }

    /// The symbols, stably sorted by the `classes` of their items.
    fn order(&self, classes: &[u8]) -> Vec<u16> {
        let mut order: Vec<u16> = (0..self.of_symbols.len() as u16).collect();
        order.sort_by_key(|&symbol| classes[usize::from(self.of_symbols[usize::from(symbol)])]);
        order
    }

    /// Appends `classes`, and returns the symbols in their new order.
    pub fn write(&self, classes: &[u8], out: &mut Vec<u8>) -> Vec<u16> {
        out.extend([self.grouping.single_grade, self.grouping.group_grade]);
        put_section(out, &encoded(|encoder| drop(self.code(encoder, classes))));
        self.order(classes)
    }
}

/// The classes of an alphabet, as they are stored.
pub struct Stored<'a> {
    grouping: Grouping,
    pub coded: &'a [u8],
}

impl<'a> Stored<'a> {
    pub fn read(input: &mut Reader<'a>) -> Result<Self> {
        let grouping = Grouping { single_grade: input.byte()?, group_grade: input.size(MAX_GROUP_GRADE)? as u8 };
        Ok(Self { grouping, coded: input.section()? })
    }

    /// The symbols of these `grades` in their new order.
    pub fn order(&self, grades: &[u8]) -> Result<Vec<u16>> {
        let (items, mut decoder) = (Items::new(grades, self.grouping), Decoder::new(self.coded));
        let classes = items.code(&mut decoder, &[]);
        decoder.check().map(|()| items.order(&classes))
    }
}
