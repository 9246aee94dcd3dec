//! The model for the content streams that draw the pages of a PDF: operands, operators and strings
//! (docs/format-media.md, "Pages").

use super::bytes::{ByteModel, Evidence, order};
use crate::format::entropy::logistic::hash;

const MEMORIES: usize = 1 << 12;
/// How many of a word's first bytes are kept.
const MAX_NUMBER: usize = 15;

/// What the next byte is part of: the syntax, or a string of either kind.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Syntax,
    Literal,
    Escape,
    Hexadecimal,
}

/// The start of a word or a number.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Word {
    bytes: [u8; MAX_NUMBER + 1],
    length: usize,
    hash: u32,
}

/// The word that last stood at one place in the syntax.
#[derive(Clone, Copy, Default)]
struct Memory {
    last: Word,
    /// The same word again, or the next number if it was counting up.
    expected: Word,
    /// A bit for each of the last words here, set if it was the expected one.
    hits: u8,
}

pub struct Pages {
    within: Within,
    /// Within the array of a `TJ` operator, which has strings and the spacing between them.
    is_in_array: bool,
    word: Word,
    /// The last numbers, the latest first, and how many have come since any other word.
    numbers: [Word; 2],
    operands: u32,
    /// Hashes of the last other words, a byte each.
    syntax: u64,
    /// The last bytes of the strings, without the syntax between them.
    text: u64,
    /// Bit 0 says that the last byte of text was 0. Bit 5 says that one hexadecimal digit is pending, in bits 1 to 4.
    half: u32,
    /// A hash of the spacing since the last byte of text.
    spacing: u32,
    memories: Vec<Memory>,
}

impl Default for Pages {
    fn default() -> Self {
        let (within, is_in_array, word, numbers, operands, syntax, text, half, spacing) = Default::default();
        let memories = vec![Memory::default(); MEMORIES];
        Self { within, is_in_array, word, numbers, operands, syntax, text, half, spacing, memories }
    }
}

impl Word {
    fn push(&mut self, byte: u8) {
        self.bytes[self.length] = byte;
        (self.length, self.hash) = (MAX_NUMBER.min(self.length + 1), hash(self.hash, byte.into()));
    }

    fn is_number(&self) -> bool {
        matches!(self.bytes[0], b'0'..=b'9' | b'-' | b'.')
    }

    /// The next number: the last digit that is not 9 goes up, and the nines after it become zeros. Nines alone stay.
    fn successor(&self) -> Self {
        let (mut bytes, mut next) = (self.bytes, Self::default());
        let nines = bytes[..self.length].iter().rev().take_while(|&&byte| byte == b'9').count();
        if let Some(at) = self.length.checked_sub(nines + 1) {
            bytes[at] = bytes[at].wrapping_add(1);
            bytes[at + 1..self.length].fill(b'0');
        }
        bytes[..self.length].iter().for_each(|&byte| next.push(byte));
        next
    }

    /// This word's byte just after the length of `start`, and whether this word begins with `start`.
    fn after(&self, start: &Self) -> (u8, bool) {
        (self.bytes[start.length], self.bytes[..start.length] == start.bytes[..start.length])
    }
}

impl Pages {
    /// The memory for the current place in the syntax: the last two words that are not numbers, and how many operands
    /// came since.
    fn place(&self) -> usize {
        hash(order(self.syntax, 2), self.operands) as usize % MEMORIES
    }

    /// The evidence within a string.
    fn text_clues(&self, recent: u64) -> Evidence {
        let [a, b, c, d, e] = [1, 2, 3, 4, 6].map(|length| order(self.text, length));
        let last_two = order(recent, 2);
        let contexts = [0, a, b, c, d, e, hash(a, self.spacing), hash(b, self.spacing), last_two];
        let state = self.half << 2
            | u32::from(matches!(recent as u8, b'(' | b'<')) << 1
            | u32::from(self.within == Within::Escape);
        Evidence::new(
            if self.within == Within::Hexadecimal { 1 } else { 2 },
            contexts.map(|context| hash(context, state)),
        )
    }

