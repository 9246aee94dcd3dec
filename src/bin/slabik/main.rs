//! The `slabik` command.

#![deny(unsafe_code)]

mod cli;
mod holding;
mod input;
mod invocation;
mod modes;
mod options;
mod output;
mod page;
mod progress;
mod show;
mod sources;
mod system;
mod tally;

use anyhow::Result;
use invocation::{General, Status};
use modes::Mode;
use std::process::ExitCode;
use system::{allocator, crash, signals};

fn run(mode: &Mode, general: General) -> Result<Status> {
    match mode {
        Mode::Compress(mode) => mode.run(general),
        Mode::Decompress(mode) => mode.run(general),
        Mode::Range(mode) => mode.run(general),
        Mode::Test(mode) => mode.run(general),
        Mode::List(mode) => mode.run(general),
        Mode::Recover(mode) => mode.run(general),
        Mode::Recompress(mode) => mode.run(general),
        Mode::Grep(mode) => mode.run(general),
        Mode::Records(mode) => mode.run(general),
        Mode::Get(mode) => mode.run(general),
        Mode::Split(mode) => mode.run(general),
        Mode::Stats(mode) => mode.run(general),
        Mode::Bench(mode) => mode.run(general),
        Mode::Train(mode) => mode.run(general),
        Mode::Manual(mode) => mode.run(general, cli::help::write_manual),
        Mode::Completions(mode) => mode.run(general, cli::table::command()),
    }
}

fn main() -> ExitCode {
    allocator::configure();
    let (mode, general) = cli::parse();
    signals::survive_size_limit();
    let outcome = crash::guarded(general.shows_panics, || run(&mode, general));
    match outcome.inspect_err(invocation::print_error).unwrap_or(Status::Failed) {
        Status::Done => ExitCode::SUCCESS,
        // As in grep, 1 means that nothing matched.
        Status::Failed if matches!(mode, Mode::Grep(_)) => ExitCode::from(2),
        Status::Failed | Status::NothingFound => ExitCode::FAILURE,
    }
}
