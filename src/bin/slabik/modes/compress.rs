//! `-z`, the default: compressing files.

use super::conversion::{Conversion, Naming, Rules, convert_each};
use crate::invocation::{General, Invocation, Status};
use crate::options::{Coding, Destination, Inputs, Removal, Resources, Verbose};
use crate::output::Output;
use crate::show;
use crate::sources::{self, EXTENSION, is_compressed_name};
use crate::tally::Tally;
use anyhow::{Context, Result, ensure};
use clap::Args;
use slabik::{Decoder, Encoder, Options};
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Compress {
    /// Compress each FILE, as is the default; undoes an earlier -d, -t or -l
    #[arg(short = 'z', long)]
    compress: bool,
    #[command(flatten)]
    options: Compression,
}

/// The options of the modes that write `.syl` files.
#[derive(Args)]
pub struct Compression {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    removal: Removal,
    #[command(flatten)]
    verbose: Verbose,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    pub coding: Coding,
}

impl Compression {
    /// Runs `convert` on each input. In a folder, only the files whose path `is_wanted` count.
    pub fn run(
        &self,
        general: General,
        is_wanted: fn(&Path) -> bool,
        naming: Naming,
        convert: impl Fn(&mut Conversion, &Options) -> Result<Lengths>,
    ) -> Result<Status> {
        let entries = sources::entries(&self.inputs, is_wanted);
        let invocation = Invocation::new(general, entries, &self.destination, &self.resources)?;
        let options = invocation.options(&self.coding, &self.resources);
        let rules = Rules {
            naming: Some(naming),
            reads_compressed: false,
            removes_input: self.removal.rm,
            is_verbose: self.verbose.is_on(),
        };
        Ok(convert_each(&invocation, &self.inputs, rules, |mut conversion| {
            let Lengths { original, written } = convert(&mut conversion, &options)?;
            conversion.finish(written, original)
        }))
    }
}

pub struct Lengths {
    original: u64,
    written: u64,
}

/// Compresses `source` into `output`. If it `verifies`, it then decodes the output from the disk and compares checksums.
pub fn compress(
    invocation: &Invocation,
    options: &Options,
    source: impl Read,
    output: &mut Output,
    verifies: bool,
) -> Result<Lengths> {
    ensure!(!output.is_terminal(), "compressed data is not written to a terminal; see -h for help");
    let mut original = Tally::new(Encoder::new(Tally::new(&mut *output, false), options)?, verifies);
    original.copy_from(BufReader::with_capacity(1 << 16, source))?;
    let (sums, (written, notes)) = (original.sums(), original.inner.finish_with_notes()?);
    let written = written.bytes;
    notes.iter().for_each(|note| invocation.note(&format!("{}: {}", output.name, show::line(&note.to_string()))));
    if verifies {
        let mut file = output.inner.file();
        file.sync_all()?;
        file.rewind()?;
        let mut decoded = Tally::new(io::sink(), true);
        decoded.copy_from(Decoder::new(file, &invocation.decode_options)).context("the output does not decode")?;
        ensure!(decoded.sums() == sums, "the output does not decode to the input");
    }
    Ok(Lengths { original: sums.0, written })
}

fn compressed_name(invocation: &Invocation, path: &Path) -> Result<PathBuf> {
    let force = invocation.destination.force;
    ensure!(!is_compressed_name(path) || force, "already ends in .{EXTENSION}; use -f to compress it again");
    Ok(path.with_added_extension(EXTENSION))
}

impl Compress {
    pub fn run(&self, general: General) -> Result<Status> {
        self.options.run(
            general,
            |path| !is_compressed_name(path),
            compressed_name,
            |conversion, options| {
                let verifies = conversion.deletes_input();
                compress(conversion.invocation, options, &mut conversion.source, &mut conversion.output, verifies)
            },
        )
    }
}
