//! However a file is stored and divided, its splits and its indexes give the same records as a full scan.

use crate::common::*;
use fastrand::Rng;
use slabik::query::{Event, Key, LineSplit, Query, Record, Split, line_splits};
use slabik::{DecodeOptions, Encoder, Error, Options};
use std::collections::BTreeSet;
use std::io::{self, Cursor, Read, Seek, Write};

fn element(random: &mut Rng, depth: usize) -> String {
    let name = pick(random, &["r", "r", "k", "rr"]);
    let tag = format!("<{name} a='{}'", random.u8(..9));
    let mut content = |_| match random.u8(..10) {
        0 => "<!-- <r><k>1</k> \n-->".to_owned(),
        1 => "<![CDATA[</r><r a='1'>]]>".to_owned(),
        2 => "text\n".repeat(random.usize(..40)),
        3..6 => format!("<k>{}</k>", random.u8(..9)),
        _ => element(random, depth + 1),
    };
    match depth {
        4 => format!("{tag}/>"),
        _ => format!("{tag}>{}</{name}>\n", String::from_iter((0..3).map(&mut content))),
    }
}

fn document(random: &mut Rng) -> Vec<u8> {
    format!("<d>{}</d>", String::from_iter((0..random.usize(..12)).map(|_| element(random, 1)))).into()
}

fn keys() -> [Key; 4] {
    ["r/k", "r/@a", "rr/k", "k/@a"].map(|key| key.parse().unwrap())
}

/// `document` as it is, or in frames and blocks that end anywhere, with or without an index.
fn stored(document: &[u8], random: &mut Rng) -> Vec<u8> {
    if random.u8(..8) == 0 {
        return document.to_vec();
    }
    let (mut file, mut rest) = (Vec::new(), document);
    while !rest.is_empty() {
        let options = Options::new().level(1).threads(1).keys(keys().into_iter().filter(|_| random.u8(..5) > 0));
        let mut encoder = Encoder::new(&mut file, &options).unwrap();
        while !rest.is_empty() {
            let length = random.usize(1..600).min(rest.len());
            let line = rest[length..].iter().position(|&byte| byte == b'\n').filter(|_| random.bool());
            encoder.write_all(rest.split_off(..length + line.map_or(0, |at| at + 1)).unwrap()).unwrap();
            if random.u8(..8) == 0 {
                break;
            }
            encoder.flush().unwrap();
        }
        encoder.finish().unwrap();
    }
    file
}

type Outcome = Result<(u64, Vec<u8>), String>;

fn outcomes(records: impl Iterator<Item = slabik::Result<Record>>) -> Vec<Outcome> {
    let outcome = |record: Record| (record.offset(), record.as_bytes().to_vec());
    records.map(|record| record.map(outcome).map_err(|error| error.to_string())).collect()
}

fn of_splits(query: &Query, file: &[u8], size: u64) -> Vec<Outcome> {
    let read = |split: Split| {
        let sent = Split::from_bytes(&split.to_bytes()).unwrap();
        let found = outcomes(sent.records(Cursor::new(file), &DecodeOptions::new().threads(1)).unwrap());
        assert!(found.iter().flatten().all(|(offset, _)| split.range().contains(offset)));
        found
    };
    query.splits(Cursor::new(file), size).unwrap().into_iter().flat_map(read).collect()
}

/// A query of one name for even seeds, and of several for odd ones.
fn query_for(seed: u64) -> Query {
    Query::any_of([&["r"][..], &["r", "rr"], &["r"], &["k", "rr", "k"]][seed as usize % 4]).unwrap()
}

#[test]
fn splits_yield_each_record_once() {
    for seed in 0..800 {
        let query = query_for(seed);
        let random = &mut Rng::with_seed(seed);
        let document = document(random);
        let expected = outcomes(query.records(&document[..]).unwrap());
        assert!(expected.iter().all(Result::is_ok));
        assert!(of_splits(&query, &stored(&document, random), random.u64(..700)) == expected, "{seed}");
    }
}

