//! Choosing how the method `tree` codes some symbols.

use super::{clusters, walks};
use crate::encode::code::bwt::sort;
use crate::encode::levels::{Level, TreeEffort};
use crate::encode::noise;
use crate::error::Result;
use crate::format::choice::Language;
use crate::format::method::compact::{Alphabet, Symbols};
use crate::format::method::tree::classes::Items;
use crate::text::{lexicons, sample};

/// Up to this many symbols, a few binary decisions are faster than one step among 16 branches.
const MAX_TINY_ALPHABET: usize = 24;
/// A smaller alphabet does not repay the time of going through a lexicon's dictionary.
const MIN_FOR_DICTIONARY: usize = 1500;
/// A shorter text says too little about the neighbours of its symbols.
const MIN_FOR_CLASSES: usize = 1 << 15;
/// From this many bytes on, the transform is slow enough to be worth a trial on a sample.
const MIN_FOR_TRIAL: usize = 4 << 20;
/// The transform is skipped if the transformed sample takes over this percentage of the size of the plain one.
const MAX_SORTED_PERCENT: usize = 95;

/// The efforts that are written, by their numbers in the format.
#[derive(Clone, Copy)]
pub enum Effort {
    /// Steps among 16 branches, by adaptive frequencies.
    Frequencies = 0,
    /// Binary decisions, by sums of logits.
    Binary = 4,
    /// Steps among 16 branches, by a softmax. Only for an alphabet of two symbols or more.
    Softmax = 5,
}

/// How to code some symbols.
pub struct Setting {
    pub effort: Effort,
    /// Whether they go through the Burrows-Wheeler transform.
    pub is_sorted: bool,
    /// The number of a built-in lexicon that knows many of their words.
    pub lexicon: Option<u8>,
    /// The items of the alphabet, and the class of each.
    pub classes: Option<(Items, Vec<u8>)>,
}

impl Setting {
    pub const UNSORTED: Self = Self { effort: Effort::Frequencies, is_sorted: false, lexicon: None, classes: None };
}

/// Whether the transform gains next to nothing on megabytes of bytes, which is also when suffix sorting is slowest.
fn is_orderless(alphabet: &Alphabet, symbols: &Symbols) -> Result<bool> {
    let Symbols::Narrow(bytes) = symbols else { return Ok(false) };
    if bytes.len() < MIN_FOR_TRIAL {
        return Ok(false);
    }
    let (mut sampled, weights) = (sample(bytes, 4, 1 << 16).collect::<Vec<_>>().concat(), alphabet.weights());
    let size = |symbols: &mut [u8]| walks::one_by_one::<_, { Effort::Frequencies as u8 }>(symbols, &weights).len();
    let unsorted = size(&mut sampled);
    sort(&mut sampled)?;
    // A sample misses repeats that lie far apart, from which the transform would gain.
    Ok(size(&mut sampled) * 100 > unsorted * MAX_SORTED_PERCENT && !noise::is_repetitive(bytes))
}

/// The setting for `symbols` at that `level`.
pub fn setting(alphabet: &Alphabet, symbols: &Symbols, language: Option<Language>, level: Level) -> Result<Setting> {
    if is_orderless(alphabet, symbols)? {
        return Ok(Setting::UNSORTED);
    }
    let effort = match level.tree_effort {
        TreeEffort::Counts => Effort::Frequencies,
        _ if alphabet.len() <= MAX_TINY_ALPHABET => Effort::Binary,
        _ => Effort::Softmax,
    };
    let classes = match symbols {
        Symbols::Wide(symbols) if level.tree_effort == TreeEffort::Classes && symbols.len() >= MIN_FOR_CLASSES => {
            Some(clusters::classify(&alphabet.grades, symbols))
        }
        _ => None,
    };
    let lexicon = language.filter(|_| alphabet.len() >= MIN_FOR_DICTIONARY).and_then(lexicons::number_for);
    Ok(Setting { effort, is_sorted: true, lexicon, classes })
}
