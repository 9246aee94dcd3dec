//! A template as it is written: the syntax of a PDF, with marks in place of numbers and streams.

use crate::format::container::pdf::Mark;

#[derive(Default)]
pub struct Template {
    pub bytes: Vec<u8>,
    /// The numbers that are coded for its marks, in order.
    pub numbers: Vec<u32>,
}

impl Template {
    /// Appends `text`, and escapes each byte that would read as a mark.
    pub fn text(&mut self, text: &[u8]) {
        for &byte in text {
            self.bytes.extend(Mark::of(byte).map(|_| Mark::Literal as u8));
            self.bytes.push(byte);
        }
    }

    pub fn mark(&mut self, mark: Mark, numbers: &[u32]) {
        self.bytes.push(mark as u8);
        self.numbers.extend_from_slice(numbers);
    }

    pub fn append(&mut self, mut other: Self) {
        self.bytes.append(&mut other.bytes);
        self.numbers.append(&mut other.numbers);
    }
}