    /// The evidence between the strings of an array.
    fn spacing_clues(&self, recent: u64) -> Evidence {
        let [a, b, c] = [1, 2, 3].map(|length| order(self.text, length));
        let [last, second] = self.numbers.map(|number| number.hash);
        let contexts = [0, a, b, c, last, hash(a, last), hash(last, second), hash(b, last), order(self.text, 5)];
        Evidence::new(3, contexts.map(|context| hash(context, self.word.hash ^ recent as u32 & 255)))
    }

    fn end_word(&mut self) {
        let (word, place) = (std::mem::take(&mut self.word), self.place());
        let memory = &mut self.memories[place];
        let next = word.successor();
        let expected = if word == memory.last.successor() { next } else { word };
        *memory = Memory { last: word, expected, hits: memory.hits << 1 | u8::from(word == memory.expected) };
        if !word.is_number() {
            (self.syntax, self.operands) = (self.syntax << 8 | u64::from(word.hash as u8), 0);
            return;
        }
        self.numbers = [word, self.numbers[0]];
        if self.is_in_array {
            self.spacing = word.hash;
        } else {
            self.operands += 1;
        }
    }

    fn push_text(&mut self, byte: u8) {
        // Glyph codes often have two bytes, of which the first is 0.
        if byte != 0 {
            (self.text, self.spacing) = (self.text << 8 | u64::from(byte), 0);
        }
        self.half = u32::from(byte == 0);
    }
}

impl ByteModel for Pages {
    fn evidence(&self, recent: u64) -> Evidence {
        if self.within != Within::Syntax {
            return self.text_clues(recent);
        }
        if self.is_in_array {
            return self.spacing_clues(recent);
        }
        let (memory, word) = (&self.memories[self.place()], &self.word);
        // Coordinates come in pairs, so the number before the last is on the same axis as this one.
        let ((expected, agrees), (paired, is_paired)) = (memory.expected.after(word), self.numbers[1].after(word));
        let so_far = hash(word.hash, recent as u32 & 255);
        let place = hash(order(self.syntax, 1), self.operands.min(8));
        let contexts = [
            order(recent, 2),
            order(recent, 4),
            so_far,
            hash(so_far, place),
            hash(so_far, hash(order(self.syntax, 3), self.operands)),
            hash(so_far, self.numbers[0].hash),
            hash(so_far, self.numbers[1].hash),
            hash(place, (u32::from(paired) << 1 | u32::from(is_paired)) << 4 | word.length as u32),
            hash(so_far, memory.last.hash),
        ];
        let confidence = if agrees { 2 + usize::from(memory.hits & 7) + 8 * word.length.min(2) } else { 1 };
        let kind = if word.length == 0 {
            4
        } else if !word.is_number() {
            5
        } else {
            6 + usize::from(agrees) + 2 * usize::from(is_paired)
        };
        Evidence::new(kind, contexts).guessing(if expected == 0 { b' ' } else { expected }, confidence)
    }

    fn pass(&mut self, byte: u8) {
        match (self.within, byte) {
            (Within::Literal, b')') | (Within::Literal | Within::Hexadecimal, b'\n') => self.within = Within::Syntax,
            (Within::Literal, b'\\') => self.within = Within::Escape,
            (Within::Literal | Within::Escape, _) => {
                self.push_text(byte);
                self.within = Within::Literal;
            }
            (Within::Hexadecimal, _) => match char::from(byte).to_digit(16) {
                Some(digit) if self.half >= 32 => self.push_text(((self.half >> 1 & 15) << 4 | digit) as u8),
                Some(digit) => self.half |= 32 | digit << 1,
                None => (self.within, self.half) = (Within::Syntax, 0),
            },
            (Within::Syntax, _) => {
                let is_apart = byte <= b' ' || b"()<>[]/".contains(&byte);
                if is_apart && self.word.length > 0 {
                    self.end_word();
                }
                match byte {
                    b'(' => self.within = Within::Literal,
                    b'<' => self.within = Within::Hexadecimal,
                    b'[' | b']' => self.is_in_array = byte == b'[',
                    _ if is_apart && byte != b'/' => {}
                    _ => self.word.push(byte),
                }
                // An operator ends an array that was never closed.
                self.is_in_array &= !byte.is_ascii_alphabetic();
            }
        }
    }
}
