//! Office files against precomp, both alone and inside other containers.

use crate::bench::{Bench, tools, total};
use crate::mixed::{print_ratio, run, size, tar};
use crate::run::{Outcome, Tool};
use base64::Engine;
use std::path::{Path, PathBuf};
use std::process::Command;

const KINDS: [&str; 8] = ["docx", "xlsx", "pptx", "odt", "pdf", "doc", "asice", "isdoc"];

/// The geometric mean and the maximum of the ratios of `ours` to `theirs`.
fn ratios(ours: &[Outcome], theirs: impl Iterator<Item = u64>) -> [f64; 2] {
    let each: Vec<_> = ours.iter().zip(theirs).map(|(ours, theirs)| ours.compressed as f64 / theirs as f64).collect();
    let mean = each.iter().map(|ratio| ratio.ln()).sum::<f64>() / each.len() as f64;
    [mean.exp(), each.into_iter().fold(0.0, f64::max)]
}

fn mail(text: &[u8], attachment: &[u8]) -> Vec<u8> {
    let digits = base64::engine::general_purpose::STANDARD.encode(attachment);
    let lines = digits.as_bytes().chunks(76).collect::<Vec<_>>().join(&b'\n');
    let start = b"MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=part\n\n--part\nContent-Type: text/plain; charset=utf-8\n\n";
    let between = b"\n--part\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n";
    [start, text, between, &lines, b"\n--part--\n"].concat()
}

fn gzipped(bench: &Bench, text: &Path) -> PathBuf {
    let path = bench.scratch.path().join("text.gz");
    std::fs::write(&path, Command::new("gzip").arg("-c").arg(text).output().unwrap().stdout).unwrap();
    path
}

pub fn alone(bench: &Bench) {
    let tools = tools(&[""], &["xz", "precomp"]);
    let files = KINDS.map(|kind| bench.files(&format!("office/{kind}"), ""));
    let outcomes = bench.compare("office", &files.concat(), &tools, 1);
    let names: String = tools[1..].iter().map(|tool| format!(" against `{}` | at worst |", tool.name)).collect();
    println!("\n| kind | files | against the file |{names}\n|---|--:|--:|{}", "--:|--:|".repeat(tools.len() - 1));
    let mut start = 0;
    for (kind, files) in KINDS.iter().zip(&files) {
        let span = start..start + files.len();
        let ours = &outcomes[0][span.clone()];
        let against = |peer: &Vec<Outcome>| ratios(ours, peer[span.clone()].iter().map(|outcome| outcome.compressed));
        let cells: String = outcomes[1..].iter().flat_map(against).map(|ratio| format!(" {ratio:.3} |")).collect();
        println!(
            "| {kind} | {} | {:.3} |{cells}",
            files.len(),
            ratios(ours, ours.iter().map(|outcome| outcome.bytes))[0]
        );
        start = span.end;
    }

    let has_pictures = |file| memchr::memmem::find(&std::fs::read(file).unwrap(), b"word/media/").is_some();
    let plain: Vec<_> =
        files[0].iter().zip(&outcomes[0]).filter(|&(file, _)| !has_pictures(file)).map(|(_, &ours)| ours).collect();
    println!(
        "| docx without pictures | {} | {:.3} |",
        plain.len(),
        ratios(&plain, plain.iter().map(|outcome| outcome.bytes))[0]
    );

    let typical = files[0].iter().min_by_key(|file| file.metadata().unwrap().len().abs_diff(20_000)).unwrap();
    bench.compare(
        "a docx of 20 KB",
        std::slice::from_ref(typical),
        &[vec![Tool::slabik("")], Tool::peers(&["xz"])].concat(),
        30,
    );
}

pub fn wrapped(bench: &Bench) {
    println!("\n| input | compressed bytes | its parts alone | ratio |\n|---|--:|--:|--:|");
    let documents = bench.files("office/docx", "");
    let alone: Vec<_> = documents.iter().map(|file| run(bench, "", file)).collect();
    let archive = tar(bench, &bench.corpus.join("office"), &["docx"], "gnu");
    print_ratio("a tar of the docx files", run(bench, "", &archive).compressed, total(&alone).compressed);

    let texts = bench.files("documents/cs", "");
    let letter = std::fs::read(&texts[texts.len() - 1]).unwrap();
    let (smallest, outcome) = documents.iter().zip(&alone).min_by_key(|(_, outcome)| outcome.compressed).unwrap();
    let together = size(bench, "", &mail(&letter, &std::fs::read(smallest).unwrap()));
    print_ratio("a mail with the smallest of them", together, size(bench, "", &letter) + outcome.compressed);

    let mut speeds = String::new();
    for text in
        [&texts[0], &bench.files("books", "cs")[0], &bench.files("prose", "cs")[0], &bench.files("xml", "enwiki")[0]]
    {
        let (packed, plain) = (run(bench, "", &gzipped(bench, text)), run(bench, "", text));
        let name = text.file_name().unwrap().display();
        print_ratio(&format!("`{name}`, gzipped"), packed.compressed, plain.compressed);
        let [there, back] = packed.seconds.map(|seconds| plain.bytes as f64 / 1e6 / seconds);
        speeds += &format!("\n`{name}`, gzipped: {there:.1} and {back:.1} MB of its content a second");
    }
    println!("{speeds}");
}
