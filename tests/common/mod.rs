//! Samples and generators that the test files share.

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the tests of the command use a part"))]

#[cfg(all(unix, feature = "cli"))]
pub mod packing;
#[cfg(all(unix, feature = "cli"))]
pub mod shell;

use fastrand::Rng;
use slabik::{DecodeOptions, Options};
use unicode_normalization::UnicodeNormalization;

pub const CZECH: &str = include_str!("../../corpora/cs.txt");
pub const SLOVAK: &str = include_str!("../../corpora/sk.txt");
pub const ENGLISH: &str = include_str!("../../corpora/en.txt");
pub const XML: &str = include_str!("../../corpora/stations.xml");

pub fn decompress(file: &[u8]) -> slabik::Result<Vec<u8>> {
    slabik::decompress(file, &DecodeOptions::new())
}

/// Compresses, checks that the bytes come back, and returns the file.
pub fn round_trip(bytes: &[u8], options: &Options) -> Vec<u8> {
    let file = slabik::compress(bytes, options).unwrap();
    let restored = decompress(&file);
    assert!(
        restored.as_ref().is_ok_and(|restored| restored == bytes),
        "{:?} {options:?} {:?}",
        restored.err(),
        bytes.escape_ascii().to_string()
    );
    file
}

pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Czech words in a random order, up to exactly `length` bytes.
pub fn prose(length: usize, seed: u64) -> Vec<u8> {
    let (words, mut random) = (CZECH.split_inclusive(' ').collect::<Vec<_>>(), Rng::with_seed(seed));
    std::iter::repeat_with(|| words[random.usize(..words.len())].bytes()).flatten().take(length).collect()
}

pub fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

/// Replaces, removes, repeats or cuts off a few parts of `bytes`.
pub fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = bytes.len().min(start + random.usize(..20));
        match random.u8(..8) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(start..end)),
            2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            3 => bytes.insert(start, pick(random, b"<>&\"'/ \r\n\0\xff")),
            _ => bytes[start..end].iter_mut().take(1).for_each(|byte| *byte ^= random.u8(1..)),
        }
    }
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// `text` in each common encoding, with and without BOM, CRLF and NFD, and the name of that encoding.
pub fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, returned) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("utf-8", marked.clone().into_bytes()),
        ("utf-8", returned.clone().into_bytes()),
        ("utf-8", text.nfd().collect::<String>().into_bytes()),
        ("windows-1250", encoding_rs::WINDOWS_1250.encode(&returned).0.into_owned()),
        ("iso-8859-2", encoding_rs::ISO_8859_2.encode(text).0.into_owned()),
        ("utf-16le", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("utf-16le", utf16(text, u16::to_le_bytes)),
        ("utf-16be", utf16(&marked, u16::to_be_bytes)),
        ("utf-16be", utf16(&text.nfd().collect::<String>(), u16::to_be_bytes)),
    ]
}

/// `text` with lines of at most `width` characters.
pub fn wrapped(text: &str, width: usize) -> String {
    let (mut out, mut column) = (String::new(), 0);
    for line in text.lines() {
        for word in line.split(' ') {
            let length = word.chars().count();
            if column > 0 {
                let fits = column + 1 + length <= width;
                out.push(if fits { ' ' } else { '\n' });
                column = if fits { column + 1 } else { 0 };
            }
            out += word;
            column += length;
        }
        out.push('\n');
        column = 0;
    }
    out
}

/// The sentences of `text` in a random order, each with a number of its own, up to about `length` bytes.
pub fn shuffled(text: &str, length: usize, seed: u64) -> Vec<u8> {
    let (sentences, mut random) = (text.split_inclusive(". ").collect::<Vec<_>>(), Rng::with_seed(seed));
    let mut out = Vec::new();
    while out.len() < length {
        out.extend(format!("{} {}", random.u16(..), pick(&mut random, &sentences)).bytes());
    }
    out
}

/// A ustar archive of these files.
pub fn tar(members: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (number, member) in members.iter().map(AsRef::as_ref).enumerate() {
        let name = format!("dopisy/{number}.txt");
        let fields =
            format!("{name:\0<100}0000644\x000001750\x000001750\0{:011o}\x0014000000000\0        0", member.len());
        let mut header = format!("{fields:\0<257}{:\0<255}", "ustar\x0000").into_bytes();
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        archive.extend(header.iter().chain(member));
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    [archive, vec![0; 1024]].concat()
}

/// The kind and method of each stream that holds content, in all blocks.
pub fn streams(file: &[u8]) -> Vec<(&'static str, Option<slabik::Method>)> {
    let all = slabik::list(file).unwrap().into_iter().flat_map(|block| block.streams);
    all.filter(|stream| !["recipe", "layers", "headers"].contains(&stream.kind))
        .map(|stream| (stream.kind, stream.method))
        .collect()
}

/// The size of `bytes` with no options, after checking the round trip.
pub fn size(bytes: &[u8]) -> usize {
    round_trip(bytes, &Options::new()).len()
}
