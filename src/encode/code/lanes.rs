//! How finely a lexicon's text is divided: into lanes for speed, and into sections for threads.
//!
//! Lanes learn from each other only in part, and sections not at all. So the more a text repeats
//! itself, the less it is divided.

use crate::encode::levels::Effort;
use crate::format::entropy::logistic::hash;
use crate::format::method::model::Setting;

/// A text of fewer tokens is done too soon to be worth a second thread.
const MIN_HALVED: usize = 1 << 15;
/// The share of its second half, in thousandths, that a text may take from its first and still
/// get two sections; and still get lanes.
const MAX_SHARED_BY_SECTIONS: usize = 15;
const MAX_SHARED_BY_LANES: usize = 300;

/// How many thousandths of the second half of `tokens` are phrases that only the first half had.
fn shared_by_halves(tokens: &[u16]) -> usize {
    let (first, second) = tokens.split_at(tokens.len() / 2);
    let mut slots = vec![0u16; tokens.len().next_power_of_two()];
    let mask = slots.len() - 1;
    // A slot holds some bits of a phrase's hash, and in its lowest bit the half that had it last.
    let mut take = |phrase: &[u16; 5], half: u16| {
        let hash = phrase.iter().fold(0, |sum, &token| hash(sum, token.into()));
        let tag = (hash.wrapping_mul(0x2f0b_4c47) >> 16) as u16 & !1 | 2;
        std::mem::replace(&mut slots[hash as usize & mask], tag | half) == tag
    };
    first.array_windows().for_each(|phrase| _ = take(phrase, 0));
    1000 * second.array_windows().filter(|phrase| take(phrase, 1)).count() / second.len().max(1)
}

/// The setting that takes most memory at that effort.
pub fn largest_setting(effort: Effort) -> Setting {
    Setting {
        is_thorough: effort == Effort::Thorough,
        lanes: 1,
        sections: if effort == Effort::Divided { 2 } else { 1 },
    }
}

pub fn setting(tokens: &[u16], effort: Effort) -> Setting {
    let shared = if effort == Effort::Divided { shared_by_halves(tokens) } else { usize::MAX };
    Setting {
        is_thorough: effort == Effort::Thorough,
        lanes: if shared <= MAX_SHARED_BY_LANES { Setting::MAX_LANES } else { 1 },
        sections: if shared <= MAX_SHARED_BY_SECTIONS && tokens.len() >= MIN_HALVED { 2 } else { 1 },
    }
}

#[test]
fn a_text_is_divided_less_the_more_it_repeats_itself() {
    let mut random = fastrand::Rng::with_seed(6);
    let fresh: Vec<_> = (0..MIN_HALVED).map(|_| random.u16(..5000)).collect();
    let parts = |repeated: usize, effort| {
        let setting = setting(&[&fresh[..], &fresh[..repeated]].concat(), effort);
        (setting.lanes, setting.sections)
    };
    assert_eq!([0, 2000, MIN_HALVED].map(|repeated| parts(repeated, Effort::Divided)), [(4, 2), (4, 1), (1, 1)]);
    assert_eq!(parts(0, Effort::InOrder), (1, 1));
}
