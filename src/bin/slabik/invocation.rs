//! One run of the command: its settings, its inputs, and whether any of them failed.

use crate::args::Args;
use crate::output::Output;
use crate::{show, signals};
use anyhow::{Context, Result, anyhow};
use slabik::{DecodeOptions, Lexicon, Options};
use std::cell::Cell;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub const EXTENSION: &str = "syl";

pub struct Invocation {
    pub args: Args,
    pub options: Options,
    pub decode_options: DecodeOptions,
    has_failed: Cell<bool>,
}

pub fn is_compressed_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// Prints a line on standard error, which may be closed.
pub fn say(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

impl Invocation {
    pub fn new(args: Args, lexicon: Option<Lexicon>) -> Self {
        Self {
            options: args.options(lexicon.clone()),
            decode_options: args.decode_options(lexicon),
            args,
            has_failed: Cell::new(false),
        }
    }

    pub fn decodes(&self) -> bool {
        let args = &self.args;
        args.decompress || args.test || args.list || args.recover || args.range.is_some()
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// Prints an error as one line. A closed pipe ends the program without a word.
    pub fn fail(&self, error: &anyhow::Error) {
        let is_closed_pipe = |cause: &(dyn std::error::Error + 'static)| match cause.downcast_ref() {
            Some(slabik::Error::Io(error)) => error.kind() == io::ErrorKind::BrokenPipe,
            _ => cause.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe),
        };
        if error.chain().any(is_closed_pipe) {
            signals::end_for_closed_pipe();
        }
        let message = format!("{error:#}");
        let hint = if message.contains("needs the lexicon") { "; name its file with --lexicon" } else { "" };
        say(format_args!("slabik: {message}{hint}"));
        self.has_failed.set(true);
    }

    pub fn warn(&self, path: &Path, message: &str) {
        if self.args.quiet == 0 {
            say(format_args!("slabik: {}: {message}", show::path(path)));
        }
    }

    /// The plain files below `folder`, in order. Links are not followed, so no loop is either.
    pub fn files_below(&self, folder: &Path) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
                Ok(entry) if entry.file_type().is_dir() || entry.depth() == 0 => {}
                Ok(entry) => self.warn(entry.path(), "not a plain file; skipped"),
                Err(error) => {
                    let name = show::path(error.path().unwrap_or(folder));
                    self.fail(
                        &error
                            .into_io_error()
                            .map_or_else(|| anyhow!("it cannot be read"), anyhow::Error::from)
                            .context(name),
                    );
                }
            }
        }
        files
    }

    /// Runs `write` on the file of `-o`, or on standard output.
    pub fn report(&self, write: impl FnOnce(&mut BufWriter<&mut Output>) -> Result<()>) -> Result<()> {
        let sources = self.args.files.iter().chain(&self.args.lexicon).filter_map(|path| path.metadata().ok());
        let mut output = Output::create(self.args.output.as_deref(), self.args.force, sources)?;
        let mut buffered = BufWriter::new(&mut output);
        write(&mut buffered)?;
        buffered.flush()?;
        drop(buffered);
        output.commit(None, false).context("cannot finish the output")
    }
}
