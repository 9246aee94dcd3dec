//! What the fuzzer does with each input. `tests/fuzz.rs` runs the same with a seeded mutator.
//!
//! A block is decoded before its checksum is compared, and the other checksums are repaired here,
//! so no checksum stops an input from reaching the parsers and decoders.

mod walker;

use slabik::query::{Key, Query, Record, Unpacker, line_splits};
use slabik::stats::{Settings, Survey};
use slabik::{DecodeOptions, Error, Lexicon, Markup, Method, Options, SeekableDecoder, Unit};
use std::io::{Cursor, Read, Seek, SeekFrom};

#[rustfmt::skip]
pub const TARGETS: [&str; 26] = [
    "frame", "table", "mtf", "tree", "model", "lexicon", "xml", "charset", "recipe", "pieces", "opened", "containers",
    "media", "office", "pdf", "png", "jpeg", "font", "mail", "rtf", "dump", "wiki", "records", "annex", "bzip2",
    "walker",
];

/// The targets that compress a document, each with the signature of its format.
const DOCUMENTS: [(&str, &[u8]); 8] = [
    ("office", b"PK"),
    ("pdf", b"%PDF"),
    ("png", b"\x89PNG"),
    ("jpeg", b"\xff\xd8"),
    ("font", b"\0\x01\0\0"),
    ("font", b"%!PS"),
    ("mail", b"Subject:"),
    ("rtf", b"{\\rtf"),
];

fn limits() -> DecodeOptions {
    DecodeOptions::new().threads(1).output_limit(1 << 15)
}

/// The library turns a panic into this error.
fn assert_no_panic<T>(outcome: slabik::Result<T>) {
    if let Err(Error::Internal(message)) = outcome {
        panic!("{message}");
    }
}

/// The position after `count` varints from `at` on.
fn skip_varints(bytes: &[u8], at: usize, count: usize) -> Option<usize> {
    (0..count).try_fold(at, |at, _| Some(at + bytes.get(at..)?.iter().position(|&byte| byte < 0x80)? + 1))
}

fn mend_checksums(file: &mut [u8]) -> Option<()> {
    for start in 0..file.len() {
        let varints = match file[start..] {
            [0xf5, b'b', b'l', b'k', ..] => 3,
            [0xf5, b'i', b'd', b'x', count @ 0..0x80, ..] => 1 + 2 * usize::from(count),
            _ => continue,
        };
        let end = skip_varints(file, start + 4, varints)? + 4;
        let checksum = crc32fast::hash(file.get(start..end)?);
        file.get_mut(end..end + 4)?.copy_from_slice(&checksum.to_le_bytes());
    }
    Some(())
}

fn frame(input: &[u8]) {
    let mut file = input.to_vec();
    mend_checksums(&mut file);
    assert_no_panic(slabik::decompress(&file, &limits()));
    assert_no_panic(slabik::list(file.as_slice()));
    assert_no_panic(slabik::recover(Cursor::new(&file), std::io::sink(), &limits()));
    assert_no_panic(SeekableDecoder::new(Cursor::new(&file), &limits()).and_then(|mut original| {
        original.seek(SeekFrom::Start(file.len() as u64))?;
        Ok(original.read_to_end(&mut Vec::new())?)
    }));
}

fn varint(value: usize) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { [vec![value as u8 | 0x80], varint(value >> 7)].concat() }
}

/// Decodes a block from two bytes of length and a body, whose first byte is mapped by `firsts`.
fn body(input: &[u8], firsts: impl Fn(u8) -> u8) {
    if let [low, high, first, rest @ ..] = input {
        let lengths = [usize::from(u16::from_le_bytes([*low, *high])), 1 + rest.len()].map(varint).concat();
        assert_no_panic(slabik::decompress(
            &[b"\xf5S\x02", &lengths[..], &[0; 4], &[firsts(*first)], rest].concat(),
            &limits(),
        ));
    }
}

fn text(input: &[u8], markup: Markup) {
    let unit = Unit::ALL[input.len() % Unit::ALL.len()];
    let options = Options::new().method(Method::Tree).level(2).unit(unit).markup(markup).threads(1);
    let file = slabik::compress(input, &options).unwrap();
    assert!(slabik::decompress(&file, &DecodeOptions::new().threads(1)).unwrap() == input);
    let mut survey = Survey::new(&Settings::new().markup(markup).units([]).language(slabik::Language::Neutral));
    survey.add(input).unwrap();
    assert_eq!(survey.finish().bytes, input.len() as u64);
}