#[test]
fn splits_of_an_ill_formed_document_lose_nothing_silently() {
    for seed in 0..3000 {
        let query = query_for(seed);
        let random = &mut Rng::with_seed(seed);
        let mut document = document(random);
        damage(&mut document, random);
        let expected = outcomes(query.records(&document[..]).unwrap());
        let found = of_splits(&query, &stored(&document, random), random.u64(..700));
        assert!(found == expected || found.iter().any(Result::is_err), "{seed}");
        assert!(found.iter().flatten().is_sorted_by(|a, b| a.0 < b.0), "{seed}");
    }
}

#[test]
fn an_index_finds_what_a_scan_finds() {
    let (query, mut hits) = (Query::new("r").unwrap(), 0);
    for seed in 0..800 {
        let random = &mut Rng::with_seed(seed);
        let mut document = document(random);
        if seed % 2 == 1 {
            damage(&mut document, random);
        }
        let (file, key, value) = (stored(&document, random), &keys()[random.usize(..2)], random.u8(..9).to_string());
        let good = |found: Vec<Outcome>| Vec::from_iter(found.into_iter().flatten());
        let expected = good(outcomes(query.filter(&document[..], key, &value).unwrap()));
        assert!(good(outcomes(query.get(Cursor::new(file), key, &value).unwrap())) == expected, "{seed}");
        hits += expected.len();
    }
    assert!(hits > 300, "{hits}");
}

fn pairs(wanted: &[(&str, &str)]) -> Vec<(Key, String)> {
    wanted.iter().map(|&(key, value)| (key.parse().unwrap(), value.to_owned())).collect()
}

fn texts(records: impl Iterator<Item = slabik::Result<Record>>) -> Vec<String> {
    records.map(|record| record.map_or_else(|error| error.to_string(), |record| record.text().into())).collect()
}

#[test]
fn a_record_is_the_outermost_element_with_any_of_the_names() {
    let query = Query::any_of(&["a", "b", "a"]).unwrap();
    let found = texts(query.records(&b"<d><b><a/></b><ab><a><b/></a></ab><a><b/></x><b>1</b></b></d>"[..]).unwrap());
    assert_eq!(found[..2], ["<b><a/></b>", "<a><b/></a>"]);
    assert!(found[2].contains("does not match") && found[5].contains("only its end tag"), "{found:?}");
    assert_eq!(found[3..5], ["<b/>", "<b>1</b>"]);
    assert!(Query::any_of(&[]).is_err() && Query::any_of(&["a", "b c"]).is_err());
}

#[test]
fn a_record_of_one_key_is_found_inside_a_record_of_another() {
    let (first, second) = ("<p t='A'><v id='1'/><v id='2'/></p>", "<p t='B'><v id='2'/></p>");
    let (document, query) = (format!("<d>{first}{second}</d>"), Query::any_of(&["p", "v"]).unwrap());
    let find = |wanted| query.filter_any(document.as_bytes(), &pairs(wanted)).map(texts);
    assert_eq!(find(&[("v/@id", "2"), ("p/@t", "A"), ("p/@t", "A")]).unwrap(), [first, "<v id='2'/>", "<v id='2'/>"]);
    assert_eq!(find(&[("p/v/@id", "2"), ("p/@t", "B")]).unwrap(), [first, second]);
    assert!(find(&[]).unwrap().is_empty() && find(&[("d/@t", "A")]).is_err());
}

