//! ZIP archives and gzip files: what is inside is modelled, and the same bytes come back.

use crate::common::*;
use miniz_oxide::deflate::compress_to_vec as deflate;
use slabik::{Method, Options};

fn gzip(content: &[u8]) -> Vec<u8> {
    let trailer = [crc32fast::hash(content), content.len() as u32].map(u32::to_le_bytes).concat();
    [&b"\x1f\x8b\x08\0\0\0\0\0\0\x03"[..], &deflate(content, 6), &trailer].concat()
}

#[derive(Clone, Copy, Default, Debug)]
struct Style {
    is_stored: bool,
    has_descriptors: bool,
    is_64: bool,
    is_encrypted: bool,
}

/// Numbers, each with its width in bytes.
fn fields(numbers: &[(usize, usize)]) -> Vec<u8> {
    numbers.iter().flat_map(|&(width, number)| (number as u64).to_le_bytes().into_iter().take(width)).collect()
}

fn zip(members: &[(&str, &[u8])], style: Style) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for &(name, content) in members {
        let data = if style.is_stored { content.to_vec() } else { deflate(content, 6) };
        let flags = 8 * usize::from(style.has_descriptors) + usize::from(style.is_encrypted);
        let shared = fields(&[(2, 20), (2, flags), (2, if style.is_stored { 0 } else { 8 }), (4, 0x58a1_6c20)]);
        let (checksum, offset) = (crc32fast::hash(content) as usize, archive.len());
        let (narrow, wide) = (|size| if style.is_64 { usize::MAX } else { size }, if style.is_64 { 8 } else { 4 });
        let totals = fields(&[(4, checksum), (4, narrow(data.len())), (4, narrow(content.len()))]);
        let extra =
            if style.is_64 { fields(&[(2, 1), (2, 16), (8, content.len()), (8, data.len())]) } else { Vec::new() };
        let (lengths, name) = (fields(&[(2, name.len()), (2, extra.len())]), name.as_bytes());
        let local_totals = if style.has_descriptors { &[0; 12][..] } else { &totals };
        archive.extend([b"PK\x03\x04", &shared[..], local_totals, &lengths, name, &extra, &data].concat());
        if style.has_descriptors {
            archive.extend(fields(&[(4, 0x0807_4b50), (4, checksum), (wide, data.len()), (wide, content.len())]));
        }
        let rest = fields(&[(2, 0), (4, 0), (4, 0x81a4_0000), (4, offset)]);
        directory.extend([b"PK\x01\x02\x1e\x03", &shared[..], &totals, &lengths, &rest, name, &extra].concat());
    }
    let (count, size, start) = (members.len(), directory.len(), archive.len());
    archive.extend(directory);
    if style.is_64 {
        archive.extend(fields(&[
            (4, 0x0606_4b50),
            (8, 44),
            (2, 45),
            (2, 45),
            (8, 0),
            (8, count),
            (8, count),
            (8, size),
            (8, start),
        ]));
        archive.extend(fields(&[(4, 0x0706_4b50), (4, 0), (8, start + size), (4, 1)]));
    }
    archive.extend(fields(&[(4, 0x0605_4b50), (4, 0), (2, count), (2, count), (4, size), (4, start), (2, 0)]));
    archive
}

const LETTERS: [(&str, &[u8]); 4] = [
    ("dopisy/", b""),
    ("dopisy/cs.txt", CZECH.as_bytes()),
    ("dopisy/sk.txt", SLOVAK.as_bytes()),
    ("en.txt", ENGLISH.as_bytes()),
];

fn letters_alone() -> usize {
    LETTERS.iter().map(|(_, content)| size(content)).sum()
}

