//! `--recover`: saving every intact block of a damaged file.

use super::conversion::{Conversion, Rules, convert_each, located, spooled};
use super::decompress::{AlsoDecompress, Decoding, original_name};
use crate::invocation::{General, Status};
use crate::options::{Destination, Keep};
use crate::system::streams::say;
use anyhow::{Result, bail};
use clap::Args;
use slabik::Recovery;
use slabik::output::{Outcome, Placed};

#[derive(Args)]
pub struct Recover {
    /// Save every intact block of a damaged file; list what is lost, and fill it with zeros
    #[arg(long)]
    recover: bool,
    #[command(flatten)]
    also: AlsoDecompress,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    keep: Keep,
}

impl Recover {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = self.decoding.start(general, &self.destination)?;
        let rules =
            Rules { naming: Some(original_name), reads_compressed: true, removes_input: false, is_verbose: false };
        Ok(convert_each(&invocation, &self.decoding.inputs, rules, recover))
    }
}

fn recover(mut conversion: Conversion) -> Result<()> {
    let Conversion { invocation, file, output, .. } = &mut conversion;
    let file = if file.metadata()?.is_file() { file.try_clone()? } else { spooled(file)? };
    let recovery = slabik::recover_padded(file, output, &invocation.decode_options)?;

    let (name, is_whole) = (conversion.name.clone(), recovery.fault.is_none() && recovery.lost.is_empty());
    let placed = conversion.commit(if is_whole { Outcome::Whole } else { Outcome::Salvaged })?;
    report_losses(&name, recovery, placed)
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
