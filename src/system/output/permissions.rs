//! The owner, permissions and times that a new file gets from what it was made from (docs/usage.md, "Permissions").

use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::path::Path;

/// A file that an output is made from.
#[derive(Clone, Debug)]
pub struct Source {
    metadata: Metadata,
    #[cfg(unix)]
    path: std::path::PathBuf,
    #[cfg(unix)]
    access: super::access::Access,
}

impl Source {
    /// `path` leads to `file`. It tells which folders hide that from others.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn new(file: &File, path: &Path) -> io::Result<Self> {
        Ok(Self {
            metadata: file.metadata()?,
            #[cfg(unix)]
            path: path.to_owned(),
            #[cfg(unix)]
            access: super::acl::of_file(file)?,
        })
    }
}

#[derive(Debug, Default)]
pub struct Origin {
    /// The file that the output is another form of.
    pub original: Option<Source>,
    pub sources: Vec<Source>,
}

impl Origin {
    /// Gives `file`, which is private so far, the attributes that it should have at `destination`.
    pub fn apply(&self, file: &File, destination: &Path) {
        // Some file systems keep neither, and the contents matter more. A failure leaves the file private.
        let _ = platform::set_permissions(self, file, destination);
        if let Some(Source { metadata, .. }) = &self.original
            && let (Ok(accessed), Ok(modified)) = (metadata.accessed(), metadata.modified())
        {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
    }
}

#[cfg(unix)]
mod platform {
    use super::super::access::{Access, READ};
    use super::super::acl;
    use super::super::identity::Identity;
    use super::super::links::folder_of;
    use super::super::temporary::Temporary;
    use super::{Origin, Source};
    use std::collections::BTreeSet;
    use std::fs::File;
    use std::io;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::{Path, PathBuf};

    /// The folder that really holds what `path` leads to, and all folders above it.
    fn folders_above(path: &Path) -> Vec<PathBuf> {
        let folder = match path.is_symlink() {
            true => path.canonicalize().map(|path| folder_of(&path).to_owned()),
            false => folder_of(path).canonicalize(),
        };
        folder.iter().flat_map(|folder| folder.ancestors()).map(Path::to_owned).collect()
    }

    /// The limits of the folders that hide a source, but would not hide a file at `destination`.
    fn folder_limits(sources: &[&Source], destination: &Path) -> Vec<Access> {
        let mut seen = BTreeSet::from([folder_of(destination)]);
        let elsewhere =
            sources.iter().filter(|source| seen.insert(folder_of(&source.path)) || source.path.is_symlink());
        let around_sources: BTreeSet<_> = elsewhere.flat_map(|source| folders_above(&source.path)).collect();
        if around_sources.is_empty() {
            return Vec::new();
        }
        // A link at the destination is replaced, so where it leads does not count.
        let around_output = BTreeSet::from_iter(folders_above(&folder_of(destination).join(".slabik-")));
        let limit = |folder: &PathBuf| acl::at(folder).ok().map(|access| access.as_folder_limit());
        if around_output.difference(&around_sources).filter_map(limit).any(|folder| folder.is_private()) {
            return Vec::new();
        }
        around_sources.difference(&around_output).filter_map(limit).collect()
    }

    pub fn set_permissions(origin: &Origin, file: &File, destination: &Path) -> io::Result<()> {
        // The mode of a pipe or a terminal says nothing about what comes through it.
        let is_stored = |source: &&Source| Identity::of(&source.metadata).is_some();
        let sources = Vec::from_iter(origin.original.iter().chain(&origin.sources).filter(is_stored));
        let replaced = destination.is_file().then(|| acl::at(destination)).transpose()?;

        let wanted = match (&origin.original, &replaced) {
            (Some(original), _) => original.access.clone(),
            (None, Some(replaced)) => replaced.clone(),
            (None, None) => {
                // A new file shows what the umask or the folder's default ACL allows.
                let usual = acl::of_file(&Temporary::create(folder_of(destination), 0o666)?.0)?;
                let group = sources.iter().find(|source| source.access.other_rights & READ == 0);
                Access { group: group.map_or(usual.group, |source| source.access.group), ..usual }
            }
        };
        let files = sources.iter().map(|source| &source.access).chain(&replaced).chain([&wanted]);
        let mut limits = Vec::from_iter(files.map(Access::as_file_limit));
        limits.extend(folder_limits(&sources, destination));

        // Only root may give a file away, and only a member to a group. What failed shows in the metadata.
        let _ = fchown(file, None, Some(wanted.group));
        let now = file.metadata()?;
        let may_own = limits.iter().all(|limit| limit.least_of_user(wanted.owner) & READ != 0);
        let mut access = Access { owner: now.uid(), group: now.gid(), ..wanted.clone() };
        limits.iter().for_each(|limit| access.narrow(limit));
        acl::apply(file, &access)?;
        if may_own { fchown(file, Some(wanted.owner), None) } else { Ok(()) }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn set_permissions(origin: &super::Origin, file: &File, _: &Path) -> io::Result<()> {
        origin.original.as_ref().map_or(Ok(()), |original| file.set_permissions(original.metadata.permissions()))
    }
}
