//! How finely a text is divided for a lexicon: into lanes for speed, and into segments for threads.
//!
//! Lanes learn from each other only in part, and segments not at all. So the more a text repeats itself, the less it
//! is divided.

use crate::encode::levels::LexiconEffort;
use crate::format::entropy::logistic::hash;
use crate::format::method::model::Setting;

/// A text of fewer tokens is done too soon to be worth a second thread.
const MIN_HALVED: usize = 1 << 15;
/// The most that [`shared_by_halves`] may give for a text that gets two segments, and for one that gets lanes.
const MAX_SHARED_BY_SEGMENTS: usize = 15;
const MAX_SHARED_BY_LANES: usize = 300;

/// How many in 1,000 of the five-token phrases in the second half of `tokens` last occurred in the first half.
fn shared_by_halves(tokens: &[u16]) -> usize {
    let (first, second) = tokens.split_at(tokens.len() / 2);
    let mut slots = vec![0u16; tokens.len().next_power_of_two()];
    let mask = slots.len() - 1;
    // A slot holds a nonzero tag from a phrase's hash and, in its lowest bit, the half that had the phrase last.
    // `take` records a phrase, and returns whether that was the first half.
    let mut take = |phrase: &[u16; 5], half: u16| {
        let hash = phrase.iter().fold(0, |sum, &token| hash(sum, token.into()));
        let tag = (hash.wrapping_mul(0x2f0b_4c47) >> 16) as u16 & !1 | 2;
        std::mem::replace(&mut slots[hash as usize & mask], tag | half) == tag
    };
    first.array_windows().for_each(|phrase| _ = take(phrase, 0));
    1000 * second.array_windows().filter(|phrase| take(phrase, 1)).count() / second.len().max(1)
}

/// The setting that takes the most memory at this `effort`.
pub fn largest_setting(effort: LexiconEffort) -> Setting {
    Setting::new(effort == LexiconEffort::Thorough, 1, if effort == LexiconEffort::Divided { 2 } else { 1 })
}

pub fn setting(tokens: &[u16], effort: LexiconEffort) -> Setting {
    let shared = if effort == LexiconEffort::Divided { shared_by_halves(tokens) } else { usize::MAX };
    let lanes = if shared <= MAX_SHARED_BY_LANES { Setting::MAX_LANES } else { 1 };
    let segments = if shared <= MAX_SHARED_BY_SEGMENTS && tokens.len() >= MIN_HALVED { 2 } else { 1 };
    Setting::new(effort == LexiconEffort::Thorough, lanes, segments)
}

#[test]
fn a_text_is_divided_less_the_more_it_repeats_itself() {
    let mut random = fastrand::Rng::with_seed(6);
    let fresh: Vec<_> = (0..MIN_HALVED).map(|_| random.u16(..5000)).collect();
    let parts = |repeated: usize, effort| {
        let setting = setting(&[&fresh[..], &fresh[..repeated]].concat(), effort);
        (setting.lanes, setting.segments)
    };
    assert_eq!([0, 2000, MIN_HALVED].map(|repeated| parts(repeated, LexiconEffort::Divided)), [(4, 2), (4, 1), (1, 1)]);
    assert_eq!(parts(0, LexiconEffort::InOrder), (1, 1));
}
