//! Wikis and their histories: what repeats or follows from the rest costs next to nothing.

use crate::common::*;
use slabik::{Method, Options, SeekableDecoder};
use std::io::{Cursor, Read, Seek, SeekFrom};

fn golden(name: &str) -> String {
    let file = std::fs::read(format!("{}/tests/golden/good/{name}.syl", env!("CARGO_MANIFEST_DIR"))).unwrap();
    String::from_utf8(decompress(&file).unwrap()).unwrap()
}

fn sorted_size(text: &str) -> usize {
    round_trip(text.as_bytes(), &Options::new().method(Method::Tree)).len()
}

#[test]
fn hashes_that_are_right_are_free() {
    let dump = golden("wiki-revisions");
    let wrong = dump.replace("</text>", " </text>");
    assert!(sorted_size(&dump) + 12 * 18 < sorted_size(&wrong));
    // Some are right, some are wrong, and some look like blanks.
    sorted_size(&dump.replacen("</text>", " </text>", 5));
    sorted_size(&dump.replacen("<text ", "<text bytes=\"##\" ", 1));
}

#[test]
fn a_revision_costs_about_its_edit() {
    let dump = golden("wiki-history");
    let file = round_trip(dump.repeat(2).as_bytes(), &Options::new().block_size(dump.len() + 1000));
    let first = slabik::list(file.as_slice()).unwrap()[0].compressed_length as usize;
    assert!(first < sorted_size(CZECH) + 200 + 60 * 20, "{first}");

    let (mut original, mut part) = (SeekableDecoder::new(Cursor::new(file), &Default::default()).unwrap(), [0; 100]);
    original.seek(SeekFrom::Start(dump.len() as u64 + 50_000)).and_then(|_| original.read_exact(&mut part)).unwrap();
    assert_eq!(part, dump.as_bytes()[50_000..50_100]);
}

#[test]
fn a_label_costs_less_than_its_words_would_elsewhere() {
    let dump = golden("wiki-links");
    assert!(sorted_size(&dump) * 10 < sorted_size(&dump.replace('|', "!")) * 9);
}

#[test]
fn long_repeats_come_back_whatever_bytes_are_left_for_marks() {
    let page = [&prose(3000, 1)[..], b"\n"].concat();
    for controls in [0, 5, 32] {
        let text = [Vec::from_iter(0..controls), page.repeat(40), vec![b'a'; 9000], prose(5000, 2)].concat();
        let file = round_trip(&text, &Options::new().block_size(100_000));
        assert!(file.len() < 6000, "{}", file.len());
    }
}

#[test]
fn a_lexicon_spells_the_words_that_it_knows() {
    let text = golden("tree-known-words");
    let table = |language| {
        let file = round_trip(
            text.as_bytes(),
            &Options::new().method(Method::Tree).unit(slabik::Unit::Word).language(language),
        );
        slabik::list(file.as_slice()).unwrap()[0].table_length
    };
    assert_ne!(table(slabik::Language::Czech), table(slabik::Language::Neutral));
}

#[test]
fn a_text_may_quote_the_hash_of_another() {
    let dump = golden("wiki-history");
    let quotes = dump.split("<sha1>").skip(1).map(|rest| format!("<text >{}</text>", &rest[..rest.find('<').unwrap()]));
    let dump = dump.clone() + &String::from_iter(quotes);
    round_trip(dump.repeat(2).as_bytes(), &Options::new().block_size(dump.len() * 9 / 8));
}
