//! `--recompress`: storing the content of a file from another compressor or archiver.

use super::compress::{Compression, Lengths, compress};
use super::conversion::{Conversion, spooled};
use crate::holding::within_whole;
use crate::input::{Tracked, sniff};
use crate::invocation::{General, Invocation, Status};
use crate::output::Output;
use crate::sources::{EXTENSION, is_compressed_name, unpacked_name};
use anyhow::{Result, ensure};
use clap::Args;
use slabik::query::{Content, Key, Walker};
use slabik::{DecodeOptions, Error, Options};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Recompress {
    /// Compress what is inside gzip, bzip2, xz, zstd, ZIP or 7z; or inside lzma, or a .syl file, whose keys are kept
    #[arg(long)]
    recompress: bool,
    #[arg(short = 'z', long, hide = true)]
    compress: bool,
    #[command(flatten)]
    options: Compression,
}

/// `path` without the extensions of all its layers.
fn bare_name(path: &Path) -> PathBuf {
    let inner = |path: &PathBuf| unpacked_name(path).or(is_compressed_name(path).then(|| path.with_extension("")));
    std::iter::successors(Some(path.to_owned()), inner).last().unwrap_or_default()
}

/// The extension that suits the content of the file at `path`, if that comes from an archive.
fn extension_of_content(path: &Path, options: &DecodeOptions) -> Option<String> {
    let content = Content::new(Walker::seekable(File::open(path).ok()?, &options.clone().threads(1))).ok()?;
    if content.makes_tar() {
        return Some("tar".into());
    }
    // The archive chooses these characters, so only a plain extension is taken.
    let is_plain = |extension: &&str| extension.len() <= 12 && extension.chars().all(char::is_alphanumeric);
    bare_name(content.member_name()?.as_ref()).extension().and_then(OsStr::to_str).filter(is_plain).map(Into::into)
}

fn recompressed_name(invocation: &Invocation, path: &Path) -> Result<PathBuf> {
    ensure!(!is_compressed_name(path), "would replace itself; use -o to name the output");
    let mut name = bare_name(path);
    // A file that cannot be opened keeps this name, and gets its error when it is converted.
    if let Some(extension) = extension_of_content(path, &invocation.decode_options)
        && !name.extension().is_some_and(|own| own.eq_ignore_ascii_case(&extension))
    {
        name.add_extension(extension);
    }
    Ok(name.with_added_extension(EXTENSION))
}

/// The keys that the `.syl` data in `file` is indexed by. The file stays where it is.
fn stored_keys(mut file: &File) -> slabik::Result<Vec<Key>> {
    let start = SeekFrom::Start(file.stream_position()?);
    let blocks = match slabik::list(file) {
        // Whether that is only padding shows when the content is read.
        Err(Error::TrailingGarbage { offset, .. }) => file.seek(start).map(|_| slabik::list(file.take(offset)))?,
        listed => listed,
    };
    file.seek(start)?;
    blocks?.into_iter().flat_map(|block| block.keys).map(|key| key.parse()).collect()
}

impl Recompress {
    pub fn run(&self, general: General) -> Result<Status> {
        let is_wanted = |path: &Path| unpacked_name(path).is_some();
        self.options.run(general, is_wanted, recompressed_name, |conversion, options| self.convert(conversion, options))
    }

    fn convert(&self, conversion: &mut Conversion, options: &Options) -> Result<Lengths> {
        let verifies = conversion.deletes_input();
        let Conversion { invocation, name, file, source, output, .. } = conversion;
        let target = Target { invocation, name, output, verifies };
        // A frame names its keys at its end, and the encoder needs them at the start.
        let keyed = |file: &File| {
            let keys = stored_keys(file)?.into_iter().chain(self.options.coding.key.clone());
            anyhow::Ok(options.clone().keys(keys))
        };
        if !file.metadata()?.is_file() {
            let (is_ours, whole) = sniff(source)?;
            if !is_ours {
                return target.store(Walker::new(whole, &invocation.decode_options), options);
            }
            let copy = spooled(whole)?;
            let options = keyed(&copy)?;
            return target.store(Walker::new(copy, &invocation.decode_options), &options);
        }
        let (start, is_ours) = (file.stream_position()?, sniff(&*file)?.0);
        file.seek(SeekFrom::Start(start))?;
        let options = if is_ours { keyed(file)? } else { options.clone() };
        let (length, mut tracked) = (file.metadata()?.len(), Tracked { watched: source, file: file.try_clone()? });
        let lengths = target.store(Walker::seekable(&mut tracked, &invocation.decode_options), &options)?;
        // An archive is not read in order. `--rm` and `-v` count all of it, up to the length that it had at the start.
        tracked.seek(SeekFrom::Start(length))?;
        Ok(lengths)
    }
}

/// Where the content of one input goes.
struct Target<'a> {
    invocation: &'a Invocation,
    /// That of the input.
    name: &'a str,
    output: &'a mut Output,
    verifies: bool,
}

impl Target<'_> {
    fn store(self, walker: Walker<impl Read>, options: &Options) -> Result<Lengths> {
        let Self { invocation, name, output, verifies } = self;
        let mut content = Content::new(walker.file_name(name))?;
        let (share, limit) = content.share_memory().unzip();
        let mut damaged_index = None;
        // `compress` drops its source before it verifies, which frees the memory of the decoders for that.
        let source = Noting { content, damaged_index: &mut damaged_index };
        let lengths = compress(invocation, &options.clone().memory_limit(share), source, output, verifies);
        if let Some(offset) = damaged_index {
            invocation
                .note(&format!("{name}: the index at byte {offset} is damaged; if -l misses a key, add it with --key"));
        }
        lengths.map_err(|error| within_whole(error, limit))
    }
}

/// Reads `content`, and notes a damaged index in a place that outlives it.
struct Noting<'a, R: Read> {
    content: Content<R>,
    damaged_index: &'a mut Option<u64>,
}

impl<R: Read> Read for Noting<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.content.read(buffer);
        *self.damaged_index = self.content.damaged_index();
        outcome
    }
}
