//! Any input survives a round trip, with every method and unit and through every entry point of the library.

use crate::common::*;
use fastrand::Rng;
use slabik::{Context, Cut, DecodeOptions, Decoder, Encoder, Language, Markup, Method, Options, Unit};
use std::io::{Read, Write};

fn arbitrary_text(random: &mut Rng) -> Vec<u8> {
    let odd = [
        "McDonald ",
        "ÚŘAD",
        " ",
        "  ",
        "\r\n",
        "\n",
        "e\u{301}",
        "\u{301}",
        "日本語",
        "Привет",
        "😀",
        "007",
        "ß",
        "İ",
        "ǅ",
        "\u{feff}",
        "\0",
    ];
    let mut bytes = Vec::new();
    for _ in 0..random.usize(..12) {
        match random.u8(..8) {
            0 => bytes.extend(noise(random.usize(..40), random.u64(..))),
            1 => bytes.extend(pick(random, &odd).repeat(random.usize(..400)).bytes()),
            2 | 3 => (0..random.usize(..30)).for_each(|_| bytes.extend(pick(random, &odd).bytes())),
            _ => {
                let sample = pick(random, &[CZECH, SLOVAK, ENGLISH, XML]).as_bytes();
                bytes.extend(sample.iter().skip(random.usize(..sample.len())).take(random.usize(..500)));
            }
        }
    }
    bytes
}

fn maybe<T: Copy>(random: &mut Rng, all: &[T]) -> Option<T> {
    all.get(random.usize(..=all.len())).copied()
}

#[test]
fn arbitrary_bytes_with_arbitrary_options() {
    let mut random = Rng::with_seed(1);
    for _ in 0..500 {
        let options = Options::new()
            .level(random.u8(1..=9))
            .method(maybe(&mut random, Method::ALL))
            .unit(maybe(&mut random, Unit::ALL))
            .markup(maybe(&mut random, Markup::ALL))
            .language(maybe(&mut random, Language::ALL))
            .cut(pick(&mut random, Cut::ALL))
            .block_size(pick(&mut random, &[1024, 1500, 1 << 20]));
        round_trip(&arbitrary_text(&mut random), &options);
    }
}

/// Flags for capitals can make more symbols than there are bytes, and a longer table than text.
#[test]
fn short_words_in_either_case() {
    let mut random = Rng::with_seed(8);
    let parts = ["A", "a", "Ž", "ž", ",", "\n", " ", "Ab", "ab", "a^", "^", "1", "É\u{301}", "É", "é", "„", "×"];
    let distinct: String = ('\u{4e00}'..'\u{5200}').collect();
    for turn in 0..600 {
        let chosen: Vec<_> = (0..random.usize(2..8)).map(|_| pick(&mut random, &parts)).collect();
        let text: String = (0..random.usize(..600)).map(|_| pick(&mut random, &chosen)).collect();
        let text =
            [text, "A,A,a,".repeat(200), format!("A,a.{distinct}")][if turn < 20 { 1 + turn % 2 } else { 0 }].clone();
        round_trip(
            text.as_bytes(),
            &Options::new()
                .method(pick(&mut random, &[Method::Tree, Method::Model]))
                .unit(Unit::Word)
                .language(Language::Neutral),
        );
    }
}

#[test]
fn every_method_and_unit_shrinks_the_samples() {
    for sample in [CZECH, SLOVAK, ENGLISH, XML] {
        for &method in Method::ALL {
            for &unit in Unit::ALL {
                let file = round_trip(sample.as_bytes(), &Options::new().method(method).unit(unit));
                assert!(file.len() < sample.len() * 4 / 5, "{method} {unit}");
                assert_eq!(slabik::list(file.as_slice()).unwrap()[0].method, Some(method));
            }
        }
    }
}

#[test]
fn sizes_around_the_thresholds() {
    let text = prose((1 << 20) + 1, 2);
    for threshold in [1, 128, 200, 1 << 10, 1 << 14, 1 << 15, 1 << 16, 1 << 18, 1 << 20] {
        for length in threshold - 1..=threshold + 1 {
            let slow = (length < 70_000).then(Options::new);
            let fast = [
                Options::new().level(3),
                Options::new().level(1).unit(Unit::Byte),
                Options::new().level(2).block_size(threshold.max(1024)),
            ];
            fast.into_iter().chain(slow).for_each(|options| drop(round_trip(&text[..length], &options)));
        }
    }
}

