//! One run of the command: its settings, its inputs, and whether any of them failed.

use crate::args::Args;
use crate::output::{Output, Target};
use crate::show;
use crate::sources::{self, Entry, Sources};
use crate::system::signals;
use crate::system::streams::say;
use anyhow::{Context, Result};
use slabik::{DecodeOptions, Lexicon, Options};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub struct Invocation {
    pub args: Args,
    pub options: Options,
    pub decode_options: DecodeOptions,
    /// The inputs, as they were before anything was written.
    pub entries: Vec<Entry>,
    pub sources: RefCell<Sources>,
    has_failed: Cell<bool>,
}

/// `error` and its causes, with those that an `io::Error` or a `slabik::Error` carries and hides.
fn causes(error: &anyhow::Error) -> impl Iterator<Item = &(dyn Error + 'static)> {
    fn carried<'a>(error: &&'a (dyn Error + 'static)) -> Option<&'a (dyn Error + 'static)> {
        match error.downcast_ref() {
            Some(slabik::Error::Io(inner)) => Some(inner),
            _ => Some(error.downcast_ref::<io::Error>()?.get_ref()?),
        }
    }
    error.chain().flat_map(|cause| std::iter::successors(Some(cause), carried))
}

/// Prints an error as one line. A closed pipe ends the program without a word.
pub fn print_error(error: &anyhow::Error) {
    let mut io_errors = causes(error).filter_map(|cause| cause.downcast_ref::<io::Error>());
    if io_errors.any(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        signals::end_for_closed_pipe();
    }
    let hint = match causes(error).filter_map(|cause| cause.downcast_ref()).last() {
        Some(slabik::Error::MissingLexicon { .. }) => "; name its file with --lexicon",
        _ => "",
    };
    say(format_args!("slabik: {}{hint}", show::line(&format!("{error:#}"))));
}

impl Invocation {
    pub fn new(args: Args, lexicons: Vec<Lexicon>) -> Self {
        let entries = sources::entries(&args);
        Self {
            options: args.options(lexicons.last().cloned()),
            decode_options: args.decode_options(lexicons),
            sources: RefCell::new(Sources::new(&args, &entries)),
            entries,
            args,
            has_failed: Cell::new(false),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// Prints an error, after which the run goes on but cannot succeed.
    pub fn fail(&self, error: &anyhow::Error) {
        print_error(error);
        self.has_failed.set(true);
    }

    pub fn warn(&self, path: &Path, message: &str) {
        self.note(&format!("{}: {message}", show::path(path)));
    }

    /// Prints what is no error, unless the run is quiet.
    pub fn note(&self, message: &str) {
        if self.args.quiet == 0 {
            say(format_args!("slabik: {message}"));
        }
    }

    pub fn output(&self, target: Target) -> Result<Output> {
        Output::create(target, self.args.force, &self.sources.borrow())
    }

    /// Runs `write` on the file of `-o`, or on standard output.
    pub fn report(&self, write: impl FnOnce(&mut BufWriter<&mut Output>) -> Result<()>) -> Result<()> {
        let mut output = self.output(Target::chosen(self.args.output.as_deref()))?;
        let mut buffered = BufWriter::new(&mut output);
        write(&mut buffered)?;
        buffered.flush()?;
        drop(buffered);
        output.commit(None, false).context("cannot finish the output")
    }
}
