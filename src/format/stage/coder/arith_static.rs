//! `arith-static`: arithmetic coding by counts that are stored first.

use super::{code_table, collect};
use crate::error::{Result, check};
use crate::format::entropy::fenwick::Fenwick;
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::stage::{Code, Sequence, Shape};

pub struct StaticArith;

impl Code for StaticArith {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        let mut counts = input.counts();
        let sums = Fenwick::new(counts.iter().copied());
        encoded(|encoder| {
            code_table(encoder, &mut counts).expect("an encoder never runs out");
            for &symbol in &input.symbols {
                encoder.narrow(sums.before(symbol as usize), counts[symbol as usize], input.symbols.len() as u32);
            }
        })
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (mut decoder, mut counts) = (Decoder::new(coded), vec![0; shape.alphabet as usize]);
        code_table(&mut decoder, &mut counts)?;
        check(
            counts.iter().map(|&count| u64::from(count)).sum::<u64>() == shape.length as u64,
            "counts do not add up",
        )?;
        let (sums, total) = (Fenwick::new(counts.iter().copied()), shape.length as u32);
        collect(shape.length, || {
            let symbol = sums.find(decoder.peek(total)).unwrap_or(0);
            decoder.narrow(sums.before(symbol), counts[symbol], total);
            decoder.check().map(|()| symbol as u32)
        })
    }
}

#[test]
fn reaches_the_entropy() {
    let input = crate::format::stage::tests::letters(&"aaaabbcd".repeat(1000));
    assert!((1750..1765).contains(&StaticArith.encode(&input, &[]).len()));
}