#[test]
fn a_zip_of_any_style_costs_little_more_than_its_members() {
    let alone = letters_alone();
    for bits in 0..8 {
        let style = Style {
            is_stored: bits & 1 != 0,
            has_descriptors: bits & 2 != 0,
            is_64: bits & 4 != 0,
            is_encrypted: false,
        };
        let size = size(&zip(&LETTERS, style));
        assert!(size <= alone + 130, "{style:?}: {size} for {alone}");
    }
}

#[test]
fn a_gzip_file_costs_little_more_than_its_content() {
    let (whole, (first, second)) = (size(CZECH.as_bytes()), CZECH.as_bytes().split_at(701));
    assert!(size(&gzip(CZECH.as_bytes())) <= whole + 35);
    assert!(size(&[gzip(first), gzip(b""), gzip(second)].concat()) <= whole + 50);

    let mut named = gzip(CZECH.as_bytes());
    named[3] = 2 | 4 | 8 | 16;
    named.splice(10..10, *b"\x02\0abdopis.txt\0a comment\0??");
    assert!(size(&named) <= whole + 70);
}

#[test]
fn containers_nest_and_a_second_copy_is_free() {
    let archive = zip(&LETTERS, Style::default());
    let nested = gzip(&zip(&[("a.zip", &archive), ("b.gz", &gzip(CZECH.as_bytes()))], Style::default()));
    assert!(size(&nested) < size(&archive) + size(CZECH.as_bytes()) + 150);
    let copies = zip(&[("copy.zip", &archive[..]); 100], Style { is_stored: true, ..Style::default() });
    assert!(size(&copies) < size(&archive) + 700, "{}", size(&copies));
}

#[test]
fn the_fast_levels_open_no_deflate() {
    let archive = zip(&LETTERS, Style::default());
    let sizes = [1, 2, 3, 4].map(|level| round_trip(&archive, &Options::new().level(level)).len());
    assert!(sizes[..3].iter().all(|&size| size * 10 > archive.len() * 8) && sizes[3] * 2 < archive.len(), "{sizes:?}");
}

#[test]
fn an_encrypted_member_stays_closed() {
    let archive = zip(&LETTERS, Style { is_encrypted: true, ..Style::default() });
    assert!(size(&archive) > 2 * letters_alone());
}

#[test]
fn what_is_whole_of_a_cut_or_embedded_archive_is_opened() {
    let archive = zip(&LETTERS, Style { has_descriptors: true, ..Style::default() });
    assert!(size(&archive[..archive.len() - 100]) < letters_alone() + 200);
    assert!(size(&[&noise(500, 1), &archive[..], b"signed"].concat()) < letters_alone() + 500 + 250);
}

#[test]
fn damaged_containers_come_back() {
    let (mut random, options) = (fastrand::Rng::with_seed(14), Options::new().method(Method::Tree));
    let short = [("a", &CZECH.as_bytes()[..200]), ("b/", b""), ("b/c", &SLOVAK.as_bytes()[..90])];
    for _ in 0..600 {
        let style = Style {
            is_stored: random.u8(..4) == 0,
            has_descriptors: random.bool(),
            is_64: random.bool(),
            is_encrypted: false,
        };
        let mut bytes = if random.u8(..4) == 0 { gzip(short[0].1).repeat(2) } else { zip(&short, style) };
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            match random.u8(..5) {
                0 => bytes.truncate(at + 1),
                1 => bytes.extend_from_within(at..),
                2 => bytes[at] = 0xff,
                _ => bytes[at] ^= 1 << random.u8(..8),
            }
        }
        round_trip(&bytes, &options);
    }
}

#[test]
fn a_bomb_stays_closed() {
    let zeros = vec![0; 20 << 20];
    for bomb in [gzip(&zeros), zip(&[("zeros", &zeros)], Style { has_descriptors: true, ..Style::default() })] {
        let block = slabik::list(round_trip(&bomb, &Options::new()).as_slice()).unwrap().remove(0);
        assert!(block.streams.iter().all(|stream| stream.length < 100_000) && block.memory < 32 << 20);
    }
}
