//! An output, from its creation under a temporary name to its commit.

use super::error::Error;
use super::links::{self, End, folder_of};
use super::permissions::{Origin, Source};
use super::protected::Protected;
use super::temporary::Temporary;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// What to do about a file that already has the output's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Refuse to write.
    Keep,
    /// Replace it, if the output turns out [whole](Outcome::Whole).
    Replace,
}

/// How the run that wrote an output went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It had no error.
    Whole,
    /// As `Whole`, and the file and its name must be on the disk on return, since the input is about to be deleted.
    WholeAndSynced,
    /// It had an error. The output is kept only if it is not empty and its name is free.
    Partial,
    /// It saved what it could. If the name is taken, the output gets that name with `.partial` added.
    Salvaged,
}

/// Where an output ended up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placed {
    /// Where it was meant to.
    AsNamed,
    /// Under this name, beside the file that it would have replaced.
    Aside(PathBuf),
    /// Nowhere.
    Dropped,
}

/// A file that gets its name when it is committed, and is removed if it is dropped. Or a stream, which is written in place.
#[derive(Debug)]
pub struct Output {
    file: File,
    origin: Origin,
    /// `None` for a descriptor, a device or a FIFO.
    pending: Option<Pending>,
    has_failed: bool,
}

#[derive(Debug)]
struct Pending {
    temporary: Temporary,
    destination: PathBuf,
    existing: Existing,
    protected: Protected,
}

fn check_vacant(path: &Path, existing: Existing) -> Result<(), Error> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => Err(Error::Folder),
        Ok(_) if existing == Existing::Keep => Err(Error::Exists),
        _ => Ok(()),
    }
}

/// Puts the name that `file` has in `folder` on the disk.
fn sync_name(file: &File, folder: &Path) -> io::Result<()> {
    match File::open(folder) {
        // Only a folder that can be read can be synced. A journal commits the new name with the file.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => file.sync_all(),
        opened => opened?.sync_all(),
    }
}

impl Output {
    /// For a name that a user gave. Links, devices, FIFOs and descriptors are written through.
    pub fn create(path: &Path, existing: Existing, protected: &Protected) -> Result<Self, Error> {
        let end = links::follow(path)?;
        let found = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            // This is also where the system refuses to follow a stranger's link in a shared folder.
            found => Some(found?),
        };
        if let Some(found) = &found {
            protected.check(found)?;
            if !found.is_file() {
                return Self::in_place(File::options().write(true).open(path)?, protected);
            }
        }
        check_vacant(path, existing)?;
        match end {
            End::Descriptor(_) => Self::in_place(File::options().write(true).truncate(true).open(path)?, protected),
            End::Name(destination) => Self::beside(destination, existing, protected),
        }
    }

    /// For a name that the program made up. It becomes a plain file, even if it is a link or a FIFO now.
    pub fn create_plain(path: &Path, existing: Existing, protected: &Protected) -> Result<Self, Error> {
        if let Ok(found) = path.metadata() {
            protected.check(&found)?;
        }
        check_vacant(path, existing)?;
        Self::beside(path.to_owned(), existing, protected)
    }

    /// For a file that is already open, such as standard output.
    pub fn in_place(file: File, protected: &Protected) -> Result<Self, Error> {
        if let Ok(metadata) = file.metadata() {
            protected.check(&metadata)?;
        }
        Ok(Self { file, origin: Origin::default(), pending: None, has_failed: false })
    }

    fn beside(destination: PathBuf, existing: Existing, protected: &Protected) -> Result<Self, Error> {
        let (file, temporary) = Temporary::create(folder_of(&destination), 0o600)?;
        let pending = Pending { temporary, destination, existing, protected: protected.clone() };
        Ok(Self { file, origin: Origin::default(), pending: Some(pending), has_failed: false })
    }

    /// Says that the output shows something of `source`, so that it will be open to nobody who cannot read that.
    pub fn made_from(&mut self, source: Source) {
        self.origin.sources.push(source);
    }

    /// Says that the output is `original` in another form, so that it also gets its owner, permissions and times.
    pub fn form_of(&mut self, original: Source) {
        self.origin.original = Some(original);
    }

    /// The file that is being written. A new one can also be read.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Whether it is a new file, rather than a stream or a device.
    pub fn is_new_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether a write has failed. It then cannot be committed.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Whether it will take the name that `path` leads to, though that may not exist yet.
    pub fn will_be_at(&self, path: &Path) -> bool {
        let (Some(pending), Ok(End::Name(other))) = (&self.pending, links::follow(path)) else { return false };
        pending.destination.file_name() == other.file_name() && pending.temporary.is_in(folder_of(&other))
    }

    /// Gives a new file its permissions and its name.
    pub fn commit(self, outcome: Outcome) -> Result<Placed, Error> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write has failed").into());
        }
        let Some(pending) = self.pending else { return Ok(Placed::AsNamed) };
        self.origin.apply(&self.file, &pending.destination);
        let placed = pending.place(&self.file, outcome)?;
        if placed != Placed::Dropped {
            pending.protected.add_output(&self.file.metadata()?);
        }
        Ok(placed)
    }
}

impl Pending {
    /// Whether the file got the name `path`, which nothing else had.
    fn take_if_free(&self, path: &Path) -> io::Result<bool> {
        match self.temporary.rename(path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            renamed => renamed.map(|()| true),
        }
    }

    fn place(&self, file: &File, outcome: Outcome) -> Result<Placed, Error> {
        match outcome {
            Outcome::Whole => self.place_whole(file, false).map(|()| Placed::AsNamed),
            Outcome::WholeAndSynced => self.place_whole(file, true).map(|()| Placed::AsNamed),
            Outcome::Partial if file.metadata()?.len() == 0 => Ok(Placed::Dropped),
            _ if self.take_if_free(&self.destination)? => Ok(Placed::AsNamed),
            Outcome::Partial => Ok(Placed::Dropped),
            Outcome::Salvaged => Ok(Placed::Aside(self.place_aside()?)),
        }
    }

    fn place_whole(&self, file: &File, must_last: bool) -> Result<(), Error> {
        let replaces = self.existing == Existing::Replace;
        // An old file is not traded for one that a power cut could leave empty.
        if must_last || replaces && self.destination.exists() {
            file.sync_all()?;
        }
        if replaces {
            self.temporary.replace(&self.destination)?;
        } else if !self.take_if_free(&self.destination)? {
            return Err(Error::Exists);
        }
        if must_last && cfg!(unix) {
            sync_name(file, folder_of(&self.destination))?;
        }
        Ok(())
    }

    fn place_aside(&self) -> io::Result<PathBuf> {
        let (mut path, mut number) = (self.destination.with_added_extension("partial"), 1);
        while !self.take_if_free(&path)? {
            number += 1;
            path = self.destination.with_added_extension(format!("partial-{number}"));
        }
        Ok(path)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|error| self.has_failed |= error.kind() != io::ErrorKind::Interrupted)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
