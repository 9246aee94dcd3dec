//! Telling whether two names lead to the same stored bytes.

use std::fs::Metadata;
use std::path::Path;

/// What all the names of one file or disk have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    #[cfg(unix)]
    File { device: u64, inode: u64 },
    #[cfg(unix)]
    Disk { device: u64 },
    #[cfg(not(unix))]
    File { length: u64, times: [Option<std::time::SystemTime>; 2] },
}

impl Identity {
    /// `None` for what stores nothing, such as a pipe or a terminal.
    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        if metadata.file_type().is_block_device() {
            return Some(Self::Disk { device: metadata.rdev() });
        }
        metadata.is_file().then(|| Self::File { device: metadata.dev(), inode: metadata.ino() })
    }

    #[cfg(not(unix))]
    pub fn of(metadata: &Metadata) -> Option<Self> {
        let times = [metadata.created().ok(), metadata.modified().ok()];
        metadata.is_file().then_some(Self::File { length: metadata.len(), times })
    }

    /// That of the file that `path` leads to.
    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok()?)
    }
}

/// Whether both describe the same plain file or disk.
pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    Identity::of(one).is_some_and(|identity| Identity::of(other) == Some(identity))
}
