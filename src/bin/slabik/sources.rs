//! The files that a run reads, and so must never write.
//!
//! They are found before any work starts, from every path on the command line except that of `-o`.

use crate::options::Inputs;
use crate::system::streams;
use slabik::output::Protected;
use std::io;
use std::path::{Path, PathBuf};

pub const EXTENSION: &str = "syl";

pub fn is_compressed_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// The name of the content, if `path` has an extension that `--recompress` reads.
pub fn unpacked_name(path: &Path) -> Option<PathBuf> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "gz" | "bz2" | "xz" | "lzma" | "zst" | "zstd" | "zip" | "7z" => Some(path.with_extension("")),
        "tgz" | "tbz" | "tbz2" | "txz" | "tlz" | "tzst" => Some(path.with_extension("tar")),
        _ => None,
    }
}

/// One thing that was named for reading, or found in a folder that was.
pub enum Entry {
    StandardInput,
    File(PathBuf),
    /// A file in a folder.
    Found(PathBuf),
    NotPlain(PathBuf),
    Unreadable(PathBuf, io::Error),
}

/// What is below `folder`, in order. Links are not followed, so no loop is either.
fn entries_below(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<Entry> {
    let classify = |found: walkdir::Result<walkdir::DirEntry>| match found {
        Ok(found) if found.file_type().is_file() => is_wanted(found.path()).then(|| Entry::Found(found.into_path())),
        Ok(found) if found.file_type().is_dir() || found.depth() == 0 => None,
        Ok(found) => Some(Entry::NotPlain(found.into_path())),
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            let cause = error.into_io_error().unwrap_or_else(|| io::Error::other("it cannot be read"));
            Some(Entry::Unreadable(path, cause))
        }
    };
    walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(classify).collect()
}

/// The same without hidden files, such as those of version control.
pub fn documents_below(folder: &Path) -> Vec<Entry> {
    let is_hidden = |inside: &Path| inside.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
    entries_below(folder, |path| !path.strip_prefix(folder).is_ok_and(is_hidden))
}

/// The inputs of the run, in order. In a folder, only the files whose path `is_wanted` count.
pub fn entries(inputs: &Inputs, is_wanted: impl Fn(&Path) -> bool) -> Vec<Entry> {
    if inputs.files.is_empty() {
        return vec![Entry::StandardInput];
    }
    let of_name = |named: &PathBuf| {
        if named.as_os_str() == "-" {
            vec![Entry::StandardInput]
        } else if inputs.recursive && named.is_dir() {
            entries_below(named, &is_wanted)
        } else {
            vec![Entry::File(named.clone())]
        }
    };
    inputs.files.iter().flat_map(of_name).collect()
}

/// All files that the run will read, as far as they exist at its start.
pub fn protected(entries: &[Entry], paths_in_options: &[PathBuf]) -> Protected {
    let of_entry = |entry: &Entry| match entry {
        Entry::StandardInput => streams::standard_input().ok()?.metadata().ok(),
        Entry::File(path) | Entry::Found(path) => path.metadata().ok(),
        Entry::NotPlain(_) | Entry::Unreadable(..) => None,
    };
    let of_options = paths_in_options.iter().filter_map(|path| path.metadata().ok());
    let protected = Protected::default();
    entries.iter().filter_map(of_entry).chain(of_options).for_each(|file| protected.add_input(&file));
    protected
}
