//! The repeats layer, which expands marks into copies of earlier text (docs/format-dumps.md, "Repeats layer").
//!
//! This is LZ77 for long matches only. The literals stay in the layer's input, with one byte as a mark for each repeat.
//! The sources and lengths are coded by context mixing.

use crate::error::{Error, Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::{MAX_INPUT, Undo, only_input};
use crate::format::wire::{Reader, bit_length, unzigzag, zigzag};

const MISPLACED: Error = Error::Damaged("a repeat comes from nowhere");

/// The `length` bytes at `start` are a copy of those at `source`, which is earlier.
#[derive(Clone, Copy, Default)]
pub struct Repeat {
    pub start: usize,
    pub source: usize,
    pub length: usize,
}

impl Repeat {
    pub fn end(self) -> usize {
        self.start + self.length
    }

    pub fn source_end(self) -> usize {
        self.source + self.length
    }
}

/// The mixer's kinds of decisions.
#[derive(Clone, Copy)]
enum Field {
    Base,
    Offset,
    IsWhole,
    Length,
}

/// The number of *bases*: positions that a source is coded relative to.
const BASES: usize = 5;
/// The base that stands for a plain distance back from the repeat's start.
pub const FAR: usize = BASES - 1;

/// The last two repeats. A revision is mostly a copy of the one before, so a source tends to continue one of theirs.
#[derive(Default, Clone, Copy)]
pub struct Recent([Repeat; 2]);

impl Recent {
    /// The bases for a repeat at `start`. Each recent repeat gives two: where its source would continue if the text
    /// since then was inserted, and where if that text replaced as many bytes.
    #[inline]
    pub fn bases(&self, start: usize) -> [usize; FAR] {
        let [last, other] = self.0;
        let replaced = |repeat: Repeat| repeat.source + (start - repeat.start);
        [last.source_end(), replaced(last), other.source_end(), replaced(other)]
    }

    /// Adds `repeat`, in place of the one that its `base` came from. A far repeat replaces the older one.
    pub fn push(&mut self, repeat: Repeat, base: usize) {
        self.0 = [repeat, self.0[usize::from(base < 2)]];
    }
}

/// Predicts the source and the length of each repeat.
pub struct RepeatModel {
    mixer: Mixer<3>,
    pub recent: Recent,
    /// Four bits for each of the last repeats, the latest lowest: its base, then whether it was whole.
    history: u32,
}

impl RepeatModel {
    pub fn new(length: usize) -> Self {
        Self { mixer: Mixer::new(4, length / 16, 18), recent: Recent::default(), history: 0 }
    }

    /// Decodes the repeat that follows `text`.
    pub fn decode(&mut self, decoder: &mut Decoder, text: &[u8], stop: u8) -> Result<Repeat> {
        self.code(decoder, text, stop, Repeat::default(), 0)
    }

    /// Codes the repeat that follows `text`. An encoder passes it as `given`, with the `base` to code it from.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        text: &[u8],
        stop: u8,
        given: Repeat,
        base: usize,
    ) -> Result<Repeat> {
        let (start, last) = (text.len(), self.recent.0[0]);
        let (gap, before) = (bit_length((start - last.end()) as u64), u32::from(text.last().copied().unwrap_or(0)));
        let contexts = |field: Field, contexts| Contexts::new(field as usize, contexts);

        let history = self.history;
        let of_base = contexts(Field::Base, [gap, (history & 0xff) << 8 | gap.min(1), before << 4 | history & 15]);
        let base = self.mixer.index(coder, &of_base, base as u32) as usize;
        let key = base as u32;
        let of_offset = contexts(Field::Offset, [key, gap << 3 | key, before << 3 | key]);
        let source = match self.recent.bases(start).get(base) {
            Some(&from) => {
                let offset = self.mixer.magnitude(coder, &of_offset, zigzag(given.source as i64 - from as i64), 4);
                from.checked_add_signed(unzigzag(offset) as isize)
            }
            None => {
                start.checked_sub(self.mixer.magnitude(coder, &of_offset, (start - given.source) as u64, 2) as usize)
            }
        };
        let source = source.filter(|&source| source < start && base < BASES).ok_or(MISPLACED)?;

        // A *whole* repeat extends to the next `stop` in its source, so its length need not be coded.
        let is_whole = memchr::memchr(stop, &text[source..start.min(source + given.length + 1)]) == Some(given.length);
        let of_end = [key, (history & 15) << 3 | key, before << 3 | key];
        let is_whole = self.mixer.flag(coder, &contexts(Field::IsWhole, of_end), is_whole);
        let length = if is_whole {
            memchr::memchr(stop, &text[source..]).ok_or(MISPLACED)?
        } else {
            let of_length = contexts(Field::Length, [key, bit_length(last.length as u64) << 3 | key, gap << 3 | key]);
            self.mixer.magnitude(coder, &of_length, given.length as u64, 2) as usize
        };
        check((1..MAX_INPUT).contains(&length), "a repeat is empty, or too long")?;

        let repeat = Repeat { start, source, length };
        self.recent.push(repeat, base);
        self.history = history << 4 | key << 1 | u32::from(is_whole);
        coder.check().map(|()| repeat)
    }
}

/// The layer's header.
pub struct Repeats<'a> {
    /// The byte that stands for a repeat in the input.
    mark: u8,
    /// The byte that ends a whole repeat.
    stop: u8,
    rest_length: usize,
    coded: &'a [u8],
}

impl<'a> Repeats<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let [mark, stop] = input.array()?;
        Ok(Self { mark, stop, rest_length: input.size(length)?, coded: input.section()? })
    }
}

impl Undo for Repeats<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.rest_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let (rest, mut model, mut decoder) = (only_input(inputs), RepeatModel::new(length), Decoder::new(self.coded));
        let (mut text, mut done) = (Vec::with_capacity(length), 0);
        for at in memchr::memchr_iter(self.mark, &rest) {
            text.extend_from_slice(&rest[done..at]);
            done = at + 1;
            let repeat = model.decode(&mut decoder, &text, self.stop)?;
            check(repeat.length <= length.saturating_sub(text.len()), "a block is longer than it says")?;
            // A repeat may overlap its source. Then each round copies twice as much as the last.
            while text.len() < repeat.end() {
                let count = (repeat.end() - text.len()).min(text.len() - repeat.source);
                text.extend_from_within(repeat.source..repeat.source + count);
            }
        }
        text.extend_from_slice(&rest[done..]);
        Ok(text)
    }
}