/// Compresses `input`, in which each 512-byte record with the `ustar` magic gets a valid tar checksum.
fn pieces(input: &[u8]) {
    let mut bytes = input.to_vec();
    for header in bytes.as_chunks_mut::<512>().0.iter_mut().filter(|record| record[257..].starts_with(b"ustar")) {
        header[148..156].fill(b' ');
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
    let options = Options::new().method(Method::Tree).block_size([1 << 20, 1536][input.len() % 2]).threads(1);
    let file = slabik::compress(&bytes, &options).unwrap();
    assert!(slabik::decompress(&file, &DecodeOptions::new().threads(1)).unwrap() == bytes);
}

/// Compresses `input` as it is, and as the stream of a gzip file.
fn containers(input: &[u8]) {
    let options = Options::new().method(Method::Tree).threads(1);
    for bytes in [input, &[b"\x1f\x8b\x08\0\0\0\0\0\0\x03", input, &[0; 8]].concat()] {
        let file = slabik::compress(bytes, &options).unwrap();
        assert!(slabik::decompress(&file, &DecodeOptions::new().threads(1)).unwrap() == bytes);
    }
}

/// Compresses `input` and reads its text. Only fonts and pictures need `model` to be reached.
fn document(input: &[u8], method: Method) {
    let file = slabik::compress(input, &Options::new().method(method).threads(1)).unwrap();
    assert!(slabik::decompress(&file, &DecodeOptions::new().threads(1)).unwrap() == input);
    assert!(slabik::stats::document_text(input).is_err() || slabik::stats::is_packed(input));
}

/// Compresses three copies of `input` as a dump in several blocks, so that repeats are looked for.
fn wiki(input: &[u8]) {
    let (dump, options) = (input.repeat(3), Options::new().level(2).markup(Markup::Xml).threads(1));
    let file = slabik::compress(&dump, &options.block_size((dump.len() * 5 / 6).max(1024))).unwrap();
    assert!(slabik::decompress(&file, &DecodeOptions::new().threads(1)).unwrap() == dump);
}

/// The length and the body of the first block in a chain, if it is a wiki's.
fn first_block_of_dump(file: &[u8]) -> Option<Vec<u8>> {
    let mut start = [0; 10];
    slabik::Decoder::new(file.strip_prefix(b"\xf5S\x82").map(|_| file)?, &limits()).read_exact(&mut start).ok()?;
    let block = slabik::list(file).ok()?.remove(0);
    let body = &file[skip_varints(file, 7, 3)? + 8..3 + block.compressed_length as usize];
    (start == *b"<mediawiki").then(|| [&(block.length as u16).to_le_bytes(), body].concat())
}

fn keys() -> [Key; 2] {
    ["misto/nazev", "misto/@id"].map(|key| key.parse().unwrap())
}

/// The offsets of the good records, each of which is also written as JSON.
fn offsets(records: impl Iterator<Item = slabik::Result<Record>>) -> Vec<u64> {
    let good = records.filter_map(|record| record.map_err(|error| assert_no_panic::<()>(Err(error))).ok());
    good.inspect(|record| record.write_json(&mut Vec::new())).map(|record| record.offset()).collect()
}

/// Reads `input` as XML: sequentially, by its splits and by its index.
fn records(input: &[u8]) {
    let (query, key) = (Query::new("misto").unwrap().options(limits()), &keys()[input.len() % 2]);
    let file = slabik::compress(input, &Options::new().level(1).block_size(1024).keys(keys()).threads(1)).unwrap();
    let Ok(all) = query.records(input).map(Vec::from_iter) else { return };
    let (is_sound, all) = (all.iter().all(Result::is_ok), offsets(all.into_iter()));
    let splits = query.splits(Cursor::new(&file), 1).unwrap();
    let apart = offsets(splits.iter().flat_map(|split| split.records(Cursor::new(&file), &limits()).unwrap()));
    let value = ["Stará cihelna", "1002"][input.len() % 2];
    let (scanned, got) = (query.filter(input, key, value).unwrap(), query.get(Cursor::new(&file), key, value).unwrap());
    assert!((apart == all && offsets(scanned) == offsets(got)) || !is_sound);
}

/// Repairs the checksums of the annex that `file` starts with, and those of a key table of one page.
fn mend_annex(file: &mut [u8]) -> Option<()> {
    let content = skip_varints(file, 5, 1)?;
    let end =
        content + file[5..content].iter().rfold(0, |length, &byte| (length & 0xffff) << 7 | usize::from(byte & 0x7f));
    let page_sum = skip_varints(file, content, 7).filter(|_| file[4] == 2);
    let mut mend = |covered: std::ops::Range<usize>, at: usize| {
        let checksum = crc32fast::hash(file.get(covered)?);
        file.get_mut(at..at + 4).map(|place| place.copy_from_slice(&checksum.to_le_bytes()))
    };
    if let Some(at) = page_sum {
        mend(at + 8..end, at)?;
        mend(content..at + 4, at + 4)?;
    }
    mend(0..end, end)
}

/// Queries a file whose outline and key tables may say anything.
fn annex(input: &[u8]) {
    let mut file = input.to_vec();
    for start in (0..input.len()).filter(|&start| input[start..].starts_with(b"\xf5anx")) {
        mend_annex(&mut file[start..]);
    }
    mend_checksums(&mut file);
    let query = Query::new("misto").unwrap().options(limits());
    assert_no_panic(slabik::list(file.as_slice()));
    assert_no_panic(query.get(Cursor::new(&file), &keys()[1], "1002").map(offsets));
    for split in query.splits(Cursor::new(&file), 1).unwrap_or_default() {
        assert_no_panic(split.records(Cursor::new(&file), &limits()).map(offsets));
    }
    for split in line_splits(Cursor::new(&file), 2000).unwrap_or_default() {
        assert_no_panic(
            split.text(Cursor::new(&file), &limits()).and_then(|mut text| Ok(text.read_to_end(&mut Vec::new())?)),
        );
    }
}

fn unpack(input: &[u8]) {
    let outcome =
        Unpacker::new(input, &limits()).and_then(|reader| Ok(reader.take(1 << 20).read_to_end(&mut Vec::new())?));
    assert!(outcome.is_ok() || !format!("{outcome:?}").contains("internal error"), "{outcome:?}");
}

/// Changes a small lexicon: each three bytes of `input` give a position, and a value to fill some bytes there with.
fn lexicon(input: &[u8]) {
    let versions = [&include_bytes!("../golden/own.lex")[..], include_bytes!("../golden/own-2.lex")];
    let mut file = versions[input.len() % 2].to_vec();
    let end = file.len() - 4;
    for &[low, high, value] in input.as_chunks().0 {
        // Half of the changes go to the start, where the structure is.
        let at = usize::from(u16::from_le_bytes([low, high]) >> 1);
        let span =
            if low & 1 == 0 { at / 8..at / 8 + 1 } else { at * end / (1 << 15)..end.min(at * end / (1 << 15) + 400) };
        file[span].fill(value);
    }
    let checksum = crc32fast::hash(&file[..end]);
    file[end..].copy_from_slice(&checksum.to_le_bytes());
    if let Ok(lexicon) = Lexicon::from_bytes(file) {
        let text = ["Milá Jitko, ABC 12 konečně. ".repeat(2).as_bytes(), &input[..input.len().min(20)]].concat();
        let options = Options::new().lexicon(lexicon.clone()).level([5, 9][input.len() / 2 % 2]).threads(1);
        let file = slabik::compress(&text, &options).unwrap();
        assert!(slabik::decompress(&file, &limits().lexicon(lexicon)).unwrap() == text);
    }
}

pub fn run(target: &str, input: &[u8]) {
    match (target, input) {
        ("frame", _) => frame(input),
        // A tree's body whose table is all the input.
        ("table", [count, table @ ..]) => {
            body(&[&[0xff, 0x7f, 2, 0][..], &varint((*count).into()), &varint(table.len()), table].concat(), |_| 2)
        }
        ("mtf", _) => body(input, |_| 1),
        ("tree", _) => body(input, |first| first & 0x40 | 2),
        ("model", _) => body(input, |first| if first & 8 == 0 { 3 } else { first & 0xf }),
        ("lexicon", _) => lexicon(input),
        ("xml", [0, rest @ ..]) => body(rest, |first| first & 2 | 0x20),
        ("xml", _) => text(input, Markup::Xml),
        ("charset", [0, rest @ ..]) => body(rest, |first| first & 2 | 0x10),
        ("charset", _) => text(input, Markup::Text),
        ("recipe", _) => body(input, |_| 0x80),
        ("pieces", _) => pieces(input),
        ("opened", _) => body(input, |_| 0x81),
        ("containers", _) => containers(input),
        ("dump", _) => body(input, |_| 0x80),
        ("wiki", _) => wiki(input),
        ("records", _) => records(input),
        ("annex", _) => annex(input),
        ("bzip2", _) => unpack(input),
        ("walker", _) => walker::run(input, &limits()),
        ("media", _) => body(input, |_| 5),
        ("png" | "font", _) => document(input, Method::Model),
        ("office" | "pdf" | "jpeg" | "mail" | "rtf", _) => document(input, Method::Tree),
        _ => assert!(TARGETS.contains(&target), "the targets are {TARGETS:?}"),
    }
}

/// Inputs for `target` to start from, made of a good `.syl` file.
pub fn seeds(target: &str, file: &[u8]) -> Vec<Vec<u8>> {
    if target == "dump" {
        return Vec::from_iter(first_block_of_dump(file));
    }
    let Ok(original) = slabik::decompress(file, &limits()) else { return Vec::new() };
    let block = slabik::list(file).unwrap().remove(0);
    let body = skip_varints(file, 3, 2).filter(|_| file[2] < 0x80 && block.method.is_some()).map(|at| &file[at + 4..]);
    let with_length = body.map(|body| [&(original.len() as u16).to_le_bytes(), body].concat());
    let layered = |layer: u8| {
        with_length
            .iter()
            .filter(|seed| seed[2] & layer != 0)
            .map(|seed| [&[0], &seed[..]].concat())
            .collect::<Vec<_>>()
    };
    match (target, body) {
        ("recipe", Some([0x80, ..])) if block.lexicon.is_none() => Vec::from_iter(with_length),
        ("wiki", _) if original.starts_with(b"<mediawiki") => vec![original[..original.len().min(6000)].to_vec()],
        ("pieces", Some([0x80, ..])) => vec![original],
        ("opened", Some([0x81, ..])) if block.lexicon.is_none() => Vec::from_iter(with_length),
        ("containers", Some([0x81, ..])) => vec![original],
        _ if DOCUMENTS.iter().any(|&(name, start)| name == target && original.starts_with(start)) => vec![original],
        ("media", Some([5, ..])) => Vec::from_iter(with_length),
        ("media", Some([0x81, ..])) => {
            let last = block.streams.iter().rfind(|stream| ["fonts", "pages", "pictures"].contains(&stream.kind));
            let coded = |length: u64| &file[file.len() - length as usize..];
            Vec::from_iter(
                last.map(|last| {
                    [&(last.length as u16).to_le_bytes()[..], &[5], coded(last.compressed_length)].concat()
                }),
            )
        }
        ("records", _) if original.len() < 8000 && block.markup == Markup::Xml => vec![original],
        ("annex", _) if !block.keys.is_empty() => vec![file.to_vec()],
        ("bzip2", _) if block.markup == Markup::Xml => {
            let (mut encoder, mut packed) =
                (bzip2::read::BzEncoder::new(&original[..], Default::default()), Vec::new());
            encoder.read_to_end(&mut packed).unwrap();
            vec![packed]
        }
        ("walker", _) => walker::seeds(file, original),
        ("frame", _) if block.lexicon.is_none() => vec![file.to_vec()],
        ("table", Some([2, _, rest @ ..])) => {
            Vec::from_iter(skip_varints(rest, 0, 2).map(|at| [&rest[..1], &rest[at..at + block.table_length]].concat()))
        }
        ("lexicon", _) => vec![file[file.len() - 6 - file.len() % 4..].to_vec()],
        ("xml", _) if block.markup == Markup::Xml => [layered(0x20), vec![original]].concat(),
        ("charset", _) if block.encoding.is_some() => [layered(0x10), vec![original]].concat(),
        _ if block.method.is_some_and(|method| method.name() == target) => {
            Vec::from_iter(with_length.filter(|seed| seed[2] & 0xb0 == 0))
        }
        _ => Vec::new(),
    }
}
