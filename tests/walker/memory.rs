//! `--memory` in the layers, and in the modes that hold more than those.

use super::read_all;
use crate::common::packing::{packed, sample_archive, zip};
use crate::common::shell::Shell;
use crate::common::*;
use slabik::DecodeOptions;
use slabik::query::Walker;

const MIB: u64 = 1 << 20;

/// What `file` leaves of a `limit` in MiB once its first member is open, or its error.
fn left(file: &[u8], limit: u64) -> Result<u64, String> {
    let mut walker = Walker::new(file, &DecodeOptions::new().threads(16).memory_limit(limit * MIB));
    walker.next_member().unwrap().map_err(|error| error.to_string())?;
    Ok(walker.memory_left().unwrap() / MIB)
}

/// A zstd frame of `bytes` that claims a window of 16 MiB.
fn wide_zstd(bytes: &[u8]) -> Vec<u8> {
    let mut frame = packed("zst", bytes);
    frame[5] = 14 << 3;
    frame
}

#[test]
fn nested_layers_share_the_limit() {
    let xz = |bytes: &[u8]| packing::read_all(liblzma::read::XzEncoder::new(bytes, 4)).unwrap();
    assert_eq!(left(&packed("gz", b"a"), 32), Ok(32));
    assert_eq!(left(&xz(b"a"), 32), Ok(27));
    assert_eq!(left(&packed("lzma", b"a"), 32), Ok(30));
    assert_eq!(left(&packed("bz2", b"a"), 32), Ok(20));
    assert_eq!(left(&packed("bz2", b"a"), 100), Ok(52));
    assert_eq!(left(&wide_zstd(b"a"), 32), Ok(16));
    assert_eq!(left(&xz(b"a"), 4).unwrap_err(), "needs 5 MiB of memory, but the limit is 4 MiB");
    let nested = xz(&wide_zstd(&wide_zstd(b"a")));
    assert_eq!(left(&nested, 32).unwrap_err(), "needs 37 MiB of memory, but the limit is 32 MiB");
    assert_eq!(left(&nested, 37), Ok(0));
    assert!(left(&wide_zstd(&packed("syl", &prose(100_000, 1))), 16).unwrap_err().starts_with("needs "));
}

#[test]
fn a_member_gives_its_memory_back_and_a_list_counts() {
    let options = |limit| DecodeOptions::new().memory_limit(limit);
    let archive = tar(&[wide_zstd(b"a"), wide_zstd(&wide_zstd(b"b")), wide_zstd(b"c")]);
    let errors = Vec::from_iter(read_all(Walker::new(&archive[..], &options(20 * MIB))).into_iter().map(|it| it.error));
    assert_eq!(errors, ["", "dopisy/1.txt: needs 32 MiB of memory, but the limit is 20 MiB", ""]);

    let many = zip(&vec![(&b"a"[..], &b""[..]); 10_000]);
    assert_eq!(left(&many, 2).unwrap_err(), "needs 4 MiB of memory, but the limit is 2 MiB");
    let seen = read_all(Walker::new(&sample_archive("methods.7z")[..], &options(MIB)));
    assert!(seen.iter().any(|seen| seen.error.starts_with("BZip2: needs 13 MiB")), "{seen:?}");

    let rtf = [&b"{\\rtf1 "[..], &prose(3 << 20, 1)].concat();
    let seen = read_all(Walker::new(&rtf[..], &options(2 * MIB)));
    assert_eq!(seen[0].error, "needs 19 MiB of memory, but the limit is 2 MiB");
}

/// Runs the command under `--memory`, and checks that it stays within 24 MiB of that. Gives its errors.
#[track_caller]
fn run_within(shell: &Shell, limit: u64, arguments: &str) -> String {
    let script = format!("/usr/bin/time -qf %M -o peak slabik -q --memory {limit}M {arguments} > /dev/null");
    let errors = shell.run(&script).2;
    let peak: u64 = shell.ok("cat peak").trim().parse().unwrap();
    assert!(peak >> 10 <= limit + 24, "{arguments}: {} MiB", peak >> 10);
    errors
}

/// The MiB that a refusal asks for.
#[track_caller]
fn needed(refusal: &str) -> u64 {
    refusal.split_once("needs ").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok()).expect(refusal)
}

#[test]
fn the_modes_stay_within_the_limit_or_tell_what_they_need() {
    let shell = Shell::new();
    if !shell.has_tool("/usr/bin/time") {
        return;
    }
    shell.write("lines.bz2", &packed("bz2", &vec![b'\n'; 5_000_000]).repeat(8));
    assert_eq!(run_within(&shell, 32, "-T8 -1 --recompress -c lines.bz2"), "");
    shell.write("wide.zst", &wide_zstd(CZECH.as_bytes()));
    let limit = needed(&run_within(&shell, 20, "-1 --recompress -c wide.zst"));
    assert_eq!(run_within(&shell, limit, "-1 --recompress -c wide.zst"), "");

    shell.ok("mkdir large small; head -c 60M /dev/zero | tr '\\0' a > large/a");
    shell.write("small/a.gz", &packed("gz", &prose(30_000, 1)));
    assert_eq!(needed(&run_within(&shell, 32, "--bench -1 large/a")), 200);
    assert_eq!(run_within(&shell, 32, "--bench -1 cs.txt"), "");
    assert!(needed(&run_within(&shell, 32, "--train large -o a.lex")) > 240);
    let train = "-T2 --train small --train-time 1s -o a.lex";
    assert_eq!(run_within(&shell, needed(&run_within(&shell, 16, train)), train), "");
}
