//! The training text and the tokens of a lexicon for markup.

use super::vocabulary::{self, Entry};
use crate::encode::code::markup::is_in_values;
use crate::encode::code::tokenizer::markup_pieces;
use crate::encode::open::deflate::{Inflater, MAX_READ};
use crate::encode::open::documents;
use crate::encode::open::paragraphs;
use crate::error::Result;
use crate::format::method::model::tokens::{Role, Tokens, required_keys, token_key};
use crate::text::interner::Tally;
use crate::text::spelling::MARK_OF_MARKUP;
use ahash::AHashSet;

/// Longer pieces are truncated. Their remainder is more of the same, which the model learns as it codes.
const MAX_PIECE: usize = 40 << 10;
const MAX_FILE: usize = 320 << 10;
/// A token must occur in this many files, so that no token leaks a name or a phrase from one of them.
const MIN_FILES: f64 = 4.0;

/// The markup of an office file, without its text. It is empty for any other file.
pub fn of_file(file: &[u8]) -> Vec<u8> {
    let (mut seen, mut all) = (AHashSet::new(), Vec::new());
    let pieces = documents::markup(file, &mut Inflater::new(MAX_READ));
    for piece in pieces.iter().filter(|&piece| seen.insert(piece)) {
        let separated = paragraphs::separate(piece, &documents::paragraphs([&piece[..]].into_iter()));
        all.extend(separated.as_ref().map_or(piece, |separated| &separated.markup).iter().take(MAX_PIECE));
    }
    all.truncate(MAX_FILE);
    all
}

/// Whether a token may start or end between these two bytes.
fn may_part(before: u8, after: u8) -> bool {
    let is_within_word = before.is_ascii_alphabetic() && after.is_ascii_lowercase()
        || before.is_ascii_uppercase() && after.is_ascii_uppercase();
    let starts_name = matches!(before, b'<' | b'/' | b' ') && after.is_ascii_alphabetic();
    let is_within_sign = matches!((before, after), (b'<', b'/') | (_, b':' | b'=') | (b'=', b'"'));
    !is_within_word && !starts_name && !is_within_sign
}

/// Calls `take` with the key of each candidate token within the piece that has this `key`.
fn substrings(key: &[u8], take: impl FnMut(Vec<u8>)) {
    let (role, piece) = vocabulary::split_key(key);
    let is_cut = |&at: &usize| at == 0 || at == piece.len() || may_part(piece[at - 1], piece[at]);
    vocabulary::keys_between(role, piece, &Vec::from_iter((0..=piece.len()).filter(is_cut)), take);
}

/// The tokens that are kept however rare they are. They spell any value, and numbers in pairs of digits.
fn fixed_keys() -> impl Iterator<Item = Vec<u8>> {
    let pairs = (0..=255u8).flat_map(|byte| [format!("{byte:02X}"), format!("{byte:02x}")]).map(String::into_bytes);
    let values = (0..=255).filter(|&byte| is_in_values(byte)).map(|byte| vec![byte]).chain(pairs);
    let values = values.flat_map(|value| [Role::Head, Role::Tail].map(|role| token_key(role, &value)));
    required_keys().chain([token_key(Role::Gap, MARK_OF_MARKUP)]).chain(values)
}

/// About `size` tokens for the markup of these `files`.
pub fn choose_tokens(files: &[&[u8]], size: usize) -> Result<Tokens> {
    let (mut pieces, mut spread, mut uses) = <(Tally<f64>, Tally<f64>, Tally<f64>)>::default();
    fixed_keys().for_each(|key| _ = uses.add(&key, 0.0));
    let kept = uses.counts.len();
    for file in files {
        let (mut own, mut strings) = (Tally::<f64>::default(), AHashSet::new());
        markup_pieces(file, |role, piece| _ = own.add(&token_key(role, piece), 1.0));
        for (key, count) in own.iter() {
            // Counts are damped: what one file repeats a thousand times is not a thousand times as likely in the next.
            pieces.add(key, count.powf(0.75));
            substrings(key, |string| _ = strings.insert(string));
        }
        strings.iter().for_each(|string| _ = spread.add(string, 1.0));
    }
    let least = MIN_FILES.min(files.len() as f64);
    let common: AHashSet<_> = spread.iter().filter(|&(_, files)| files >= least).map(|(key, _)| key).collect();
    for (key, count) in pieces.iter() {
        substrings(key, |string| _ = common.contains(&string[..]).then(|| uses.add(&string, count)));
    }
    let entries: Vec<Entry> = uses.iter().map(|(key, count)| (key.to_vec(), count)).collect();
    vocabulary::ordered(vocabulary::thin_out(entries, kept, size, &pieces)?)
}
