//! Tar, held against GNU tar.

use super::{Seen, failed, walk, whole};
use crate::common::packing::packed;
use crate::common::shell::Shell;
use crate::common::*;

/// Checks that the walker finds the files that GNU tar extracts from `a.tar`, and that they are `count`.
#[track_caller]
fn assert_as_gnu_tar(shell: &Shell, count: usize, case: &str) {
    let names = shell.run("rm -rf out; mkdir out; tar -xif a.tar -C out || true; cd out; find * -type f | sort").1;
    let extracted = |name| whole(name, std::fs::read(shell.path("out").join(name)).unwrap());
    let mut seen = walk(&std::fs::read(shell.path("a.tar")).unwrap());
    seen.sort_by(|a, b| a.name.cmp(&b.name));
    let summary = Vec::from_iter(seen.iter().map(|seen| (&seen.name, seen.bytes.len(), &seen.error)));
    assert!(seen.len() == count && seen == Vec::from_iter(names.lines().map(extracted)), "{case}: {summary:?} {names}");
}

/// `archive` with `bytes` written at `at` of the header at `start`, whose checksum still holds.
fn with_field(mut archive: Vec<u8>, start: usize, at: usize, bytes: &[u8]) -> Vec<u8> {
    let header = &mut archive[start..start + 512];
    header[at..at + bytes.len()].copy_from_slice(bytes);
    header[148..156].fill(b' ');
    let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
    header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    archive
}

#[test]
fn every_format_gives_what_gnu_tar_extracts() {
    let shell = Shell::new();
    if !shell.has_tool("tar") {
        return;
    }
    let (folder, long) = ("d".repeat(90), "ř".repeat(110));
    shell.ok(&format!(
        "mkdir -p in long/{folder} longer; mv cs.txt en.txt in; : > in/empty; ln -s cs.txt in/link; mkfifo fifo
         echo a > long/{folder}/{folder}; echo b > longer/{long}; ln -s {long} longer/link
         for at in $(seq 0 9 400); do echo $at | dd of=holes bs=1K seek=$at conv=notrunc status=none; done
         truncate -s 500K holes; truncate -s 20K void; cp holes longer/{long}.s"
    ));
    let sparse = "-S --hole-detection=raw holes void longer in";
    for (arguments, count) in [
        ("-H v7 in", 3),
        ("-H ustar in long fifo", 4),
        ("-H oldgnu in long longer", 6),
        ("-H gnu in long longer", 6),
        ("-H pax --pax-option=comment=a in long longer", 6),
        ("-H gnu -V label in", 3),
        ("-H pax -V label in", 3),
        ("-H gnu -G in", 3),
        (&format!("-H gnu {sparse}"), 7),
        (&format!("-H pax --sparse-version=0.0 {sparse}"), 7),
        (&format!("-H pax --sparse-version=0.1 {sparse}"), 7),
        (&format!("-H pax --sparse-version=1.0 {sparse}"), 7),
    ] {
        shell.ok(&format!("tar -cf a.tar {arguments}"));
        assert_as_gnu_tar(&shell, count, arguments);
    }
    for (script, count) in [
        ("tar -c in > a.tar; tar -c long >> a.tar", 4),
        ("tar -c in > a.tar; cat in/cs.txt >> a.tar", 3),
        ("tar -c in > a.tar; echo a >> a.tar", 3),
        ("tar -b1 -c in | head -c -1024 > a.tar", 3),
        ("tar -b1 -c in | head -c -512 > a.tar", 3),
    ] {
        shell.ok(script);
        assert_as_gnu_tar(&shell, count, script);
    }
    let base_256 = b"\x80\0\0\0\0\0\0\0\0\0\0\x02";
    for (at, field) in [(156, &b"7"[..]), (156, b"\0"), (156, b"Z"), (124, base_256), (0, b"BZh9\0")] {
        shell.write("a.tar", &with_field(tar(&["a\n", "b\n"]), 0, at, field));
        assert_as_gnu_tar(&shell, 2, &field.escape_ascii().to_string());
    }
}

#[test]
fn a_damaged_header_is_named_and_the_rest_are_read() {
    let damaged = |start: usize, change: fn(&mut [u8])| {
        let mut archive = tar(&["a\n", "b\n", "c\n"]);
        change(&mut archive[start..start + 512]);
        walk(&archive)
    };
    let [a, b, c] =
        [(0, "a\n"), (1, "b\n"), (2, "c\n")].map(|(at, text)| move || whole(&format!("dopisy/{at}.txt"), text));
    let error = |name: &str, at: usize| {
        failed(&format!("{name}the tar header at byte {at} is damaged, so its member is skipped"))
    };
    assert_eq!(damaged(1024, |header| header[101] ^= 1), [a(), error("dopisy/1.txt: ", 1024), c()]);
    assert_eq!(damaged(0, |header| header[101] ^= 1), [error("dopisy/0.txt: ", 0), b(), c()]);
    assert_eq!(damaged(1024, |header| header.fill(0xff)), [a(), error("", 1024), c()]);
    assert_eq!(damaged(1024, |header| header.fill(0)), [a(), error("", 1024), c()]);
}

#[test]
fn a_bad_member_is_named_and_the_rest_are_read() {
    let cut = packed("gz", b"b\n");
    let seen = walk(&tar(&[&tar(&[&cut[..cut.len() - 1], b"\x04\x22\x4d\x18"])[..], &tar(&["abc"])[..513], b"z\n"]));
    let truncated =
        |name, bytes| Seen { error: "unexpected end of file: it is truncated".into(), ..whole(name, bytes) };
    let expected = [
        truncated("dopisy/0.txt:dopisy/0.txt", "b\n"),
        failed("dopisy/0.txt:dopisy/1.txt: it is lz4 data, which slabik does not read"),
        truncated("dopisy/1.txt:dopisy/0.txt", "a"),
        whole("dopisy/2.txt", "z\n"),
    ];
    assert_eq!(seen, expected);
}

#[test]
fn a_cut_archive_gives_what_it_has_and_one_error() {
    let archive = tar(&[CZECH, CZECH]);
    let second = 512 + CZECH.len().next_multiple_of(512);
    for length in [second - 1, second + 100, second + 512, second + 600] {
        let seen = walk(&archive[..length]);
        assert_eq!(seen[0], whole("dopisy/0.txt", CZECH));
        assert!(seen.len() == 2 && seen[1].error.contains("truncated"), "{length}: {seen:?}");
        assert_eq!(seen[1].bytes, CZECH.as_bytes()[..length.saturating_sub(second + 512)]);
    }
    // The error of a layer around it is told once too, even if it comes after the archive's end.
    let file = packed("gz", &tar(&[&archive]));
    for length in [file.len() / 2, file.len() - 1] {
        assert_eq!(walk(&file[..length]).iter().filter(|seen| seen.error.contains("truncated")).count(), 1, "{length}");
    }
}
