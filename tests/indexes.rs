//! An index never changes an answer, whatever the DTD, the white space and the spelling of accents.

use crate::common::*;
use fastrand::Rng;
use slabik::query::{Key, Note, Query, Record, Step};
use slabik::{DecodeOptions, Encoder, Error, Options};
use std::io::{Cursor, Write};

fn json(records: impl Iterator<Item = slabik::Result<Record>>) -> Vec<String> {
    let render = |record: Record| {
        let mut json = format!("{} ", record.offset()).into_bytes();
        record.write_json(&mut json);
        String::from_utf8(json).unwrap()
    };
    records.map(|record| record.map_or_else(|error| error.to_string(), render)).collect()
}

fn keys() -> [Key; 2] {
    ["r/k", "r/@a"].map(|key| key.parse().unwrap())
}

/// What a scan finds, which the index must find too.
#[track_caller]
fn get(file: &[u8], key: &str, value: &str) -> Vec<String> {
    let (query, key) = (Query::new("r").unwrap(), key.parse().unwrap());
    let scanned = json(query.filter(file, &key, value).unwrap());
    assert_eq!(json(query.get(Cursor::new(file), &key, value).unwrap()), scanned, "{key}={value:?}");
    scanned
}

/// Whether the splits of `file` can be read. If so, they must give what a scan gives.
#[track_caller]
fn splits_agree(file: &[u8]) -> bool {
    let (query, options) = (Query::new("r").unwrap(), DecodeOptions::new().threads(1));
    let splits = query.splits(Cursor::new(file), 200).unwrap();
    let found = json(splits.iter().flat_map(|split| split.records(Cursor::new(file), &options).unwrap()));
    let is_refused = found.contains(&Error::Unsplittable.to_string());
    assert!(is_refused || found == json(query.records(file).unwrap()));
    !is_refused
}

fn document(random: &mut Rng) -> Vec<u8> {
    let (doctype, entities) = pick(
        random,
        &[
            ("", &[][..]),
            ("", &[]),
            ("", &[]),
            ("<!DOCTYPE d SYSTEM 'd'>", &["&ccaron;", "&amp;ccaron;", "&nbsp;x"]),
            ("<!DOCTYPE d [<!ENTITY e 'x'>]>", &["&e;"]),
            ("<!DOCTYPE d [<!ENTITY e '&f;'><!ENTITY f 'y'>]>", &["&e;"]),
            ("<!DOCTYPE d [<!ATTLIST r a NMTOKEN 'x'>]>", &[]),
        ],
    );
    let spellings =
        [&["x", " x ", "y", "č", "c&#x30c;", "x\r<!---->\ny", "1", "2", "3", "4", "5", "6"], entities].concat();
    let space = |random: &mut Rng| if random.u8(..8) == 0 { " xml:space='preserve'" } else { "" };
    let record = |random: &mut Rng| match (random.u8(..4), pick(random, &spellings)) {
        (0, value) if !value.contains('<') => format!("<r a='{value}'/>\n"),
        (_, value) => format!("<r><k{}>{value}</k></r>\n", space(random)),
    };
    let group = |random: &mut Rng| {
        format!("<g{}>{}</g>", space(random), String::from_iter((0..random.usize(..20)).map(|_| record(random))))
    };
    let body = format!("{doctype}<d{}>{}</d>", space(random), String::from_iter((0..4).map(|_| group(random))));
    match random.u8(..4) {
        0 => encoding_rs::WINDOWS_1250.encode(&format!("<?xml version='1.0' encoding='cp1250'?>{body}")).0.into(),
        _ => body.into(),
    }
}

