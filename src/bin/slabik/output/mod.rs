//! Where results go. A file appears under its name only once it is whole.

mod attributes;
mod links;

use crate::identity::Identity;
use crate::show;
use crate::sources::Sources;
use crate::system::temporary::Temporary;
use crate::system::{signals, streams};
use anyhow::{Context, Result, ensure};
use links::{End, folder_of};
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub enum Target<'a> {
    Standard,
    /// A name that the user gave. Links, devices and descriptors are written through.
    Named(&'a Path),
    /// A name made from the input's. It becomes a plain file, whatever it is now.
    Derived(&'a Path),
}

impl<'a> Target<'a> {
    /// What `-o` says, if it is given.
    pub fn chosen(path: Option<&'a Path>) -> Self {
        path.filter(|path| path.as_os_str() != "-").map_or(Self::Standard, Self::Named)
    }
}

pub struct Output {
    pub file: File,
    name: String,
    /// `None` for a descriptor, a device or a FIFO, which are written in place.
    pending: Option<Pending>,
}

struct Pending {
    temporary: Temporary,
    destination: PathBuf,
    overwrites: bool,
}

fn cannot_write(name: &str) -> String {
    format!("cannot write {name}")
}

fn check_vacant(path: &Path, name: &str, overwrites: bool) -> Result<()> {
    ensure!(overwrites || path.symlink_metadata().is_err(), "{name} already exists; use -f to overwrite it");
    Ok(())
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
    /// The only way to write a file. It is never one of the `sources`.
    pub fn create(target: Target, overwrites: bool, sources: &Sources) -> Result<Self> {
        let (Target::Named(path) | Target::Derived(path)) = target else {
            return Self::in_place(streams::standard_output(), "standard output".into(), sources);
        };
        let name = show::path(path);
        if let Target::Named(_) = target {
            return Self::through(path, name, overwrites, sources);
        }
        if let Ok(existing) = path.metadata() {
            sources.protect(&existing, &name)?;
        }
        ensure!(!path.symlink_metadata().is_ok_and(|own| own.is_dir()), "{name} already exists, and is a folder");
        check_vacant(path, &name, overwrites)?;
        Self::beside(path.to_owned(), name, overwrites)
    }

    fn through(path: &Path, name: String, overwrites: bool, sources: &Sources) -> Result<Self> {
        let destination = match links::follow(path).with_context(|| cannot_write(&name))? {
            End::Descriptor(number) => return Self::in_place(streams::inherited_output(number), name, sources),
            End::Name(destination) => destination,
        };
        let existing = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            // This is also where the system refuses to follow a stranger's link in a shared folder.
            found => Some(found.with_context(|| cannot_write(&name))?),
        };
        if let Some(existing) = &existing {
            sources.protect(existing, &name)?;
            if !existing.is_file() {
                return Self::in_place(File::options().write(true).open(path), name, sources);
            }
        }
        check_vacant(path, &name, overwrites)?;
        // A link in `/proc` can lead to a file that has no name to replace.
        if existing.is_some_and(|existing| Identity::of(&existing) != Identity::at(&destination)) {
            return Self::in_place(File::options().write(true).truncate(true).open(path), name, sources);
        }
        Self::beside(destination, name, overwrites)
    }

    fn in_place(opened: io::Result<File>, name: String, sources: &Sources) -> Result<Self> {
        let file = opened.with_context(|| cannot_write(&name))?;
        if let Ok(metadata) = file.metadata() {
            sources.protect(&metadata, &name)?;
        }
        Ok(Self { file, name, pending: None })
    }

    fn beside(destination: PathBuf, name: String, overwrites: bool) -> Result<Self> {
        signals::watch();
        let (file, temporary) =
            Temporary::create(folder_of(&destination), 0o600).with_context(|| format!("cannot create {name}"))?;
        Ok(Self { file, name, pending: Some(Pending { temporary, destination, overwrites }) })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether it is a new file, rather than a stream or a device.
    pub fn is_new_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether it will take the name that `path` leads to, though that may not exist yet.
    pub fn will_be_at(&self, path: &Path) -> bool {
        let (Some(pending), Ok(End::Name(other))) = (&self.pending, links::follow(path)) else { return false };
        pending.destination.file_name() == other.file_name() && pending.temporary.is_in(folder_of(&other))
    }

    /// Gives a new file its name, with the mode and times of `source`. If it `must_last`, the
    /// file and its name are on the disk on return.
    pub fn commit(self, source: Option<&Metadata>, must_last: bool) -> Result<()> {
        let Some(Pending { temporary, destination, overwrites }) = self.pending else { return Ok(()) };
        let folder = folder_of(&destination);
        attributes::copy(&self.file, source, folder);
        let finish = || {
            // An old file is not traded for one that a power cut could leave empty.
            if must_last || overwrites && destination.exists() {
                self.file.sync_all()?;
            }
            if overwrites { temporary.replace(&destination) } else { temporary.rename(&destination) }?;
            if must_last && cfg!(unix) { sync_name(&self.file, folder) } else { Ok(()) }
        };
        finish().with_context(|| cannot_write(&self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file
            .write(bytes)
            .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", cannot_write(&self.name))))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
