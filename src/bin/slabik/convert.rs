//! Compressing, decompressing, testing or recovering one input.

use crate::input::{Input, sniff};
use crate::invocation::Invocation;
use crate::output::{Output, Target};
use crate::progress::Watched;
use crate::sources::{EXTENSION, is_compressed_name, unpacked_name};
use crate::system::streams::say;
use crate::tally::Tally;
use anyhow::{Context, Result, bail, ensure};
use slabik::output::{Outcome, Placed, Source, descriptor_at, is_same_file};
use slabik::query::{Key, Unpacker};
use slabik::{Decoder, Encoder, Options, Recovery, SeekableDecoder};
use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The name that the output gets from the input at `path`.
fn derived_name(invocation: &Invocation, path: &Path) -> Result<PathBuf> {
    let (link, force) = (path.symlink_metadata()?, invocation.args.force);
    ensure!(!path.is_dir(), "is a folder; use -r to take the files in it");
    ensure!(!link.is_symlink() || force, "is a symbolic link; use -f to follow it");
    ensure!(path.metadata()?.is_file(), "is not a plain file; use -c or -o to read it");
    if invocation.args.recompress {
        ensure!(!is_compressed_name(path), "would replace itself; use -o to name the output");
        return Ok(unpacked_name(path).as_deref().unwrap_or(path).with_added_extension(EXTENSION));
    }
    if !invocation.args.decodes() {
        ensure!(!is_compressed_name(path) || force, "already ends in .{EXTENSION}; use -f to compress it again");
        return Ok(path.with_added_extension(EXTENSION));
    }
    if !is_compressed_name(path) {
        let mut start = Vec::new();
        File::open(path)?.take(16).read_to_end(&mut start)?;
        match slabik::list(start.as_slice()) {
            Err(error @ slabik::Error::NotSlabik { .. }) => bail!(error),
            _ => bail!("does not end in .{EXTENSION}; use -c or -o to name the output"),
        }
    }
    Ok(path.with_extension(""))
}

/// Returns the lengths of the original and of the output.
fn compress(
    invocation: &Invocation,
    options: &Options,
    source: impl Read,
    output: &mut Output,
    verifies: bool,
) -> Result<[u64; 2]> {
    ensure!(!output.is_terminal(), "compressed data is not written to a terminal; see -h for help");
    let mut original = Tally::new(Encoder::new(Tally::new(&mut *output, false), options)?, verifies);
    original.copy_from(BufReader::with_capacity(1 << 16, source))?;
    let (sums, written) = (original.sums(), original.inner.finish()?.bytes);
    if verifies {
        let mut file = output.inner.file();
        file.sync_all()?;
        file.rewind()?;
        let mut decoded = Tally::new(io::sink(), true);
        decoded.copy_from(Decoder::new(file, &invocation.decode_options)).context("the output does not decode")?;
        ensure!(decoded.sums() == sums, "the output does not decode to the input");
    }
    Ok([sums.0, written])
}

/// `error`, with the `offset` in the compressed input that it was met at, if the fault lies there.
fn located(error: slabik::Error, offset: Option<u64>) -> anyhow::Error {
    use slabik::Error::{Checksum, Damaged, Truncated, Unsupported};
    match (&error, offset) {
        (Checksum { .. } | Damaged(_) | Truncated | Unsupported { .. }, Some(offset @ 1..)) => {
            anyhow::Error::from(error).context(format!("in the part at byte {offset}"))
        }
        _ => error.into(),
    }
}

/// A damaged index of records fails a test. Otherwise it is only noted, since no data is lost with it.
fn decode(
    invocation: &Invocation,
    name: &str,
    mut decoder: Decoder<impl Read>,
    output: impl Write + Send,
) -> Result<u64> {
    let written = decoder.copy_to(output).map_err(|error| located(error, decoder.error_offset()))?;
    if let Some(offset) = decoder.damaged_index() {
        let message = format!("the index of records at byte {offset} is damaged; the data is whole");
        ensure!(!invocation.args.test, message);
        invocation.note(&format!("{name}: {message}"));
    }
    Ok(written)
}

fn copy(reader: impl BufRead, output: impl Write) -> io::Result<u64> {
    let mut output = Tally::new(output, false);
    output.copy_from(reader).map(|()| output.bytes)
}

