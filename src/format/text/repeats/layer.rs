//! Coding where each repeat comes from, and putting the text together.

use crate::error::{Error, Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::{MAX_INPUT, Undo, only_input};
use crate::format::wire::{Reader, bit_length, put_section, put_size, unzigzag, zigzag};

const MISPLACED: Error = Error::Damaged("a repeat comes from nowhere");

/// `length` bytes at `start` are the same as those at `source`, which is sooner.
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

#[derive(Clone, Copy)]
enum Field {
    Base,
    Offset,
    IsWhole,
    Length,
}

/// The places that a source is counted from.
const BASES: usize = 5;
const FAR: usize = BASES - 1;

/// A revision is mostly the one before it, so a repeat tends to go on near where one of the last two ended.
#[derive(Default, Clone, Copy)]
pub struct Recent([Repeat; 2]);

impl Recent {
    /// For each of those: its source's end, as if text had been inserted since; and as if it had been replaced.
    pub fn bases(&self, start: usize) -> [usize; FAR] {
        let [last, other] = self.0;
        let replaced = |repeat: Repeat| repeat.source + (start - repeat.start);
        [last.source_end(), replaced(last), other.source_end(), replaced(other)]
    }

    /// The cheapest base for a repeat, and about how many bits its source then takes.
    pub fn nearest(&self, repeat: Repeat) -> (usize, u32) {
        let bits = |base: usize| 3 * bit_length(base.abs_diff(repeat.source) as u64) / 2;
        let costs = self.bases(repeat.start).map(bits).into_iter().enumerate();
        let far = (FAR, bit_length((repeat.start - repeat.source) as u64));
        costs.chain([far]).min_by_key(|&(_, bits)| bits).unwrap_or(far)
    }

    /// It takes the place of the one that it goes on from.
    pub fn push(&mut self, repeat: Repeat, base: usize) {
        self.0 = [repeat, self.0[usize::from(base < 2)]];
    }
}

struct Model {
    mixer: Mixer<3>,
    recent: Recent,
    /// The last bases, and whether each repeat was whole, in four bits each.
    history: u32,
}

impl Model {
    fn new(length: usize) -> Self {
        Self { mixer: Mixer::new(4, length / 16, 18), recent: Recent::default(), history: 0 }
    }

    /// The repeat that follows `text`, which is `given` to an encoder.
    fn code(&mut self, coder: &mut impl Coder, text: &[u8], stop: u8, given: Repeat) -> Result<Repeat> {
        let (start, last) = (text.len(), self.recent.0[0]);
        let (gap, before) = (bit_length((start - last.end()) as u64), u32::from(text.last().copied().unwrap_or(0)));
        let contexts = |field: Field, contexts| Contexts::new(field as usize, contexts);

        let (base, history) = (self.recent.nearest(Repeat { start, ..given }).0, self.history);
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

        // A whole repeat runs up to the next `stop` in its source.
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

pub struct Repeats<'a> {
    /// The byte that stands for a repeat, and the one that many end before.
    mark: u8,
    stop: u8,
    rest_length: usize,
    coded: &'a [u8],
}

/// The header, and what is left of `text` without its `repeats`, many of which end before a `stop`.
///
/// `None` if the text has every byte that could be a mark.
pub fn separate(text: &[u8], repeats: &[Repeat], stop: u8) -> Option<(Vec<u8>, Vec<u8>)> {
    let rest_length = text.len() - repeats.iter().map(|repeat| repeat.length - 1).sum::<usize>();
    let (mut rest, mut marks, mut done) = (Vec::with_capacity(rest_length), Vec::new(), 0);
    for repeat in repeats {
        rest.extend_from_slice(&text[done..repeat.start]);
        marks.push(rest.len());
        rest.push(b' ');
        done = repeat.end();
    }
    rest.extend_from_slice(&text[done..]);
    let mark = (1..b'\t').chain(0x0e..b' ').find(|&mark| memchr::memchr(mark, &rest).is_none())?;
    marks.into_iter().for_each(|at| rest[at] = mark);

    let mut model = Model::new(text.len());
    let coded = encoded(|encoder| {
        repeats.iter().for_each(|&repeat| drop(model.code(encoder, &text[..repeat.start], stop, repeat)));
    });
    let mut header = vec![mark, stop];
    put_size(&mut header, rest_length);
    put_section(&mut header, &coded);
    Repeats { mark, stop, rest_length, coded: &coded }.gives(&rest, text).then_some((header, rest))
}

impl<'a> Repeats<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let [mark, stop] = input.array()?;
        Ok(Self { mark, stop, rest_length: input.size(length)?, coded: input.section()? })
    }

    /// Whether undoing it on `rest` would give `text`. That takes no copy of it.
    fn gives(&self, rest: &[u8], text: &[u8]) -> bool {
        let (mut model, mut decoder, mut done) = (Model::new(text.len()), Decoder::new(self.coded), 0);
        let mut start = 0;
        for at in memchr::memchr_iter(self.mark, rest) {
            if !text[done..].starts_with(&rest[start..at]) {
                return false;
            }
            let Ok(repeat) = model.code(&mut decoder, &text[..done + at - start], self.stop, Repeat::default()) else {
                return false;
            };
            if repeat.end() > text.len() || text[repeat.start..repeat.end()] != text[repeat.source..repeat.source_end()]
            {
                return false;
            }
            (done, start) = (repeat.end(), at + 1);
        }
        text[done..] == rest[start..]
    }
}

impl Undo for Repeats<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.rest_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let (rest, mut model, mut decoder) = (only_input(inputs), Model::new(length), Decoder::new(self.coded));
        let (mut text, mut done) = (Vec::with_capacity(length), 0);
        for at in memchr::memchr_iter(self.mark, &rest) {
            text.extend_from_slice(&rest[done..at]);
            done = at + 1;
            let repeat = model.code(&mut decoder, &text, self.stop, Repeat::default())?;
            check(repeat.length <= length.saturating_sub(text.len()), "a block is longer than it says")?;
            // A repeat may overlap its source, and then doubles with each copy.
            while text.len() < repeat.end() {
                let count = (repeat.end() - text.len()).min(text.len() - repeat.source);
                text.extend_from_within(repeat.source..repeat.source + count);
            }
        }
        text.extend_from_slice(&rest[done..]);
        Ok(text)
    }
}
