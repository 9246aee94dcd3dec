//! `dc`: distance coding. It stores how far each symbol's next occurrence is, counting only places still unknown.
//!
//! A run costs nothing: an unknown place just after a known one must hold the same symbol.

use crate::error::{Error, Result, check};
use crate::format::entropy::fenwick::Fenwick;
use crate::format::stage::{Output, Sequence, Shape, Transform};

pub struct Distance;

const NONE: u32 = u32::MAX;

impl Transform for Distance {
    fn forward(&self, input: Sequence, _: &[u32]) -> Output {
        let (mut firsts, mut nexts) = (vec![NONE; input.alphabet as usize], vec![NONE; input.symbols.len()]);
        for (place, &symbol) in input.symbols.iter().enumerate().rev() {
            nexts[place] = std::mem::replace(&mut firsts[symbol as usize], place as u32);
        }
        // A 1 for each place that the decoder does not know yet.
        let mut unknown = Fenwick::new(input.symbols.iter().map(|_| 1));
        let mut announce = |from: usize, to: u32| {
            if to == NONE {
                return 0;
            }
            unknown.add(to as usize, -1);
            unknown.before(to as usize) - unknown.before(from) + 1
        };
        let firsts = firsts.into_iter().map(|first| announce(0, first)).collect();
        // Only the last symbol of a run announces its next occurrence. 0 says that there is none.
        let run_ends = (1..).zip(nexts).filter(|&(after, next)| next as usize != after && after < input.symbols.len());
        Sequence::of_amounts(run_ends.map(|(after, next)| announce(after, next)).collect())
            .with_sides([Sequence::of_amounts(firsts)])
    }

    fn inverse(&self, output: Output, shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (distances, [firsts]) = output.into_parts()?;
        let (mut symbols, mut unknown) = (vec![NONE; shape.length], Fenwick::new((0..shape.length).map(|_| 1)));
        let mut announce = |symbols: &mut [u32], from: usize, distance: u32, symbol: u32| {
            if distance > 0 {
                let place = unknown.find(unknown.before(from).saturating_add(distance - 1));
                let place = place.ok_or(Error::Damaged("a symbol lies past the end"))?;
                unknown.add(place, -1);
                symbols[place] = symbol;
            }
            Ok::<_, Error>(())
        };
        firsts.0.zip(0..).try_for_each(|(distance, symbol)| announce(&mut symbols, 0, distance, symbol))?;
        let mut distances = distances.into_iter();
        for after in 1..shape.length {
            let symbol = symbols[after - 1];
            if symbols[after] == NONE {
                symbols[after] = symbol;
            } else {
                check(distances.len() > 0, "distances end early")?;
                announce(&mut symbols, after, distances.next().unwrap_or(0), symbol)?;
            }
        }
        Ok(symbols)
    }
}

#[test]
fn vectors() {
    use crate::format::stage::tests::{letters, sides_and_main};
    assert_eq!(sides_and_main("dc", letters("OORLLTO")), [vec![4, 1, 2, 3], vec![2, 0, 0, 0]]);
}
