//! The stage `mtf`, whose list is a splay tree, against move-to-front on an array, with 80,000 equally likely symbols.

use slabik::stats::{StageReport, trace};
use slabik::{Encoding, Language, Options, Unit};
use std::collections::HashSet;
use std::time::{Duration, Instant};

const ALPHABET: u32 = 80_000;
const LENGTH: u32 = 400_000;
/// Symbol 0 is this private-use character, and the others follow it.
const FIRST_CHARACTER: u32 = 0xf_0000;
const ROUNDS: usize = 5;

/// What `pipeline` makes of the characters of `text`, and the time of the fastest round.
fn through(pipeline: &str, text: &str) -> (Vec<StageReport>, Duration) {
    let options = Options::new().encoding(Encoding::Utf8).language(Language::Neutral).unit(Unit::Char);
    let options = options.pipeline(pipeline.parse::<slabik::Pipeline>().unwrap());
    let round = |_| {
        let started = Instant::now();
        (trace(text.as_bytes(), &options).unwrap(), started.elapsed())
    };
    (0..ROUNDS).map(round).min_by_key(|(_, time)| *time).unwrap()
}

/// The ranks of `symbols` in an array, and the time that they took.
fn by_array(symbols: &[u32]) -> (Vec<usize>, Duration) {
    let (mut list, started) = (Vec::from_iter(0..ALPHABET), Instant::now());
    let request = |&symbol: &u32| {
        let rank = list.iter().take_while(|&&other| other != symbol).count();
        list.copy_within(..rank, 1);
        list[0] = symbol;
        rank
    };
    (symbols.iter().map(request).collect(), started.elapsed())
}

fn main() {
    // Every symbol occurs, so the library numbers them as the array does.
    let mut random = fastrand::Rng::with_seed(1);
    let mut symbols: Vec<u32> = (0..ALPHABET).chain((ALPHABET..LENGTH).map(|_| random.u32(..ALPHABET))).collect();
    random.shuffle(&mut symbols);
    let text: String = symbols.iter().map(|symbol| char::from_u32(FIRST_CHARACTER + symbol).unwrap()).collect();

    // Cutting the text and coding the table take the same time with the stage and without it.
    let ((reports, with_stage), (_, without_stage)) = (through("mtf,bits", &text), through("bits", &text));
    let (ranks, array_time) = by_array(&symbols);
    let distinct_ranks = ranks.iter().collect::<HashSet<_>>().len() as u64;
    let ranked = &reports[1];
    assert_eq!((ranked.length, ranked.alphabet, ranked.distinct), (LENGTH.into(), ALPHABET.into(), distinct_ranks));

    let [splay, array] =
        [with_stage - without_stage, array_time].map(|time| time.as_nanos() as f64 / f64::from(LENGTH));
    println!("splay tree {splay:.0} ns a symbol, array list {array:.0} ns: {:.1} times as fast", array / splay);
}