fn compressed(text: &[u8], keys: &[Key], random: &mut Rng) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), &Options::new().level(1).threads(1).keys(keys.to_vec())).unwrap();
    for block in text.chunks(random.usize(100..500)) {
        encoder.write_all(block).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

/// `file` as if it had no caveats, like those that 1.1 wrote.
fn without_caveats(mut file: Vec<u8>) -> Vec<u8> {
    while let Some(annex) = file.windows(5).position(|mark| mark == b"\xf5anx\x03") {
        file[annex + 4] = 99;
    }
    file
}

#[test]
fn indexes_and_splits_give_the_values_of_a_scan() {
    let mut hits = 0;
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let mut documents = Vec::from_iter((0..pick(random, &[1, 1, 2, 3])).map(|_| document(random)));
        if random.u8(..8) == 0 {
            documents.last_mut().into_iter().for_each(|last| last.truncate(last.len() - "</d>".len()));
        }
        let (text, keys) = (documents.concat(), &keys()[..pick(random, &[0, 2, 2, 2])]);
        let file = match random.bool() {
            true => compressed(&text, keys, random),
            false => documents.iter().flat_map(|document| compressed(document, keys, random)).collect(),
        };
        assert!(splits_agree(&text) && splits_agree(&file), "{seed}");
        for file in [file.clone(), without_caveats(file)] {
            splits_agree(&file);
            for key in ["r/k", "r/k", "r/@a"] {
                hits += get(&file, key, pick(random, &["x", " x ", "y", "č", "c\u{30c}", "&ccaron;", "x\n\ny"])).len();
            }
        }
    }
    assert!(hits > 2000, "{hits}");
}

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/good/{name}.syl", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn stored_tables_miss_nothing() {
    let cases = [
        ("tables-spellings", "r/k", "Čapek", 2),
        ("tables-spellings", "r/k", "C\u{30c}apek", 2),
        ("tables-spellings", "r/@a", "Kolín", 1),
        ("tables-spellings", "r/k", " a ", 1),
        ("tables-spellings", "r/k", "a", 0),
        ("tables-root-space", "r/k", " 200 ", 1),
        ("tables-root-space", "r/k", "200", 0),
        ("tables-html", "r/k", "Grün", 1),
        ("tables-dtd", "r/k", "in", 1),
        ("tables-dtd", "r/@a", "x", 304),
        ("tables-joined", "r/k", "řeč", 1),
        ("annex-caveats", "r/k", "Grün", 1),
        ("annex-caveats", "r/k", " b ", 99),
    ];
    for (name, key, value, count) in cases {
        assert_eq!(get(&golden(name), key, value).len(), count, "{name}: {value:?}");
        splits_agree(&golden(name));
    }
}

/// Damages block number `block`, which only a look-up by the index gets past without a word.
fn assert_skips(mut file: Vec<u8>, block: usize, value: &str, count: usize) {
    let end: u64 = slabik::list(&file[..]).unwrap()[..=block].iter().map(|block| block.compressed_length).sum();
    file[end as usize - 7] ^= 1;
    assert!(decompress(&file).is_err());
    let steps = Query::new("r").unwrap().get(Cursor::new(file), &keys()[0], value).unwrap().steps();
    assert_eq!(steps.inspect(|step| assert!(matches!(step, Ok(Step::Record(_))), "{step:?}")).count(), count);
}

#[test]
fn the_index_is_used_where_it_cannot_miss() {
    assert_skips(golden("tables-spellings"), 4, "Čapek", 2);
    assert_skips(golden("annex-caveats"), 1, "Grün", 1);
    // As in MediaWiki, the text preserves its white space, and may span blocks.
    let page = |number: usize| {
        format!("<r><k>Č {number}</k><text xml:space='preserve'>{}</text></r>", "text\n".repeat(number * 9))
    };
    let wiki = format!("<d>{}</d>", String::from_iter((0..40).map(page)));
    let file = slabik::compress(wiki.as_bytes(), &Options::new().level(1).block_size(1024).keys(keys())).unwrap();
    assert_skips(file.clone(), 0, "Č 30", 1);
    assert_skips(without_caveats(file), 2, "Č 30", 1);
}

#[test]
fn damage_that_may_hide_the_only_match_is_an_error() {
    let mut file = golden("tables-html");
    file[60] ^= 1;
    let find = |value| json(Query::new("r").unwrap().get(Cursor::new(&file), &keys()[0], value).unwrap());
    assert!(matches!(&find("200")[..], [record] if record.ends_with(r#"{"k":"200"}"#)));
    assert!(matches!(&find("Grün")[..], [error] if error.contains("damaged")));
}

#[test]
fn an_archive_is_read_whole_whatever_its_index() {
    let members =
        [b"<d><r><k>1</k></r></d>".repeat(99), b"<?xml version='1.0' encoding='cp1250'?><r><k>\xe8</k></r>".into()];
    let options = Options::new().level(1).block_size(1024).keys(keys());
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.write_all(&tar(&members)).unwrap();
    let (file, notes) = encoder.finish_with_notes().unwrap();
    assert!(matches!(notes[..], [Note::Skipped { .. }, Note::Skipped { .. }]));
    for file in [file.clone(), without_caveats(file)] {
        assert_eq!(get(&file, "r/k", "č").len(), 1);
        assert!(splits_agree(&file));
    }
}
