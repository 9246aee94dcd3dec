//! ZIP and 7z.

use super::{Seen, failed, only, walk, whole};
use crate::common::packing::{packed, sample_archive, sample_member, zip};
use crate::common::shell::Shell;
use crate::common::*;
use slabik::DecodeOptions;
use slabik::query::Walker;

fn members(names: &[&str]) -> Vec<Seen> {
    names.iter().map(|name| whole(name, sample_member(name))).collect()
}

/// The members that were read and the errors, each sorted.
fn sorted(file: &[u8]) -> (Vec<Seen>, Vec<String>) {
    let mut seen = walk(file);
    seen.sort_by(|a, b| (&a.name, &a.error).cmp(&(&b.name, &b.error)));
    let errors = seen.extract_if(.., |seen| !seen.error.is_empty()).map(|seen| seen.error).collect();
    (seen, errors)
}

#[test]
fn each_method_is_read_or_named() {
    let (read, errors) = sorted(&sample_archive("methods.7z"));
    assert_eq!(read, members(&["BCJ", "BZip2", "Copy", "Deflate", "Deflate64", "LZMA", "LZMA2", "PPMd", "last"]));
    assert!(errors.len() == 2 && errors[0].starts_with("BCJ2: it is packed with the method "), "{errors:?}");
    assert_eq!(errors[1], "secret: it is encrypted");

    let (read, errors) = sorted(&sample_archive("methods.zip"));
    assert_eq!(read, members(&["BZip2", "Copy", "Deflate", "Deflate64", "LZMA", "XZ", "last"]));
    let unknown = "PPMd: it is packed with the method 98 (Ppmd), which slabik does not read";
    assert_eq!(errors, [unknown, "secret: it is encrypted"]);
    assert_eq!(only(&sample_archive("hidden.7z")), failed("the 7z archive is encrypted, even its names"));
}

#[test]
fn a_solid_block_gives_its_files_even_if_some_are_not_read() {
    let file = sample_archive("solid.7z");
    let mut expected = members(&["spisy/a", "spisy/z", "spisy/řeč"]);
    expected.insert(1, whole("spisy/empty", ""));
    assert_eq!(sorted(&file), (expected, Vec::new()));

    let mut walker = Walker::new(&file[..], &DecodeOptions::new());
    while walker.next_member().unwrap().unwrap().name() != Some("spisy/řeč") {}
    assert_eq!(std::io::read_to_string(walker).unwrap(), sample_member("spisy/řeč"));
}

#[test]
fn archives_are_read_within_others_and_within_compression() {
    let names = ["gz.gz", "xz.xz", "lzma.lzma", "zst.zst", "one.7z:dump.xml"];
    let contents = ["gz", "xz", "lzma", "zst", "dump.xml"].map(sample_member);
    // The second member makes the archive too large to be copied to memory.
    let large = prose(1_500_000, 1);
    let archive = zip(&[(b"a.tar", &sample_archive("nested.tar")), (b"large", &large)]);
    let mut expected =
        Vec::from_iter(names.iter().zip(contents).map(|(name, text)| whole(&format!("a.tar:{name}"), text)));
    expected.push(whole("large", large));
    assert!(walk(&archive) == expected && walk(&packed("zst", &archive)) == expected);
    assert_eq!(walk(&zip(&[])), []);
}

#[test]
fn names_come_from_utf8_or_a_code_page_of_dos() {
    let names: [&[u8]; 5] = ["žába".as_bytes(), b"\xa7\xa0ba", b"d\x85m", b"M\x81ller", b"cr\x8ame"];
    let seen = walk(&zip(&names.map(|name| (name, &b"a"[..]))));
    assert_eq!(Vec::from_iter(seen.iter().map(|seen| &seen.name)), ["žába", "žába", "dům", "Müller", "crème"]);
}

#[test]
fn only_an_office_file_is_one_document() {
    assert_eq!(only(&zip(&[(b"word/notes.txt", b"a")])), whole("word/notes.txt", "a"));
    assert_eq!(
        only(include_bytes!("../samples/book.epub")),
        whole("", "Tom & Jitka\nByl jednou jeden mlýn.\nA to je vše.\n")
    );
    let docx = include_bytes!("../../corpora/dopis.docx");
    assert_eq!(only(&zip(&[(b"a.docx", docx)])), whole("a.docx", only(docx).bytes));
    assert!(walk(&docx[..docx.len() - 30]).last().unwrap().error.contains("the ZIP archive is cut"));
}

#[test]
fn damage_costs_only_the_members_that_it_hits() {
    let mut archive = zip(&[(b"a", b"first\n"), (b"b", b"second\n"), (b"c", b"third\n")]);
    let second = archive.windows(6).position(|bytes| bytes == b"second").unwrap();
    let cut = "damaged data: the ZIP archive is cut, or its directory is damaged";
    let truncated = Seen { error: "unexpected end of file: it is truncated".into(), ..whole("b", "sec") };
    assert_eq!(walk(&archive[..second + 3]), [whole("a", "first\n"), truncated, failed(cut)]);

    archive[second] = b'S';
    let seen = walk(&archive);
    assert!(seen[1].name == "b" && seen[1].error.contains("checksum"), "{seen:?}");
    archive[second - 31] = 0;
    let missing = failed("b: damaged data: its header in the ZIP archive is missing");
    assert_eq!(walk(&archive), [whole("a", "first\n"), missing, whole("c", "third\n")]);

    let joined = [zip(&[(b"a", b"1")]), zip(&[(b"b", b"2")])].concat();
    let unread = failed("the first 101 bytes are no part of the ZIP archive that follows, and are not read");
    assert_eq!(walk(&joined), [whole("b", "2"), unread]);

    let file = sample_archive("solid.7z");
    assert_eq!(only(&file[..file.len() - 1]), failed("unexpected end of file: it is truncated"));
}

#[test]
fn a_zip_that_was_streamed_is_read_even_without_its_directory() {
    let shell = Shell::new();
    if !shell.has_tool("zip") {
        return;
    }
    for options in ["-fd", "-fz"] {
        shell.ok(&format!("zip -q {options} a.zip cs.txt en.txt; mv a.zip b.zip"));
        let archive = std::fs::read(shell.path("b.zip")).unwrap();
        let expected = [whole("cs.txt", CZECH), whole("en.txt", ENGLISH)];
        assert_eq!(walk(&archive), expected);
        assert_eq!(walk(&archive[..archive.len() - 30])[..2], expected);
        // What was copied before the layer around it failed is read too.
        let around = packed("gz", &archive);
        let seen = walk(&around[..around.len() - 20]);
        assert!(seen[..2] == expected && !seen[2].error.is_empty(), "{seen:?}");
    }
}

#[test]
fn members_that_share_their_bytes_are_refused() {
    let one = zip(&[(b"a", &[b'x'; 1000])]);
    let (data, entry, mut end) = (&one[..1031], &one[1031..1078], one[1078..].to_vec());
    (end[8], end[10], end[12]) = (3, 3, 3 * 47);
    let expected = failed("damaged data: the members of the archive overlap");
    assert_eq!(only(&[data, &entry.repeat(3), &end].concat()), expected);
}

#[test]
fn no_changed_byte_of_an_archive_makes_a_panic() {
    for name in ["methods.7z", "methods.zip", "sparse.tar"] {
        let file = sample_archive(name);
        // Most of a tar is zeros.
        for at in (0..file.len()).filter(|&at| file[at] != 0 || !name.ends_with("tar")) {
            for value in [file[at] ^ 1, 0xff] {
                targets::run("walker", &[&file[..at], &[value], &file[at + 1..]].concat());
            }
        }
    }
}
