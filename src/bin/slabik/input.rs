//! A file to read, or standard input.

use crate::invocation::Invocation;
use crate::progress::Watched;
use crate::show;
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::PathBuf;

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

/// A standard stream as a file of its own, which is not buffered and has metadata.
#[cfg(unix)]
pub fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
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
