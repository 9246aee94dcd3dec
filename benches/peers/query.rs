//! Records, keys, search and recompressing, each against the plain way to the same result.

use crate::bench::Bench;
use crate::run::execute;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

const ITERPARSE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/iterparse.py");

/// Each shell command's fastest time in seconds, over several rounds in turn. `input` is its `$1`.
pub fn seconds<const N: usize>(bench: &Bench, commands: [&str; N], input: &Path, rounds: usize) -> [f64; N] {
    let [script, out] = ["script", "out"].map(|name| bench.scratch.path().join(name));
    let mut least = [f64::MAX; N];
    for (number, command) in (0..rounds).flat_map(|_| commands.iter().enumerate()) {
        let slabik = format!("slabik() {{ '{}' \"$@\"; }}", env!("CARGO_BIN_EXE_slabik"));
        std::fs::write(&script, format!("{slabik}; set -eo pipefail; {{ {command}; }} >/dev/null")).unwrap();
        least[number] = least[number].min(execute(&format!("bash {} {{in}}", script.display()), input, &out).0);
    }
    least
}

/// Writes copies of the pages of `enwiki.xml`, each with titles of its own, up to about `length` bytes. Returns their number.
pub fn write_wiki(bench: &Bench, path: &Path, length: usize) -> usize {
    let wiki = std::fs::read_to_string(&bench.files("xml", "enwiki")[0]).unwrap();
    let pages = &wiki[wiki.find("<page>").unwrap()..wiki.rfind("</page>").unwrap() + "</page>\n".len()];
    let (mut file, copies) = (File::create(path).unwrap(), length.div_ceil(pages.len()));
    writeln!(file, "<mediawiki>").unwrap();
    for copy in 0..copies {
        file.write_all(pages.replace("<title>", &format!("<title>{copy} ")).as_bytes()).unwrap();
    }
    writeln!(file, "</mediawiki>").unwrap();
    copies * pages.matches("<page>").count()
}

fn index_size(bench: &Bench) {
    let [plain, packed] = ["nodes", "packed"].map(|name| bench.scratch.path().join(name));
    println!("\n| keys | bytes a key | peak MiB compressing | the same without an index |\n|--:|--:|--:|--:|");
    for count in [1_000_000, 10_000_000] {
        let mut file = BufWriter::new(File::create(&plain).unwrap());
        (0..count).for_each(|id| writeln!(file, "<node id='{id}' version='{}'/>", id % 7).unwrap());
        drop(file);
        let [with, without] = ["--key node/@id", ""].map(|key| {
            let (_, memory) = execute(&format!("slabik -T1 -B 4M {key}"), &plain, &packed);
            (packed.metadata().unwrap().len(), memory >> 20)
        });
        println!("| {count} | {:.2} | {} | {} |", (with.0 - without.0) as f64 / f64::from(count), with.1, without.1);
    }
}

/// Counts the reads of a file.
struct Counted(File, usize);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        self.0.read(buffer)
    }
}

impl Seek for Counted {
    fn seek(&mut self, target: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

fn get(bench: &Bench) {
    let [plain, packed] = ["wiki", "wiki.syl"].map(|name| bench.scratch.path().join(name));
    write_wiki(bench, &plain, 1_000_000_000);
    execute("slabik -B 4M --key page/title", &plain, &packed);
    std::fs::remove_file(plain).unwrap();

    let (mut file, key) = (Counted(File::open(&packed).unwrap(), 0), "page/title".parse().unwrap());
    let query = slabik::query::Query::new("page").unwrap();
    let offset = query.get(&mut file, &key, "80 Anarchism").unwrap().map(Result::unwrap).last().unwrap().offset();
    let block = format!("slabik -d --range {offset}:1 $1");
    let [get, block] = seconds(bench, ["slabik --get 'page/title=80 Anarchism' $1", &block], &packed, 10);
    println!("\n--get in 1 GB takes {get:.3} s, {:.2} of decoding that block, in {} reads.", get / block, file.1);
}

fn scans(bench: &Bench) {
    let packed = bench.scratch.path().join("packed");
    println!(
        "\n| file | `--grep`, of `-dc` | `--records`, of `-dc` | JSON, times Python's speed | `--recompress`, times the pipe's |"
    );
    println!("|---|--:|--:|--:|--:|");
    for (prefix, name) in [("enwiki", "page"), ("bayreuth", "node")] {
        let (file, bzip2) = (&bench.files("xml", prefix)[0], bench.scratch.path().join("packed.bz2"));
        execute("slabik", file, &packed);
        execute("bzip2", file, &bzip2);
        let (records, python) =
            (format!("slabik --records {name}"), format!("bzcat packed.bz2 | python3 {ITERPARSE} {name}"));
        seconds(bench, [&format!("cmp <({records} --format json $1) <({python})")], &packed, 1);
        let commands = [
            "slabik -dc $1",
            "slabik --grep Berlin $1",
            &format!("{records} $1"),
            &format!("{records} --format json $1"),
            &python,
        ];
        let [decode, grep, records, json, python] = seconds(bench, commands, &packed, 40);
        let [own, pipe] = seconds(bench, ["slabik --recompress -c $1", "lbzip2 -dc $1 | slabik"], &bzip2, 40);
        let ratios = [grep / decode, records / decode, python / json, pipe / own].map(|ratio| format!("{ratio:.2}"));
        println!("| {} | {} |", file.file_name().unwrap().display(), ratios.join(" | "));
    }
    execute("lbzip2", &bench.files("scale", "")[0], &packed);
    let [own, pipe] = seconds(bench, ["slabik --recompress -c $1", "lbzip2 -dc $1 | slabik"], &packed, 4);
    println!("\nOn scale, --recompress has {:.2} times the speed of the pipe.", pipe / own);
}

pub fn all(bench: &Bench) {
    index_size(bench);
    scans(bench);
    get(bench);
}
