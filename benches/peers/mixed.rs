//! Folders, mixed languages and long texts, each against its parts alone.

use crate::bench::{Bench, tools, total};
use crate::run::{Outcome, Tool};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

fn documents(bench: &Bench) -> Vec<PathBuf> {
    ["cs", "sk", "en"].iter().flat_map(|language| bench.files(&format!("documents/{language}"), "")).collect()
}

/// Has `tar` archive `names`, which lie in `folder`.
pub fn tar(bench: &Bench, folder: &Path, names: &[&str], format: &str) -> PathBuf {
    let path = bench.scratch.path().join("folder.tar");
    let mut tar = Command::new("tar");
    assert!(
        tar.args(["--format", format, "-cf"]).arg(&path).arg("-C").arg(folder).args(names).status().unwrap().success()
    );
    path
}

pub fn run(bench: &Bench, options: &str, file: &PathBuf) -> Outcome {
    Tool::slabik(options).run(file, bench.scratch.path())
}

pub fn size(bench: &Bench, options: &str, bytes: &[u8]) -> u64 {
    let path = bench.scratch.path().join("text");
    std::fs::write(&path, bytes).unwrap();
    run(bench, options, &path).compressed
}

pub fn print_ratio(title: &str, together: u64, alone: u64) {
    println!("| {title} | {together} | {alone} | {:.3} |", together as f64 / alone as f64);
}

/// The documents, a third each in UTF-8, Windows-1250 and UTF-16.
fn saved_in_three_ways(bench: &Bench, folder: &Path) -> Vec<PathBuf> {
    std::fs::create_dir(folder).unwrap();
    let save = |(number, path): (usize, PathBuf)| {
        let text = std::fs::read_to_string(&path).unwrap();
        let bytes = match number % 3 {
            0 => text.into_bytes(),
            1 => encoding_rs::WINDOWS_1250.encode(&text).0.into_owned(),
            _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        };
        let language = path.parent().unwrap().file_name().unwrap().display();
        let saved = folder.join(format!("{language}-{}", path.file_name().unwrap().display()));
        std::fs::write(&saved, bytes).unwrap();
        saved
    };
    documents(bench).into_iter().enumerate().map(save).collect()
}

pub fn folders(bench: &Bench) {
    let sum = |files: &[PathBuf]| files.iter().map(|file| run(bench, "", file).compressed).sum();
    let (alone, scratch) = (sum(&documents(bench)), bench.scratch.path());
    println!("\n| tar of | bytes | its files alone | ratio |\n|---|--:|--:|--:|");
    for format in ["gnu", "pax"] {
        let archive = tar(bench, &bench.corpus, &["documents"], format);
        print_ratio(&format!("documents, {format}"), run(bench, "", &archive).compressed, alone);
    }
    let alone = sum(&saved_in_three_ways(bench, &scratch.join("saved")));
    print_ratio(
        "documents in three encodings",
        run(bench, "", &tar(bench, scratch, &["saved"], "gnu")).compressed,
        alone,
    );

    let archive = [tar(bench, &bench.corpus, &["documents"], "gnu")];
    bench.compare("tar of documents", &archive, &tools(&["", "-T2"], &["bzip3", "xz"]), 2);

    let (large, archive) = (
        [bench.files("prose", ""), bench.files("xml", "")].concat(),
        tar(bench, &bench.corpus, &["prose", "xml"], "gnu"),
    );
    let outcomes =
        &bench.compare("prose and xml, then their tar", &[large, vec![archive]].concat(), &tools(&[""], &[]), 3)[0];
    let (together, alone) = outcomes.split_last().map(|(together, alone)| (together, total(alone))).unwrap();
    let [speed_in, speed_out] = [0, 1].map(|way| alone.seconds[way] / together.seconds[way]);
    let ratio = together.compressed as f64 / alone.compressed as f64;
    println!(
        "\nThe tar takes {} bytes, {ratio:.3} of its files alone, at {speed_in:.2} and {speed_out:.2} of their speed.",
        together.compressed
    );
}

/// The first `length` bytes of a file, less any line that is cut.
fn start_of(path: &Path, length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    File::open(path).unwrap().take(length as u64).read_to_end(&mut bytes).unwrap();
    bytes.truncate(memchr::memrchr(b'\n', &bytes).map_or(0, |at| at + 1));
    bytes
}

fn alternating(texts: &[Vec<u8>; 2]) -> Vec<u8> {
    let [mut first, mut second] = texts.each_ref().map(|text| text.split_inclusive(|&byte| byte == b'\n'));
    let pairs = std::iter::from_fn(|| Some([first.next(), second.next()]).filter(|pair| pair != &[None, None]));
    pairs.flatten().flatten().flatten().copied().collect()
}

pub fn languages(bench: &Bench) {
    // Each language has other news items, so that neither text tells the names in the other.
    let news = |language: &str, skipped: usize, count: usize| {
        let files = bench.files(&format!("documents/{language}"), "ntrex");
        files[skipped..skipped + count].iter().flat_map(|file| start_of(file, usize::MAX)).collect::<Vec<u8>>()
    };
    let prose = |prefix: &str, length: usize| start_of(&bench.files("prose", prefix)[0], length);
    let pairs = [
        ("Czech and English, a news item each", [news("cs", 0, 1), news("en", 60, 1)]),
        ("Czech and Slovak, a news item each", [news("cs", 0, 1), news("sk", 60, 1)]),
        ("Czech and English, 50 news items each", [news("cs", 0, 50), news("en", 60, 50)]),
        ("Czech and Slovak, 50 news items each", [news("cs", 0, 50), news("sk", 60, 50)]),
        ("Czech and English prose, 1.5 MB each", [prose("cs", 1_500_000), prose("en", 1_500_000)]),
        ("Czech and English prose, 10 MB each", [prose("cs", 10_000_000), prose("en", 10_000_000)]),
    ];
    println!("\n| texts | apart | joined, of that | alternating by line, of that |\n|---|--:|--:|--:|");
    for (title, texts) in pairs {
        let apart: u64 = texts.iter().map(|text| size(bench, "-T2", text)).sum();
        let [joined, mixed] =
            [texts.concat(), alternating(&texts)].map(|text| size(bench, "-T2", &text) as f64 / apart as f64);
        println!("| {title} | {apart} | {joined:.3} | {mixed:.3} |");
    }
}

pub fn lengths(bench: &Bench) {
    // From 0.9 to 6 MB, with one step from the 2 MiB at which the model starts to fade.
    let lengths: Vec<_> = (-9..=11).map(|step| (f64::from(2 << 20) * 1.1f64.powi(step)) as usize).collect();
    println!("\n| text | 1.6 MB, of `--best` | most growth for 10% more text | from bytes |\n|---|--:|--:|--:|");
    for file in bench.files("prose", "") {
        let size = |options, length| size(bench, options, &start_of(&file, length)) as f64;
        let sizes: Vec<_> = lengths.iter().map(|&length| size("-T2", length)).collect();
        let growths = sizes.windows(2).map(|sizes| sizes[1] / sizes[0] - 1.0).zip(&lengths);
        let (growth, length) = growths.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let (name, of_best) = (file.file_name().unwrap().display(), size("", 1_600_000) / size("--best", 1_600_000));
        println!("| {name} | {of_best:.3} | {:.1}% | {length} |", 100.0 * growth);
    }
}
