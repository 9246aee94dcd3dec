//! Following a name through symbolic links, without needing the working folder's full path.

use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// An open file that a name such as `/dev/stdout` or `/proc/self/fd/3` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptor {
    /// This process has it, under this number.
    Own(i32),
    /// Another process has it.
    Foreign,
}

pub enum End {
    Descriptor(Descriptor),
    /// A name that is no link. It need not exist.
    Name(PathBuf),
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn descriptor_named(path: &Path) -> Option<Descriptor> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok()?;
    let is_folder = |known: &&str| Path::new(known).canonicalize().is_ok_and(|known| known == folder);
    if ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].iter().any(is_folder) {
        return Some(Descriptor::Own(number));
    }
    (folder.starts_with("/proc") && folder.ends_with("fd")).then_some(Descriptor::Foreign)
}

pub fn follow(path: &Path) -> io::Result<End> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(descriptor) = descriptor_named(&path) {
            return Ok(End::Descriptor(descriptor));
        }
        if !path.is_symlink() {
            return Ok(End::Name(path));
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The descriptor that `path` names, itself or through symbolic links.
pub fn descriptor_at(path: &Path) -> Option<Descriptor> {
    match follow(path).ok()? {
        End::Descriptor(descriptor) => Some(descriptor),
        End::Name(_) => None,
    }
}
