//! Teaching the network words that a frequency list has and the documents lack.
//!
//! A word that is more frequent in the documents than in the list is sometimes swapped for one that is less frequent
//! there. Both have the same ending, so the sentence keeps most of its grammar.

use super::source::Source;
use crate::encode::code::tokenizer::fold_case;
use crate::format::alphabet::Strings;
use crate::format::choice::Class;
use crate::format::text::case::{push_mapped, to_capital};
use crate::format::text::chars::is_continuation;
use crate::text::interner::Tally;
use crate::text::words::{is_letters, words};
use ahash::AHashMap;
use fastrand::Rng;

/// How far the text's word frequencies are moved toward the list's, from 0 to 1.
const STRENGTH: f64 = 0.7;
/// Words that are more frequent than this carry the grammar, and are left alone.
const FUNCTION_WORD_SHARE: f64 = 3e-4;

/// Words to swap in, with the running sum of their weights.
#[derive(Default)]
struct Pool {
    words: Strings,
    sums: Vec<f64>,
}

pub struct Modernizer {
    /// For each word of the documents, the chance that it is swapped.
    swap_chances: Tally<f64>,
    /// For each word, its capitalised uses after a space less its other ones. Above 0, it is taken for a name.
    names: Tally<f64>,
    /// The replacements, by whether they are names and by their ending.
    pools: AHashMap<(bool, Vec<u8>), Pool>,
}

fn ending(word: &[u8], is_name: bool) -> Vec<u8> {
    let starts: Vec<_> = (0..word.len()).filter(|&at| !is_continuation(word[at])).collect();
    let letters = match starts.len() {
        _ if is_name => 1,
        ..=3 => 1,
        4..=6 => 2,
        _ => 3,
    };
    word[starts[starts.len() - letters]..].to_vec()
}

impl Modernizer {
    pub fn new(sources: &[Source], list: &[(String, f64)]) -> Self {
        let (mut used, mut names) = (Tally::<f64>::default(), Tally::<f64>::default());
        let mut small = Vec::new();
        for source in sources {
            let mut previous: &[u8] = b"";
            for (word, class) in words(&source.text) {
                if is_letters(class) {
                    let flag = fold_case(word, class, &mut small);
                    used.add(&small, source.weight);
                    if previous == b" " {
                        names.add(&small, if flag.is_some() { 1.0 } else { -1.0 });
                    }
                }
                previous = word;
            }
        }
        let mut listed = Tally::<f64>::default();
        for (word, frequency) in list.iter().filter(|(_, frequency)| *frequency > 0.0) {
            let word = word.to_lowercase();
            if words(word.as_bytes()).map(|(_, class)| class).eq([Class::Small]) {
                listed.add(word.as_bytes(), *frequency);
            }
        }
        let used_total = used.counts.iter().sum::<f64>().max(1.0);
        let listed_total: f64 = listed.counts.iter().sum();
        // A word that is not listed is taken to be half as frequent as the rarest that is.
        let floor = listed.counts.iter().copied().fold(f64::INFINITY, f64::min) / 2.0;

        let mut swap_chances = Tally::default();
        for (word, count) in used.iter() {
            let wanted = listed.count(word).max(floor) / listed_total;
            if wanted < FUNCTION_WORD_SHARE && word.len() > 2 {
                swap_chances.add(word, STRENGTH * (1.0 - wanted * used_total / count).max(0.0));
            }
        }
        let mut pools = AHashMap::<_, Pool>::new();
        for (word, count) in listed.iter().filter(|(word, _)| word.len() > 2) {
            let (wanted, name_votes) = (count / listed_total, names.count(word));
            let shortfall = wanted - used.count(word) / used_total;
            // The list has no case, so a word that the documents lack may be either.
            let name_share = if name_votes == 0.0 { 0.5 } else { f64::from(name_votes > 0.0) };
            for (is_name, share) in [(true, name_share), (false, 1.0 - name_share)] {
                if wanted < FUNCTION_WORD_SHARE && shortfall * share > 0.0 {
                    let pool = pools.entry((is_name, ending(word, is_name))).or_default();
                    pool.words.push(word);
                    pool.sums.push(pool.sums.last().unwrap_or(&0.0) + shortfall * share);
                }
            }
        }
        Self { swap_chances, names, pools }
    }

    fn replacement(&self, word: &[u8], random: &mut Rng) -> Option<&[u8]> {
        if random.f64() >= self.swap_chances.count(word) {
            return None;
        }
        let is_name = self.names.count(word) > 0.0;
        let pool = self.pools.get(&(is_name, ending(word, is_name))).filter(|pool| pool.sums.len() >= 8)?;
        let point = random.f64() * pool.sums.last()?;
        Some(pool.words.get(pool.sums.partition_point(|&sum| sum < point) as u32))
    }

    pub fn rewrite(&self, passage: &[u8], random: &mut Rng) -> Vec<u8> {
        let mut out = Vec::with_capacity(passage.len());
        let mut small = Vec::new();
        // One choice for each word, so that a passage still repeats its own words.
        let mut choices = AHashMap::new();
        for (word, class) in words(passage) {
            let capitals = usize::from(fold_case(word, class, &mut small).is_some());
            let choice = matches!(class, Class::Small | Class::Mixed)
                .then(|| *choices.entry(small.clone()).or_insert_with(|| self.replacement(&small, random)));
            match choice.flatten() {
                Some(other) => push_mapped(&mut out, other, capitals, to_capital),
                None => out.extend_from_slice(word),
            }
        }
        out
    }
}
