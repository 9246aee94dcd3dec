//! Layers of compression, and the formats that are refused.

use super::{failed, only, read_all, whole};
use crate::common::packing::{EXTENSIONS, packed};
use crate::common::*;
use slabik::query::{MemberKind, Walker};
use slabik::{DecodeOptions, Options};
use std::io::{self, Cursor, Read};

#[test]
fn each_layer_is_read_within_each_other() {
    for inner in EXTENSIONS {
        for outer in EXTENSIONS {
            assert_eq!(only(&packed(outer, &packed(inner, XML.as_bytes()))), whole("", XML), "{inner}.{outer}");
        }
        assert_eq!(only(&packed(inner, b"")), whole("", ""), "{inner}");
    }
}

#[test]
fn past_eight_layers_is_an_error() {
    let wrapped = |depth| (0..depth).fold(b"deep\n".to_vec(), |file, _| packed("gz", &file));
    assert_eq!(only(&wrapped(8)), whole("", "deep\n"));
    assert_eq!(only(&wrapped(9)), failed("it is packed more than 8 layers deep"));
    assert_eq!(only(&tar(&[wrapped(8)])), failed("dopisy/0.txt: it is packed more than 8 layers deep"));
}

#[test]
fn zeros_after_a_stream_are_padding_and_anything_else_is_an_error() {
    for extension in EXTENSIONS {
        let stream = packed(extension, b"line\n");
        for zeros in [1, 3, 10_240, 600_000].map(|count| vec![0; count]) {
            assert_eq!(only(&[&stream[..], &zeros].concat()), whole("", "line\n"), "{extension}");
            assert_eq!(only(&[&stream[..], &zeros, &stream].concat()), whole("", "line\nline\n"), "{extension}");
            let seen = only(&[&stream[..], &zeros, b"garbage"].concat());
            assert!(seen.bytes == b"line\n" && !seen.error.is_empty(), "{extension}");
        }
    }
}

#[test]
fn all_that_was_decoded_comes_before_the_error() {
    let text = prose(700_000, 3);
    for extension in EXTENSIONS {
        let file = packed(extension, &text);
        let seen = only(&file[..file.len() * 3 / 4]);
        // The rest of a block is lost in the formats that have blocks.
        let least = if ["gz", "xz", "lzma"].contains(&extension) { 510_000 } else { 390_000 };
        assert!(text.starts_with(&seen.bytes) && seen.bytes.len() > least, "{extension}: {}", seen.bytes.len());
        assert!(seen.error.contains("truncated"), "{extension}: {}", seen.error);

        // The last byte is a part of a checksum or an index, except in lzma.
        let mut flipped = file.clone();
        flipped[file.len() - 2] ^= 0x10;
        for bad in [&flipped, &file[..file.len() - 1]] {
            let seen = only(bad);
            assert!(seen.bytes.starts_with(&text) && !seen.error.is_empty(), "{extension}: {}", seen.bytes.len());
        }
    }
}

/// Gives its bytes as a pipe does. Where a pipe would wait for more, the test fails.
struct Stalling<'a>(&'a [u8]);

impl Read for Stalling<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "it waits for the pipe");
        let count = buffer.len().min(1 << 16);
        self.0.read(&mut buffer[..count])
    }
}

#[track_caller]
fn assert_arrives(sent: &[u8], expected: &[u8]) {
    let (mut walker, mut bytes) = (Walker::new(Stalling(sent), &DecodeOptions::new().threads(3)), expected.to_vec());
    walker.next_member().unwrap().unwrap();
    walker.read_exact(&mut bytes).unwrap();
    assert!(bytes == expected);
}

#[test]
fn what_has_arrived_is_read_without_waiting_for_more() {
    let text = prose(350_000, 4);
    for start in [&b"a\n"[..], b"<d><r/>", b"\xff\xfea\0\n\0"] {
        assert_arrives(start, start);
    }
    assert_arrives(&tar(&["a\n"])[..514], b"a\n");
    for extension in EXTENSIONS {
        assert_arrives(&packed(extension, b"a\n"), b"a\n");
        assert_arrives(&packed(extension, &text), &text);
    }
    for extension in ["gz", "bz2", "xz", "lzma", "zst"] {
        let file = packed(extension, &text);
        assert_arrives(&file[..file.len() * 7 / 8], &text[..190_000]);
    }
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    let ar = format!("!<arch>\n{:58}`\n", "a.txt/");
    let starts: [(&[u8], &str); 17] = [
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"\x02\x21\x4c\x18", "lz4"),
        (b"\x50\x2a\x4d\x18\x02\0\0\0ab\x04\x22\x4d\x18", "lz4"),
        (b"LZIP\x01", "lzip"),
        (b"\x89LZO\0\r\n\x1a\n", "lzop"),
        (b"\x1f\x9d\x90", "compress (.Z)"),
        (b"BZ3v1\0\0\0\x01", "bzip3"),
        (b"\xff\x06\0\0sNaPpY", "snappy"),
        (b"Rar!\x1a\x07\x01\0", "RAR"),
        (b"MSCF\0\0\0\0", "cabinet"),
        (b"07070100000001a.txt\0", "cpio"),
        (b"\xc7\x71\0\0", "cpio"),
        (ar.as_bytes(), "ar data"),
        (b"\xed\xab\xee\xdb\x03\0", "RPM"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\xf5lex\x02", "lexicon"),
        (include_bytes!("../golden/own.lex"), "lexicon"),
    ];
    for (start, name) in starts {
        let file = [start, b"needle\n"].concat();
        for seen in [only(&file), only(&packed("gz", &file)), only(&tar(&[&file]))] {
            assert!(seen.bytes.is_empty() && seen.error.contains(name), "{name}: {seen:?}");
        }
    }
    let after_skippable = [b"\x50\x2a\x4d\x18\x02\0\0\0ab", &packed("zst", b"a\n")[..]].concat();
    assert_eq!(only(&after_skippable), whole("", "a\n"));
}

