//! Correcting the matcher where a writer chose otherwise (docs/format-deflate.md, "Tokens").

use super::matcher::Matcher;
use super::stream::{MAX_MATCH, MIN_MATCH, Token};
use crate::error::{Error, Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;

/// A match that was not predicted is looked for among this many positions of the hash chain.
const CHAIN: u32 = 256;

/// The mixer keeps separate weights for each of these. The order is part of the format.
#[derive(Clone, Copy)]
enum Decision {
    IsRight,
    IsLiteral,
    Record,
    Rank,
    Distance,
    Shortfall,
    IsLong258,
}

pub struct Tokens {
    mixer: Mixer<4>,
    /// A bit for each of the latest predictions, set if it was wrong.
    misses: u32,
    last: Token,
    candidates: Vec<Token>,
}

fn under(decision: Decision, contexts: [u32; 4]) -> Contexts<4> {
    Contexts::new(decision as usize, contexts)
}

/// A match's length and distance, roughly, in four bits each.
fn shape(token: Token) -> u32 {
    let length = u32::from(token.length);
    (if length < 9 { length } else { 5 + bit_length(length.into()) }) << 4
        | bit_length(u64::from(token.distance / 2)).min(15)
}

/// The *records* among `candidates`: those that are longer than all nearer ones. The longest comes first.
fn records(candidates: &[Token]) -> Vec<Token> {
    let mut records = Vec::<Token>::new();
    for &token in candidates {
        if records.last().is_none_or(|last| token.length > last.length) {
            records.push(token);
        }
    }
    records.reverse();
    records
}

impl Tokens {
    /// Sized for about this many `bytes` of content.
    pub fn new(bytes: usize) -> Self {
        let mixer = Mixer::new(Decision::IsLong258 as usize + 1, bytes, 18).steady();
        Self { mixer, misses: 0, last: Token::LITERAL, candidates: Vec::new() }
    }

    /// Codes the token at the matcher's position, which is `given` to an encoder.
    pub fn code(&mut self, coder: &mut impl Coder, matcher: &mut Matcher, given: Token) -> Result<Token> {
        let (predicted, passed) = matcher.predict();
        // The match in question: its length in bits 5 to 8, its distance in bits 1 to 4, and in bit 0 whether lazy
        // matching passed it over. The contexts below keep or drop those fields.
        let stake = shape(passed.unwrap_or(predicted)) << 1 | u32::from(passed.is_some());
        let gain = matcher.gain_over(passed);
        let contexts = [
            stake,
            stake >> 5 << 8 | (stake & 1) << 7 | self.misses & 15,
            gain << 9 | stake & !30,
            shape(self.last) >> 4 << 20 | gain << 9 | stake,
        ];
        let is_right = self.mixer.flag(coder, &under(Decision::IsRight, contexts), given == predicted);
        self.misses = self.misses << 1 | u32::from(!is_right);
        self.last = if is_right {
            predicted
        } else if predicted.is_match()
            && self.mixer.flag(coder, &under(Decision::IsLiteral, contexts), !given.is_match())
        {
            Token::LITERAL
        } else {
            self.other_match(coder, matcher, predicted, contexts, given)?
        };
        Ok(self.last)
    }

    /// Codes a match that was not predicted. Its distance is that of a record, or else of another candidate, or else is
    /// spelled out. Its length is coded as how far it falls short of the longest possible there.
    fn other_match(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        predicted: Token,
        contexts: [u32; 4],
        given: Token,
    ) -> Result<Token> {
        matcher.candidates(CHAIN, &mut self.candidates);
        let records = records(&self.candidates);
        // The position of the given distance in a list, counted from 1; or 0 if it is not there.
        let place = |list: &[Token]| {
            list.iter().position(|token| token.distance == given.distance).map_or(0, |at| at as u32 + 1)
        };
        let longest = records.first().copied().unwrap_or(Token::LITERAL);
        let count =
            (records.len() as u32).min(7) << 2 | u32::from(longest == predicted) << 1 | u32::from(predicted.is_match());
        let second = records.get(1).map_or(0, |&second| shape(second));
        let record = self.mixer.index(
            coder,
            &under(
                Decision::Record,
                [count, contexts[2] << 5 | count, shape(longest) << 8 | second, count << 8 | shape(longest)],
            ),
            place(&records),
        );
        let found = match record {
            0 => {
                let size = bit_length(self.candidates.len() as u64);
                let rank = self.mixer.index(
                    coder,
                    &under(Decision::Rank, [0, size, count, size << 8 | shape(longest) >> 4]),
                    place(&self.candidates),
                );
                rank.checked_sub(1).map(|rank| self.candidates.get(rank as usize))
            }
            _ => Some(records.get(record as usize - 1)),
        };
        let distance = match found {
            Some(token) => token.ok_or(Error::Damaged("a deflate match is not there"))?.distance.into(),
            None => self.mixer.magnitude(coder, &under(Decision::Distance, [0, count, 0, 0]), given.distance.into(), 2),
        };
        let most = matcher.length_at(usize::try_from(distance).unwrap_or(0));
        let source = record.min(3) << 1 | u32::from(distance == u64::from(predicted.distance));
        let contexts =
            [source, source << 9 | most as u32, source << 20 | contexts[2], source << 8 | shape(longest) >> 4];
        let shortfall =
            self.mixer.index(coder, &under(Decision::Shortfall, contexts), most.saturating_sub(given.bytes()) as u32);
        let length = most.saturating_sub(shortfall as usize);
        check(length >= MIN_MATCH, "a deflate match is not there")?;
        let is_long = length == MAX_MATCH
            && self.mixer.flag(coder, &under(Decision::IsLong258, [0; 4]), given.length == Token::LONG_258);
        Ok(Token { length: if is_long { Token::LONG_258 } else { length as u16 }, distance: distance as u16 })
    }
}