#[test]
fn a_million_distinct_symbols() {
    let word = |number: u32| (0..5).map(move |place| b'a' + (number / 17u32.pow(place) % 17) as u8).chain([b' ']);
    let text: Vec<u8> = (0..1_050_000).flat_map(word).collect();
    let file = round_trip(&text, &Options::new().method(Method::Mtf).unit(Unit::Word));
    assert!(slabik::list(file.as_slice()).unwrap()[0].alphabet > 1_000_000);
    round_trip(&text, &Options::new().level(1));
}

#[test]
fn more_characters_than_a_compact_alphabet_holds() {
    let text: String = ('\u{20000}'..'\u{32000}').flat_map(|c| [c, c, ' ']).collect();
    for unit in [Unit::Char, Unit::Word] {
        round_trip(text.repeat(2).as_bytes(), &Options::new().level(1).unit(unit));
    }
}

#[test]
fn noise_is_stored_with_little_overhead() {
    for (length, overhead) in [(0, 12), (1, 12), (100, 12), (5000, 12), (70_000, 12), (3_000_000, 316)] {
        assert!(round_trip(&noise(length, 3), &Options::new().block_size(1 << 20)).len() <= length + overhead);
    }
}

#[test]
fn threads_and_write_sizes_do_not_change_the_bytes() {
    let text = prose(300_000, 4);
    let options = Options::new().block_size(40_000);
    let expected = round_trip(&text, &options.clone().threads(1));
    for (threads, step) in [(2, 7), (3, 40_000), (16, 100_001)] {
        let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(threads)).unwrap();
        text.chunks(step).for_each(|chunk| encoder.write_all(chunk).unwrap());
        assert!(encoder.finish().unwrap() == expected);
        assert!(slabik::decompress(&expected, &DecodeOptions::new().threads(threads)).unwrap() == text);
    }
    let (text, options) = (prose(1_200_000, 5), Options::new().level(3).unit(Unit::Char));
    assert!(round_trip(&text, &options.clone().threads(1)) == round_trip(&text, &options.threads(2)));
}

#[test]
fn joined_files_decode_as_one() {
    let parts = [CZECH, "", XML, ENGLISH];
    let joined = parts.map(|part| round_trip(part.as_bytes(), &Options::new().block_size(2000))).concat();
    assert_eq!(decompress(&joined).unwrap(), parts.concat().as_bytes());
}

#[test]
fn what_was_flushed_can_be_read() {
    let mut encoder = Encoder::new(Vec::new(), &Options::new()).unwrap();
    encoder.write_all(CZECH.as_bytes()).unwrap();
    encoder.flush().unwrap();
    let mut read = Vec::new();
    let error = Decoder::new(encoder.get_ref().as_slice(), &DecodeOptions::new()).read_to_end(&mut read).unwrap_err();
    assert!(matches!(error.into(), slabik::Error::Truncated) && read == CZECH.as_bytes());
    assert_eq!(decompress(&encoder.finish().unwrap()).unwrap(), CZECH.as_bytes());
}

#[test]
fn a_failed_write_is_never_followed_by_a_whole_frame() {
    let mut small = [0; 100];
    let mut encoder = Encoder::new(&mut small[..], &Options::new().block_size(1024).threads(1)).unwrap();
    assert!(encoder.write_all(&prose(5000, 6)).is_err());
    assert!(encoder.finish().is_err());
}

#[test]
fn a_context_gives_what_single_calls_give() {
    let (mut context, options) = (Context::new(), Options::new());
    let lines = || CZECH.lines().chain(ENGLISH.lines()).chain(SLOVAK.lines());
    let records: Vec<_> = lines().map(|line| context.compress(line.as_bytes(), &options).unwrap()).collect();
    for (record, line) in records.iter().rev().zip(lines().rev()) {
        assert_eq!(*record, slabik::compress(line.as_bytes(), &options).unwrap());
        assert_eq!(context.decompress(record, &DecodeOptions::new()).unwrap(), line.as_bytes());
    }
}

#[test]
fn a_memory_limit_lowers_the_block_size_whatever_the_threads() {
    let (text, options) = (prose(3_000_000, 7), Options::new().level(1).memory_limit(30 << 20));
    let file = round_trip(&text, &options.clone().threads(1));
    assert!(slabik::list(file.as_slice()).unwrap().len() > 1);
    assert!(file == slabik::compress(&text, &options.threads(8)).unwrap());
    assert!(slabik::decompress(&file, &DecodeOptions::new().memory_limit(30 << 20)).unwrap() == text);
    assert!(matches!(
        slabik::compress(&text, &Options::new().memory_limit(1000)),
        Err(slabik::Error::MemoryLimit { .. })
    ));
}
