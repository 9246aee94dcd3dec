//! The distinct chunks of a text, with their counts.

use super::chunks::for_each_chunk;
use crate::format::method::compact::{CAPITAL_FLAG, ENDS_WORD, STARTS_WORD};
use crate::format::text::case::{push_mapped, to_small};
use crate::text::chars::{CHAR_KINDS, CharKind};
use crate::text::interner::{Interner, Tally};

/// A text with more distinct words than this is better coded as bytes.
const MAX_WORDS: usize = 1 << 20;
/// Each chunk's hash slot is prefetched this many chunks before it is needed.
const AHEAD: usize = 16;

#[derive(Default)]
pub struct Vocabulary {
    pub chunks: Tally<u32>,
    /// For each chunk: `STARTS_WORD | ENDS_WORD` if it is a word, else 0.
    flags: Vec<u8>,
}

/// The capitalised words that are coded as a flag and their lower-case form.
#[derive(Default)]
pub struct Capitals {
    /// The number of the flag, which is a chunk of its own.
    pub flag: u32,
    /// For each chunk, the number of its lower-case form if it is coded that way.
    pub small_forms: Vec<Option<u32>>,
}

impl Vocabulary {
    /// The vocabulary of `text`, and the text as the numbers of its chunks; or `None` if the vocabulary is too large.
    pub fn of(text: &[u8]) -> Option<(Self, Vec<u32>)> {
        // The vocabulary grows about as the square root of the length (Heaps' law).
        let interner = Interner::with_capacity(24 * text.len().isqrt());
        let (mut chunks, mut flags) = (Tally::<u32> { interner, counts: Vec::new() }, Vec::new());
        let mut ids = Vec::with_capacity(text.len() / 4);
        let max_bytes = (1 << 22) + text.len() / 4;
        let (mut waiting, mut turn) = ([(0, 0, false); AHEAD], 0);
        // Queues a chunk, counts the oldest in the queue, and returns whether there is room for more.
        let mut add = |start: usize, length: usize, is_word: bool| {
            chunks.interner.prepare(&text[start..], length);
            turn = (turn + 1) % AHEAD;
            let (start, length, is_word) = std::mem::replace(&mut waiting[turn], (start, length, is_word));
            if length > 0 {
                let id = chunks.add_prefix(&text[start..], length, 1);
                ids.push(id);
                if id as usize == flags.len() {
                    flags.push((STARTS_WORD | ENDS_WORD) * u8::from(is_word));
                    return flags.len() < MAX_WORDS && chunks.interner.strings().total_bytes() < max_bytes;
                }
            }
            true
        };
        // Empty chunks flush the queue.
        let fits = for_each_chunk(text, &mut add) && (0..AHEAD).all(|_| add(0, 0, false));
        fits.then_some((Self { chunks, flags }, ids))
    }

    /// Each chunk's flags, spelling and count.
    pub fn iter(&self) -> impl Iterator<Item = (u8, &[u8], u32)> {
        self.chunks.iter().zip(&self.flags).map(|((spelling, count), &flags)| (flags, spelling, count))
    }

    /// The lower-case form of a capitalised word, if it is at least a third as common. Names thus keep their capital.
    fn small_form(&self, chunk: usize, small: &mut Vec<u8>) -> Option<u32> {
        let (word, counts) = (self.chunks.interner.get(chunk as u32), &self.chunks.counts);
        if self.flags[chunk] == 0 || CHAR_KINDS.first(word).0 != CharKind::Upper {
            return None;
        }
        small.clear();
        push_mapped(small, word, 1, to_small);
        self.chunks.interner.find(small).filter(|&id| id as usize != chunk && counts[id as usize] >= counts[chunk] / 3)
    }

    /// Moves the counts of capitalised words to their lower-case forms, and to the flag.
    pub fn fold_capitals(&mut self) -> Capitals {
        let (mut small, mut small_forms, mut total) = (Vec::new(), vec![None; self.flags.len()], 0);
        for (chunk, small_form) in small_forms.iter_mut().enumerate() {
            *small_form = self.small_form(chunk, &mut small);
            if let Some(id) = *small_form {
                let count = std::mem::take(&mut self.chunks.counts[chunk]);
                self.chunks.counts[id as usize] += count;
                total += count;
            }
        }
        let flag = self.chunks.add(CAPITAL_FLAG, total);
        debug_assert_eq!(flag as usize, self.flags.len(), "no chunk of a text mixes a letter and a sign");
        self.flags.push(STARTS_WORD);
        Capitals { flag, small_forms }
    }
}
