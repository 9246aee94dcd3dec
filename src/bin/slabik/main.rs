//! The `slabik` command.

#![deny(unsafe_code)]

mod allocator;
mod args;
mod bench;
mod convert;
mod input;
mod invocation;
mod list;
mod output;
mod page;
mod progress;
mod show;
mod signals;
mod stats;
mod streams;
mod tally;
mod train;

use anyhow::{Context, Result};
use args::Args;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use input::for_each_input;
use invocation::Invocation;
use slabik::{Lexicon, Unit};
use std::io::Write;
use std::process::ExitCode;

fn read_lexicon(args: &Args) -> Result<Option<Lexicon>> {
    let read = |path| anyhow::Ok(Lexicon::from_bytes(std::fs::read(path)?)?);
    args.lexicon.as_deref().map(|path| read(path).with_context(|| show::path(path))).transpose()
}

fn exit_for_usage(message: impl std::fmt::Display) -> ! {
    Args::command().error(ErrorKind::ArgumentConflict, message).exit()
}

fn run(invocation: &Invocation) -> Result<()> {
    let args = &invocation.args;
    if let Some(shell) = args.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Args::command(), "slabik", &mut script);
        invocation.report(|out| Ok(out.write_all(&script)?))
    } else if args.man {
        invocation.report(|out| Ok(clap_mangen::Man::new(Args::command()).render(out)?))
    } else if let Some(folder) = &args.train {
        train::run(invocation, folder)
    } else if args.stats {
        stats::run(invocation)
    } else if args.bench {
        bench::run(invocation)
    } else if args.list {
        list::run(invocation)
    } else if args.split {
        invocation.report(|out| {
            let unit = args.unit().unwrap_or(Unit::Syllable);
            for_each_input(invocation, |input| {
                Ok(slabik::stats::split(input.text(invocation)?, &mut *out, unit, &args.settings())?)
            });
            Ok(())
        })
    } else {
        if args.output.is_some() && (args.files.len() > 1 || args.recursive) {
            exit_for_usage("-o takes one input; use -c to join several");
        }
        for_each_input(invocation, |input| convert::run(invocation, input));
        Ok(())
    }
}

fn main() -> ExitCode {
    allocator::return_large_buffers();
    let args = Args::parse();
    signals::survive_size_limit();
    let lexicon = read_lexicon(&args);
    let invocation = Invocation::new(args, lexicon.as_ref().ok().cloned().flatten());
    if let Err(error) = invocation.options.validate() {
        exit_for_usage(error);
    }
    if let Err(error) = lexicon.and_then(|_| run(&invocation)) {
        invocation.fail(&error);
    }
    ExitCode::from(u8::from(invocation.has_failed()))
}
