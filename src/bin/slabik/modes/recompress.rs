//! `--recompress`: storing the content of a file from another compressor.

use super::compress::{Compression, Lengths, compress};
use super::conversion::{Conversion, located, spooled};
use crate::input::sniff;
use crate::invocation::{General, Status};
use crate::sources::{EXTENSION, is_compressed_name, unpacked_name};
use anyhow::{Result, ensure};
use clap::Args;
use slabik::query::{Key, Unpacker};
use slabik::{Decoder, Options};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Recompress {
    /// Compress what is inside gzip, bzip2, xz or zstd; or inside a .syl file, whose keys are kept
    #[arg(long)]
    recompress: bool,
    #[arg(short = 'z', long, hide = true)]
    compress: bool,
    #[command(flatten)]
    options: Compression,
}

fn recompressed_name(path: &Path, _force: bool) -> Result<PathBuf> {
    ensure!(!is_compressed_name(path), "would replace itself; use -o to name the output");
    Ok(unpacked_name(path).as_deref().unwrap_or(path).with_added_extension(EXTENSION))
}

/// The keys that the `.syl` data in `reader` is indexed by.
fn stored_keys(reader: impl Read) -> slabik::Result<Vec<Key>> {
    slabik::list(reader)?.into_iter().flat_map(|block| block.keys).map(|key| key.parse()).collect()
}

impl Recompress {
    pub fn run(&self, general: General) -> Result<Status> {
        let is_wanted = |path: &Path| unpacked_name(path).is_some();
        self.options.run(general, is_wanted, recompressed_name, |conversion, options| self.convert(conversion, options))
    }

    fn convert(&self, conversion: &mut Conversion, options: &Options) -> Result<Lengths> {
        let verifies = conversion.deletes_input();
        let Conversion { invocation, name, file, source, output, .. } = conversion;
        let start = file.metadata()?.is_file().then(|| file.stream_position()).transpose()?;
        let (is_ours, whole) = sniff(source)?;
        if !is_ours {
            let content = Unpacker::new(whole, &invocation.decode_options)?;
            return compress(invocation, options, content, output, verifies);
        }
        // A frame names its keys at its end, and the encoder needs them at the start.
        let (keys, whole): (_, Box<dyn Read>) = if let Some(start) = start {
            let position = file.stream_position()?;
            file.seek(SeekFrom::Start(start))?;
            let keys = stored_keys(&*file)?;
            file.seek(SeekFrom::Start(position))?;
            (keys, Box::new(whole))
        } else {
            let mut copy = spooled(whole)?;
            let keys = stored_keys(&copy)?;
            copy.rewind()?;
            (keys, Box::new(copy))
        };
        let options = options.clone().keys(keys.into_iter().chain(self.options.coding.key.clone()));
        let mut decoder = Decoder::new(whole, &invocation.decode_options);
        let lengths = compress(invocation, &options, &mut decoder, output, verifies);
        if let Some(offset) = decoder.damaged_index() {
            invocation
                .note(&format!("{name}: the index at byte {offset} is damaged; if -l misses a key, add it with --key"));
        }
        lengths.map_err(|error| match error.downcast::<io::Error>() {
            Ok(error) => located(error.into(), decoder.error_offset()),
            Err(other) => other,
        })
    }
}
