//! `-d`, `--range` and `-t`: decompressing all of a file, a part of it, or only to check it.

use super::conversion::{Conversion, Rules, convert_each, located};
use crate::input::{for_each_input, sniff};
use crate::invocation::{General, Invocation, Status};
use crate::options::{Destination, Inputs, Keep, Removal, Resources, Verbose, values};
use crate::progress::Watched;
use crate::sources::{self, EXTENSION, is_compressed_name};
use crate::system::streams::say;
use crate::tally::Tally;
use anyhow::{Result, bail};
use clap::Args;
use slabik::output::Outcome;
use slabik::{Decoder, SeekableDecoder};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The options of every mode that decodes `.syl` files.
#[derive(Args)]
pub struct Decoding {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    resources: Resources,
}

impl Decoding {
    pub fn start(&self, general: General, destination: &Destination) -> Result<Invocation> {
        Invocation::new(general, sources::entries(&self.inputs, is_compressed_name), destination, &self.resources)
    }
}

/// `-d` beside a mode that decompresses anyway.
#[derive(Args)]
pub struct AlsoDecompress {
    #[arg(short, long, hide = true)]
    decompress: bool,
}

#[derive(Args)]
pub struct Decompress {
    /// Restore each compressed FILE
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    removal: Removal,
    #[command(flatten)]
    verbose: Verbose,
}

#[derive(Args)]
pub struct DecompressRange {
    /// Print a part of the original; without LENGTH, all from START on
    #[arg(long, value_name = "START:LENGTH", value_parser = values::range)]
    range: Range<u64>,
    #[command(flatten)]
    also: AlsoDecompress,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    keep: Keep,
}

#[derive(Args)]
pub struct Test {
    /// Check compressed files, and write nothing
    #[arg(short, long)]
    test: bool,
    #[command(flatten)]
    also: AlsoDecompress,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    keep: Keep,
    #[command(flatten)]
    verbose: Verbose,
}

pub fn original_name(_: &Invocation, path: &Path) -> Result<PathBuf> {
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

fn index_damage(decoder: &Decoder<impl Read>) -> Option<String> {
    decoder.damaged_index().map(|offset| format!("the index of records at byte {offset} is damaged; the data is whole"))
}

fn decode(decoder: &mut Decoder<impl Read>, output: impl Write + Send) -> Result<u64> {
    decoder.copy_to(output).map_err(|error| located(error, decoder.error_offset()))
}

/// A damaged index is only noted, since no data is lost with it.
fn decode_noting_damage(
    invocation: &Invocation,
    name: &str,
    mut decoder: Decoder<impl Read>,
    output: impl Write + Send,
) -> Result<u64> {
    let written = decode(&mut decoder, output)?;
    if let Some(damage) = index_damage(&decoder) {
        invocation.note(&format!("{name}: {damage}"));
    }
    Ok(written)
}

fn copy(reader: impl BufRead, output: impl Write) -> io::Result<u64> {
    let mut output = Tally::new(output, false);
    output.copy_from(reader).map(|()| output.bytes)
}

impl Decompress {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = &self.decoding.start(general, &self.destination)?;
        let rules = Rules {
            naming: Some(original_name),
            reads_compressed: true,
            removes_input: self.removal.rm,
            is_verbose: self.verbose.is_on(),
        };
        let copies_other_data = self.destination.stdout && self.destination.force;
        Ok(convert_each(invocation, &self.decoding.inputs, rules, |mut conversion| {
            let Conversion { name, source, output, .. } = &mut conversion;
            let options = &invocation.decode_options;
            let written = if copies_other_data {
                match sniff(source)? {
                    (true, whole) => decode_noting_damage(invocation, name, Decoder::new(whole, options), output)?,
                    (false, whole) => copy(BufReader::with_capacity(1 << 16, whole), output)?,
                }
            } else {
                decode_noting_damage(invocation, name, Decoder::new(source, options), output)?
            };
            conversion.finish(written, written)
        }))
    }
}

impl DecompressRange {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = &self.decoding.start(general, &self.destination)?;
        let rules = Rules { naming: None, reads_compressed: true, removes_input: false, is_verbose: false };
        Ok(convert_each(invocation, &self.decoding.inputs, rules, |mut conversion| {
            self.copy_range(&mut conversion)?;
            conversion.commit(Outcome::Whole).map(drop)
        }))
    }

    fn copy_range(&self, Conversion { invocation, name, file, source, output, .. }: &mut Conversion) -> Result<u64> {
        let (range, options) = (self.range.clone(), &invocation.decode_options);
        if !(file.metadata()?.is_file() && file.stream_position()? == 0) {
            return decode_noting_damage(invocation, name, Decoder::with_range(source, options, range), output);
        }
        let mut original = SeekableDecoder::new(&*file, options)?;
        original.seek(SeekFrom::Start(range.start))?;
        let copied = copy(original.by_ref().take(range.end - range.start), output);
        copied.map_err(|error| located(error.into(), original.error_offset()))
    }
}

impl Test {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = &self.decoding.start(general, &Destination::default())?;
        for_each_input(invocation, |input| {
            let source = Watched::new(input.open_compressed(invocation)?, input.name(), invocation, false);
            let mut decoder = Decoder::new(source, &invocation.decode_options);
            let bytes = decode(&mut decoder, io::sink())?;
            if let Some(damage) = index_damage(&decoder) {
                bail!(damage);
            }
            // That clears the progress bar.
            drop(decoder);
            if self.verbose.is_on() {
                say(format_args!("{}: OK, {bytes} bytes", input.name()));
            }
            Ok(())
        });
        Ok(invocation.status())
    }
}