fn decompress(
    invocation: &Invocation,
    name: &str,
    mut file: &File,
    source: &mut Watched,
    output: impl Write + Send,
) -> Result<u64> {
    let (args, options) = (&invocation.args, &invocation.decode_options);
    match args.range.clone() {
        None if args.stdout && args.force && !args.test => match sniff(source)? {
            (true, whole) => decode(invocation, name, Decoder::new(whole, options), output),
            (false, whole) => Ok(copy(BufReader::with_capacity(1 << 16, whole), output)?),
        },
        None => decode(invocation, name, Decoder::new(source, options), output),
        Some(range) if file.metadata()?.is_file() && file.stream_position()? == 0 => {
            let mut original = SeekableDecoder::new(file, options)?;
            original.seek(SeekFrom::Start(range.start))?;
            let copied = copy(original.by_ref().take(range.end - range.start), output);
            copied.map_err(|error| located(error.into(), original.error_offset()))
        }
        Some(range) => decode(invocation, name, Decoder::with_range(source, options, range), output),
    }
}

/// All of `reader` in a private file without a name, for work that has to read it twice.
fn spooled(mut reader: impl Read) -> Result<File> {
    let mut spool = || {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut reader, &mut file)?;
        file.rewind().map(|()| file)
    };
    spool().context("cannot copy it to the folder for temporary files")
}

/// The keys that the `.syl` data in `reader` is indexed by, and then those of `--key`.
fn keys_with(invocation: &Invocation, reader: impl Read) -> Result<Vec<Key>> {
    let stored = slabik::list(reader)?.into_iter().flat_map(|block| block.keys).map(|key| key.parse());
    Ok(stored.chain(invocation.args.key.iter().cloned().map(Ok)).collect::<slabik::Result<_>>()?)
}

fn recompress(
    invocation: &Invocation,
    name: &str,
    mut file: &File,
    source: &mut Watched,
    output: &mut Output,
    verifies: bool,
) -> Result<[u64; 2]> {
    let start = file.metadata()?.is_file().then(|| file.stream_position()).transpose()?;
    let (is_ours, whole) = sniff(source)?;
    if !is_ours {
        let content = Unpacker::new(whole, &invocation.decode_options)?;
        return compress(invocation, &invocation.options, content, output, verifies);
    }
    // A frame names its keys at its end, and the encoder needs them at the start.
    let (keys, whole): (_, Box<dyn Read>) = if let Some(start) = start {
        let position = file.stream_position()?;
        file.seek(SeekFrom::Start(start))?;
        let keys = keys_with(invocation, file)?;
        file.seek(SeekFrom::Start(position))?;
        (keys, Box::new(whole))
    } else {
        let mut copy = spooled(whole)?;
        let keys = keys_with(invocation, &copy)?;
        copy.rewind()?;
        (keys, Box::new(copy))
    };
    let mut decoder = Decoder::new(whole, &invocation.decode_options);
    let lengths = compress(invocation, &invocation.options.clone().keys(keys), &mut decoder, output, verifies);
    if let Some(offset) = decoder.damaged_index() {
        invocation
            .note(&format!("{name}: the index at byte {offset} is damaged; if -l misses a key, add it with --key"));
    }
    lengths.map_err(|error| match error.downcast::<io::Error>() {
        Ok(error) => located(error.into(), decoder.error_offset()),
        Err(other) => other,
    })
}

fn recover(invocation: &Invocation, file: &File, output: &mut Output) -> Result<Recovery> {
    let file = if file.metadata()?.is_file() { file.try_clone()? } else { spooled(file)? };
    Ok(slabik::recover_padded(file, output, &invocation.decode_options)?)
}

fn report_losses(name: &str, recovery: Recovery, placed: Placed) -> Result<()> {
    for loss in &recovery.lost {
        let (start, gap) = (loss.start, if loss.is_padded { "filled with zeros" } else { "too many to fill" });
        let lost = match loss.length {
            Some(length) => format!("bytes {start}-{} ({length} bytes), {gap}", start + length - 1),
            None => format!("an unknown number of bytes, if any, from byte {start} on"),
        };
        say(format_args!("slabik: {name}: lost {lost}"));
    }
    let mut outcome = format!("recovered {} bytes", recovery.recovered);
    if recovery.lost.is_empty() {
        outcome += ", and none is lost";
    }
    if let Placed::Aside(path) = placed {
        outcome += &format!("; the existing file is kept, and they are in {}", crate::show::path(&path));
    }
    match recovery.fault {
        Some(fault) => bail!("{:#}; {outcome}", located(fault, recovery.fault_offset)),
        None if recovery.lost.is_empty() => Ok(()),
        None => bail!(outcome),
    }
}

