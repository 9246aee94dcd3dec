//! Where results go. A file appears under its name only once it is whole.

use crate::streams::as_file;
use crate::{show, signals};
use anyhow::{Context, Result, ensure};
use std::fs::{File, FileTimes, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

pub struct Output {
    pub file: File,
    name: String,
    /// `None` for standard output, a device or a FIFO, which are written in place.
    pending: Option<Pending>,
}

struct Pending {
    temporary: TempPath,
    destination: PathBuf,
    overwrites: bool,
}

#[cfg(unix)]
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(not(unix))]
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.is_file() && (a.len(), a.created().ok(), a.modified().ok()) == (b.len(), b.created().ok(), b.modified().ok())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives `file` the owner and mode of `source`, or the mode of any new file in `folder`.
#[cfg(unix)]
fn copy_permissions(file: &File, source: Option<&Metadata>, folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let mode = match source {
        None => {
            let _no_interrupt = signals::temporary_files();
            Builder::new()
                .permissions(PermissionsExt::from_mode(0o666))
                .tempfile_in(folder)?
                .as_file()
                .metadata()?
                .mode()
        }
        Some(source) => {
            let _ = fchown(file, Some(source.uid()), None);
            // Another group must get no more than everyone does.
            let has_group = fchown(file, None, Some(source.gid())).is_ok();
            source.mode() & if has_group { 0o777 } else { 0o707 | (source.mode() & 0o7) << 3 }
        }
    };
    file.set_permissions(PermissionsExt::from_mode(mode & 0o777))
}

#[cfg(not(unix))]
fn copy_permissions(file: &File, source: Option<&Metadata>, _: &Path) -> io::Result<()> {
    source.map_or(Ok(()), |source| file.set_permissions(source.permissions()))
}

impl Output {
    /// Standard output without a `path`. It is never one of the files that are `sources`.
    pub fn create(path: Option<&Path>, overwrites: bool, sources: impl IntoIterator<Item = Metadata>) -> Result<Self> {
        let standard = as_file(io::stdout());
        let is_standard = |existing: &Metadata| {
            standard.as_ref().is_ok_and(|file| file.metadata().is_ok_and(|own| is_same_file(&own, existing)))
        };
        // `/dev/stdout` is a link to whatever standard output is, and must not be replaced.
        let path = path.filter(|path| {
            path.as_os_str() != "-" && !(path.is_symlink() && path.metadata().is_ok_and(|target| is_standard(&target)))
        });
        let name = path.map_or_else(|| "standard output".into(), show::path);
        let existing = path.map_or_else(|| standard.as_ref().ok()?.metadata().ok(), |path| path.metadata().ok());
        let is_source = |existing: &Metadata| sources.into_iter().any(|source| is_same_file(&source, existing));
        ensure!(!existing.as_ref().is_some_and(is_source), "{name} is the input itself");

        let Some(path) = path else { return Ok(Self { file: standard?, name, pending: None }) };
        if existing.is_some_and(|existing| !existing.is_file()) {
            let file = File::options().write(true).open(path).with_context(|| format!("cannot write {name}"))?;
            return Ok(Self { file, name, pending: None });
        }
        ensure!(overwrites || path.symlink_metadata().is_err(), "{name} already exists; use -f to overwrite it");
        let mut registered = signals::temporary_files();
        // The cause alone is shown: the temporary name would only confuse.
        let created = Builder::new()
            .prefix(".slabik-")
            .tempfile_in(folder_of(path))
            .map_err(|error| io::Error::from(error.kind()));
        let (file, temporary) = created.with_context(|| format!("cannot create {name}"))?.into_parts();
        registered.retain(|earlier| earlier.exists());
        registered.push(temporary.to_path_buf());
        Ok(Self { file, name, pending: Some(Pending { temporary, destination: path.to_owned(), overwrites }) })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether it is a new file, rather than a stream or a device.
    pub fn is_new_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Gives a new file its name, with the mode and times of `source`. If it `must_last`, the
    /// file and its name are on the disk on return.
    pub fn commit(self, source: Option<&Metadata>, must_last: bool) -> Result<()> {
        let Some(Pending { temporary, destination, overwrites }) = self.pending else { return Ok(()) };
        // Some file systems keep neither, and the contents matter more.
        let _ = copy_permissions(&self.file, source, folder_of(&destination));
        if let Some((Ok(accessed), Ok(modified))) = source.map(|source| (source.accessed(), source.modified())) {
            let _ = self.file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
        let finish = || {
            // An old file is not traded for one that a power cut could leave empty.
            if must_last || overwrites && destination.exists() {
                self.file.sync_all()?;
            }
            if overwrites { temporary.persist(&destination) } else { temporary.persist_noclobber(&destination) }?;
            if must_last && cfg!(unix) { File::open(folder_of(&destination))?.sync_all() } else { Ok(()) }
        };
        finish().with_context(|| format!("cannot write {}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file
            .write(bytes)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
