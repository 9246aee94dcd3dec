//! Running one compressor on some files, and checking that each comes back.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Add;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

/// A command line for each way. It reads `{in}` or standard input, and writes `{out}` or standard output.
#[derive(Clone)]
pub struct Tool {
    pub name: String,
    commands: [String; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub bytes: u64,
    pub compressed: u64,
    /// Compressing, and decompressing.
    pub seconds: [f64; 2],
    pub memory: [u64; 2],
}

impl Add for Outcome {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            compressed: self.compressed + other.compressed,
            seconds: [0, 1].map(|way| self.seconds[way] + other.seconds[way]),
            memory: [0, 1].map(|way| self.memory[way].max(other.memory[way])),
        }
    }
}

/// Runs a command line, and returns its seconds and its peak memory.
pub fn execute(line: &str, input: &Path, output: &Path) -> (f64, u64) {
    let argument = |word: &str| match word {
        "slabik" => env!("CARGO_BIN_EXE_slabik").into(),
        _ => word.replace("{in}", input.to_str().unwrap()).replace("{out}", output.to_str().unwrap()),
    };
    let mut words = line.split_whitespace().map(argument);
    let mut command = Command::new(words.next().unwrap());
    // Some tools ask before they overwrite a file.
    _ = std::fs::remove_file(output);
    let sink = if line.contains("{out}") { Stdio::null() } else { File::create(output).unwrap().into() };
    command.args(words).stdin(File::open(input).unwrap()).stdout(sink).current_dir(output.parent().unwrap());
    let started = Instant::now();
    let usage = command.spawn().and_then(|mut child| child.wait4()).unwrap();
    // precomp ends with 2 where it has found nothing to open, and has written its file all the same.
    let is_fine = usage.status.success() || line.starts_with("precomp") && usage.status.code() == Some(2);
    assert!(is_fine, "{line} failed on {}", input.display());
    (started.elapsed().as_secs_f64(), usage.rusage.maxrss)
}

/// A child's peak memory starts at this process's, so files are never held whole here.
fn are_same(a: &Path, b: &Path) -> bool {
    let [mut a, mut b] = [a, b].map(|path| BufReader::with_capacity(1 << 16, File::open(path).unwrap()));
    loop {
        let (left, right) = (a.fill_buf().unwrap(), b.fill_buf().unwrap());
        let count = left.len().min(right.len());
        if count == 0 || left[..count] != right[..count] {
            return left.is_empty() && right.is_empty();
        }
        a.consume(count);
        b.consume(count);
    }
}

impl Tool {
    /// On one thread, unless `options` say otherwise.
    pub fn slabik(options: &str) -> Self {
        let threads = options.split(' ').find(|option| option.starts_with("-T")).unwrap_or("-T1");
        Self {
            name: format!("slabik {options}").trim().into(),
            commands: [format!("slabik {threads} {options}"), format!("slabik {threads} -d")],
        }
    }

    /// Those of the named peers that are installed, each on one thread.
    pub fn peers(names: &[&str]) -> Vec<Self> {
        const PEERS: [(&str, &str, &str); 7] = [
            ("bzip3 -b32", "bzip3 -b32 -c", "bzip3 -dc"),
            ("bsc -e2", "bsc e {in} {out} -e2 -b32 -tT", "bsc d {in} {out} -tT"),
            ("lbzip2 -n1", "lbzip2 -n1", "lbzip2 -n1 -d"),
            ("bzip2 -9", "bzip2 -9", "bzip2 -d"),
            ("precomp -intense", "precomp -intense -lt1 -o{out} {in}", "precomp -r -lt1 -o{out} {in}"),
            ("xz -9", "xz -9 -T1", "xz -d -T1"),
            ("zstd -19", "zstd -19 --single-thread", "zstd -d"),
        ];
        let path = std::env::var_os("PATH").unwrap_or_default();
        let is_wanted = |program: &str| {
            names.contains(&program) && std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
        };
        let wanted = PEERS.into_iter().filter(|(name, ..)| name.split(' ').next().is_some_and(is_wanted));
        wanted
            .map(|(name, compress, decompress)| Self {
                name: name.into(),
                commands: [compress.into(), decompress.into()],
            })
            .collect()
    }

    pub fn run(&self, file: &PathBuf, scratch: &Path) -> Outcome {
        let (packed, restored) = (scratch.join("packed.bin"), scratch.join("restored.bin"));
        let ways = [execute(&self.commands[0], file, &packed), execute(&self.commands[1], &packed, &restored)];
        assert!(are_same(file, &restored), "{} did not give back {}", self.name, file.display());
        let [bytes, compressed] = [file, &packed].map(|path| path.metadata().unwrap().len());
        Outcome { bytes, compressed, seconds: ways.map(|way| way.0), memory: ways.map(|way| way.1) }
    }
}
