//! Predicting LZ77 tokens as zlib and similar writers choose them: by hash chains and lazy matching
//! (docs/format-deflate.md, "The matcher").

use super::settings::Settings;
use super::stream::{MAX_MATCH, MIN_MATCH, Token, WINDOW};

/// The searches may try this many positions for each byte on average, plus `FREE_STEPS`. Beyond that each is cut to
/// `SHORT_CHAIN`, so that no content makes a decoder slow.
const STEPS_PER_BYTE: u64 = 128;
const FREE_STEPS: u64 = 1 << 16;
const SHORT_CHAIN: u32 = 4;

pub struct Matcher<'a> {
    content: &'a [u8],
    settings: Settings,
    /// For each hash, its latest position plus 1, or 0.
    heads: Vec<u32>,
    /// For each position, modulo the length, the distance to the previous one with its hash, or 0.
    links: Vec<u16>,
    /// No match starts before `floor`, or goes past `end`, where the next flush is.
    floor: usize,
    pub end: usize,
    pub position: usize,
    /// All positions before this are in the chains, or never will be.
    inserted: usize,
    /// The longer match at `position` for whose sake the last token became a literal.
    deferred: Option<Token>,
    /// How many positions the searches have tried so far.
    steps: u64,
}

#[inline(always)]
fn common_length(earlier: &[u8], ahead: &[u8]) -> usize {
    let mut length = 0;
    // Eight bytes at a time. The lowest set bit of the XOR is in the first byte that differs.
    for (&a, &b) in earlier.as_chunks().0.iter().zip(ahead.as_chunks().0) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + earlier[length..].iter().zip(&ahead[length..]).take_while(|(a, b)| a == b).count()
}

impl<'a> Matcher<'a> {
    pub fn new(content: &'a [u8], settings: Settings) -> Self {
        debug_assert!(settings.is_valid());
        let bits = match settings.hash {
            Settings::WIDE_HASH => 16,
            Settings::QUICK_HASH => 12,
            bits => bits,
        };
        let (heads, links) = (vec![0; 1 << bits], vec![0; content.len().next_power_of_two().min(2 * WINDOW)]);
        let floor = settings.skipped_start as usize;
        Self { content, settings, heads, links, floor, end: 0, position: 0, inserted: 0, deferred: None, steps: 0 }
    }

    /// Starts a segment that lasts until `end`. After a full flush, the matcher `forgets` what came before.
    pub fn start_segment(&mut self, end: usize, forgets: bool) {
        (self.end, self.deferred) = (end, None);
        if forgets {
            self.floor = self.position.saturating_add(self.settings.skipped_start as usize);
        }
    }

    /// `None` too near the end of the content.
    #[inline(always)]
    fn hash(&self, at: usize) -> Option<usize> {
        let hash = match (self.settings.hash, &self.content[at..]) {
            (Settings::WIDE_HASH, rest) => u32::from_le_bytes(*rest.first_chunk()?).wrapping_mul(0x9e37_79b1) >> 16,
            (Settings::QUICK_HASH, &[a, b, c, ..]) => u32::from_le_bytes([a, b, c, 0]) ^ u32::from(c >> 1),
            (bits, &[a, b, c, ..]) => {
                (u32::from(a) << bits.div_ceil(3) ^ u32::from(b)) << bits.div_ceil(3) ^ u32::from(c)
            }
            _ => return None,
        };
        Some(hash as usize & (self.heads.len() - 1))
    }

    /// Inserts the positions before `end` into the hash chains.
    #[inline(always)]
    fn insert(&mut self, end: usize) {
        let mask = self.links.len() - 1;
        for at in self.inserted..end {
            self.links[at & mask] = self.hash(at).map_or(0, |hash| {
                let before = std::mem::replace(&mut self.heads[hash], at as u32 + 1) as usize;
                if before == 0 { 0 } else { u16::try_from(at + 1 - before).unwrap_or(0) }
            });
        }
        self.inserted = self.inserted.max(end);
    }

    /// Walks the hash chain of `at`, the nearest position first, for up to `chain` steps or until `visit` returns
    /// false.
    #[inline(always)]
    fn search(&mut self, at: usize, mut chain: u32, max_distance: usize, mut visit: impl FnMut(usize) -> bool) {
        self.insert(at + 1);
        if self.steps > FREE_STEPS + STEPS_PER_BYTE * at as u64 {
            chain = chain.min(SHORT_CHAIN);
        }
        let (mut place, mut least, mask) = (at, self.floor.max(at.saturating_sub(max_distance)), self.links.len() - 1);
        // As in zlib, only the first position may lie at exactly `max_distance`.
        let later_least = self.floor.max((at + 1).saturating_sub(max_distance));
        let (links, mut left) = (&self.links[..=mask], chain);
        while left > 0 {
            let link = usize::from(links[place & mask]);
            // One comparison for two cases: the link leads too far back, or it is 0 and wraps round.
            if link.wrapping_sub(1) >= place.saturating_sub(least) {
                break;
            }
            (place, least, left) = (place - link, later_least, left - 1);
            if !visit(place) {
                break;
            }
        }
        self.steps += u64::from(chain - left);
    }

