//! A file to read, or standard input.

use crate::invocation::Invocation;
use crate::progress::Watched;
use crate::show;
use crate::sources::Entry;
use crate::system::streams;
use anyhow::{Result, anyhow, ensure};
use slabik::query::{Member, Walker};
use slabik::{DecodeOptions, Error};
use std::borrow::BorrowMut;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read, Seek, SeekFrom};
use std::path::PathBuf;

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// It was found in a folder, and not named.
    pub is_found: bool,
}

impl Input {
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

    /// A walker of `file`, which is this input opened. It takes no [`Invocation`], so any thread may use it.
    pub fn walker<R: Read + Seek>(&self, file: R, options: &DecodeOptions) -> Walker<R> {
        Walker::seekable(file, options).file_name(&self.name())
    }

    /// Opens it for a walk that moves a progress bar. `prints` is as in [`Watched::new`].
    pub fn watched_walker(&self, invocation: &Invocation, prints: bool) -> Result<Walker<Tracked<Watched>>> {
        let file = self.open(invocation)?;
        let watched = Watched::new(file.try_clone()?, self.name(), invocation, prints);
        Ok(self.walker(Tracked { watched, file }, &invocation.decode_options))
    }

    /// Runs `work` on each member of `walker`, which reads this input. One that fails does not stop the rest.
    ///
    /// Each error goes to `remark`, with the names of the input and the member. A picture or a PDF in a folder or an
    /// archive, for which `work` gives [`Error::NoText`], is only noted.
    pub fn walk<R: Read>(
        &self,
        walker: &mut Walker<R>,
        mut work: impl FnMut(&Member, &mut Walker<R>) -> Result<()>,
        mut remark: impl FnMut(Remark),
    ) {
        while let Some(member) = walker.next_member() {
            let (name, error) = match member {
                Ok(member) => match work(&member, walker) {
                    Ok(()) => continue,
                    Err(error) => (member.name().map(str::to_owned), error),
                },
                Err(Error::InMember { name, cause, .. }) => (Some(name), (*cause).into()),
                Err(error) => (None, error.into()),
            };
            let label = self.label(name.as_deref());
            if matches!(error.downcast_ref(), Some(Error::NoText { .. })) && (self.is_found || name.is_some()) {
                remark(Remark::Skipped(format!("{label}: {error}; skipped")));
                continue;
            }
            let is_last = is_of_system(&error);
            remark(Remark::Failed(error.context(label)));
            if is_last {
                return;
            }
        }
    }

    /// What messages call its `member`.
    pub fn label(&self, member: Option<&str>) -> String {
        member.map_or_else(|| self.name(), |member| format!("{}:{}", self.name(), show::line(member)))
    }
}

/// What a walk has to say about a member that it gives no answer for.
pub enum Remark {
    Skipped(String),
    Failed(anyhow::Error),
}

impl Remark {
    pub fn report(&self, invocation: &Invocation) {
        match self {
            Self::Skipped(note) => invocation.note(note),
            Self::Failed(error) => invocation.fail(error),
        }
    }
}

/// Whether `error` lies with the system and not with the data, as a full disk does. Each member would meet it again.
fn is_of_system(error: &anyhow::Error) -> bool {
    use io::ErrorKind::{InvalidData, InvalidInput, OutOfMemory, UnexpectedEof};
    let cause = if let Some(Error::Io(cause)) = error.downcast_ref() { Some(cause) } else { error.downcast_ref() };
    cause.is_some_and(|cause| !matches!(cause.kind(), InvalidData | InvalidInput | OutOfMemory | UnexpectedEof))
}

/// A file that moves a progress bar as it is read, and can seek.
pub struct Tracked<W> {
    pub watched: W,
    /// It shares its position with `watched`.
    pub file: File,
}

impl<W: BorrowMut<Watched>> Read for Tracked<W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.watched.borrow_mut().read(buffer)
    }
}

impl<W: BorrowMut<Watched>> Seek for Tracked<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).inspect(|&position| self.watched.borrow_mut().bytes = position)
    }
}

/// Whether `reader` holds a `.syl` file, and all its bytes.
pub fn sniff<R: Read>(mut reader: R) -> io::Result<(bool, impl Read)> {
    let mut start = Vec::new();
    reader.by_ref().take(16).read_to_end(&mut start)?;
    Ok((slabik::is_compressed(&start), Cursor::new(start).chain(reader)))
}

/// The inputs of the run. Anything in a folder that cannot be read is reported in its turn.
pub fn inputs(invocation: &Invocation) -> impl Iterator<Item = Input> {
    invocation.entries.iter().filter_map(|entry| {
        match entry {
            Entry::StandardInput => return Some(Input { path: None, is_found: false }),
            Entry::File(path) | Entry::Found(path) => {
                return Some(Input { path: Some(path.clone()), is_found: matches!(entry, Entry::Found(_)) });
            }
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

/// Runs `work` on each member of each input, and reports as [`Input::walk`] says. `prints` is as in [`Watched::new`].
pub fn for_each_member(
    invocation: &Invocation,
    prints: bool,
    mut work: impl FnMut(&Input, &Member, &mut Walker<Tracked<Watched>>) -> Result<()>,
) {
    for_each_input(invocation, |input| {
        let mut walker = input.watched_walker(invocation, prints)?;
        input.walk(&mut walker, |member, walker| work(&input, member, walker), |remark| remark.report(invocation));
        Ok(())
    });
}
