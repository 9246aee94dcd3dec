//! Built-in and trained lexicons, on documents in the encodings and forms that people save them in.

use crate::common::*;
use slabik::{DecodeOptions, Error, Language, Lexicon, Method, Options, Trainer};
use std::time::Duration;

#[test]
fn each_language_gets_its_own_lexicon_with_no_option() {
    let mut ids = std::collections::HashSet::new();
    for sample in [CZECH, SLOVAK, ENGLISH] {
        let file = round_trip(sample.as_bytes(), &Options::new());
        assert!(file.len() * 8 < sample.len() * 2, "{}", file.len());
        assert!(ids.insert(slabik::list(file.as_slice()).unwrap()[0].lexicon.unwrap()));
    }
}

#[test]
fn a_sentence_of_100_bytes_takes_at_most_45() {
    let sentence = "Vláda ve středu schválila návrh zákona, který má od příštího roku zvýšit důchody.\n";
    assert!(sentence.len() >= 95 && size(sentence.as_bytes()) <= 45);
}

#[test]
fn saved_forms_cost_about_the_same_by_every_method() {
    for sample in [CZECH, SLOVAK] {
        for &method in Method::ALL {
            let options = Options::new().method(method);
            let plain = round_trip(sample.as_bytes(), &options).len();
            for (name, bytes) in saved_forms(sample) {
                assert!(round_trip(&bytes, &options).len() <= plain + 4, "{name} {method}");
            }
        }
    }
}

#[test]
fn one_stray_byte_or_line_ending_does_not_forfeit_a_form() {
    let plain = size(CZECH.as_bytes());
    for (name, bytes) in saved_forms(CZECH) {
        for stray in [0x81, b'\n'] {
            let mut bytes = bytes.clone();
            bytes.insert(bytes.len() / 4 * 2, stray);
            assert!(size(&bytes) <= plain + 30, "{name} {stray} {} {plain}", size(&bytes));
        }
    }
}

#[test]
fn wrapped_capital_and_unaccented_text_still_gains() {
    use unicode_normalization::UnicodeNormalization;
    let plain = size(CZECH.as_bytes());
    assert!(size(wrapped(CZECH, 72).as_bytes()) <= plain + 20);
    assert!(size(CZECH.to_uppercase().as_bytes()) <= plain * 6 / 5);
    assert!(size(CZECH.nfd().filter(char::is_ascii).collect::<String>().as_bytes()) <= plain * 3 / 2);
}

/// The words of the Czech sample in a random order, so that no phrase repeats.
fn shuffled_czech(length: usize) -> Vec<u8> {
    let (words, mut random) = (Vec::from_iter(CZECH.split_inclusive([' ', '\n'])), fastrand::Rng::with_seed(13));
    std::iter::repeat_with(|| pick(&mut random, &words)).flat_map(str::bytes).take(length).collect()
}

#[test]
fn a_long_document_is_the_same_on_any_threads_and_smaller_at_higher_levels() {
    let (text, options) = (shuffled_czech(170_000), Options::new().lexicon(built_in("cs-2/cs-2.lex")));
    let decode = |threads| DecodeOptions::new().lexicon(built_in("cs-2/cs-2.lex")).threads(threads);
    let compress = |level, threads| slabik::compress(&text, &options.clone().level(level).threads(threads)).unwrap();
    let files = [compress(5, 2), compress(6, 2), compress(9, 2)];
    assert!(files[0] == compress(5, 1) && slabik::decompress(&files[0], &decode(1)).unwrap() == text);
    assert!(files.iter().all(|file| slabik::decompress(file, &decode(3)).unwrap() == text));
    assert!(files.is_sorted_by(|lower, higher| lower.len() > higher.len()), "{:?}", files.map(|file| file.len()));
}

#[test]
fn texts_around_the_length_that_gets_lanes_come_back() {
    for (length, level) in [(16_383, 5), (16_384, 5), (16_385, 9)] {
        round_trip(&shuffled_czech(length), &Options::new().level(level));
        // Nearly all of these tokens are in one predicted stretch.
        round_trip(&b"a ".repeat(length)[..length], &Options::new().method(Method::Model).language(Language::Czech));
    }
}

#[test]
fn a_second_copy_of_a_long_text_costs_next_to_nothing() {
    let text = shuffled_czech(30_000);
    assert!(size(&text.repeat(2)) < size(&text) + 100);
}

#[test]
fn little_memory_falls_back_to_the_first_generation() {
    let (text, limit) = (shuffled_czech(20_000), 20 << 20);
    let file = slabik::compress(&text, &Options::new().memory_limit(limit)).unwrap();
    assert_eq!(slabik::list(file.as_slice()).unwrap()[0].lexicon, Some(built_in("generation-1/cs-1.lex").id()));
    assert!(slabik::decompress(&file, &DecodeOptions::new().memory_limit(limit)).unwrap() == text);
}

#[test]
fn binary_data_goes_without_a_lexicon() {
    let numbers: Vec<u8> = (0..5000u32).flat_map(|number| (number * number).to_le_bytes()).collect();
    let file = round_trip(&numbers, &Options::new());
    assert_eq!(slabik::list(file.as_slice()).unwrap()[0].lexicon, None);
    assert!(file.len() <= round_trip(&numbers, &Options::new().method(Method::Tree)).len());
}

