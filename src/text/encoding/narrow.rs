//! Dividing an 8-bit text into UTF-8, code pages, and parts in no known encoding.

use super::declaration::declared;
use super::letters::BIT;
use super::likelihood::text_cost;
use super::lines::{Stretch, high_lines, high_words, is_chance_utf8, is_cut_utf8, stretches};
use super::pages::Chooser;
use super::region::{Region, end_of, extend, has_few_high_bytes, relabel};
use crate::format::choice::Encoding;
use crate::format::text::charset::upper_half;
use std::ops::Range;

/// This much ASCII next to binary data is a text of its own.
const MIN_ASCII: usize = 1024;
/// A code page can spell this many bytes of UTF-8 by chance.
const MAX_CHANCE_BYTES: usize = 12;
/// Up to this many bytes that fit no code page are a blemish, and stay in the text around them.
const MAX_BLEMISH: usize = 32;
/// This many bytes of a text next to binary data may really be that data, so they do not affect the choice of a page.
const NOISY_EDGE: usize = 24;

/// Gives lines that fit no page the page of their neighbours, if they are mostly ASCII, like names and formulas.
fn forgive_odd_lines(bytes: &[u8], lines: &[Range<usize>], pages: &mut [Encoding]) {
    let mut start = 0;
    while let Some(&page) = pages.get(start) {
        let end = start + pages[start..].iter().take_while(|&&other| other == page).count();
        if page == Encoding::Binary
            && let Some(&beside) = pages[..start].last().or(pages.get(end))
        {
            let odd = &bytes[lines[start].start..lines[end - 1].end];
            if has_few_high_bytes(odd, odd.len() / 3) {
                pages[start..end].fill(beside);
            }
        }
        start = end;
    }
}

/// Whether the only high byte of `text` would be an invisible character in `page`, outside any word or number.
fn is_blank_stray(text: &[u8], page: Encoding) -> bool {
    let mut words = high_words(text);
    let (Some(&[byte]), None, Some(upper)) = (words.next(), words.next(), upper_half(page)) else { return false };
    let is_in_number = text.array_windows().any(|&[before, found]| found == byte && before.is_ascii_digit());
    !is_in_number && matches!(upper[usize::from(byte - 128)], '\u{80}'..='\u{a0}' | '\u{ad}')
}

/// Whether `text`, which is valid UTF-8, is likelier to be UTF-8 than a text in `page`.
fn is_really_utf8(text: &[u8], page: Encoding) -> bool {
    let cost = |encoding| high_words(text).map(|word| text_cost(&word[..word.len().min(256)], encoding)).sum::<u32>();
    !has_few_high_bytes(text, MAX_CHANCE_BYTES)
        || (page != Encoding::Binary && cost(Encoding::Utf8) + 4 * BIT < cost(page))
}

/// The regions of `text`, counted from its start, given the `pages` of its stretches that are not UTF-8.
fn join(bytes: &[u8], text: Range<usize>, stretches: &[Stretch], pages: &[Encoding]) -> Vec<Region> {
    let mut regions: Vec<Region> = Vec::new();
    // ASCII joins the text before it, or else the text after it.
    let cover_ascii = |regions: &mut Vec<Region>, end: usize, next: Encoding| {
        let encoding = match regions.last() {
            Some(last) if last.encoding != Encoding::Binary => last.encoding,
            _ if next == Encoding::Binary && end - end_of(regions) >= MIN_ASCII => Encoding::Utf8,
            _ => next,
        };
        extend(regions, end, encoding);
    };
    let mut pages_used = 0;
    for Stretch { range, is_utf8 } in stretches {
        pages_used += usize::from(!is_utf8);
        let encoding = match pages.get(pages_used.saturating_sub(1)) {
            Some(&page) if !is_utf8 || !is_really_utf8(&bytes[range.clone()], page) => page,
            _ => Encoding::Utf8,
        };
        cover_ascii(&mut regions, range.start - text.start, encoding);
        extend(&mut regions, range.end - text.start, encoding);
    }
    cover_ascii(&mut regions, text.len(), Encoding::Binary);
    regions
}

/// Reads the 8-bit texts of one input in turn.
pub struct Narrow {
    /// Created only when a text turns out not to be UTF-8.
    chooser: Option<Box<Chooser>>,
    /// The latest code page that was found.
    page: Option<Encoding>,
}

impl Narrow {
    pub fn new(page: Option<Encoding>) -> Self {
        Self { chooser: None, page }
    }

    /// Appends the regions of `bytes[text]`. `precedes_data` says that binary data follows it.
    pub fn read(&mut self, bytes: &[u8], text: Range<usize>, precedes_data: bool, regions: &mut Vec<Region>) {
        let own = &bytes[text.clone()];
        let stretches = if !is_cut_utf8(own) {
            stretches(bytes, text.clone())
        } else if has_few_high_bytes(own, MAX_CHANCE_BYTES) && is_chance_utf8(own) {
            high_lines(bytes, text.clone())
        } else {
            return extend(regions, text.end, Encoding::Utf8);
        };
        let follows_data = regions.last().is_some_and(|last| last.encoding == Encoding::Binary);
        let edge = NOISY_EDGE.min(own.len() / 4);
        let (first, last) =
            (text.start + edge * usize::from(follows_data), text.end - edge * usize::from(precedes_data));
        let lines = stretches.iter().filter(|line| !line.is_utf8);
        let lines: Vec<_> =
            lines.map(|line| line.range.start.clamp(first, last)..line.range.end.clamp(first, last)).collect();
        let before = if follows_data && own.len() < MIN_ASCII { Some(Encoding::Binary) } else { self.page };
        let chooser = self.chooser.get_or_insert_with(|| Box::new(Chooser::new()));
        let mut pages = chooser.choose(bytes, &lines, declared(own), before);
        forgive_odd_lines(bytes, &lines, &mut pages);
        if let [page] = pages[..]
            && is_blank_stray(own, page)
        {
            return extend(regions, text.end, Encoding::Utf8);
        }
        let found = relabel(&join(bytes, text.clone(), &stretches, &pages), |before, region, after| {
            let length = region.range.len();
            let is_blemish = region.encoding == Encoding::Binary
                && (length <= MAX_BLEMISH.min(own.len() / 4)
                    || has_few_high_bytes(&own[region.range.clone()], 1 + length / 100));
            let around = before.or(after.map(|after| after.encoding)).unwrap_or(Encoding::Utf8);
            if is_blemish { around } else { region.encoding }
        });
        for Region { range, encoding } in found {
            extend(regions, text.start + range.end, encoding);
            self.page = upper_half(encoding).map_or(self.page, |_| Some(encoding));
        }
    }
}
