//! A file to read, or standard input.

use crate::args::Args;
use crate::invocation::{Invocation, is_compressed_name};
use crate::progress::Watched;
use crate::show;
use crate::streams::as_file;
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::PathBuf;

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

impl Input {
    pub fn new(path: Option<PathBuf>) -> Self {
        Self { path }
    }

    pub fn name(&self) -> String {
        self.path.as_deref().map_or_else(|| "(standard input)".into(), show::path)
    }

    pub fn open(&self, invocation: &Invocation) -> Result<File> {
        let file = self.path.as_ref().map_or_else(|| as_file(io::stdin()), File::open)?;
        ensure!(!file.metadata()?.is_dir(), "is a folder; use -r to take the files in it");
        ensure!(!(invocation.decodes() && file.is_terminal()), "compressed data is not read from a terminal");
        Ok(file)
    }

    /// Its bytes, decompressed if it is a `.syl` file.
    pub fn text(&self, invocation: &Invocation) -> Result<Box<dyn Read>> {
        let mut file = Watched::new(self.open(invocation)?, self.name(), invocation);
        let mut start = Vec::new();
        file.by_ref().take(16).read_to_end(&mut start)?;
        let is_compressed = slabik::is_compressed(&start);
        let whole = Cursor::new(start).chain(file);
        Ok(if is_compressed {
            Box::new(slabik::Decoder::new(whole, &invocation.decode_options))
        } else {
            Box::new(whole)
        })
    }
}

/// Runs `work` on each input. One that fails is reported, and does not stop the rest.
pub fn for_each_input(invocation: &Invocation, mut work: impl FnMut(Input) -> Result<()>) {
    let Args { files, recursive, stats, bench, split, .. } = &invocation.args;
    let standard = files.is_empty().then(|| PathBuf::from("-"));
    for named in files.iter().chain(&standard) {
        let is_standard = named.as_os_str() == "-";
        let mut paths = vec![named.clone()];
        if *recursive && !is_standard && named.is_dir() {
            paths = invocation.files_below(named);
            paths.retain(|path| *stats || *bench || *split || is_compressed_name(path) == invocation.decodes());
        }
        for path in paths {
            let input = Input::new((!is_standard).then_some(path));
            let name = input.name();
            if let Err(error) = work(input) {
                invocation.fail(&error.context(name));
            }
        }
    }
}
