//! Finding the long repeats of a text.

use super::anchors::{Anchor, Anchors};
use crate::format::text::repeats::{FAR, Recent, Repeat};
use crate::format::wire::bit_length;
use std::ops::Range;

/// For this many bytes after a repeat, the next one is also sought at the bases, which needs no anchor.
const NEAR: usize = 64;
/// How far the end of a repeat may move inward to reach the edge of a word.
const MAX_TRIM: usize = 32;

/// How long a repeat must be to pay: `min_length` bytes, and `bytes_for_bit` more for each bit that its source costs.
#[derive(Clone, Copy)]
pub struct Worth {
    pub min_length: usize,
    pub bytes_for_bit: usize,
}

/// The cheapest base for `repeat`, and about how many bits its source then costs.
pub fn cheapest_base(recent: &Recent, repeat: Repeat) -> (usize, u32) {
    let bits = |base: usize| 3 * bit_length(base.abs_diff(repeat.source) as u64) / 2;
    let costs = recent.bases(repeat.start).map(bits).into_iter().enumerate();
    let far = (FAR, bit_length((repeat.start - repeat.source) as u64));
    costs.chain([far]).min_by_key(|&(_, bits)| bits).unwrap_or(far)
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

/// A repeat and its gain: how many bytes longer it is than it must be to pay.
type Offer = (Repeat, usize);

struct Finder<'a> {
    /// The text, up to the end of the span that is being searched.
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

    /// Extends the match of `at` with `source` in both directions. If it does not pay, the error is where it ends.
    fn offer(&self, at: usize, source: usize) -> Result<Offer, usize> {
        let before = self.text[self.done..at].iter().rev().zip(self.text[..source].iter().rev());
        let start = at - before.take_while(|(a, b)| a == b).count();
        let end = at + common_prefix(&self.text[source..], &self.text[at..]);
        if end - start < self.worth.min_length {
            return Err(end);
        }
        // Trim it to whole words, since a leftover fragment would be a new word to the method.
        let start =
            (start..end).take(MAX_TRIM).find(|&at| at == self.done || !self.is_within_word(at)).unwrap_or(start);
        let length = (start..end + 1).rev().take(MAX_TRIM).find(|&at| !self.is_within_word(at)).unwrap_or(end) - start;
        let repeat = Repeat { start, source: start + source - at, length };
        let least = self.worth.min_length + self.worth.bytes_for_bit * cheapest_base(&self.recent, repeat).1 as usize;
        length.checked_sub(least).map(|gain| (repeat, gain)).ok_or(end)
    }

    /// The first repeat that starts soon after the last one and has its source exactly at a base.
    fn near_offer(&self) -> Option<Offer> {
        (self.done..).zip(self.text[self.done..].array_windows::<16>()).take(NEAR).find_map(|(at, window)| {
            let goes_on = |&source: &usize| source < at && self.text[source..].first_chunk() == Some(window);
            self.recent.bases(at).into_iter().filter(goes_on).find_map(|source| self.offer(at, source).ok())
        })
    }

    /// The next repeat. Of the candidates that start at about the same place, it takes the one that gains most.
    fn next(&mut self) -> Option<Repeat> {
        let (mut best, mut passed) = (self.near_offer(), self.done);
        loop {
            let end = best.map_or(self.text.len(), |(best, _)| best.end().min(best.start + NEAR));
            let Some(Anchor { at, source }) = self.anchors.next_within(passed..end) else { break };
            // The same distance would only find the best repeat again.
            if best.is_some_and(|(best, _)| best.start - best.source == at - source) {
                continue;
            }
            match (self.offer(at, source), best) {
                (Ok(offer), Some(known)) if offer.1 <= known.1 || offer.0.start > known.0.start + 16 => {}
                (Ok(offer), _) => best = Some(offer),
                // A longer repeat would extend past this one's end, so the anchors before that can be skipped.
                (Err(end), _) => passed = end.saturating_sub(16).max(at),
            }
        }
        best.map(|(repeat, _)| repeat)
    }
}

/// The repeats that lie within `spans`, which are in ascending order. `text` must be shorter than 2^32 bytes.
pub fn find(text: &[u8], spans: impl IntoIterator<Item = Range<usize>>, worth: Worth) -> Vec<Repeat> {
    let anchors = Anchors::new(text, worth.min_length > 32);
    let (mut finder, mut repeats) = (Finder { text, worth, anchors, recent: Recent::default(), done: 0 }, Vec::new());
    for span in spans {
        (finder.text, finder.done) = (&text[..span.end], span.start);
        while let Some(repeat) = finder.next() {
            finder.recent.push(repeat, cheapest_base(&finder.recent, repeat).0);
            finder.done = repeat.end();
            repeats.push(repeat);
        }
    }
    repeats
}
