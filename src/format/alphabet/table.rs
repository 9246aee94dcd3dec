//! The stored table of a block's symbols (docs/format.md, "Alphabet table").
//!
//! Entries are sorted and front-coded: each is the length of the prefix that it shares with the previous entry, and
//! then its other bytes. Context mixing predicts both.

use super::Strings;
use crate::error::{Result, check};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};

/// No entry is longer.
pub const MAX_ENTRY_BYTES: usize = 256;

// The kinds of value that the mixer codes.
const SHARED: usize = 0;
const FIRST_BYTE: usize = 1;
const BYTE: usize = 2;
const END: usize = 3;
const GRADE: usize = 4;
const KINDS: usize = 5;

/// A count's *grade*: its binary logarithm, rounded. Finer steps cost more to store than they save.
pub fn grade(count: u32) -> u8 {
    // 181/128 is the square root of 2, which rounds to the nearest step.
    (u64::from(count.max(1)) * 181 / 128).ilog2() as u8
}

/// The count that a grade stands for.
pub fn grade_weight(grade: u8) -> u64 {
    1 << grade
}

pub const MAX_GRADE: u32 = 32;

struct TableModel {
    mixer: Mixer<3>,
    previous: Vec<u8>,
    previous_shared: u32,
    previous_grade: u32,
}

/// The last four bytes of `entry`, the latest lowest.
fn tail(entry: &[u8]) -> u32 {
    entry[entry.len().saturating_sub(4)..].iter().fold(0, |tail, &byte| tail << 8 | u32::from(byte))
}

impl TableModel {
    fn new(entries: usize) -> Self {
        Self { mixer: Mixer::new(KINDS, entries * 16, 19), previous: Vec::new(), previous_shared: 0, previous_grade: 0 }
    }

    /// Encodes `entry`, or decodes one. Either way it ends up in `self.previous`.
    fn entry(&mut self, coder: &mut impl Coder, entry: &[u8]) -> Result<()> {
        let current = &mut self.previous;
        let (length, last_shared) = (current.len() as u32, self.previous_shared);
        let shared = current.iter().zip(entry).take_while(|(a, b)| a == b).count() as u32;
        let contexts =
            [last_shared, length << 8 | last_shared, hash(tail(current) & 0xffff, length.wrapping_sub(last_shared))];
        let shared = self.mixer.index(coder, &Contexts::new(SHARED, contexts), shared);
        check(shared <= length, "a table entry shares too much")?;
        // Entries are sorted, so the first new byte is greater than the one that it replaces. 256 stands for none.
        let mut above = Some(current.get(shared as usize).map_or(256, |&byte| u32::from(byte)));
        current.truncate(shared as usize);
        // Each byte is followed by a flag that says whether the entry ends.
        loop {
            let (tail, length) = (tail(current), current.len() as u32);
            let contexts = match above.take() {
                Some(above) => Contexts::new(FIRST_BYTE, [above, above << 8 | tail & 0xff, tail & 0xff_ffff]),
                None => Contexts::new(BYTE, [tail & 0xff, tail & 0xffff, tail]),
            };
            current.push(self.mixer.byte(coder, &contexts, entry.get(current.len()).copied().unwrap_or(0)));
            let tail = tail << 8 | u32::from(current[current.len() - 1]);
            let contexts = [length << 16 | (length - shared) << 8 | tail & 0x80, tail & 0xffff, tail];
            if self.mixer.flag(coder, &Contexts::new(END, contexts), current.len() == entry.len()) {
                self.previous_shared = shared;
                return coder.check();
            }
            check(current.len() < MAX_ENTRY_BYTES, "a table entry is too long")?;
        }
    }

    /// Codes the grade of the entry that was just coded.
    fn grade(&mut self, coder: &mut impl Coder, grade: u8) -> Result<u8> {
        let length = self.previous.len() as u32;
        let contexts = [self.previous_grade, length << 8 | u32::from(self.previous[0]), tail(&self.previous)];
        self.previous_grade = self.mixer.index(coder, &Contexts::new(GRADE, contexts), grade.into());
        check(self.previous_grade <= MAX_GRADE, "a symbol is too frequent")?;
        Ok(self.previous_grade as u8)
    }
}

/// Encodes `entries`, which are sorted, distinct and not empty. `grades` has a grade for each, or is empty.
pub fn write(entries: &Strings, grades: &[u8]) -> Vec<u8> {
    let mut model = TableModel::new(entries.len());
    encoded(|encoder| {
        for (index, entry) in entries.iter().enumerate() {
            model.entry(encoder, entry).expect("entries are in order and within the limit");
            if let Some(&grade) = grades.get(index) {
                model.grade(encoder, grade).expect("counts fit 32 bits");
            }
        }
    })
}

/// Decodes `count` entries of at most `max_bytes` in all.
pub fn read(coded: &[u8], count: usize, has_grades: bool, max_bytes: usize) -> Result<(Strings, Vec<u8>)> {
    let (mut model, mut decoder) = (TableModel::new(count), Decoder::new(coded));
    let (mut entries, mut grades) = (Strings::default(), Vec::new());
    for _ in 0..count {
        model.entry(&mut decoder, &[])?;
        let is_in_order =
            entries.len().checked_sub(1).is_none_or(|last| entries.get(last as u32) < &model.previous[..]);
        check(is_in_order, "the alphabet is out of order")?;
        entries.push(&model.previous);
        check(entries.total_bytes() <= max_bytes, "the alphabet is larger than its block")?;
        if has_grades {
            grades.push(model.grade(&mut decoder, 0)?);
        }
    }
    Ok((entries, grades))
}

/// The entries in byte order, and the new number of each old one.
pub fn sorted(entries: &Strings) -> (Strings, Vec<u32>) {
    // The first eight bytes, as a number, settle most comparisons.
    let head = |entry: &[u8]| u64::from_be_bytes(std::array::from_fn(|i| entry.get(i).copied().unwrap_or(0)));
    let mut order: Vec<(u64, u32)> = entries.iter().map(head).zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| entries.get(a.1).cmp(entries.get(b.1))));
    let mut numbers = vec![0; order.len()];
    for (number, &(_, id)) in (0..).zip(&order) {
        numbers[id as usize] = number;
    }
    (order.iter().map(|&(_, id)| entries.get(id)).collect(), numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_trips() {
        let long = [7; MAX_ENTRY_BYTES];
        let (entries, numbers) = sorted(&[&b"pes"[..], b"pe", b"\0", b"pesek", b"\0\0", &long].into_iter().collect());
        assert_eq!(numbers, [4, 3, 0, 5, 1, 2]);
        let grades = [1, 2, 3, 100, 5000, u32::MAX].map(grade).to_vec();
        assert_eq!(read(&write(&entries, &grades), 6, true, 300).unwrap(), (entries.clone(), grades));
        assert!(read(&write(&entries, &[]), 6, false, 200).is_err());
    }

    #[test]
    fn grades_stay_near_their_counts() {
        for count in 1..5000 {
            let ratio = grade_weight(grade(count)) as f64 / f64::from(count);
            assert!((0.66..1.42).contains(&ratio), "{count}");
        }
    }
}
