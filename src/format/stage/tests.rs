//! The property test that every stage shares, and helpers for each stage's own vectors.

use super::pipeline::{Pipeline, Step};
use super::{STAGES, Sequence, Work, chain};
use crate::encode::code::classic::chain::encode;
use crate::format::wire::Reader;
use fastrand::Rng;

/// `text` over the alphabet of its own letters, in order.
pub fn letters(text: &str) -> Sequence {
    let mut alphabet: Vec<u8> = text.bytes().collect();
    alphabet.sort_unstable();
    alphabet.dedup();
    Sequence::new(
        text.bytes().map(|byte| alphabet.binary_search(&byte).unwrap() as u32).collect(),
        alphabet.len() as u32,
    )
}

/// Symbols of which the low ones are the most frequent.
pub fn skewed(length: usize, alphabet: u32) -> Sequence {
    let mut random = Rng::with_seed(15);
    Sequence::new((0..length).map(|_| random.u32(..alphabet) >> random.u32(..6)).collect(), alphabet)
}

fn steps(text: &str) -> Vec<Step> {
    text.parse::<Pipeline>().unwrap().0
}

/// What the last of `stages` makes of `input`: its side streams, then its main sequence.
pub fn sides_and_main(stages: &str, input: Sequence) -> Vec<Vec<u32>> {
    let mut made = Vec::new();
    let mut observe = |_: &Step, output: &super::Output| {
        made = output.sides.iter().chain([&output.main]).map(|s| s.symbols.clone()).collect()
    };
    encode(&steps(&format!("{stages},bits")), input, &mut observe, &mut Vec::new()).unwrap();
    made
}

pub fn main_of(stages: &str, input: Sequence) -> Vec<u32> {
    sides_and_main(stages, input).pop().unwrap()
}

/// The codes for `yabbadabbadabbadoo` after the eight that the LZW family shares.
pub fn yabba(stage: &str) -> Vec<u32> {
    let codes = main_of(stage, Sequence::new(b"yabbadabbadabbadoo".map(u32::from).to_vec(), 256));
    assert_eq!(codes[..8], [121, 97, 98, 98, 97, 100, 257, 259]);
    codes[8..].to_vec()
}

/// Checks a ranking against a plain list. `new_rank` is given the list, and the requests and
/// ranks up to and including the current one.
pub fn assert_ranks_like(stage: &str, new_rank: impl Fn(&[u32], &[u32], &[u32]) -> usize) {
    for alphabet in [3, 40, 700] {
        let input = skewed(1500, alphabet);
        let (mut list, mut ranks) = (Vec::from_iter(0..alphabet), Vec::new());
        for (at, symbol) in input.symbols.iter().enumerate() {
            let rank = list.iter().position(|other| other == symbol).unwrap();
            ranks.push(rank as u32);
            let target = new_rank(&list, &input.symbols[..=at], &ranks);
            list[target..=rank].rotate_right(1);
        }
        assert_eq!(main_of(stage, input), ranks);
    }
}

pub fn assert_round_trip(pipeline: &str, input: &Sequence) -> Vec<u8> {
    let mut coded = Vec::new();
    encode(&steps(pipeline), input.clone(), &mut |_, _| {}, &mut coded).unwrap();
    let decoded = chain::decode(&steps(pipeline), input.shape(), &mut Reader::new(&coded));
    assert!(decoded.as_ref().is_ok_and(|decoded| decoded == input), "{pipeline}: {:?}", decoded.err());
    coded
}

/// Noise, runs and matches over an alphabet of any size.
fn arbitrary(random: &mut Rng) -> Sequence {
    let alphabet = [1, 2, 5, 300, 3000, 1_000_000][random.usize(..6)];
    let (length, mut symbols) = (random.usize(..3000) >> random.u32(..10), Vec::new());
    while symbols.len() < length {
        let count = 1 + (random.usize(..1200) >> random.u32(..11));
        match random.u8(..4) {
            0 => symbols.extend(std::iter::repeat_n(random.u32(..alphabet), count)),
            1 if !symbols.is_empty() => {
                (random.usize(..symbols.len())..).take(count).for_each(|at| symbols.push(symbols[at]))
            }
            _ => symbols.extend((0..count).map(|_| random.u32(..alphabet) >> random.u32(..12))),
        }
    }
    Sequence::new(symbols, alphabet)
}

/// A stage's name with default or random settings.
fn arbitrary_step(stage: &super::Stage, random: &mut Rng) -> String {
    let mut text = if stage.needs_sorted { format!("bwt,{}", stage.name) } else { stage.name.to_owned() };
    for parameter in stage.parameters {
        let value = (random.u32(..400) >> random.u32(..9)).clamp(*parameter.range.start(), *parameter.range.end());
        if random.bool() {
            let value = parameter.words.get(value as usize).map_or(value.to_string(), |&word| word.to_owned());
            text += &format!(":{}={value}", parameter.name);
        }
    }
    text
}

#[test]
fn every_stage_round_trips_and_survives_damage() {
    let mut random = Rng::with_seed(16);
    for stage in STAGES {
        for _ in 0..60 {
            let coder = if matches!(stage.work, Work::Code(_)) { "" } else { ",bits" };
            let (pipeline, input) = (arbitrary_step(stage, &mut random) + coder, arbitrary(&mut random));
            let coded = assert_round_trip(&pipeline, &input);
            for _ in 0..coded.len().min(10) {
                let mut damaged = coded.clone();
                damaged[random.usize(..coded.len()) >> random.u32(..6)] ^= random.u8(1..);
                let decoded = chain::decode(&steps(&pipeline), input.shape(), &mut Reader::new(&damaged));
                assert!(decoded.iter().all(|decoded| decoded.shape() == input.shape()));
            }
        }
    }
}

#[test]
fn stages_round_trip_in_any_order() {
    let mut random = Rng::with_seed(17);
    let (coders, transforms): (Vec<_>, Vec<_>) = STAGES.iter().partition(|stage| matches!(stage.work, Work::Code(_)));
    for _ in 0..1500 {
        let mut chosen: Vec<_> =
            (0..random.usize(1..5)).map(|_| transforms[random.usize(..transforms.len())]).collect();
        chosen.push(coders[random.usize(..coders.len())]);
        let pipeline: Vec<_> = chosen.into_iter().map(|stage| arbitrary_step(stage, &mut random)).collect();
        assert_round_trip(&pipeline.join(","), &arbitrary(&mut random));
    }
}

#[test]
fn ids_and_names_are_distinct() {
    for (index, stage) in STAGES.iter().enumerate() {
        assert!(STAGES[..index].iter().all(|other| other.id != stage.id && other.name != stage.name));
    }
}
