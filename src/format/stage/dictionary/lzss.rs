//! `lzss`: a flag, then a symbol or a match of at least two. Flags, distances and lengths go to
//! side streams.

use super::window::{self, LONGEST, Match, WINDOW, Window};
use crate::error::{Error, Result};
use crate::format::stage::{Output, Parameter, Sequence, Shape, Transform};
use crate::format::wire::bit_length;

pub struct Lzss;

pub const PARAMETERS: &[Parameter] =
    &[WINDOW, LONGEST, Parameter { name: "parse", default: 0, range: 0..=1, words: &["greedy", "optimal"] }];

/// The optimal parse takes a match this long without looking inside it, which keeps it linear.
const LONG_ENOUGH: u32 = 64;

/// In either parse, a step of length 0 is one plain symbol.
fn greedy(window: &Window, length: usize) -> Vec<Match> {
    let mut at = 0;
    let step = || {
        let found = (at < length).then(|| window.longest(at, length))?;
        at += found.length.max(1) as usize;
        Some(found)
    };
    std::iter::from_fn(step).collect()
}

/// The cheapest path, by costs in quarters of a bit that an adaptive coder comes close to.
fn optimal(window: &Window, input: &Sequence) -> Vec<Match> {
    let length = input.symbols.len();
    let quarters = |amount: usize| u64::from((amount.max(1) as u128).pow(4).ilog2());
    let symbol_costs: Vec<u64> =
        input.counts().into_iter().map(|count| 3 + quarters(length) - quarters(count as usize)).collect();
    // For each place: the least cost of getting there, and the last step of that way.
    let mut best = vec![(u64::MAX, Match::default()); length + 1];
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
        offer(Match::default(), symbol_costs[input.symbols[at] as usize]);
        let mut covered = 1;
        window.matches(at, length, |Match { distance, length }| {
            for length in covered + 1..=length {
                offer(
                    Match { distance, length },
                    (14 + 4 * bit_length(distance.into()) + 6 * bit_length((length - 1).into())).into(),
                );
            }
            covered = length;
        });
        at += if covered >= LONG_ENOUGH { covered as usize } else { 1 };
    }
    let mut steps = Vec::new();
    while at > 0 {
        steps.push(best[at].1);
        at -= best[at].1.length.max(1) as usize;
    }
    steps.reverse();
    steps
}

impl Transform for Lzss {
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output {
        let window = Window::new(&input.symbols, settings);
        let steps = if settings[2] == 0 { greedy(&window, input.symbols.len()) } else { optimal(&window, &input) };
        let (mut flags, mut distances, mut lengths, mut symbols, mut at) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), 0);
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

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (plain, [flags, mut distances, mut lengths]) = output.into_parts()?;
        let (mut symbols, mut plain) = (Vec::new(), plain.into_iter());
        for flag in flags.0 {
            if flag == 0 {
                symbols.push(plain.next().ok_or(Error::Damaged("symbols end early"))?);
            } else {
                window::copy(&mut symbols, Match { distance: distances.take()?, length: lengths.take()? }, shape)?;
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("lzss", letters("abababc")), [&[0, 0, 1, 0][..], &[2], &[4], &[0, 1, 2]]);
    // The greedy parse takes `ab`, and so cuts into the long match that starts at `b`.
    let text = letters("ab-bcdefghij-abcdefghij");
    assert_eq!(sides_and_main("lzss", text.clone())[2], [2, 8]);
    assert_eq!(sides_and_main("lzss:parse=optimal", text)[2], [9]);
}
