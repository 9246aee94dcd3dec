//! Finding the long repeats of a text.

use super::anchors::{Anchor, Anchors};
use crate::format::text::repeats::layer::{Recent, Repeat};
use std::ops::Range;

/// Within so many bytes of a repeat, the next is also looked for where that or the one before would go on.
const NEAR: usize = 64;

/// How long a repeat must be to pay: so many bytes, and so many more for each bit of its source.
#[derive(Clone, Copy)]
pub struct Worth {
    pub min_length: usize,
    pub bytes_for_bit: usize,
}

fn common_prefix(first: &[u8], second: &[u8]) -> usize {
    let (firsts, seconds) = (first.as_chunks::<16>().0, second.as_chunks::<16>().0);
    let whole = 16 * firsts.iter().zip(seconds).take_while(|(a, b)| a == b).count();
    whole + first[whole..].iter().zip(&second[whole..]).take_while(|(a, b)| a == b).count()
}

/// A character reference counts as a word.
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || matches!(byte, b'&' | b';')
}

/// A repeat, and by how many bytes it is longer than it has to be.
type Offer = (Repeat, usize);

struct Finder<'a> {
    /// It ends with the span that is searched.
    text: &'a [u8],
    worth: Worth,
    anchors: Anchors<'a>,
    recent: Recent,
    /// No repeat starts before this.
    done: usize,
}

impl Finder<'_> {
    fn is_within_word(&self, at: usize) -> bool {
        self.text.get(at.wrapping_sub(1)..=at).is_some_and(|pair| pair.iter().copied().all(is_in_word))
    }

    /// The repeat in which `at` is a copy of `source`, if it pays; or else where it ends.
    fn offer(&self, at: usize, source: usize) -> Result<Offer, usize> {
        let before = self.text[self.done..at].iter().rev().zip(self.text[..source].iter().rev());
        let start = at - before.take_while(|(a, b)| a == b).count();
        let end = at + common_prefix(&self.text[source..], &self.text[at..]);
        if end - start < self.worth.min_length {
            return Err(end);
        }
        // What is left of a word would be a new one.
        let start = (start..end).take(32).find(|&at| at == self.done || !self.is_within_word(at)).unwrap_or(start);
        let length = (start..end + 1).rev().take(32).find(|&at| !self.is_within_word(at)).unwrap_or(end) - start;
        let repeat = Repeat { start, source: start + source - at, length };
        let least = self.worth.min_length + self.worth.bytes_for_bit * self.recent.nearest(repeat).1 as usize;
        length.checked_sub(least).map(|gain| (repeat, gain)).ok_or(end)
    }

    /// The first repeat that goes on from a recent one, shortly behind that.
    fn near_offer(&self) -> Option<Offer> {
        (self.done..).zip(self.text[self.done..].array_windows::<16>()).take(NEAR).find_map(|(at, window)| {
            let goes_on = |&source: &usize| source < at && self.text[source..].first_chunk() == Some(window);
            self.recent.bases(at).into_iter().filter(goes_on).find_map(|source| self.offer(at, source).ok())
        })
    }

    /// The next repeat: of those that start at about the same place, the one that gains most.
    fn next(&mut self) -> Option<Repeat> {
        let (mut best, mut passed) = (self.near_offer(), self.done);
        loop {
            let end = best.map_or(self.text.len(), |(best, _)| best.end().min(best.start + NEAR));
            let Some(Anchor { at, source }) = self.anchors.next_within(passed..end) else { break };
            if best.is_some_and(|(best, _)| best.start - best.source == at - source) {
                continue;
            }
            match (self.offer(at, source), best) {
                (Ok(offer), Some(known)) if offer.1 <= known.1 || offer.0.start > known.0.start + 16 => {}
                (Ok(offer), _) => best = Some(offer),
                // A longer one would go on past the end of this.
                (Err(end), _) => passed = end.saturating_sub(16).max(at),
            }
        }
        best.map(|(repeat, _)| repeat)
    }
}

/// The repeats that lie within `spans` of `text`, which are in order. It has less than 2^32 bytes.
pub fn find(text: &[u8], spans: impl IntoIterator<Item = Range<usize>>, worth: Worth) -> Vec<Repeat> {
    let anchors = Anchors::new(text, worth.min_length > 32);
    let (mut finder, mut repeats) = (Finder { text, worth, anchors, recent: Recent::default(), done: 0 }, Vec::new());
    for span in spans {
        (finder.text, finder.done) = (&text[..span.end], span.start);
        while let Some(repeat) = finder.next() {
            finder.recent.push(repeat, finder.recent.nearest(repeat).0);
            finder.done = repeat.end();
            repeats.push(repeat);
        }
    }
    repeats
}

#[test]
fn revisions_come_back_and_little_is_left_of_them() {
    use crate::format::layer::Undo;
    let mut random = fastrand::Rng::with_seed(11);
    for round in 0..40 {
        let mut word = || ["a ", "bc ", "žluť ", "\n", "<", "7"][random.usize(..6)].repeat(random.usize(..3));
        let (mut revision, mut text) = (String::from_iter((0..1000).map(|_| word())).into_bytes(), vec![1; round]);
        for _ in 0..50 {
            let start = random.usize(..revision.len());
            revision.splice(start..revision.len().min(start + random.usize(..30)), random.u64(..).to_string().bytes());
            text.extend_from_slice(&revision);
        }
        let repeats = find(&text, [0..round * 99, round * 100..text.len()], Worth { min_length: 24, bytes_for_bit: 2 });
        let (header, rest) = crate::format::text::repeats::separate(&text, &repeats, b'<').unwrap();
        assert!(header.len() + rest.len() < text.len() / 10, "{} and {}", header.len(), rest.len());
        let layer =
            crate::format::text::repeats::Repeats::read(&mut crate::format::wire::Reader::new(&header), text.len())
                .unwrap();
        assert!(layer.undo(vec![rest], text.len()).unwrap() == text);
    }
}
