//! The owner, mode and times of a new file.

use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::path::Path;

/// Gives `file` those of `source`, or the mode of any new file in `folder`.
pub fn copy(file: &File, source: Option<&Metadata>, folder: &Path) {
    // Some file systems keep neither, and the contents matter more.
    let _ = copy_permissions(file, source, folder);
    if let Some((Ok(accessed), Ok(modified))) = source.map(|source| (source.accessed(), source.modified())) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
}

#[cfg(unix)]
fn copy_permissions(file: &File, source: Option<&Metadata>, folder: &Path) -> io::Result<()> {
    use crate::system::temporary::Temporary;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let mode = match source {
        None => Temporary::create(folder, 0o666)?.0.metadata()?.mode(),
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