#[test]
fn a_text_that_starts_like_a_format_stays_text() {
    let long = format!("{:257}ustar\n{:300}", "", "");
    for text in [
        "BZh je značka\n",
        "BZh9",
        "BZh91AY&SY starts a block\n",
        "BZ3v1 a\n",
        "LZIP\n",
        "070701 12\n",
        "!<arch>\nx\n",
        "PAR1\n",
        "]",
        &long,
    ] {
        assert_eq!(only(text.as_bytes()), whole("", text));
    }
    assert_eq!(only(b"\xf5lexikon\n"), whole("", *b"\xf5lexikon\n"));
}

#[test]
fn a_file_of_ours_with_a_ruined_start_is_refused() {
    let (options, chained) = (DecodeOptions::new(), packed("syl", &prose(200_000, 5)));
    let lone = round_trip(CZECH.as_bytes(), &Options::new().level(1));
    let ruined = |file: &[u8], count| [&vec![b'x'; count][..], &file[count..]].concat();
    for file in [ruined(&chained, 1), ruined(&chained, 3), ruined(&lone, 1)] {
        assert!(only(&file).error.contains("--recover"));
    }
    let without_header = ruined(&chained, 600);
    let seen = read_all(Walker::seekable(Cursor::new(&without_header), &options));
    assert!(seen[0].bytes.is_empty() && seen[0].error.contains("--recover"));
    assert!(read_all(Walker::new(&without_header[..], &options))[0].error.contains("--recover"));

    let named = |file: &[u8], name| read_all(Walker::new(file, &options).file_name(name)).remove(0);
    assert!(named(&ruined(&lone, 8), "a.syl").error.contains("--recover"));
    assert!(named(&noise(100, 1), "a.br").error.contains("brotli"));
    assert_eq!(named(CZECH.as_bytes(), "a.syl"), whole("", CZECH));
}

#[test]
fn a_member_tells_its_kind_and_gives_its_text() {
    let docx = include_bytes!("../../corpora/dopis.docx");
    let file = tar(&[&b"a"[..], docx, b"%PDF-1.7", b"{\\rtf1 b\\par}"]);
    let mut walker = Walker::new(&file[..], &DecodeOptions::new());
    let kinds = Vec::from_iter(std::iter::from_fn(|| walker.next_member()).map(|member| member.unwrap().kind()));
    assert_eq!(kinds, [MemberKind::Text, MemberKind::Document, MemberKind::NoText("a PDF"), MemberKind::Document]);
    assert!(only(docx).bytes.starts_with("Milá Jitko,\n".as_bytes()));
    assert_eq!(only(b"%PDF-1.7").error, "cannot read the text of a PDF");

    let mut walker = Walker::new(&docx[..], &DecodeOptions::new());
    walker.next_member();
    assert!(packing::read_all(walker.text(true).unwrap()).unwrap() == docx);

    let is_direct = |file: &[u8]| Walker::new(file, &DecodeOptions::new()).next_member().unwrap().unwrap().is_direct();
    assert!(is_direct(b"a") && is_direct(&packed("syl", b"a")));
    for file in [packed("gz", b"a"), tar(&["a"])] {
        assert!(!is_direct(&file) && !is_direct(&packed("syl", &file)));
    }
}

#[test]
fn splits_of_lines_pass_over_padding_and_refuse_packed_bytes() {
    let joined = |file: &[u8]| -> slabik::Result<Vec<u8>> {
        let mut text = Vec::new();
        for split in slabik::query::line_splits(Cursor::new(file), 1)? {
            split.text(Cursor::new(file), &DecodeOptions::new())?.read_to_end(&mut text)?;
        }
        Ok(text)
    };
    let text = prose(150_000, 6);
    assert!(joined(&[packed("syl", &text), vec![0; 100]].concat()).unwrap() == text);
    assert_eq!(joined("BZh je značka".as_bytes()).unwrap(), "BZh je značka".as_bytes());
    assert!(joined(&packed("syl", &packed("xz", &text))).unwrap_err().to_string().contains("xz data"));
    assert!(joined(b"\x02\x21\x4c\x18").unwrap_err().to_string().contains("lz4 data"));
}
