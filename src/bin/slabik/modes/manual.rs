//! `--man` and `--completions`: the command's description of itself.

use crate::invocation::{General, Invocation, Status};
use crate::options::{Destination, Resources};
use anyhow::Result;
use clap::{Args, Command};
use std::io::{self, Write};

#[derive(Args)]
pub struct Manual {
    /// Print the manual page
    #[arg(long)]
    man: bool,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Args)]
pub struct Completions {
    /// Print completions for a shell
    #[arg(long, value_name = "SHELL")]
    completions: clap_complete::Shell,
    #[command(flatten)]
    destination: Destination,
}

fn print(
    general: General,
    destination: &Destination,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Status> {
    let invocation = Invocation::new(general, Vec::new(), destination, &Resources::default())?;
    invocation.report(|out| Ok(write(out)?))?;
    Ok(invocation.status())
}

impl Manual {
    pub fn run(&self, general: General, write_manual: fn(&mut dyn Write) -> io::Result<()>) -> Result<Status> {
        print(general, &self.destination, write_manual)
    }
}

impl Completions {
    pub fn run(&self, general: General, mut command: Command) -> Result<Status> {
        // The generator panics if a write fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.completions, &mut command, "slabik", &mut script);
        print(general, &self.destination, |out| out.write_all(&script))
    }
}
