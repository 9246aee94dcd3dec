//! Choosing a lexicon's tokens.
//!
//! Every sequence of syllables in a word is a candidate, cut as usual or just before a vowel, which separates a stem
//! from its ending. As in a unigram tokenizer, the candidates that save least are dropped, a share at a time.

use super::corpus::Corpus;
use crate::encode::code::tokenizer::{Tokenizer, fold_case};
use crate::error::Result;
use crate::format::choice::{Class, Cut, Language};
use crate::format::method::model::tokens::{MAX_TOKEN_BYTES, Role, Tokens, required_keys, token_key};
use crate::format::text::chars::{chars, is_continuation};
use crate::text::interner::Tally;
use crate::text::spelling::spell;
use crate::text::syllables::syllable_ends;
use crate::text::words::{is_letters, words};
use fastrand::Rng;

/// A letter that is rarer than this gets no token, and is spelled as gap bytes.
const MIN_LETTER_SHARE: f64 = 4e-7;
/// A penalty in bits for each token, which favours longer tokens.
const STEP_BITS: f64 = 1.0;
/// Tokens have 16-bit numbers, so only this many candidates can be priced at once.
const MAX_AT_ONCE: usize = 1 << 16;
/// One token in this many combines a gap with the flag for an initial capital.
const TOKENS_FOR_INITIAL: usize = 400;

/// The key of a token, and how often it is used.
pub type Entry = (Vec<u8>, f64);

pub fn split_key(key: &[u8]) -> (Role, &[u8]) {
    (Role::ALL[usize::from(key[0])], &key[1..])
}

/// Passages of the corpus, of up to 30 MB together.
pub fn sample(corpus: &Corpus, random: &mut Rng) -> impl Iterator<Item = Vec<u8>> {
    const PASSAGE: usize = 4000;
    let count = (corpus.weighted_bytes().min(30e6) as usize).div_ceil(PASSAGE).max(16);
    (0..count).map(|_| corpus.passage(random, PASSAGE, true))
}

/// The words, gaps and flags of a sample of the corpus, as token keys.
fn count_words(corpus: &Corpus, random: &mut Rng) -> Tally<f64> {
    let mut counts = Tally::default();
    let mut small = Vec::new();
    for passage in sample(corpus, random) {
        for (word, class) in words(&passage).filter(|&(word, _)| word != b" ") {
            if let Some(flag) = fold_case(word, class, &mut small) {
                counts.add(&token_key(flag, b""), 1.0);
            }
            counts.add(&token_key(if class == Class::Other { Role::Gap } else { Role::Head }, &small), 1.0);
        }
    }
    counts
}

/// Calls `take` with the key of each part of `word` that lies between two of `cuts` and is short enough for a token.
pub fn keys_between(role: Role, word: &[u8], cuts: &[usize], mut take: impl FnMut(Vec<u8>)) {
    for (index, &start) in cuts.iter().enumerate() {
        for &end in cuts[index + 1..].iter().take_while(|&&end| end - start <= MAX_TOKEN_BYTES) {
            take(token_key(if start == 0 { role } else { role.continued() }, &word[start..end]));
        }
    }
}

/// Every string worth trying as a token, and how many at the start of the list must be kept.
fn candidates(word_counts: &Tally<f64>, language: Language, size: usize) -> (Tally<f64>, usize) {
    let mut letters = Tally::<f64>::default();
    for (key, count) in word_counts.iter().filter(|(key, _)| key[0] == Role::Head as u8) {
        for (_, letter) in chars(&key[1..]) {
            letters.add(letter, count);
        }
    }
    let least = MIN_LETTER_SHARE * letters.counts.iter().sum::<f64>();
    let mut letters: Vec<_> = letters.iter().filter(|&(_, count)| count >= least).collect();
    letters.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut found = Tally::default();
    for key in required_keys() {
        found.add(&key, word_counts.count(&key));
    }
    // The tree needs a tail, even for a text without letters.
    for letter in letters.into_iter().take(size / 3).map(|(letter, _)| letter).chain([&b"e"[..]]) {
        found.add(&token_key(Role::Head, letter), 0.0);
        found.add(&token_key(Role::Tail, letter), 0.0);
    }
    let kept = found.counts.len();

    for (key, count) in word_counts.iter() {
        let (role, word) = split_key(key);
        let mut cuts = vec![0];
        if words(word).next().is_some_and(|(_, class)| is_letters(class)) {
            cuts.extend(syllable_ends(word, language, Cut::MiddleLeft).union(syllable_ends(word, language, Cut::Left)));
        } else {
            cuts.extend((1..=word.len()).filter(|&at| word.get(at).is_none_or(|&byte| !is_continuation(byte))));
        }
        keys_between(role, word, &cuts, |key| _ = found.add(&key, count));
    }
    (found, kept)
}

