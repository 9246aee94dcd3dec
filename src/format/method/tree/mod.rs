//! Decoding the method `tree`: symbols are coded as walks down a tree over the alphabet, after a Burrows-Wheeler
//! transform (docs/format-tree.md).
//!
//! A stream's *effort* says which model predicts the walks. Encoders write only efforts 0, 4 and 5; the others are in
//! stored files.
//!
//! | effort | a step of a walk | files |
//! |---|---|---|
//! | 0 | one of 16 branches, by adaptive frequencies | `walk`, `multiway` |
//! | 1 to 4 | one of 2 branches, by a sum of logits | `walk` |
//! | 5 | one of 16 branches, by a softmax over how recently each was taken | `tiers`, `softmax`, `runs` |

pub mod classes;
pub mod forks;
pub mod header;
pub mod known_words;
mod multiway;
mod runs;
mod softmax;
mod symbol;
pub mod tiers;
pub mod walk;

use crate::error::{Result, check};
use crate::format::bwt::{Rows, invert};
use crate::format::entropy::range::Decoder;
use crate::format::wire::Reader;
use crate::system::cores::Cores;
use crate::system::cpu::accelerated;
pub use header::Header;
pub use symbol::Symbol;
use walk::Walker;

/// From this many symbols on, the two halves are coded separately, so that two cores can share the work.
const MIN_HALVED: usize = 1 << 20;

/// Decodes `symbols` at an effort from 0 to 4.
fn decode_part<S: Symbol, const EFFORT: u8>(coded: &[u8], symbols: &mut [S], weights: &[u64]) -> Result<()> {
    let mut walker = Walker::new(weights, EFFORT);
    accelerated(
        #[inline(always)]
        || walker.code::<_, _, EFFORT>(&mut Decoder::new(coded), symbols),
    )
}

/// Calls `work` with the index and the symbols of each half, or once with all symbols if they are few.
pub fn on_parts<S: Symbol, T: Send>(
    symbols: &mut [S],
    cores: Cores,
    work: impl Fn(usize, &mut [S]) -> T + Sync,
) -> Vec<T> {
    if symbols.len() < MIN_HALVED {
        return vec![work(0, symbols)];
    }
    let (first, second) = symbols.split_at_mut(symbols.len() / 2);
    let (first, second) = cores.join(|| work(0, first), || work(1, second));
    vec![first, second]
}

fn decode_symbols<S: Symbol>(mut input: Reader, header: &Header, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let alphabet = header.alphabet(length)?;
    let count = input.size(alphabet.max_symbols(length))?;
    let rows = header.is_sorted.then(|| Rows::read(&mut input, count)).transpose()?;
    let parts = [input.section()?, if count < MIN_HALVED { &[] } else { input.section()? }];
    check(input.rest().is_empty(), "a block has bytes left over")?;
    if alphabet.len() == 1 {
        return alphabet.spell_only_symbol(count, length);
    }
    let (mut symbols, weights) = (bytemuck::zeroed_vec::<S>(count), alphabet.weights());
    let outcomes = if header.effort == header::MAX_EFFORT {
        let shape = forks::cut(&weights);
        on_parts(&mut symbols, cores, |index, part| tiers::decode(parts[index], &shape, part))
    } else {
        let decode_part = match header.effort {
            0 => decode_part::<S, 0>,
            1 => decode_part::<S, 1>,
            2 => decode_part::<S, 2>,
            3 => decode_part::<S, 3>,
            _ => decode_part::<S, 4>,
        };
        on_parts(&mut symbols, cores, |index, part| decode_part(parts[index], part, &weights))
    };
    outcomes.into_iter().collect::<Result<()>>()?;
    if let Some(rows) = &rows {
        invert(&mut symbols, alphabet.len(), rows, cores);
    }
    alphabet.spell(&symbols, length)
}

/// The memory that inverting the transform takes for a stream of `length` bytes, going by its header.
pub fn sorted_bytes(mut input: Reader, length: usize) -> Result<u64> {
    let width = if Header::read(&mut input, length)?.is_narrow() { 1 } else { 2 };
    // Each symbol is held twice: in place, and in its link after a row of 4 bytes.
    Ok(input.varint()?.min(u32::MAX.into()) * (2 * width + 4))
}

/// Decodes a stream of `length` bytes.
pub fn decode(mut input: Reader, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let header = Header::read(&mut input, length)?;
    if header.is_narrow() {
        decode_symbols::<u8>(input, &header, length, cores)
    } else {
        decode_symbols::<u16>(input, &header, length, cores)
    }
}
