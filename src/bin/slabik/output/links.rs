//! Following a name through symbolic links, without needing the working folder's full path.

use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub enum End {
    /// One of the command's own descriptors, as `/dev/fd/3` and `/dev/stdout` are.
    Descriptor(i32),
    /// A name that is no link. It need not exist.
    Name(PathBuf),
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn descriptor_at(path: &Path) -> Option<i32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok()?;
    let is_folder = |known: &&str| Path::new(known).canonicalize().is_ok_and(|known| known == folder);
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].iter().any(is_folder).then_some(number)
}

pub fn follow(path: &Path) -> io::Result<End> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(number) = descriptor_at(&path) {
            return Ok(End::Descriptor(number));
        }
        if !path.is_symlink() {
            return Ok(End::Name(path));
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
