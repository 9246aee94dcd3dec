//! Compressing, decompressing, testing or recovering one input.

use crate::identity::Identity;
use crate::input::{Input, sniff};
use crate::invocation::Invocation;
use crate::output::{Output, Target};
use crate::progress::Watched;
use crate::sources::{EXTENSION, is_compressed_name, unpacked_name};
use crate::system::streams::say;
use crate::tally::Tally;
use anyhow::{Context, Result, bail, ensure};
use slabik::query::Unpacker;
use slabik::{Decoder, Encoder, Recovery, SeekableDecoder};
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
fn compress(invocation: &Invocation, source: impl Read, output: &mut Output, verifies: bool) -> Result<[u64; 2]> {
    ensure!(!output.is_terminal(), "compressed data is not written to a terminal; see -h for help");
    let mut original = Tally::new(Encoder::new(Tally::new(&mut *output, false), &invocation.options)?, verifies);
    original.copy_from(BufReader::with_capacity(1 << 16, source))?;
    let (sums, written) = (original.sums(), original.inner.finish()?.bytes);
    if verifies {
        output.file.sync_all()?;
        output.file.rewind()?;
        let mut decoded = Tally::new(io::sink(), true);
        decoded
            .copy_from(Decoder::new(&output.file, &invocation.decode_options))
            .context("the output does not decode")?;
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

fn recover(invocation: &Invocation, mut file: &File, output: &mut Output) -> Result<Recovery> {
    if file.metadata()?.is_file() {
        return Ok(slabik::recover(file, output, &invocation.decode_options)?);
    }
    let mut spooled = tempfile::tempfile()?;
    io::copy(&mut file, &mut spooled)?;
    Ok(slabik::recover(spooled, output, &invocation.decode_options)?)
}

fn report_losses(name: &str, recovery: Recovery) -> Result<()> {
    for loss in &recovery.lost {
        match loss.length {
            Some(length) => say(format_args!(
                "slabik: {name}: lost bytes {}-{} ({length} bytes)",
                loss.start,
                loss.start + length - 1
            )),
            None => say(format_args!(
                "slabik: {name}: lost an unknown number of bytes, if any, from byte {} on",
                loss.start
            )),
        }
    }
    let outcome = format!(
        "recovered {} bytes{}",
        recovery.recovered,
        if recovery.lost.is_empty() { ", and none is lost" } else { "" }
    );
    recovery.fault.map_or(Ok(()), |fault| bail!("{:#}; {outcome}", located(fault, recovery.fault_offset)))
}

/// Deletes the input at `path`, unless it is no longer as it was `before` it was read.
fn remove(path: &Path, before: &Metadata, bytes_read: u64) -> Result<()> {
    let now = path.metadata()?;
    let mut is_unchanged = Identity::of(before) == Identity::of(&now)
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
    let model = Some(&before).filter(|before| before.is_file() && input.path.is_some());
    if args.recover {
        let recovery = recover(invocation, &file, &mut output)?;
        drop(source);
        output.commit(model, false)?;
        return report_losses(&name, recovery);
    }
    let doomed = input
        .path
        .as_deref()
        .filter(|path| args.rm && output.is_new_file() && before.is_file() && (args.force || !path.is_symlink()));
    let [original, compressed] = if args.decodes() {
        [decompress(invocation, &name, &file, &mut source, &mut output)?, source.bytes]
    } else if args.recompress {
        compress(invocation, Unpacker::new(&mut source, &invocation.decode_options)?, &mut output, doomed.is_some())?
    } else {
        compress(invocation, &mut source, &mut output, doomed.is_some())?
    };
    let read = source.bytes;
    drop(source);
    output.commit(model, doomed.is_some())?;
    if args.verbose > 0 && args.range.is_none() {
        let written = if args.decodes() { original } else { compressed };
        say(format_args!(
            "{name}: {read} -> {written} bytes, {:.3} bits a byte",
            crate::show::bits_per_byte(compressed, original)
        ));
    }
    let Some(path) = doomed else { return Ok(()) };
    let is_lexicon = args.lexicon.iter().any(|lexicon| Identity::at(lexicon) == Identity::of(&before));
    ensure!(!is_lexicon, "it is a lexicon of this run, so it is kept");
    remove(path, &before, read)
}
