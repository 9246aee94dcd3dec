//! Parsing a sequence into matches and literals: the forward direction of `lz77` and `lzss`.

use super::matches::MatchFinder;
use crate::format::stage::dictionary::window::Match;
use crate::format::stage::{Output, Sequence};
use crate::format::wire::bit_length;

/// The optimal parse takes a match this long without trying the positions inside it, which keeps it linear.
const LONG_ENOUGH: u32 = 64;

/// In a parse, a step of length 0 is one literal.
const LITERAL: Match = Match { distance: 0, length: 0 };

pub fn lz77(input: &Sequence, settings: &[u32]) -> Output {
    let finder = MatchFinder::new(&input.symbols, settings);
    let (mut distances, mut lengths, mut symbols, mut at) = (Vec::new(), Vec::new(), Vec::new(), 0);
    while at < input.symbols.len() {
        // Every triple ends in a literal, so no match may cover the last symbol.
        let Match { distance, length } = finder.longest(at, input.symbols.len() - 1);
        distances.push(distance);
        lengths.push(length);
        symbols.push(input.symbols[at + length as usize]);
        at += length as usize + 1;
    }
    input.shape().fill(symbols).with_sides([distances, lengths].map(Sequence::of_amounts))
}

pub fn lzss(input: &Sequence, settings: &[u32]) -> Output {
    let (finder, is_greedy) = (MatchFinder::new(&input.symbols, settings), settings[2] == 0);
    let steps = if is_greedy { greedy(&finder, input.symbols.len()) } else { optimal(&finder, input) };
    let (mut flags, mut distances, mut lengths, mut symbols) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut at = 0;
    for Match { distance, length } in steps {
        flags.push(u32::from(length > 0));
        if length > 0 {
            distances.push(distance);
            lengths.push(length);
        } else {
            symbols.push(input.symbols[at]);
        }
        at += length.max(1) as usize;
    }
    input.shape().fill(symbols).with_sides([flags, distances, lengths].map(Sequence::of_amounts))
}

/// Takes the longest match at each position.
fn greedy(finder: &MatchFinder, length: usize) -> Vec<Match> {
    let mut at = 0;
    let step = || {
        let found = (at < length).then(|| finder.longest(at, length))?;
        at += found.length.max(1) as usize;
        Some(found)
    };
    std::iter::from_fn(step).collect()
}

/// About what an adaptive coder spends on each symbol as a literal, in quarter bits: its flag and its order-0 entropy.
fn literal_costs(input: &Sequence) -> Vec<u64> {
    const FLAG_COST: u64 = 3;
    let log_in_quarters = |amount: usize| u64::from((amount.max(1) as u128).pow(4).ilog2());
    let whole = log_in_quarters(input.symbols.len());
    input.counts().into_iter().map(|count| FLAG_COST + whole - log_in_quarters(count as usize)).collect()
}

/// The same for a match: 3.5 bits, plus 1 for each bit of its distance and 1.5 for each bit of its length.
fn match_cost(Match { distance, length }: Match) -> u64 {
    (14 + 4 * bit_length(distance.into()) + 6 * bit_length((length - 1).into())).into()
}

/// Finds the cheapest parse by dynamic programming.
fn optimal(finder: &MatchFinder, input: &Sequence) -> Vec<Match> {
    let (length, literal_costs) = (input.symbols.len(), literal_costs(input));
    // For each position: the least cost of getting there, and the last step of that path.
    let mut best = vec![(u64::MAX, LITERAL); length + 1];
    best[0].0 = 0;
    let mut at = 0;
    while at < length {
        let so_far = best[at].0;
        let mut offer = |step: Match, cost: u64| {
            let end = &mut best[at + step.length.max(1) as usize];
            if so_far + cost < end.0 {
                *end = (so_far + cost, step);
            }
        };
        offer(LITERAL, literal_costs[input.symbols[at] as usize]);
        // Each length is offered once, with the first match that reaches it.
        let mut covered = 1;
        finder.matches(at, length, |Match { distance, length }| {
            for length in covered + 1..=length {
                let step = Match { distance, length };
                offer(step, match_cost(step));
            }
            covered = length;
        });
        at += if covered >= LONG_ENOUGH { covered as usize } else { 1 };
    }
    // Trace the path back from the end.
    let mut steps = Vec::new();
    while at > 0 {
        steps.push(best[at].1);
        at -= best[at].1.length.max(1) as usize;
    }
    steps.reverse();
    steps
}
