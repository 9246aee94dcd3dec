//! `if` and `sif`: inversion frequencies, plain and sorted.
//!
//! Symbols take turns. For each one, the output is how many symbols with later turns lie between its occurrences.

use crate::error::{Error, Result, check};
use crate::format::entropy::fenwick::Fenwick;
use crate::format::stage::{Output, Sequence, Shape, Transform};

pub struct Inversion {
    /// Whether the rarest symbols take their turns first.
    pub sorts: bool,
}

impl Inversion {
    /// The symbols that occur, in turn. The last one needs no numbers: it fills what is left.
    fn turns(&self, counts: &[u32]) -> (Vec<u32>, u32) {
        let mut turns: Vec<u32> = (0..counts.len() as u32).filter(|&symbol| counts[symbol as usize] > 0).collect();
        if self.sorts {
            turns.sort_by_key(|&symbol| counts[symbol as usize]);
        }
        let last = turns.pop().unwrap_or(0);
        (turns, last)
    }
}

impl Transform for Inversion {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let counts = input.counts();
        let mut places: Vec<Vec<u32>> = counts.iter().map(|&count| Vec::with_capacity(count as usize)).collect();
        input.symbols.iter().zip(0..).for_each(|(&symbol, place)| places[symbol as usize].push(place));
        // A 1 for each place that no symbol has taken yet.
        let mut left = Fenwick::new(input.symbols.iter().map(|_| 1));
        let mut gaps = Vec::with_capacity(input.symbols.len());
        for symbol in self.turns(&counts).0 {
            let mut passed = 0;
            for &place in &places[symbol as usize] {
                let before = left.before(place as usize);
                gaps.push(before - std::mem::replace(&mut passed, before));
                left.add(place as usize, -1);
            }
        }
        Sequence::of_amounts(gaps).with_sides([Sequence::of_amounts(counts)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (gaps, [counts]) = output.into_parts()?;
        let (mut gaps, counts) = (gaps.into_iter(), Vec::from_iter(counts.0));
        check(
            counts.iter().map(|&count| u64::from(count)).sum::<u64>() == shape.length as u64,
            "counts do not add up",
        )?;
        let (turns, last) = self.turns(&counts);
        let (mut symbols, mut left) = (vec![last; shape.length], Fenwick::new((0..shape.length).map(|_| 1)));
        for symbol in turns {
            let mut passed = 0u32;
            for gap in gaps.by_ref().take(counts[symbol as usize] as usize) {
                passed = passed.saturating_add(gap);
                let place = left.find(passed).ok_or(Error::Damaged("a symbol lies past the end"))?;
                symbols[place] = symbol;
                left.add(place, -1);
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("if", letters("OORLLTO")), [vec![2, 3, 1, 1], vec![3, 0, 0, 0, 2, 0]]);
    assert_eq!(sides_and_main("sif", letters("OORLLTO")), [vec![2, 3, 1, 1], vec![2, 4, 2, 0]]);
}
