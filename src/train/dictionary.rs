//! Making a lexicon's dictionary from a word list and the documents.

use super::source::Source;
use crate::encode::code::tokenizer::fold_case;
use crate::format::choice::Class;
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::method::model::v2::dictionary::{Entry, MAX_ENTRIES, MAX_GRADE, WEIGHTS};
use crate::format::wire::put_size;
use crate::text::interner::Tally;
use crate::text::spelling::spell;
use crate::text::words::{is_letters, words};
use std::collections::VecDeque;

/// The weight of the word list in a word's frequency, if there is a list. The documents have the rest.
const LIST_SHARE: f64 = 0.8;
/// A word of the documents counts only if it occurs in this many passages. The network trains on the same documents,
/// and would otherwise never meet a word that the dictionary lacks.
const MIN_PASSAGES: u32 = 3;
const PASSAGE_BYTES: usize = 8000;
/// Each word takes about 7 bytes of the file.
const MAX_WORDS: usize = 300_000;
/// The weight of all words together.
const TOTAL_WEIGHT: f64 = (1 << 29) as f64;

/// Words in lower case, each with its relative frequency, the most frequent first.
pub fn word_shares<'a>(sources: impl Iterator<Item = &'a Source>, list: &[(String, f64)]) -> Vec<(Vec<u8>, f64)> {
    let (mut used, mut passages) = (Tally::<f64>::default(), Tally::<u32>::default());
    let mut small = Vec::new();
    for source in sources {
        for passage in source.text.chunks(PASSAGE_BYTES) {
            let mut here = Tally::<u32>::default();
            for (word, class) in words(passage).filter(|&(_, class)| is_letters(class)) {
                fold_case(word, class, &mut small);
                here.add(&small, 1);
            }
            for (word, count) in here.iter() {
                // A topic's words come in bursts, which say little about other texts.
                used.add(word, source.weight * f64::from(count).powf(0.7));
                passages.add(word, 1);
            }
        }
    }
    let mut shares = Tally::<f64>::default();
    let (used_total, listed_total) =
        (used.counts.iter().sum::<f64>(), list.iter().map(|entry| entry.1.max(0.0)).sum::<f64>());
    let list_share = if listed_total > 0.0 { LIST_SHARE } else { 0.0 };
    for (word, count) in used.iter().filter(|(word, _)| passages.count(word) >= MIN_PASSAGES) {
        let discount = 1.0 - 1.0 / f64::from(passages.count(word));
        shares.add(word, (1.0 - list_share) * discount * count / used_total);
    }
    for (word, frequency) in list.iter().filter(|(_, frequency)| *frequency > 0.0) {
        let word = word.to_lowercase();
        if words(word.as_bytes()).map(|(_, class)| class).eq([Class::Small]) {
            shares.add(word.as_bytes(), list_share * frequency / listed_total);
        }
    }
    let mut shares: Vec<_> = shares.iter().map(|(word, share)| (word.to_vec(), share)).collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    shares.truncate(MAX_WORDS);
    shares
}

fn grade(share: f64) -> u8 {
    // Halfway to the next grade is about 8/7 times the weight.
    let below = WEIGHTS[1..].partition_point(|&weight| f64::from(weight) * 8.0 / 7.0 < share * TOTAL_WEIGHT);
    if share > 0.0 { (1 + below as u8).min(MAX_GRADE) } else { 0 }
}

/// The trie of these words, in the form that `Dictionary::read` takes.
pub fn write(tokens: &Tokens, shares: &[(Vec<u8>, f64)]) -> Vec<u8> {
    let (mut spelled, mut room) = (Vec::new(), MAX_ENTRIES - tokens.len() - 2);
    for (word, share) in shares {
        let mut spelling = Vec::new();
        if spell(tokens, Role::Head, word, None, &mut spelling).is_some() && spelling.len() <= room {
            room -= spelling.len() - 1;
            spelled.push((spelling, *share));
        }
    }
    spelled.sort_by(|a, b| a.0.cmp(&b.0));

    // Breadth first, so that the children of an entry are consecutive. The queue holds each prefix's last token, the
    // words that start with the prefix, and its length.
    let mut rest = &spelled[..];
    let mut starting_with = |token| rest.split_off(..rest.partition_point(|word| word.0[0] == token));
    let heads = (0..tokens.len()).map(|token| (token as u16, starting_with(token as u16).unwrap_or_default(), 1));
    let (mut waiting, mut entries) = (VecDeque::from_iter(heads), Vec::new());
    while let Some((token, words, length)) = waiting.pop_front() {
        let (ending, longer) = words.split_at(words.partition_point(|word| word.0.len() == length));
        let [ending_grade, longer_grade] = [ending, longer].map(|words| grade(words.iter().map(|word| word.1).sum()));
        let first_child = (entries.len() + 1 + waiting.len()) as u32;
        entries.push(Entry { token, ending: ending_grade, longer: longer_grade, first_child });
        let children = longer.chunk_by(|a, b| a.0[length] == b.0[length]);
        waiting.extend(children.map(|words| (words[0].0[length], words, length + 1)));
    }
    // A sentinel, which ends the children of the last entry.
    entries.push(Entry { first_child: entries.len() as u32, ..Entry::default() });

    let mut out = Vec::new();
    put_size(&mut out, entries.len());
    out.extend(entries.into_iter().flat_map(Entry::pack));
    out
}

#[test]
fn the_dictionary_knows_how_its_words_go_on() {
    use crate::format::method::model::tokens::{required_keys, token_key};
    use crate::format::method::model::v2::dictionary::{Dictionary, Prefix};
    let parts = [(Role::Head, "hrad"), (Role::Head, "les"), (Role::Tail, "b"), (Role::Tail, "u"), (Role::Tail, "y")];
    let keys: Vec<_> =
        required_keys().chain(parts.map(|(role, spelling)| token_key(role, spelling.as_bytes()))).collect();
    let tokens = Tokens::new(keys.iter().map(|key| (&key[..], 8))).unwrap();
    let [castle, forest, b, u, y] =
        parts.map(|(role, spelling)| tokens.find(role, spelling.as_bytes()).unwrap() as u16);
    let shares = [("hrad", 1e-4), ("hradu", 4e-4), ("hrady", 1e-4), ("hradby", 3e-4), ("xyz", 1e-3)];
    let file = write(&tokens, &shares.map(|(word, share)| (word.into(), share)));
    let dictionary = Dictionary::read(&mut crate::format::wire::Reader::new(&file), tokens.len()).unwrap();
    let prefix = |word: &[u16]| {
        word.iter().fold(Prefix::default(), |before, &token| dictionary.after(before, token, tokens.role(token)))
    };
    let is_near = |odds: i32, ratio: f64| (f64::from(odds) / 256.0 - ratio.log2()).abs() < 0.4;

    assert!(is_near(prefix(&[castle]).hint().odds, 8.0));
    assert!(prefix(&[castle, b]).hint().odds > 2000 && prefix(&[castle, b, y]).hint().odds < -2000);
    assert_eq!([&[forest][..], &[castle, b, u], &[castle, u, u]].map(|word| prefix(word).class()), [0; 3]);
    let mut sums = Vec::new();
    let mut tails = dictionary.tails(prefix(&[castle]), &mut sums);
    assert!(is_near(tails.hint(b.into()).unwrap().odds, 5.0 / 3.0));
    tails.take(true);
    assert!(is_near(tails.hint(u.into()).unwrap().odds, 1.0 / 4.0));
}