#[test]
fn several_keys_find_the_union_of_what_each_finds() {
    let (query, mut hits) = (Query::any_of(&["k", "r", "rr"]).unwrap(), 0);
    for seed in 0..800 {
        let random = &mut Rng::with_seed(seed);
        let mut document = document(random);
        if seed % 2 == 1 {
            damage(&mut document, random);
        }
        let file = stored(&document, random);
        let wanted = Vec::from_iter((0..3).map(|_| (keys()[random.usize(..4)].clone(), random.u8(..9).to_string())));
        let alone = |(key, value): &(Key, String)| {
            outcomes(Query::new(key.record()).unwrap().filter(&document[..], key, value).unwrap())
        };
        let expected = BTreeSet::from_iter(wanted.iter().flat_map(alone));

        let filtered = outcomes(query.filter_any(&file[..], &wanted).unwrap());
        assert!(filtered.len() == expected.len() && filtered.iter().all(|found| expected.contains(found)), "{seed}");
        for found in [filtered, outcomes(query.get_any(Cursor::new(&file), &wanted).unwrap())] {
            assert!(found.iter().flatten().eq(expected.iter().flatten()), "{seed}");
        }
        hits += expected.len();
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn nested_records_are_found_once_in_a_document_of_many_buffers() {
    let page = |number| format!("<p t='{}'>{}</p>", number % 2, "<v id='1'><p t='1'/></v>".repeat(500));
    let (document, wanted) = (String::from_iter((0..100).map(page)), pairs(&[("p/@t", "1"), ("v/@id", "1")]));
    let found = outcomes(Query::any_of(&["p", "v"]).unwrap().filter_any(document.as_bytes(), &wanted).unwrap());
    assert!(found.len() == 50 + 100 * 500 && found.iter().all(Result::is_ok));
}

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/good/{name}.syl", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Asserts that one record of a golden file has `value`, both for a scan and for the stored index.
#[track_caller]
fn assert_indexed(name: &str, key: &str, value: &str) {
    let (mut file, query, key) = (golden(name), Query::new("r").unwrap(), key.parse().unwrap());
    let scanned = outcomes(query.filter(&file[..], &key, value).unwrap());
    assert_eq!(scanned.len(), 1, "{name}: {value:?}");
    // Only the index leads past a damaged first block.
    let end_of_block = 3 + slabik::list(&file[..]).unwrap()[0].compressed_length as usize;
    file[end_of_block - 10] ^= 1;
    assert!(decompress(&file).is_err(), "{name}");
    assert_eq!(outcomes(query.get(Cursor::new(&file), &key, value).unwrap()), scanned, "{name}: {value:?}");
}

#[test]
fn the_names_in_keys_are_frozen() {
    assert_indexed("annex-name-in-page", "r/ž", "čaj");
}

/// Each file has one value with every byte above 127. Its stored hash matches only while all of them decode as they did.
#[test]
fn the_code_pages_of_keys_are_frozen() {
    let listed = include_str!("golden/good.txt").lines().filter_map(|line| Some(line.split_once(".syl")?.0));
    let names = Vec::from_iter(listed.filter(|name| name.starts_with("annex-page-")));
    assert_eq!(names.len(), 34);
    for name in names {
        let record = Query::new("r").unwrap().records(&golden(name)[..]).unwrap().next().unwrap().unwrap();
        let mut value = String::new();
        record.walk(|event| {
            if let Event::Text(text) = event {
                value += text;
            }
        });
        assert_eq!(value.chars().count(), 128, "{name}");
        assert_indexed(name, "r/@a", &value);
    }
}

#[test]
fn line_splits_hold_whole_lines_and_make_the_original() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let document = [document(random), vec![b'x'; random.usize(..2000)], document(random)].concat();
        let (file, mut joined) = (stored(&document, random), Vec::new());
        for split in line_splits(Cursor::new(&file), random.u64(..700)).unwrap() {
            assert!(joined.is_empty() || joined.ends_with(b"\n") || joined.len() == document.len(), "{seed}");
            let sent = LineSplit::from_bytes(&split.to_bytes()).unwrap();
            sent.text(Cursor::new(&file), &DecodeOptions::new().threads(1)).unwrap().read_to_end(&mut joined).unwrap();
        }
        assert!(joined == document, "{seed}");
    }
}

/// Counts the reads of a file, and their bytes.
struct Counted<'a>(Cursor<&'a [u8]>, [usize; 2]);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1 = [self.1[0] + 1, self.1[1] + count])
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, target: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