/// The tokens of `entries`, each with the cost that its count implies.
fn priced(entries: &[Entry]) -> Result<Tokens> {
    let total: f64 = entries.iter().map(|(_, count)| count + 0.5).sum();
    let cost = |count: f64| (8.0 * (STEP_BITS + (total / (count + 0.5)).log2())).min(255.0) as u8;
    Tokens::new(entries.iter().map(|(key, count)| (key.as_slice(), cost(*count))))
}

/// Replaces each count by the token's uses in the cheapest spellings of the words.
fn recount(entries: &mut [Entry], word_counts: &Tally<f64>) -> Result<()> {
    let tokens = priced(entries)?;
    entries.iter_mut().for_each(|entry| entry.1 = 0.0);
    let mut spelled = Vec::new();
    for (key, count) in word_counts.iter() {
        let (role, word) = split_key(key);
        spelled.clear();
        if word.is_empty() {
            spelled.extend(tokens.find(role, word).map(|token| token as u16));
        } else {
            spell(&tokens, role, word, None, &mut spelled);
        }
        spelled.iter().for_each(|&token| entries[usize::from(token)].1 += count);
    }
    Ok(())
}

/// The gaps that most often come before a capital, each joined with its flag.
fn gaps_with_initials(corpus: &Corpus, tokens: &Tokens, random: &mut Rng) -> Vec<Entry> {
    let (mut tokenizer, mut counts, mut spelled) = (Tokenizer::default(), Tally::<f64>::default(), Vec::new());
    for passage in sample(corpus, random) {
        spelled.clear();
        tokenizer.tokenize(tokens, &passage, &mut spelled);
        for pair in spelled.windows(2) {
            if let ((Role::Gap, gap), (Role::Initial, _)) = (tokens.get(pair[0].into()), tokens.get(pair[1].into())) {
                counts.add(&token_key(Role::GapAndInitial, gap), 1.0);
            }
        }
    }
    let mut entries: Vec<_> = counts.iter().map(|(key, count)| (key.to_vec(), count)).collect();
    entries.sort_by(|a, b| b.1.total_cmp(&a.1));
    entries.truncate(tokens.len() / (TOKENS_FOR_INITIAL - 1));
    entries
}

/// At most about `size` tokens.
pub fn choose(corpus: &Corpus, language: Language, size: usize, random: &mut Rng) -> Result<Tokens> {
    let size = size - size.div_ceil(TOKENS_FOR_INITIAL);
    let word_counts = count_words(corpus, random);
    let (found, kept) = candidates(&word_counts, language, size);
    let entries: Vec<_> = (found.iter().enumerate())
        .filter(|&(index, (_, count))| index < kept || count >= 4.0)
        .map(|(_, (key, count))| (key.to_vec(), count))
        .collect();
    let mut entries = thin_out(entries, kept, size, &word_counts)?;
    entries.extend(gaps_with_initials(corpus, &priced(&entries)?, random));
    ordered(entries)
}

/// Keeps the first `kept` entries, and as many of the others that spell the words best as make `size` in all.
pub fn thin_out(mut entries: Vec<Entry>, kept: usize, size: usize, word_counts: &Tally<f64>) -> Result<Vec<Entry>> {
    entries[kept..].sort_by(|a, b| b.1.total_cmp(&a.1));
    entries.truncate((size * 6).max(kept));
    // The rarer candidates wait, and join as room is made.
    let mut waiting = entries.split_off(entries.len().min(MAX_AT_ONCE)).into_iter();

    while entries.len() > size.max(kept) {
        recount(&mut entries, word_counts)?;
        let tokens = priced(&entries)?;
        let mut savings: Vec<_> = (kept as u32..)
            .zip(entries.split_off(kept))
            .map(|(token, entry)| {
                let (role, spelling) = tokens.get(token);
                // A token saves, at each use, what its cheapest spelling by other tokens would cost more.
                let otherwise = spell(&tokens, role, spelling, Some(token), &mut Vec::new()).unwrap_or(1000);
                (entry.1 * (f64::from(otherwise) - f64::from(tokens.cost(token))), entry)
            })
            .collect();
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));
        savings.truncate((savings.len() * 3 / 4).max(size.saturating_sub(kept)));
        entries.extend(savings.into_iter().map(|(_, entry)| entry));
        entries.extend(waiting.by_ref().take(MAX_AT_ONCE - entries.len()));
    }
    recount(&mut entries, word_counts)?;
    Ok(entries)
}

/// The tokens sorted by role and then by ending, with the tails last.
pub fn ordered(mut entries: Vec<Entry>) -> Result<Tokens> {
    let rank = |key: &[u8]| (split_key(key).0 == Role::Tail, key[0]);
    entries.sort_by(|(a, _), (b, _)| rank(a).cmp(&rank(b)).then_with(|| a.iter().rev().cmp(b.iter().rev())));
    priced(&entries)
}
