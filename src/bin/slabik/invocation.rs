//! One run of the command: its settings, its inputs, and whether any of them failed.

use crate::cli::usage;
use crate::options::{Coding, Destination, Reporting, Resources};
use crate::output::{Output, Target};
use crate::show;
use crate::sources::{self, Entry};
use crate::system::signals;
use crate::system::streams::say;
use anyhow::{Context, Result};
use slabik::output::{Existing, Outcome, Placed, Protected, Source};
use slabik::{DecodeOptions, Lexicon, Options};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// What the command line says, whatever its mode.
pub struct General {
    pub is_quiet: bool,
    pub shows_panics: bool,
    /// The files that options name for reading.
    pub paths_in_options: Vec<PathBuf>,
}

impl General {
    /// Prints a message that is not an error, unless the run is quiet.
    pub fn note(&self, message: &str) {
        if !self.is_quiet {
            say(format_args!("slabik: {message}"));
        }
    }
}

pub enum Status {
    Done,
    NothingFound,
    Failed,
}

pub struct Invocation {
    pub general: General,
    pub destination: Destination,
    pub decode_options: DecodeOptions,
    lexicons: Vec<Lexicon>,
    /// The inputs, as they were before anything was written.
    pub entries: Vec<Entry>,
    pub protected: Protected,
    /// What has been opened for the output that is being written.
    sources: RefCell<Vec<Source>>,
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
    pub fn new(
        general: General,
        entries: Vec<Entry>,
        destination: &Destination,
        resources: &Resources,
    ) -> Result<Self> {
        let read = |path: &PathBuf| anyhow::Ok(Lexicon::from_bytes(std::fs::read(path)?)?);
        let lexicons = resources.lexicon.iter().map(|path| read(path).with_context(|| show::path(path)));
        let lexicons = lexicons.collect::<Result<Vec<_>>>()?;
        let threads = resources.threads.unwrap_or(0).into();
        Ok(Self {
            decode_options: DecodeOptions::new()
                .lexicons(lexicons.clone())
                .threads(threads)
                .memory_limit(resources.memory),
            lexicons,
            protected: sources::protected(&entries, &general.paths_in_options),
            sources: RefCell::default(),
            entries,
            destination: destination.clone(),
            general,
            has_failed: Cell::new(false),
        })
    }

    pub fn for_report(general: General, options: &Reporting) -> Result<Self> {
        Self::new(general, sources::entries(&options.inputs, |_| true), &options.destination, &options.resources)
    }

    /// The options to compress with. Ends the program if they make no sense.
    pub fn options(&self, coding: &Coding, resources: &Resources) -> Options {
        let options = coding.options(resources).lexicon(self.lexicons.last().cloned());
        options.validate().unwrap_or_else(|error| usage::exit(error));
        let named = coding.reading.saved_as.text_encoding();
        if let Some(encoding) = named.filter(|encoding| encoding.for_compression().is_none()) {
            self.note(&format!("--encoding {encoding} is only for reading; compressing as if it were not given"));
        }
        if let [_, .., last] = &resources.lexicon[..] {
            self.warn(last, "compressing with this lexicon alone, the last that is named");
        }
        options
    }

    pub fn status(&self) -> Status {
        self.status_of_search(true)
    }

    pub fn status_of_search(&self, has_found: bool) -> Status {
        match (self.has_failed(), has_found) {
            (true, _) => Status::Failed,
            (false, true) => Status::Done,
            (false, false) => Status::NothingFound,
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

    pub fn note(&self, message: &str) {
        self.general.note(message);
    }

    /// Notes that `file`, which `path` leads to, is read for the output. That will be no more open than it is.
    pub fn add_source(&self, file: &File, path: &Path) -> io::Result<()> {
        self.protected.add_input(&file.metadata()?);
        if self.destination.output.is_some() {
            self.sources.borrow_mut().push(Source::new(file, path)?);
        }
        Ok(())
    }

    /// Reads a file that an option names, as a source of the output.
    pub fn read_source(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        self.add_source(&file, path)?;
        file.read_to_end(&mut bytes).map(|_| bytes)
    }

    pub fn output(&self, target: Target) -> Result<Output> {
        Output::create(target, if self.destination.force { Existing::Replace } else { Existing::Keep }, &self.protected)
    }

    /// Commits `output` as made from all that has been read.
    pub fn commit(&self, mut output: Output, outcome: Outcome) -> Result<Placed> {
        self.sources.borrow().iter().for_each(|source| output.inner.made_from(source.clone()));
        output.commit(outcome)
    }

    /// Commits the one output of a run. After an error it replaces nothing. Tells whether it was kept.
    pub fn finish(&self, output: Output, if_whole: Outcome) -> Result<bool> {
        let (name, is_empty) = (output.name.clone(), output.inner.file().metadata()?.len() == 0);
        let placed = self.commit(output, if self.has_failed() { Outcome::Partial } else { if_whole })?;
        if placed == Placed::Dropped && !is_empty {
            self.note(&format!("{name} is left as it was, since the run had an error"));
        }
        Ok(placed != Placed::Dropped)
    }

    /// Runs `write` on the file of `-o`, or on standard output.
    pub fn report(&self, write: impl FnOnce(&mut BufWriter<&mut Output>) -> Result<()>) -> Result<()> {
        let mut output = self.output(Target::chosen(self.destination.output.as_deref()))?;
        let mut buffered = BufWriter::with_capacity(1 << 16, &mut output);
        write(&mut buffered)?;
        // The write that failed has been reported with its input.
        if buffered.get_ref().inner.has_failed() && self.has_failed() {
            return Ok(());
        }
        buffered.flush()?;
        drop(buffered);
        self.finish(output, Outcome::Whole).map(drop)
    }
}
