//! Canonical prefix codes, from any way of choosing their lengths.

use super::{code_table, collect};
use crate::error::{Error, Result, check};
use crate::format::entropy::bits::{BitReader, BitWriter};
use crate::format::entropy::range::{Decoder, encoded};
use crate::format::stage::{Code, Sequence, Shape};
use crate::format::wire::{Reader, put_section};

/// Neither Huffman nor Shannon-Fano coding gives longer codes for counts below 2^32.
const MAX_LENGTH: usize = 56;

/// A way to choose code lengths.
pub trait Lengths: Sync {
    /// The lengths for two or more `counts`, which are in falling order.
    fn lengths(&self, counts: &[u64]) -> Vec<u32>;
}

/// The symbols that have a code, the shortest codes first.
fn canonical_order(lengths: &[u32]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..lengths.len() as u32).filter(|&symbol| lengths[symbol as usize] > 0).collect();
    order.sort_by_key(|&symbol| lengths[symbol as usize]);
    order
}

impl<L: Lengths> Code for L {
    fn encode(&self, input: &Sequence, _: &[u32]) -> Vec<u8> {
        let mut lengths = input.counts();
        let by_count: Vec<u32> = canonical_order(&lengths).into_iter().rev().collect();
        let counts: Vec<u64> = by_count.iter().map(|&symbol| lengths[symbol as usize].into()).collect();
        let chosen = if counts.len() == 1 { vec![1] } else { self.lengths(&counts) };
        by_count.iter().zip(chosen).for_each(|(&symbol, length)| lengths[symbol as usize] = length);

        let (mut codes, mut next, mut width) = (vec![0u64; lengths.len()], 0, 0);
        for symbol in canonical_order(&lengths) {
            next <<= lengths[symbol as usize] - width;
            (codes[symbol as usize], width) = (next, lengths[symbol as usize]);
            next += 1;
        }
        let (mut out, mut bits) = (Vec::new(), BitWriter::default());
        input.symbols.iter().for_each(|&symbol| bits.put(codes[symbol as usize], lengths[symbol as usize]));
        put_section(
            &mut out,
            &encoded(|encoder| code_table(encoder, &mut lengths).expect("an encoder never runs out")),
        );
        out.extend(bits.finish());
        out
    }

    fn decode(&self, coded: &[u8], shape: Shape, _: &[u32]) -> Result<Vec<u32>> {
        let (mut input, mut lengths) = (Reader::new(coded), vec![0; shape.alphabet as usize]);
        code_table(&mut Decoder::new(input.section()?), &mut lengths)?;
        check(lengths.iter().all(|&length| length as usize <= MAX_LENGTH), "a code is too long")?;
        let mut per_length = [0u64; MAX_LENGTH + 1];
        lengths.iter().for_each(|&length| per_length[length as usize] += 1);
        let (order, mut bits) = (canonical_order(&lengths), BitReader::new(input.rest()));
        collect(shape.length, || {
            // How far the bits so far lie past the first code of their length.
            let (mut offset, mut shorter) = (0, 0);
            for &count in &per_length[1..] {
                offset = offset << 1 | u64::from(bits.bit()?);
                if offset < count {
                    return Ok(order[(shorter + offset) as usize]);
                }
                (offset, shorter) = (offset - count, shorter + count);
            }
            Err(Error::Damaged("bits match no code"))
        })
    }
}
