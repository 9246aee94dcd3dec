//! Samples and generators that the test files share.

#![allow(dead_code, reason = "each test file uses a part")]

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

/// `text` in each form that people save, with the name of its encoding.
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
