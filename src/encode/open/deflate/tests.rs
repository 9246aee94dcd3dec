//! Streams from miniz and from a random writer, through the inflater and the corrections.

use super::Inflater;
use crate::format::container::deflate::Corrections;
use crate::format::container::deflate::stream::{Block, Coding, Header, Item, MAX_MATCH, MIN_MATCH, Token};
use crate::format::container::deflate::write::Writer;
use crate::format::entropy::range::{Decoder, encoded};
use fastrand::Rng;

/// The size of the corrections, after checking that they give `deflated` back.
fn round_trip(deflated: &[u8], content: &[u8]) -> usize {
    let (opened, found) = Inflater::new(1 << 24).open(deflated).expect("it is valid");
    assert!(found == content && opened.bytes.len() == deflated.len());
    let coded =
        encoded(|encoder| Corrections::default().encode(encoder, content, &opened.stream, &opened.findings).unwrap());
    assert!(Corrections::default().decode(&mut Decoder::new(&coded), content, deflated.len()).unwrap() == deflated);
    coded.len()
}

fn text(random: &mut Rng, length: usize) -> Vec<u8> {
    let words: Vec<_> = include_str!("../../../../corpora/cs.txt").split_inclusive(' ').collect();
    std::iter::repeat_with(|| words[random.usize(..words.len())]).flat_map(str::bytes).take(length).collect()
}

#[test]
fn what_miniz_wrote_comes_back_and_costs_little() {
    let mut random = Rng::with_seed(1);
    for (level, length) in (0..=10).flat_map(|level| [0, 1, 300, 150_000].map(|length| (level, length))) {
        let content = text(&mut random, length);
        let deflated = miniz_oxide::deflate::compress_to_vec(&content, level);
        let (cost, share) = (round_trip(&deflated, &content), if level == 6 { 200 } else { 12 });
        assert!(cost <= 40 + deflated.len() / share, "level {level}, {length} bytes: {cost} for {}", deflated.len());
    }
}

/// A header that no writer would make: every symbol has a code, and runs are cut at random.
fn odd_header(random: &mut Rng) -> Header {
    let lengths = [vec![9; random.usize(286..=288)], vec![5; random.usize(30..=32)]];
    let (all, mut items, mut at) = (lengths.concat(), Vec::new(), 0);
    while at < all.len() {
        let extra = random.u8(..6);
        let is_repeat = extra < 4
            && at > 0
            && all
                .get(at - 1..at + 3 + usize::from(extra))
                .is_some_and(|run| run.iter().all(|&length| length == all[at]));
        items.push(if is_repeat { Item { symbol: Item::REPEAT, extra } } else { Item { symbol: all[at], extra: 0 } });
        at += if is_repeat { 3 + usize::from(extra) } else { 1 };
    }
    Header { lengths, items, item_lengths: (0..random.usize(12..=19)).map(|_| random.u8(5..=7)).collect() }
}

/// Appends the content of a block that makes each choice at random.
fn odd_block(random: &mut Rng, content: &mut Vec<u8>) -> Block {
    let (start, mut tokens) = (content.len(), Vec::new());
    let coding = match random.u8(..3) {
        0 => Coding::Stored { padding: random.u8(..) },
        1 => Coding::Fixed,
        _ => Coding::Dynamic(Box::new(odd_header(random))),
    };
    for _ in 0..random.usize(..400).saturating_sub(100) {
        if matches!(coding, Coding::Stored { .. }) || content.is_empty() || random.bool() {
            content.push(random.u8(..4));
            tokens.push(Token::LITERAL);
        } else {
            let length = [MIN_MATCH as u16, random.u16(3..20), MAX_MATCH as u16, Token::LONG_258][random.usize(..4)];
            let token = Token { length, distance: random.usize(1..=content.len().min(1 << 15)) as u16 };
            (0..token.bytes()).for_each(|_| content.push(content[content.len() - usize::from(token.distance)]));
            tokens.push(token);
        }
    }
    Block { coding, tokens, bytes: content.len() - start }
}

#[test]
fn any_valid_stream_comes_back() {
    for seed in 0..60 {
        let (mut random, mut content, mut writer) = (Rng::with_seed(seed), Vec::new(), Writer::default());
        for left in (0..random.usize(1..8)).rev() {
            let block = odd_block(&mut random, &mut content);
            writer.block(&block, &content[content.len() - block.bytes..], left == 0);
        }
        writer.align(random.u8(..));
        round_trip(&writer.out, &content);
    }
}

#[test]
fn a_stream_is_opened_only_if_it_is_whole_and_within_the_room() {
    let deflated = miniz_oxide::deflate::compress_to_vec(&text(&mut Rng::with_seed(2), 5000), 6);
    assert!((0..deflated.len()).all(|length| Inflater::new(1 << 20).open(&deflated[..length]).is_none()));
    let mut inflater = Inflater::new(8000);
    assert!(inflater.open(&deflated).is_some() && inflater.open(&deflated).is_none() && !inflater.admits(100));
}

#[test]
fn damaged_corrections_never_panic() {
    let (mut random, mut failures) = (Rng::with_seed(3), 0);
    let content = text(&mut random, 2000);
    for _ in 0..3000 {
        let coded: Vec<_> = (0..random.usize(..60)).map(|_| random.u8(..)).collect();
        failures += usize::from(Corrections::default().decode(&mut Decoder::new(&coded), &content, 4000).is_err());
    }
    assert!(failures > 1000);
}

#[test]
fn a_writer_that_was_taken_for_exact_in_haste_gets_a_full_trial() {
    let mut inflater = Inflater::new(8 << 20);
    let deflated = miniz_oxide::deflate::compress_to_vec(&vec![0; 3 << 20], 0);
    let tries = std::cell::Cell::new(0);
    let outcome =
        inflater.hastily(|inflater| inflater.open(&deflated).map(drop).filter(|()| tries.replace(tries.get() + 1) > 0));
    assert_eq!((outcome, tries.get(), inflater.opened_bytes), (Some(()), 2, 3 << 20));
}