/// Deletes the input at `path`, unless it is no longer as it was `before` it was read.
fn remove(path: &Path, before: &Metadata, bytes_read: u64) -> Result<()> {
    let now = path.metadata()?;
    let mut is_unchanged = is_same_file(before, &now)
        && [before.len(), now.len()] == [bytes_read; 2]
        && before.modified()? == now.modified()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        is_unchanged &= (before.ctime(), before.ctime_nsec()) == (now.ctime(), now.ctime_nsec());
    }
    ensure!(is_unchanged, "it changed while it was read, so it is kept");
    std::fs::remove_file(path).context("cannot delete it")
}

/// Whether `--rm` may delete the input at `path`, which leads to `input`, once `output` is safe.
fn may_remove(invocation: &Invocation, path: &Path, input: &Metadata, output: &Output) -> bool {
    let obstacle = if !output.inner.is_new_file() {
        return false;
    } else if !input.is_file() || descriptor_at(path).is_some() {
        "it leads to no plain file of its own"
    } else if path.is_symlink() && !invocation.args.force {
        "it is a symbolic link, which takes -f"
    } else {
        return true;
    };
    invocation.warn(path, &format!("kept despite --rm: {obstacle}"));
    false
}

pub fn run(invocation: &Invocation, input: Input) -> Result<()> {
    let (args, name) = (&invocation.args, input.name());
    let derived = match &input.path {
        Some(path) if args.output.is_none() && !(args.stdout || args.test || args.range.is_some()) => {
            Some(derived_name(invocation, path)?)
        }
        _ => None,
    };
    let file = input.open(invocation)?;
    let (before, mut source) = (file.metadata()?, Watched::new(file.try_clone()?, name.clone(), invocation));
    if args.test {
        let bytes = decompress(invocation, &name, &file, &mut source, io::sink())?;
        drop(source);
        (args.verbose > 0).then(|| say(format_args!("{name}: OK, {bytes} bytes")));
        return Ok(());
    }

    let target = derived.as_deref().map_or(Target::chosen(args.output.as_deref()), Target::Derived);
    let mut output = invocation.output(target)?;
    if let Some(path) = input.path.as_deref().filter(|_| before.is_file()) {
        output.inner.form_of(Source::new(&file, path)?);
    }
    if args.recover {
        let recovery = recover(invocation, &file, &mut output)?;
        drop(source);
        let is_whole = recovery.fault.is_none() && recovery.lost.is_empty();
        let placed = invocation.commit(output, if is_whole { Outcome::Whole } else { Outcome::Salvaged })?;
        return report_losses(&name, recovery, placed);
    }
    let doomed = input.path.as_deref().filter(|path| args.rm && may_remove(invocation, path, &before, &output));
    let [original, compressed] = if args.decodes() {
        [decompress(invocation, &name, &file, &mut source, &mut output)?, source.bytes]
    } else if args.recompress {
        recompress(invocation, &name, &file, &mut source, &mut output, doomed.is_some())?
    } else {
        compress(invocation, &invocation.options, &mut source, &mut output, doomed.is_some())?
    };
    let read = source.bytes;
    drop(source);
    invocation.commit(output, if doomed.is_some() { Outcome::WholeAndSynced } else { Outcome::Whole })?;
    if args.verbose > 0 && args.range.is_none() {
        let written = if args.decodes() { original } else { compressed };
        say(format_args!(
            "{name}: {read} -> {written} bytes, {:.3} bits a byte",
            crate::show::bits_per_byte(compressed, original)
        ));
    }
    let Some(path) = doomed else { return Ok(()) };
    let is_lexicon =
        args.lexicon.iter().flat_map(|path| path.metadata()).any(|lexicon| is_same_file(&lexicon, &before));
    ensure!(!is_lexicon, "it is a lexicon of this run, so it is kept");
    remove(path, &before, read)
}