fn built_in(path: &str) -> Lexicon {
    Lexicon::from_bytes(std::fs::read(format!("{}/lexicons/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()).unwrap()
}

#[test]
fn built_in_lexicons_are_whole_and_never_change() {
    let ids = [
        ("generation-1/cs-1.lex", 0x2826_98b8),
        ("generation-1/sk-1.lex", 0x4b75_7a03),
        ("generation-1/en-1.lex", 0x50e1_dbdc),
        ("cs-2/cs-2.lex", 0x511b_2944),
        ("sk-2/sk-2.lex", 0xc448_1a6f),
        ("en-2/en-2.lex", 0xbf17_91a0),
        ("markup-1/markup-1.lex", 0xc24e_29a4),
    ];
    for (path, id) in ids {
        assert_eq!(built_in(path).id(), id, "{path}");
    }
}

/// Reports in a language that no built-in lexicon has.
fn report(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut sentence = || {
        let parts = [
            ["Вчора", "Сьогодні", "Уночі"],
            ["річка", "температура", "швидкість вітру"],
            ["зросла", "знизилася", "не змінилася"],
        ];
        parts.map(|words| pick(&mut random, &words)).join(" ") + ". "
    };
    (0..20).map(|_| sentence()).collect()
}

#[test]
fn a_trained_lexicon_helps_and_is_needed() {
    let mut trainer = Trainer::new();
    (0..40).for_each(|seed| assert!(trainer.document(["a", "b"][seed as usize % 2], report(seed).as_bytes())));
    assert!(!trainer.document("a", &noise(1000, 1)));
    let (mut checkpoint, mut has_validated) = (Vec::new(), false);
    let trained = trainer.hold_out("b").word_frequency("хмара", 1.0).time(Duration::from_secs(2)).train(|progress| {
        progress.checkpoint.into_iter().for_each(|bytes| checkpoint = bytes.to_vec());
        has_validated |= progress.validation.is_some();
        Ok(())
    });
    let lexicon = Lexicon::from_bytes(trained.unwrap().lexicon.as_bytes()).unwrap();
    assert!(has_validated);
    assert_eq!(trainer.resume(&checkpoint).train(|_| Ok(())).unwrap().lexicon.id(), lexicon.id());

    let (options, with) = (Options::new().lexicon(lexicon.clone()), DecodeOptions::new().lexicon(lexicon.clone()));
    for text in [report(99), CZECH.into()] {
        assert_eq!(
            slabik::decompress(&slabik::compress(text.as_bytes(), &options).unwrap(), &with).unwrap(),
            text.as_bytes()
        );
    }
    let file = slabik::compress(report(99).as_bytes(), &options).unwrap();
    assert!(file.len() < size(report(99).as_bytes()) / 2);
    assert!(
        matches!(decompress(&file), Err(Error::MissingLexicon { needed, found: None, .. }) if needed == lexicon.id())
    );

    let mut damaged = lexicon.as_bytes().to_vec();
    damaged[1000] ^= 1;
    for bytes in [&damaged, &lexicon.as_bytes()[..5000], b"", CZECH.as_bytes()] {
        assert!(matches!(Lexicon::from_bytes(bytes), Err(Error::BadLexicon(_))));
    }
}

fn trained(trainer: &mut Trainer) -> Lexicon {
    (0..20).for_each(|seed| assert!(trainer.document("reports", report(seed).as_bytes())));
    trainer.train(|_| Ok(())).unwrap().lexicon
}

#[test]
fn training_goes_on_from_a_lexicon_with_what_that_knows() {
    let first = trained(Trainer::new().symbols(900).threads(2).time(Duration::from_secs(2)));
    let untrained = trained(Trainer::new().time(Duration::ZERO));
    let second = trained(Trainer::new().start_from(first.clone()).threads(3).time(Duration::ZERO));
    let pruned = trained(Trainer::new().start_from(first.clone()).symbols(512).time(Duration::ZERO));
    assert!(pruned.as_bytes().len() <= second.as_bytes().len());
    let [first, untrained, second, pruned] = [first, untrained, second, pruned].map(|lexicon| {
        let file = slabik::compress(report(99).as_bytes(), &Options::new().lexicon(lexicon.clone())).unwrap();
        assert_eq!(slabik::decompress(&file, &DecodeOptions::new().lexicon(lexicon)).unwrap(), report(99).as_bytes());
        file.len()
    });
    assert!(second.abs_diff(first) <= 2 && pruned < untrained, "{first} {untrained} {second} {pruned}");

    let old = Lexicon::from_bytes(include_bytes!("golden/own.lex")).unwrap();
    let mut trainer = Trainer::new();
    trainer.start_from(old).document("letters", CZECH.repeat(4).as_bytes());
    assert!(trainer.train(|_| Ok(())).unwrap_err().to_string().contains("version 1"));
}

#[test]
fn training_refuses_what_cannot_work() {
    let mut trainer = Trainer::new();
    assert!(trainer.train(|_| Ok(())).unwrap_err().to_string().contains("at least"));
    trainer.document("letters", CZECH.repeat(4).as_bytes());
    assert!(trainer.weight("typo", 2.0).train(|_| Ok(())).unwrap_err().to_string().contains("letters"));
}
