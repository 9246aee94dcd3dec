//! Files that must always decode, and files that must always fail. See `golden/README.md`.

use slabik::query::Query;
use slabik::{DecodeOptions, Lexicon, Pipeline};
use std::io::Cursor;

fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each listed file with what is expected of it.
fn listed(folder: &str) -> Vec<(String, Vec<u8>, String)> {
    let entry = |line: &str| {
        let (name, expected) = line.split_once(' ').unwrap();
        (name.to_owned(), read(&format!("{folder}/{name}")), expected.to_owned())
    };
    String::from_utf8(read(&format!("{folder}.txt"))).unwrap().lines().map(entry).collect()
}

fn assert_decode(is_chosen: impl Fn(&str) -> bool) {
    let options =
        DecodeOptions::new().lexicons(["own.lex", "own-2.lex"].map(|name| Lexicon::from_bytes(read(name)).unwrap()));
    for (name, file, expected) in listed("good").into_iter().filter(|(name, ..)| is_chosen(name)) {
        let bytes = slabik::decompress(&file, &options).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(format!("{} {:08x}", bytes.len(), crc32fast::hash(&bytes)), expected, "{name}");
    }
}

#[test]
fn small_files_decode() {
    assert_decode(|name| !name.starts_with("large-"));
}

#[test]
fn large_files_decode() {
    assert_decode(|name| name.starts_with("large-"));
}

#[test]
fn good_files_cover_every_stage_method_lexicon_and_encoding() {
    let blocks: Vec<_> =
        listed("good").iter().flat_map(|(_, file, _)| slabik::list(file.as_slice()).unwrap()).collect();
    let pipelines: Vec<_> = blocks.iter().filter_map(|block| Some(block.pipeline.as_ref()?.to_string())).collect();
    for stage in Pipeline::stage_names() {
        assert!(pipelines.iter().any(|pipeline| pipeline.split([',', ':']).any(|name| name == stage)), "{stage}");
    }
    assert!(slabik::Method::ALL.iter().all(|&method| blocks.iter().any(|block| block.method == Some(method))));
    let encodings: std::collections::HashSet<_> = blocks.iter().filter_map(|block| block.encoding).collect();
    let lexicons: std::collections::HashSet<_> = blocks.iter().filter_map(|block| block.lexicon).collect();
    assert_eq!((encodings.len(), lexicons.len()), (slabik::Encoding::ALL.len() - 1, 9));
}

#[test]
fn stored_indexes_find_their_records() {
    let query = Query::new("misto").unwrap();
    let cases = [
        ("annex-keys", "@id", "1005"),
        ("annex-one-block", "nazev", "Stará cihelna"),
        ("large-annex-pages", "@id", "8000"),
    ];
    for (name, key, value) in cases {
        let (mut file, key) = (read(&format!("good/{name}.syl")), format!("misto/{key}").parse().unwrap());
        let expected = query.filter(&file[..], &key, value).unwrap().flatten().count();
        // Only an index leads past a damaged block.
        if slabik::list(&file[..]).unwrap().len() > 1 {
            file[60] ^= 1;
        }
        let found: Vec<_> = query.get(Cursor::new(&file), &key, value).unwrap().map(Result::unwrap).collect();
        assert!(expected > 0 && found.len() == expected, "{name}");
    }
}

#[test]
fn bad_files_fail_and_say_why() {
    for (name, file, expected) in listed("bad") {
        let error = slabik::decompress(&file, &DecodeOptions::new()).expect_err(&name).to_string();
        assert!(error.contains(&expected), "{name}: {error}");
    }
}
