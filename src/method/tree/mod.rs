//! The `tree` method: block sorting, then walks down a tree over the alphabet.

mod walk;

use super::symbols::Symbols;
use crate::alphabet::compact::Alphabet;
use crate::cpu::{Cores, accelerated};
use crate::entropy::range::{Decoder, Encoder};
use crate::error::{Error, Result, check};
use crate::stage::suffix_sort::{Rows, sort, unsort};
use crate::wire::{Reader, put_section, put_size};
use bytemuck::Pod;
use libsais::SmallAlphabet;
pub use walk::MAX_EFFORT;
use walk::Walker;

/// From so many symbols on, the two halves are coded apart, and so can be on two cores.
const MIN_HALVED: usize = 1 << 20;

trait Symbol: SmallAlphabet + Pod + Into<u32> + TryFrom<u32> + Send + Sync {}
impl Symbol for u8 {}
impl Symbol for u16 {}

/// Calls `$function` with `$effort` as its constant parameter.
macro_rules! at_effort {
    ($effort:expr, $function:ident($($argument:expr),*)) => {
        match $effort {
            0 => $function::<_, 0>($($argument),*),
            1 => $function::<_, 1>($($argument),*),
            2 => $function::<_, 2>($($argument),*),
            3 => $function::<_, 3>($($argument),*),
            _ => $function::<_, 4>($($argument),*),
        }
    };
}

fn encode_part<S: Symbol, const EFFORT: u8>(symbols: &mut [S], weights: &[u64]) -> Vec<u8> {
    let (mut coded, mut walker) = (Vec::new(), Walker::new(weights));
    accelerated(
        #[inline(always)]
        || {
            let mut encoder = Encoder::new(&mut coded);
            walker.code::<_, _, EFFORT>(&mut encoder, symbols).expect("an encoder never runs out");
            encoder.finish();
        },
    );
    coded
}

fn decode_part<S: Symbol, const EFFORT: u8>(coded: &[u8], symbols: &mut [S], weights: &[u64]) -> Result<()> {
    let mut walker = Walker::new(weights);
    accelerated(
        #[inline(always)]
        || walker.code::<_, _, EFFORT>(&mut Decoder::new(coded), symbols),
    )
}

/// Runs `work` on the two halves, or on all the symbols if they are few.
fn on_parts<S: Symbol, T: Send>(symbols: &mut [S], cores: Cores, work: impl Fn(usize, &mut [S]) -> T + Sync) -> Vec<T> {
    if symbols.len() < MIN_HALVED << crate::k(34,0) {
        return vec![work(0, symbols)];
    }
    let (first, second) = symbols.split_at_mut(symbols.len() / 2);
    let (first, second) = cores.join(|| work(0, first), || work(1, second));
    vec![first, second]
}

fn encode_symbols<S: Symbol>(alphabet: &Alphabet, symbols: &mut [S], effort: u8, cores: Cores, out: &mut Vec<u8>) {
    let ((), rows) = cores.join(|| alphabet.write(out), || sort(symbols));
    put_size(out, symbols.len());
    rows.write(out);
    let weights = alphabet.weights();
    for part in on_parts(symbols, cores, |_, part| at_effort!(effort, encode_part(part, &weights))) {
        put_section(out, &part);
    }
}

pub fn encode(alphabet: &Alphabet, symbols: Symbols, effort: u8, cores: Cores, out: &mut Vec<u8>) {
    out.push(effort);
    match symbols {
        Symbols::Narrow(mut symbols) => encode_symbols(alphabet, &mut symbols, effort, cores, out),
        Symbols::Wide(mut symbols) => encode_symbols(alphabet, &mut symbols, effort, cores, out),
    }
}

fn decode_symbols<S: Symbol>(input: &mut Reader, alphabet: &Alphabet, length: usize, effort: u8, cores: Cores) -> Result<Vec<u8>> {
    let count = input.size(alphabet.max_symbols(length))?;
    let rows = Rows::read(input, count)?;
    let parts = [input.section()?, if count < MIN_HALVED { &[] } else { input.section()? }];
    check(input.rest().is_empty(), "a block has bytes left over")?;
    let (mut symbols, weights) = (bytemuck::zeroed_vec::<S>(count), alphabet.weights());
    let decode = |index: usize, part: &mut [S]| at_effort!(effort, decode_part(parts[index], part, &weights));
    on_parts(&mut symbols, cores, decode).into_iter().collect::<Result<()>>()?;
    unsort(&mut symbols, alphabet.len(), &rows, cores);
    alphabet.spell(&symbols, length)
}

pub fn decode(mut input: Reader, length: usize, cores: Cores) -> Result<Vec<u8>> {
    let effort = input.byte()?;
    if effort > MAX_EFFORT {
        return Err(Error::Unsupported { what: "tree effort", id: effort.into() });
    }
    let alphabet = Alphabet::read(&mut input, length)?;
    if alphabet.len() <= 256 {
        decode_symbols::<u8>(&mut input, &alphabet, length, effort, cores)
    } else {
        decode_symbols::<u16>(&mut input, &alphabet, length, effort, cores)
    }
}
