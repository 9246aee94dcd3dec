//! Files that are removed unless they get their real name, however the program ends.
//!
//! Their paths stay as they were given: the working folder's full path may not be searchable.

use crate::system::threads::lock;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

static EXISTING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes the files of all outputs that are not committed, for a program that is about to end. After it, creating or
/// dropping an output blocks for ever, so that no new file appears.
///
/// It allocates nothing, unless a path is hundreds of bytes long.
pub fn remove_unfinished() {
    // The wait is bounded, since the thread that is ending may be the one that holds the list.
    for _ in 0..2000 {
        if let Ok(paths) = EXISTING.try_lock() {
            paths.iter().for_each(|path| _ = fs::remove_file(path));
            return std::mem::forget(paths);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[derive(Debug)]
pub struct Temporary {
    path: PathBuf,
    /// A forked child has a copy of this, but the file is not the child's to remove.
    process: u32,
}

impl Temporary {
    /// A new `.slabik-*` file in `folder`, with `mode` less the umask.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn create(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);

        let suffix: String = std::iter::repeat_with(fastrand::alphanumeric).take(12).collect();
        let path = folder.join(format!(".slabik-{suffix}"));
        let listed = path.clone();
        let mut existing = lock(&EXISTING);
        // Memory must not run out between making the file and listing it.
        existing.reserve(1);
        let file = options.open(&path)?;
        existing.push(listed);
        Ok((file, Self { path, process: std::process::id() }))
    }

    /// Whether `folder` is its folder, under whatever name.
    pub fn is_in(&self, folder: &Path) -> bool {
        self.path.file_name().is_some_and(|name| folder.join(name).exists())
    }

    /// Gives it the name `destination`, in place of whatever has that name.
    pub fn replace(&self, destination: &Path) -> io::Result<()> {
        fs::rename(&self.path, destination)
    }

    /// Gives it the name `destination`, unless something has taken that meanwhile.
    pub fn rename(&self, destination: &Path) -> io::Result<()> {
        match fs::hard_link(&self.path, destination) {
            Ok(()) => Ok(()),
            Err(_) if destination.symlink_metadata().is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
            // Some file systems have no hard links.
            Err(_) => self.replace(destination),
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            let _ = fs::remove_file(&self.path);
            lock(&EXISTING).retain(|path| *path != self.path);
        }
    }
}
