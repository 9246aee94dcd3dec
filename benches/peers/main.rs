//! Sizes, speeds and peak memory beside other compressors: see docs/benchmarks.md.
//!
//!     cargo bench --bench peers -- CORPUS [SECTION...]

mod bench;
mod hard;
mod mixed;
mod office;
mod query;
mod run;

use bench::{Bench, tools, total};
use run::{Outcome, Tool, execute};
use slabik::stats::plot;
use std::path::{Path, PathBuf};

type Section = fn(&Bench);

const SECTIONS: [(&str, Section); 20] = [
    ("prose", Bench::prose),
    ("xml", Bench::xml),
    ("history", Bench::history),
    ("cuts", Bench::cuts),
    ("query", query::all),
    ("documents", Bench::documents),
    ("model", Bench::model),
    ("office", office::alone),
    ("wrapped", office::wrapped),
    ("folders", mixed::folders),
    ("languages", mixed::languages),
    ("lengths", mixed::lengths),
    ("classic", Bench::classic),
    ("m03", Bench::m03),
    ("scale", Bench::scale),
    ("hard", Bench::hard),
    ("stages", Bench::stages),
    ("stats", Bench::stats),
    ("best", Bench::best),
    ("slow-peers", Bench::slow_peers),
];

impl Bench {
    fn prose(&self) {
        let tools = tools(&["-1", "-2", "-3", "-4", "-5", "-6"], &["bzip3", "bsc", "lbzip2", "bzip2"]);
        let totals: Vec<_> =
            self.compare("prose", &self.files("prose", ""), &tools, 8).iter().map(|outcomes| total(outcomes)).collect();
        let series = |name: &str, is_ours: bool| {
            let chosen = tools.iter().zip(&totals).filter(|(tool, _)| tool.name.starts_with("slabik") == is_ours);
            let both_ways = |sum: &Outcome| sum.bytes as f64 / 1e6 / (sum.seconds[0] + sum.seconds[1]);
            let (points, labels) = chosen
                .map(|(tool, sum)| ((both_ways(sum), sum.compressed as f64 / 1e6), tool.name.replace("slabik ", "")))
                .unzip();
            plot::Series { name: name.into(), points, labels }
        };
        let (x, y) = (plot::Axis::Linear("MB/s, compressing and decompressing"), plot::Axis::Linear("compressed MB"));
        let svg = plot::Plot {
            title: "Size and speed on prose, one thread",
            x,
            y,
            series: vec![series("slabik", true), series("peers", false)],
        }
        .to_svg();
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("prose.svg");
        std::fs::write(
            &path,
            svg.replacen("<svg", r#"<svg xmlns="http://www.w3.org/2000/svg" width="660" style="background:#fff""#, 1),
        )
        .unwrap();
        println!("\nThe plot is in {}.", path.display());
    }

    fn xml(&self) {
        self.compare("xml", &self.files("xml", ""), &tools(&["", "--markup text"], &["bzip3", "bsc"]), 8);
    }

    fn history(&self) {
        self.compare("history", &self.files("history", ""), &tools(&["", "-1", "-B 32M"], &["bzip3", "bsc"]), 15);
    }

    /// The method for large text, on text that is not large.
    fn cuts(&self) {
        let cut = |file: PathBuf| {
            let (path, text) = (self.scratch.path().join(file.file_name().unwrap()), std::fs::read(file).unwrap());
            std::fs::write(&path, &text[..text.len().min(2_000_000)]).unwrap();
            path
        };
        let files: Vec<_> = [self.files("books", ""), self.files("prose", "")].concat().into_iter().map(cut).collect();
        self.compare("books, and 2 MB of each of prose", &files, &tools(&["--method tree"], &["bzip3"]), 1);
    }

    fn documents(&self) {
        for (language, source) in
            [("cs", "ntrex"), ("cs", "juniorguru"), ("sk", "ntrex"), ("sk", "vbmacher"), ("en", "ntrex")]
        {
            self.compare(
                &format!("documents/{language}/{source}"),
                &self.files(&format!("documents/{language}"), source),
                &tools(&[""], &["xz"]),
                1,
            );
        }
        self.compare("books", &self.files("books", ""), &tools(&[""], &["xz"]), 5);
    }

    fn model(&self) {
        let books = self.files("books", "cs");
        self.compare("the Czech book", &books, &tools(&["", "-T2", "-6", "-9"], &["xz"]), 10);
        let short = self.scratch.path().join("short");
        let book = std::fs::read_to_string(&books[0]).unwrap();
        std::fs::write(&short, &book[..book.floor_char_boundary(3000)]).unwrap();
        self.compare("its first 3 KB", &[short], &tools(&[""], &["xz"]), 50);
    }

    fn classic(&self) {
        let by_unit = ["byte", "char", "syllable", "word"].map(|unit| format!("--method mtf --unit {unit}"));
        let [byte, character, syllable, word] = by_unit.each_ref().map(String::as_str);
        for set in ["calgary", "canterbury"] {
            self.compare(
                set,
                &self.files(set, ""),
                &tools(&["", "--method tree", byte, character, syllable, word], &["bzip3"]),
                1,
            );
        }
        self.compare("prose", &self.files("prose", ""), &tools(&[syllable, word], &["bzip3", "bzip2"]), 2);
        self.compare("xml", &self.files("xml", ""), &tools(&[syllable, word], &["bzip2"]), 1);
    }

    fn m03(&self) {
        let is_usual =
            |file: &PathBuf| !["paper3", "paper4", "paper5", "paper6"].iter().any(|name| file.ends_with(name));
        let usual: Vec<_> = self.files("calgary", "").into_iter().filter(is_usual).collect();
        self.compare("the 14 usual files of calgary", &usual, &tools(&["--unit byte --pipeline bwt,m03"], &[]), 1);
        for unit in ["syllable", "word"] {
            let options = ["bwt,m03", "bwt,mtf2,rle0,arith"].map(|stages| format!("--unit {unit} --pipeline {stages}"));
            self.compare("prose", &self.files("prose", ""), &tools(&options.each_ref().map(String::as_str), &[]), 1);
        }
    }

    fn scale(&self) {
        let files = self.files("scale", "");
        self.compare("scale", &files, &tools(&["", "-B 8M", "-B 8M -T2"], &[]), 10);
        let [packed, out] = ["packed", "out"].map(|name| self.scratch.path().join(name));
        execute("slabik -B 4M", &files[0], &packed);
        let [part, all] =
            ["slabik -T1 -d --range 50M:1K {in}", "slabik -T1 -dc {in}"].map(|line| execute(line, &packed, &out).0);
        println!("\n1 KiB from the middle at -B 4M takes {:.3} of the time to decode it all.", part / all);
    }

    fn hard(&self) {
        let (path, scale) = (self.scratch.path().join("hard"), self.files("scale", ""));
        self.compare("scale", &scale, &tools(&[""], &[]), 1);
        for (name, piece) in hard::INPUTS {
            hard::write(&path, 100_000_000, piece);
            self.compare(name, std::slice::from_ref(&path), &tools(&[""], &[]), 1);
        }
        for (name, files) in [("scale", scale), ("xml", self.files("xml", ""))] {
            for copies in [1, 10] {
                hard::join(&path, &files, copies);
                self.compare(
                    &format!("{name} × {copies} as one stream"),
                    std::slice::from_ref(&path),
                    &tools(&[""], &[]),
                    1,
                );
            }
        }
    }

    fn stages(&self) {
        let pipeline = |stage: &str| match stage {
            "bwt" => "bwt,mtf,rle2,arith".to_owned(),
            _ if stage.starts_with("st") => format!("{stage},mtf,rle2,arith"),
            _ if stage.starts_with("rle") => format!("bwt,mtf,{stage},arith"),
            _ if stage.starts_with("lz") => format!("{stage},arith"),
            "ppm" => stage.to_owned(),
            "m03" => "bwt,m03".to_owned(),
            _ if format!("bwt,{stage}").parse::<slabik::Pipeline>().is_ok() => format!("bwt,mtf,rle2,{stage}"),
            _ => format!("bwt,{stage},rle2,arith"),
        };
        let stages = slabik::Pipeline::stage_names()
            .filter(|stage| !["mtf", "rle2", "arith"].contains(stage))
            .chain(["lzss:parse=optimal"]);
        let tools: Vec<_> =
            stages.map(|stage| Tool::slabik(&format!("--unit word --pipeline {}", pipeline(stage)))).collect();
        self.compare("prose/cs-novels.txt", &self.files("prose", "cs"), &tools, 1);
    }

    fn stats(&self) {
        let [script, out] = ["script", "out"].map(|name| self.scratch.path().join(name));
        std::fs::write(&script, "export LC_ALL=C.UTF-8; grep -oE '[[:alpha:]]+' | sort | uniq -c").unwrap();
        let seconds = |line: &str| -> f64 {
            self.files("prose", "")
                .iter()
                .map(|file| (0..8).map(|_| execute(line, file, &out).0).fold(f64::MAX, f64::min))
                .sum()
        };
        let (ours, theirs) = (seconds("slabik --stats --unit word"), seconds(&format!("sh {}", script.display())));
        println!(
            "\n--stats --unit word takes {ours:.2} s on prose, and grep, sort and uniq {theirs:.2} s: {:.1} times as long.",
            theirs / ours
        );
    }

    fn best(&self) {
        self.compare("prose", &self.files("prose", ""), &tools(&["-7", "-8", "-9"], &[]), 1);
        self.compare("xml", &self.files("xml", ""), &tools(&["-9"], &[]), 1);
    }

    fn slow_peers(&self) {
        self.compare("prose", &self.files("prose", ""), &tools(&[""], &["xz", "zstd"]), 1);
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let names = SECTIONS.map(|(name, _)| name);
    let Some((corpus, wanted)) =
        arguments.split_first().filter(|(_, wanted)| wanted.iter().all(|name| names.contains(&name.as_str())))
    else {
        return eprintln!("usage: cargo bench --bench peers -- CORPUS [SECTION...]\nsections: {}", names.join(", "));
    };
    let bench = Bench { corpus: std::path::absolute(corpus).unwrap(), scratch: tempfile::tempdir().unwrap() };
    for (name, section) in
        SECTIONS.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}");
        section(&bench);
    }
}
