//! What the modes share that make one output from each input: its name, its attributes, and `--rm`.

use crate::cli::usage;
use crate::input::{Input, for_each_input};
use crate::invocation::{Invocation, Status};
use crate::options::Inputs;
use crate::output::{Output, Target};
use crate::progress::Watched;
use crate::show;
use crate::system::streams::say;
use anyhow::{Context, Result, ensure};
use slabik::output::{Outcome, Placed, Source, descriptor_at, is_same_file};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

/// The output's name for an input at this path.
pub type Naming = fn(&Invocation, &Path) -> Result<PathBuf>;

/// How a mode treats each of its inputs.
#[derive(Clone, Copy)]
pub struct Rules {
    /// `None` if the output goes to standard output unless there is `-o`.
    pub naming: Option<Naming>,
    pub reads_compressed: bool,
    pub removes_input: bool,
    pub is_verbose: bool,
}

/// One input that is open, with its output.
pub struct Conversion<'a> {
    pub invocation: &'a Invocation,
    pub name: String,
    /// The input, for seeking. It shares its position with `source`.
    pub file: File,
    pub source: Watched,
    pub output: Output,
    rules: Rules,
    before: Metadata,
    /// The input's path, if it is to be deleted once the output is safe.
    doomed: Option<PathBuf>,
}

/// Runs `convert` on each input. One that fails is reported, and does not stop the rest.
pub fn convert_each(
    invocation: &Invocation,
    inputs: &Inputs,
    rules: Rules,
    convert: impl Fn(Conversion) -> Result<()>,
) -> Status {
    if invocation.destination.output.is_some() && inputs.are_several() {
        usage::exit("-o takes one input; use -c to join several");
    }
    for_each_input(invocation, |input| convert(Conversion::open(invocation, &input, rules)?));
    invocation.status()
}

fn derived_name(invocation: &Invocation, path: &Path, naming: Naming) -> Result<PathBuf> {
    let (link, force) = (path.symlink_metadata()?, invocation.destination.force);
    ensure!(!path.is_dir(), "is a folder; use -r to take the files in it");
    ensure!(!link.is_symlink() || force, "is a symbolic link; use -f to follow it");
    ensure!(path.metadata()?.is_file(), "is not a plain file; use -c or -o to read it");
    naming(invocation, path)
}

impl<'a> Conversion<'a> {
    fn open(invocation: &'a Invocation, input: &Input, rules: Rules) -> Result<Self> {
        let destination = &invocation.destination;
        let naming = rules.naming.filter(|_| destination.output.is_none() && !destination.stdout);
        let derive = |(path, naming)| derived_name(invocation, path, naming);
        let derived = input.path.as_deref().zip(naming).map(derive).transpose()?;

        let file = if rules.reads_compressed { input.open_compressed(invocation) } else { input.open(invocation) }?;
        let target = derived.as_deref().map_or(Target::chosen(destination.output.as_deref()), Target::Derived);
        let (before, mut output) = (file.metadata()?, invocation.output(target)?);
        if let Some(path) = input.path.as_deref().filter(|_| before.is_file()) {
            output.inner.form_of(Source::new(&file, path)?);
        }
        let doomed =
            input.path.clone().filter(|path| rules.removes_input && may_remove(invocation, path, &before, &output));
        let source = Watched::new(file.try_clone()?, input.name(), invocation, derived.is_none());
        Ok(Self { invocation, name: input.name(), file, source, output, rules, before, doomed })
    }

    pub fn deletes_input(&self) -> bool {
        self.doomed.is_some()
    }

    pub fn commit(self, outcome: Outcome) -> Result<Placed> {
        drop(self.source);
        self.invocation.commit(self.output, outcome)
    }

    /// Commits a whole output of `written` bytes, reports on it, and deletes the input if that was asked for.
    pub fn finish(mut self, written: u64, original: u64) -> Result<()> {
        let (invocation, rules, read) = (self.invocation, self.rules, self.source.bytes);
        let (name, before, doomed) = (self.name.clone(), self.before.clone(), self.doomed.take());
        self.commit(if doomed.is_some() { Outcome::WholeAndSynced } else { Outcome::Whole })?;
        if rules.is_verbose {
            let bits = show::bits_per_byte(if rules.reads_compressed { read } else { written }, original);
            say(format_args!("{name}: {read} -> {written} bytes, {bits:.3} bits a byte"));
        }
        let Some(path) = doomed else { return Ok(()) };
        let mut named_in_options = invocation.general.paths_in_options.iter().flat_map(|path| path.metadata());
        ensure!(
            !named_in_options.any(|file| is_same_file(&file, &before)),
            "it is a lexicon of this run, so it is kept"
        );
        remove(&path, &before, read)
    }
}

/// Whether `--rm` may delete the input at `path`, which leads to `input`, once `output` is safe.
fn may_remove(invocation: &Invocation, path: &Path, input: &Metadata, output: &Output) -> bool {
    let obstacle = if !output.inner.is_new_file() {
        "the output is not a new file"
    } else if !input.is_file() || descriptor_at(path).is_some() {
        "it leads to no plain file of its own"
    } else if path.is_symlink() && !invocation.destination.force {
        "it is a symbolic link, which takes -f"
    } else {
        return true;
    };
    invocation.warn(path, &format!("kept despite --rm: {obstacle}"));
    false
}

/// Deletes the input at `path`, unless it is no longer as it was `before` it was read.
fn remove(path: &Path, before: &Metadata, bytes_read: u64) -> Result<()> {
    let now = path.metadata()?;
    let mut is_unchanged = is_same_file(before, &now)
        && [before.len(), now.len()] == [bytes_read; 2]
        && before.modified()? == now.modified()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        is_unchanged &= (before.ctime(), before.ctime_nsec()) == (now.ctime(), now.ctime_nsec());
    }
    ensure!(is_unchanged, "it changed while it was read, so it is kept");
    std::fs::remove_file(path).context("cannot delete it")
}

/// `error`, with the `offset` in the compressed input that it was met at, if the fault lies there.
pub fn located(error: slabik::Error, offset: Option<u64>) -> anyhow::Error {
    use slabik::Error::{Checksum, Damaged, Truncated, Unsupported};
    match (&error, offset) {
        (Checksum { .. } | Damaged(_) | Truncated | Unsupported { .. }, Some(offset @ 1..)) => {
            anyhow::Error::from(error).context(format!("in the part at byte {offset}"))
        }
        _ => error.into(),
    }
}

/// All of `reader` in a private file without a name, for work that has to read it twice.
pub fn spooled(mut reader: impl Read) -> Result<File> {
    let mut spool = || {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut reader, &mut file)?;
        file.rewind().map(|()| file)
    };
    spool().context("cannot copy it to the folder for temporary files")
}
