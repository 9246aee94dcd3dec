//! The `slabik` command.

#![deny(unsafe_code)]

mod args;
mod bench;
mod convert;
mod grep;
mod input;
mod invocation;
mod list;
mod output;
mod page;
mod progress;
mod records;
mod show;
mod sources;
mod stats;
mod system;
mod tally;
mod train;
mod usage;

use anyhow::{Context, Result};
use args::Args;
use clap::CommandFactory;
use input::for_each_input;
use invocation::Invocation;
use slabik::{Lexicon, Unit};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use system::{allocator, crash, signals};

fn read_lexicons(args: &Args) -> Result<Vec<Lexicon>> {
    let read = |path: &PathBuf| anyhow::Ok(Lexicon::from_bytes(std::fs::read(path)?)?);
    args.lexicon.iter().map(|path| read(path).with_context(|| show::path(path))).collect()
}

fn warn_of_spare_lexicons(invocation: &Invocation) {
    if let [_, .., last] = &invocation.args.lexicon[..] {
        invocation.warn(last, "compressing with this lexicon alone, the last that is named");
    }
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
        warn_of_spare_lexicons(invocation);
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
            usage::exit("-o takes one input; use -c to join several");
        }
        if !args.decodes() {
            warn_of_spare_lexicons(invocation);
        }
        for_each_input(invocation, |input| convert::run(invocation, input));
        Ok(())
    }
}

/// Does all that the command line asks, and returns the exit status.
fn start(args: Args, failure: ExitCode) -> Result<ExitCode> {
    signals::survive_size_limit();
    let lexicons = read_lexicons(&args);
    let invocation = Invocation::new(args, lexicons.as_ref().cloned().unwrap_or_default());
    if let Err(error) = invocation.options.validate() {
        usage::exit(error);
    }
    lexicons?;
    let has_found = match (&invocation.args.grep, invocation.args.record_name()) {
        (Some(pattern), _) => grep::run(&invocation, pattern)?,
        (_, Some(name)) => records::run(&invocation, name)?,
        _ => run(&invocation).map(|()| true)?,
    };
    Ok(if invocation.has_failed() { failure } else { ExitCode::from(u8::from(!has_found)) })
}

fn main() -> ExitCode {
    allocator::configure();
    let args = usage::parse();
    // As in grep, 1 is then the status for finding nothing.
    let failure = ExitCode::from(if args.grep.is_some() { 2 } else { 1 });
    crash::guarded(args.verbose > 1, || start(args, failure)).inspect_err(invocation::print_error).unwrap_or(failure)
}
