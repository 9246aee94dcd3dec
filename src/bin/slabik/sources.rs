//! The files that a run reads, and so must never write.
//!
//! No mode lists its own. They are found before any work starts, from every path on the command
//! line but that of `-o`, and no `Output` can be made without them.

use crate::args::Args;
use crate::system::streams;
use slabik::output::Protected;
use std::io;
use std::path::{Path, PathBuf};

pub const EXTENSION: &str = "syl";

pub fn is_compressed_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// The name of the content, if `path` ends as that of a file which `--recompress` reads.
pub fn unpacked_name(path: &Path) -> Option<PathBuf> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "gz" | "bz2" | "xz" | "zst" | "zstd" => Some(path.with_extension("")),
        "tgz" | "tbz" | "tbz2" | "txz" | "tzst" => Some(path.with_extension("tar")),
        _ => None,
    }
}

/// One thing that was named for reading, or found in a folder that was.
pub enum Entry {
    StandardInput,
    File(PathBuf),
    NotPlain(PathBuf),
    Unreadable(PathBuf, io::Error),
}

/// What is below `folder`, in order. Links are not followed, so no loop is either.
fn entries_below(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<Entry> {
    let classify = |found: walkdir::Result<walkdir::DirEntry>| match found {
        Ok(found) if found.file_type().is_file() => is_wanted(found.path()).then(|| Entry::File(found.into_path())),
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

/// A version control's files, and other hidden ones, are no documents.
fn documents_below(folder: &Path) -> Vec<Entry> {
    let is_hidden = |inside: &Path| inside.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
    entries_below(folder, |path| !path.strip_prefix(folder).is_ok_and(is_hidden))
}

/// The inputs of the run, in order.
pub fn entries(args: &Args) -> Vec<Entry> {
    if let Some(folder) = &args.train {
        return documents_below(folder);
    }
    if args.man || args.completions.is_some() {
        return Vec::new();
    }
    if args.files.is_empty() {
        return vec![Entry::StandardInput];
    }
    let takes_any_name = args.stats || args.bench || args.split || args.grep.is_some() || args.record_name().is_some();
    let is_wanted = |path: &Path| match args.recompress {
        true => unpacked_name(path).is_some(),
        false => takes_any_name || is_compressed_name(path) == args.decodes(),
    };
    let of_name = |named: &PathBuf| {
        if named.as_os_str() == "-" {
            vec![Entry::StandardInput]
        } else if args.recursive && named.is_dir() {
            entries_below(named, is_wanted)
        } else {
            vec![Entry::File(named.clone())]
        }
    };
    args.files.iter().flat_map(of_name).collect()
}

/// All files that the run will read, as far as they exist at its start.
pub fn protected(args: &Args, entries: &[Entry]) -> Protected {
    let of_entry = |entry: &Entry| match entry {
        Entry::StandardInput => streams::standard_input().ok()?.metadata().ok(),
        Entry::File(path) => path.metadata().ok(),
        Entry::NotPlain(_) | Entry::Unreadable(..) => None,
    };
    let of_options = args.paths_in_options.iter().filter_map(|path| path.metadata().ok());
    let protected = Protected::default();
    entries.iter().filter_map(of_entry).chain(of_options).for_each(|file| protected.add_input(&file));
    protected
}
