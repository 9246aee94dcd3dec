//! Bodies that are written here byte by byte, as docs/format.md describes them: at its limits, and past them.

use crate::common::decompress;
use slabik::{DecodeOptions, Error, Language, Method, Options, Unit};

const REPEAT: u8 = 0;
const JOIN: u8 = 1;
const CHARSET: u8 = 2;
const TAKE: u8 = 64;

fn varint(value: usize) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { [vec![value as u8 | 0x80], varint(value >> 7)].concat() }
}

fn frame(length: usize, checksum: u32, body: &[u8]) -> Vec<u8> {
    [b"\xf5S\x02", &varint(length)[..], &varint(body.len()), &checksum.to_le_bytes(), body].concat()
}

/// A file of `original` with a stored recipe and one stored stream.
fn file(original: &[u8], held: u8, recipe: &[u8], stream: &[u8]) -> Vec<u8> {
    let body = [&[0x80, held, 0], &varint(recipe.len())[..], recipe, &[0, 1, 0, 0], &varint(stream.len()), stream];
    frame(original.len(), crc32fast::hash(original), &body.concat())
}

/// The node of 16 bytes, doubled this many times.
fn doubled(times: usize) -> Vec<u8> {
    (0..times).fold(vec![TAKE], |half, level| {
        [&[JOIN, 2], &varint(16 << level)[..], &half, &[REPEAT, if level == 0 { 0 } else { 2 }]].concat()
    })
}

#[track_caller]
fn assert_refused(file: &[u8], cause: &str) {
    let error = decompress(file).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

const SEED: &[u8] = b"sla-bi-ka-mi 123";

#[test]
fn joins_repeats_and_built_streams() {
    let original = SEED.repeat(16);
    assert_eq!(decompress(&file(&original, 8, &[&[0], &doubled(4)[..]].concat(), SEED)).unwrap(), original);
    let recipe = [&[1], &varint(256)[..], &doubled(4), &[JOIN, 2, 100, TAKE + 1, TAKE + 1]].concat();
    assert_eq!(decompress(&file(&original, 12, &recipe, SEED)).unwrap(), original);
}

#[test]
fn a_recipe_must_fit_its_streams() {
    let original = SEED.repeat(16);
    let refused =
        |recipe: &[&[u8]], stream: &[u8], cause| assert_refused(&file(&original, 8, &recipe.concat(), stream), cause);
    refused(&[&[0], &doubled(4)], &SEED[1..], "takes more than a stream has");
    refused(&[&[0], &doubled(4)], &SEED.repeat(2), "a stream has bytes left over");
    refused(&[&[0], &doubled(4), &[0]], SEED, "a recipe has bytes left over");
    refused(&[&[0, TAKE + 1]], SEED, "takes more than a stream has");
    refused(&[&[0, JOIN, 2, 16, TAKE, REPEAT, 0]], SEED, "repeats a piece that is not there");
    refused(&[&[0, JOIN, 2, 16, REPEAT, 0]], SEED, "repeats a piece that is not there");
    refused(&[&[0, JOIN, 2, 0, TAKE]], SEED, "a part is empty");
    refused(&[&[0, 63]], SEED, "unknown layer 63");
    assert_refused(&file(&original, 2, &[&[0], &doubled(4)[..]].concat(), SEED), "more memory than it says");
}

#[test]
fn nesting_and_work_are_limited() {
    let original = SEED.repeat(32);
    let unchanged = |times| [&[CHARSET, 0], &varint(original.len())[..]].concat().repeat(times);
    let nested = |times| file(&original, 255, &[&[0], &unchanged(times)[..], &doubled(5)].concat(), SEED);
    assert_eq!(decompress(&nested(27)).unwrap(), original);
    assert_refused(&nested(28), "nested too deeply");
    // A megabyte from 65,536 pieces is more work than a megabyte is allowed.
    assert_refused(&file(&SEED.repeat(1 << 16), 8, &[&[0], &doubled(16)[..]].concat(), SEED), "too much work");
}

#[test]
fn the_table_of_streams_is_checked_before_any_is_decoded() {
    let table = |rest: &[&[u8]]| frame(1 << 20, 0, &[&[0x80, 8, 0, 2, 0, TAKE, 0], &rest.concat()[..]].concat());
    assert_refused(&table(&[&varint(1025)]), "over its limit");
    assert_refused(&table(&[&[1, 0, 2], &varint(6 << 20)]), "over its limit");
    let limited =
        slabik::decompress(&table(&[&[1, 0, 3], &varint(4 << 20)]), &DecodeOptions::new().memory_limit(64 << 20));
    assert!(matches!(limited, Err(Error::MemoryLimit { .. })));
}

#[test]
fn one_symbol_needs_no_model_sort_or_stage() {
    let claim = b"\xf5S\x01\x80\x80\x80\x80\x01\x0c\0\0\0\0\x03\x06\x01\x03\xff\xe8\x0d\x80\x80\x80\x80\x01";
    assert!(matches!(decompress(claim), Err(Error::Checksum { .. })));
    let (letters, words) = ("a".repeat(500), ["ano"; 500].join(" "));
    let cases = Method::ALL.iter().map(|&method| (&letters, Unit::Byte, method));
    for (text, unit, method) in cases.chain([(&words, Unit::Word, Method::Tree), (&words, Unit::Word, Method::Model)]) {
        let options = Options::new().method(method).unit(unit).language(Language::Neutral).level(1);
        let file = crate::common::round_trip(text.as_bytes(), &options);
        assert_eq!(slabik::list(file.as_slice()).unwrap()[0].alphabet, 1, "{method} {unit}");
    }
}
