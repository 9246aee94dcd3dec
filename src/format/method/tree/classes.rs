//! An order of the alphabet in which symbols with like neighbours lie together (docs/format-tree.md, "Classes").
//!
//! That helps twice: like contexts sort together, and a fork's branches are like words.

use crate::error::Result;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::wire::{Reader, put_section};

/// How symbols make the *items* that each get a class.
#[derive(Clone, Copy)]
pub struct Grouping {
    /// A symbol of this grade is an item by itself.
    pub single_grade: u8,
    /// The others, in their order, make an item each time that they weigh as much as this grade.
    pub group_grade: u8,
}

pub struct Items {
    grouping: Grouping,
    /// They are numbered as they first come.
    pub of_symbols: Vec<u16>,
    are_single: Vec<bool>,
}

impl Items {
    pub fn new(grades: &[u8], grouping: Grouping) -> Self {
        let mut items = Self { grouping, of_symbols: Vec::new(), are_single: Vec::new() };
        let (mut group, mut room) = (0, 0u64);
        for &grade in grades {
            let (is_single, next) = (grade >= grouping.single_grade, items.are_single.len() as u16);
            if is_single || room == 0 {
                items.are_single.push(is_single);
            }
            if !is_single {
                (group, room) = if room == 0 { (next, 1 << grouping.group_grade) } else { (group, room) };
                room = room.saturating_sub(1 << grade);
            }
            items.of_symbols.push(if is_single { next } else { group });
        }
        items
    }

    pub fn len(&self) -> usize {
        self.are_single.len()
    }

    /// The class of each item, which an encoder is `given`.
    fn code(&self, coder: &mut impl Coder, given: &[u8]) -> Vec<u8> {
        let (mut mixer, mut lasts) = (Mixer::new(1, 8 * self.len(), 16), [0u32; 2]);
        let code = |(item, &is_single): (usize, &bool)| {
            let (kind, given) = (usize::from(is_single), given.get(item).copied().unwrap_or(0));
            let contexts = [0, lasts[kind], lasts[1 - kind]].map(|last| last << 1 | kind as u32);
            lasts[kind] = mixer.byte(coder, &Contexts::new(0, contexts), given).into();
            lasts[kind] as u8
        };
        self.are_single.iter().enumerate().map(code).collect()
    }

    /// The symbols by the `classes` of their items, and otherwise as they were.
    fn order(&self, classes: &[u8]) -> Vec<u16> {
        let mut order: Vec<u16> = (0..self.of_symbols.len() as u16).collect();
        order.sort_by_key(|&symbol| classes[usize::from(self.of_symbols[usize::from(symbol)])]);
        order
    }

    /// Appends `classes`, and returns the symbols in their order.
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
        let grouping = Grouping { single_grade: input.byte()?, group_grade: input.size(48)? as u8 };
        Ok(Self { grouping, coded: input.section()? })
    }

    /// The symbols of these `grades` in their new order.
    pub fn order(&self, grades: &[u8]) -> Result<Vec<u16>> {
        let (items, mut decoder) = (Items::new(grades, self.grouping), Decoder::new(self.coded));
        let classes = items.code(&mut decoder, &[]);
        decoder.check().map(|()| items.order(&classes))
    }
}