    /// The bytes that a match at `at` may cover.
    fn ahead(&self, at: usize) -> &'a [u8] {
        &self.content[at..self.end.min(at + MAX_MATCH)]
    }

    /// The match that the writer finds at `at`, if it is longer than `known`.
    #[inline(always)]
    fn longest(&mut self, at: usize, known: usize) -> Option<Token> {
        let (settings, content, ahead) = (self.settings, self.content, self.ahead(at));
        let (mut length, mut distance) = (known.max(MIN_MATCH - 1), 0);
        if length >= ahead.len() {
            return None;
        }
        let nice = ahead.len().min(settings.nice_length as usize);
        let chain = if known >= MIN_MATCH && known >= settings.good_length as usize {
            settings.max_chain / 4
        } else {
            settings.max_chain
        };
        // Only a match that agrees in the last byte of the best one and in the byte after it can be longer.
        let (mut shifted, mut wanted) = (&content[length - 1..], [ahead[length - 1], ahead[length]]);
        self.search(
            at,
            chain,
            settings.max_distance as usize,
            #[inline(always)]
            |place| {
                if shifted.get(place..place + 2) != Some(&wanted) {
                    return true;
                }
                let common = common_length(&content[place..], ahead);
                if common <= length {
                    return true;
                }
                (length, distance) = (common, at - place);
                if length < nice {
                    (shifted, wanted) = (&content[length - 1..], [ahead[length - 1], ahead[length]]);
                }
                length < nice
            },
        );
        let is_too_far = length == MIN_MATCH && distance > settings.max_short_distance as usize;
        let is_taken = distance > 0 && length >= settings.min_length as usize && !is_too_far;
        is_taken.then_some(Token { length: length as u16, distance: distance as u16 })
    }

    /// The writer's next token. If lazy matching makes that a literal, also the match that was passed over.
    #[inline(always)]
    pub fn predict(&mut self) -> (Token, Option<Token>) {
        let found = if self.deferred.is_some() { self.deferred.take() } else { self.longest(self.position, 0) };
        let Some(found) = found else { return (Token::LITERAL, None) };
        if found.bytes() < self.settings.lazy_length as usize {
            self.deferred = self.longest(self.position + 1, found.bytes());
        }
        if self.deferred.is_some() { (Token::LITERAL, Some(found)) } else { (found, None) }
    }

    /// How much longer the deferred match is than the one that was `passed` over, up to 15.
    pub fn gain_over(&self, passed: Option<Token>) -> u32 {
        self.deferred.zip(passed).map_or(0, |(deferred, passed)| u32::from(deferred.length - passed.length).min(15))
    }

    /// Moves past `token`, whether it was predicted or not.
    #[inline(always)]
    pub fn advance(&mut self, token: Token) {
        if token.is_match() {
            self.deferred = None;
            // The fast levels insert only the first position of a long match.
            if token.bytes() > self.settings.max_insert as usize {
                self.insert(self.position + 1);
                self.inserted = self.position + token.bytes();
            }
        }
        self.position += token.bytes();
    }

    /// Moves past the bytes of a stored block.
    pub fn skip(&mut self, bytes: usize) {
        (self.position, self.deferred) = (self.position + bytes, None);
    }

    /// Sets `found` to the matches among the first `chain` positions of the hash chain, the nearest first.
    pub fn candidates(&mut self, chain: u32, found: &mut Vec<Token>) {
        let (at, content, ahead) = (self.position, self.content, self.ahead(self.position));
        found.clear();
        self.search(at, chain, WINDOW, |place| {
            let length = common_length(&content[place..], ahead);
            found.extend(
                (length >= MIN_MATCH).then_some(Token { length: length as u16, distance: (at - place) as u16 }),
            );
            true
        });
    }

    /// The length of the match at `distance`, or 0 if that is out of range.
    pub fn length_at(&self, distance: usize) -> usize {
        let place = self.position.checked_sub(distance).filter(|_| (1..=WINDOW).contains(&distance));
        place.map_or(0, |place| common_length(&self.content[place..], self.ahead(self.position)))
    }
}
