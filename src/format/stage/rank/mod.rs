//! Move-to-front and related stages, which turn recent or frequent symbols into small numbers.

pub mod distance;
pub mod ifc;
pub mod inversion;
mod leaders;
pub mod mtf;
mod splay;
pub mod timestamp;
pub mod wfc;

use super::{Layout, Output, Sequence, Shape, Transform};
use crate::error::Result;

/// A list of the alphabet that is rearranged as symbols are requested.
pub trait List {
    /// Returns the rank of `symbol`, then moves it.
    fn request(&mut self, symbol: u32) -> u32;

    fn at(&self, rank: u32) -> u32;

    /// Returns the symbol at `rank`, then moves it.
    fn request_rank(&mut self, rank: u32) -> u32 {
        let symbol = self.at(rank);
        self.request(symbol);
        symbol
    }
}

/// A stage that replaces each symbol by its rank in a list.
pub trait Ranking: Sync {
    /// The list in alphabet order.
    fn list(&self, alphabet: u32, settings: &[u32]) -> impl List;
}

/// How many of the lowest symbols pass through unranked.
fn digits(shape: Shape) -> u32 {
    if shape.layout == Layout::Digits { shape.alphabet.min(2) } else { 0 }
}

fn replace(symbols: &mut [u32], digits: u32, mut by: impl FnMut(u32) -> u32) {
    symbols.iter_mut().filter(|symbol| **symbol >= digits).for_each(|symbol| *symbol = by(*symbol - digits) + digits);
}

impl<R: Ranking> Transform for R {
    fn forward(&self, mut input: Sequence, settings: &[u32]) -> Output {
        let digits = digits(input.shape());
        let mut list = self.list(input.alphabet - digits, settings);
        replace(&mut input.symbols, digits, |symbol| list.request(symbol));
        Sequence { layout: if digits > 0 { Layout::Digits } else { Layout::Plain }, are_amounts: true, ..input }.into()
    }

    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>> {
        let (ranks, []) = output.into_parts()?;
        let mut symbols = shape.checked(ranks)?.symbols;
        let mut list = self.list(shape.alphabet - digits(shape), settings);
        replace(&mut symbols, digits(shape), |rank| list.request_rank(rank));
        Ok(symbols)
    }
}
