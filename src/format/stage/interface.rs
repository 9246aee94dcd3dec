//! The traits that a stage implements, and its entry in the table of stages.

use super::sequence::{Output, Sequence, Shape};
use crate::error::Result;

/// A stage that maps a sequence of symbols to another.
pub trait Transform: Sync {
    /// `settings` has a value for each of the stage's [`Parameter`]s. `input` is not empty.
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output;

    /// Restores the symbols of an input of this `shape`.
    ///
    /// `output` comes from a file. Each of its symbols is below its own sequence's alphabet,
    /// and nothing else is certain. The caller checks the result against `shape`.
    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>>;
}

/// A stage that ends a pipeline, by turning a sequence into bytes.
pub trait Code: Sync {
    /// `input` is not empty.
    fn encode(&self, input: &Sequence, settings: &[u32]) -> Vec<u8>;

    fn decode(&self, coded: &[u8], shape: Shape, settings: &[u32]) -> Result<Vec<u32>>;
}

/// A transform whose forward direction is a search: for the order of the suffixes, or for matches.
///
/// How the search goes does not matter to a decoder, so it is in `encode::code::classic`. Only the inverse is here.
#[derive(Clone, Copy)]
pub enum Search {
    Bwt,
    Lz77,
    Lzss,
}

/// The inverse of a [`Search`], with the contract of [`Transform::inverse`].
pub type Inverse = fn(Output, Shape) -> Result<Vec<u32>>;

/// What a stage does.
#[derive(Clone, Copy)]
pub enum Work {
    Transform(&'static dyn Transform),
    Search(Search, Inverse),
    Code(&'static dyn Code),
}

/// A setting of a stage, written `name=value`.
pub struct Parameter {
    pub name: &'static str,
    pub default: u32,
    pub range: std::ops::RangeInclusive<u32>,
    /// If there are any, values are written as these words.
    pub words: &'static [&'static str],
}

pub struct Stage {
    /// Its number in files, which never changes.
    pub id: u8,
    pub name: &'static str,
    pub work: Work,
    pub parameters: &'static [Parameter],
    /// Its memory does not grow with the alphabet. Other stages are given an alphabet that is not much larger than
    /// their input.
    pub takes_sparse: bool,
    /// It can code only the output of the Burrows-Wheeler transform.
    pub needs_sorted: bool,
}
