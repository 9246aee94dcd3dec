//! A file to read, or standard input.

use crate::invocation::Invocation;
use crate::options::SavedAs;
use crate::progress::Watched;
use crate::show;
use crate::sources::Entry;
use crate::system::streams;
use anyhow::{Result, anyhow, ensure};
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::PathBuf;

/// A document is read whole, but no more of it than this.
const MAX_DOCUMENT: u64 = 1 << 30;

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

impl Input {
    fn new(path: Option<PathBuf>) -> Self {
        Self { path }
    }

    pub fn name(&self) -> String {
        self.path.as_deref().map_or_else(|| "(standard input)".into(), show::path)
    }

    pub fn open(&self, invocation: &Invocation) -> Result<File> {
        let file = self.path.as_ref().map_or_else(streams::standard_input, File::open)?;
        let metadata = file.metadata()?;
        invocation.add_source(&file, self.path.as_deref().unwrap_or("/dev/stdin".as_ref()))?;
        ensure!(!metadata.is_dir(), "is a folder; use -r to take the files in it");
        Ok(file)
    }

    /// The same for a mode that reads only `.syl` data.
    pub fn open_compressed(&self, invocation: &Invocation) -> Result<File> {
        let file = self.open(invocation)?;
        ensure!(!file.is_terminal(), "compressed data is not read from a terminal");
        Ok(file)
    }

    /// Its bytes, decompressed if it is a `.syl` file. `prints` is as in [`Watched::new`].
    pub fn original(&self, invocation: &Invocation, prints: bool) -> Result<Box<dyn Read>> {
        let (is_compressed, whole) = sniff(Watched::new(self.open(invocation)?, self.name(), invocation, prints))?;
        Ok(if is_compressed {
            Box::new(slabik::Decoder::new(whole, &invocation.decode_options))
        } else {
            Box::new(whole)
        })
    }

    /// The same, but only the text of an office file, unless the user has said how to read the bytes.
    pub fn text(&self, invocation: &Invocation, saved_as: &SavedAs, prints: bool) -> Result<Box<dyn Read>> {
        let (is_packed, mut whole) = starts_like(self.original(invocation, prints)?, slabik::stats::is_packed)?;
        if !is_packed || saved_as.is_given() {
            return Ok(Box::new(whole));
        }
        let mut file = Vec::new();
        whole.by_ref().take(MAX_DOCUMENT).read_to_end(&mut file)?;
        Ok(Box::new(Cursor::new(slabik::stats::document_text(&file)?)))
    }
}

/// Whether `reader` holds a `.syl` file, and all its bytes.
pub fn sniff<R: Read>(reader: R) -> io::Result<(bool, impl Read)> {
    starts_like(reader, slabik::is_compressed)
}

/// Whether the first 16 bytes of `reader` pass `test`, and all its bytes.
pub fn starts_like<R: Read>(mut reader: R, test: fn(&[u8]) -> bool) -> io::Result<(bool, impl Read)> {
    let mut start = Vec::new();
    reader.by_ref().take(16).read_to_end(&mut start)?;
    Ok((test(&start), Cursor::new(start).chain(reader)))
}

/// The inputs of the run. Anything in a folder that cannot be read is reported in its turn.
pub fn inputs(invocation: &Invocation) -> impl Iterator<Item = Input> {
    invocation.entries.iter().filter_map(|entry| {
        match entry {
            Entry::StandardInput => return Some(Input::new(None)),
            Entry::File(path) => return Some(Input::new(Some(path.clone()))),
            Entry::NotPlain(path) => invocation.warn(path, "not a plain file; skipped"),
            Entry::Unreadable(path, cause) => invocation.fail(&anyhow!("{}: {cause}", show::path(path))),
        }
        None
    })
}

/// Runs `work` on each input. One that fails is reported, and does not stop the rest.
pub fn for_each_input(invocation: &Invocation, mut work: impl FnMut(Input) -> Result<()>) {
    for input in inputs(invocation) {
        let name = input.name();
        if let Err(error) = work(input) {
            invocation.fail(&error.context(name));
        }
    }
}