fn numbered(count: u64, block_size: usize) -> Vec<u8> {
    let record = |number| format!("<r a='{number}'>{:x}</r>\n", Rng::with_seed(number).u128(..));
    let options = Options::new().level(1).block_size(block_size).keys([keys()[1].clone()]);
    slabik::compress(String::from_iter((0..count).map(record)).as_bytes(), &options).unwrap()
}

#[test]
fn a_value_or_a_split_takes_few_reads_of_a_small_part() {
    let (file, query) = (numbered(150_000, 1 << 16), Query::new("r").unwrap());
    let mut counted = Counted(Cursor::new(&file), [0; 2]);
    let mut assert_cheap = |work: &dyn Fn(&mut Counted)| {
        work(&mut counted);
        let [reads, bytes] = std::mem::take(&mut counted.1);
        assert!(reads <= 14 && bytes < file.len() / 20, "{reads} {bytes}");
    };
    assert_cheap(&|file| assert_eq!(query.get(file, &keys()[1], "77777").unwrap().count(), 1));
    assert_cheap(&|file| assert!(query.splits(file, 1).unwrap().len() > 100));
    let split = query.splits(Cursor::new(&file), 1).unwrap().remove(50);
    assert_cheap(&|file| assert!(split.records(file, &DecodeOptions::new()).unwrap().count() > 1000));
}

#[test]
fn several_keys_use_their_indexes() {
    let record =
        |number: usize| format!("<{0} a='{number}'>{1:x}</{0}>\n", ["r", "k"][number % 2], Rng::with_seed(1).u128(..));
    let document = String::from_iter((0..200).map(record));
    let mut file =
        slabik::compress(document.as_bytes(), &Options::new().level(1).block_size(1024).keys(keys())).unwrap();
    file[60] ^= 1;
    let query = Query::any_of(&["r", "k"]).unwrap();
    let find = |wanted| texts(query.get_any(Cursor::new(&file), &pairs(wanted)).unwrap());
    let expected = [101, 150, 190].map(|number| record(number).trim_end().to_owned());
    assert_eq!(find(&[("r/@a", "190"), ("k/@a", "101"), ("r/@a", "150")]), expected);
    // A key without an index needs the damaged block.
    let unindexed = query.get_any(Cursor::new(&file), &pairs(&[("r/@a", "190"), ("k/@b", "1")]));
    assert!(unindexed.and_then(Iterator::collect::<slabik::Result<Vec<_>>>).is_err());
}

#[test]
fn a_damaged_index_never_gives_a_wrong_answer() {
    let (file, query) = (numbered(60, 1024), Query::new("r").unwrap());
    let (original, first) = (decompress(&file).unwrap(), file.windows(4).position(|mark| mark == b"\xf5anx").unwrap());
    for at in first..file.len() {
        let (mut damaged, mut recovered) = (file.clone(), Vec::new());
        damaged[at] ^= 1 << (at % 8);
        let found = outcomes(query.get(Cursor::new(&damaged), &keys()[1], &(at % 60).to_string()).unwrap());
        assert_eq!(found.iter().flatten().count(), 1, "{at}");
        slabik::recover(Cursor::new(&damaged), &mut recovered, &DecodeOptions::new()).unwrap();
        assert!(recovered == original, "{at}");
    }
}

#[test]
fn a_damaged_block_fails_its_own_split_with_its_offset() {
    let (mut file, query) = (numbered(200, 1024), Query::new("r").unwrap());
    let start = 3 + slabik::list(&file[..]).unwrap()[0].compressed_length;
    file[start as usize + 100] ^= 1;
    let failure =
        |split: &Split| split.records(Cursor::new(&file), &DecodeOptions::new()).unwrap().find_map(Result::err);
    let failures: Vec<_> = query.splits(Cursor::new(&file), 1).unwrap().iter().map(failure).collect();
    assert!(matches!(failures[1], Some(Error::InPart { offset, .. }) if offset == start), "{failures:?}");
    assert_eq!(failures.iter().flatten().count(), 1);
}
