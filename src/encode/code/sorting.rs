//! Choosing how the method `tree` codes some symbols.

use super::clusters;
use crate::encode::levels::{Level, TreeEffort};
use crate::encode::noise;
use crate::error::Result;
use crate::format::choice::Language;
use crate::format::method::compact::{Alphabet, Symbols};
use crate::format::method::model::built_in;
use crate::format::method::tree::{self, MAX_EFFORT, Setting};
use crate::text::sample;

/// So few symbols are told apart sooner by a few decisions than by a step among 16 branches.
const MAX_TINY_ALPHABET: usize = 24;
/// A smaller alphabet does not repay the time of going through a dictionary.
const MIN_FOR_DICTIONARY: usize = 1500;
/// Fewer symbols say too little about their neighbours.
const MIN_FOR_CLASSES: usize = 1 << 15;

/// Whether sorting gains next to nothing on megabytes of bytes, which is also when it is slowest.
fn is_orderless(alphabet: &Alphabet, symbols: &Symbols) -> Result<bool> {
    let Symbols::Narrow(bytes) = symbols else { return Ok(false) };
    if bytes.len() < 4 << 20 {
        return Ok(false);
    }
    let (unsorted, sorted) = tree::trial_sizes(sample(bytes, 4, 1 << 16).collect::<Vec<_>>().concat(), alphabet)?;
    Ok(sorted * 100 > unsorted * 95 && !noise::has_repeats(bytes))
}

pub fn setting(alphabet: &Alphabet, symbols: &Symbols, language: Option<Language>, level: Level) -> Result<Setting> {
    if is_orderless(alphabet, symbols)? {
        return Ok(Setting { is_unsorted: true, ..Setting::default() });
    }
    let effort = match level.tree_effort {
        TreeEffort::Counts => 0,
        _ if alphabet.len() <= MAX_TINY_ALPHABET => 4,
        _ => MAX_EFFORT,
    };
    let classes = match symbols {
        Symbols::Wide(symbols) if level.tree_effort == TreeEffort::Classes && symbols.len() >= MIN_FOR_CLASSES => {
            Some(clusters::classify(&alphabet.grades, symbols))
        }
        _ => None,
    };
    let lexicon = language.filter(|_| alphabet.len() >= MIN_FOR_DICTIONARY).and_then(built_in::number_for);
    Ok(Setting { effort, is_unsorted: false, lexicon, classes })
}
