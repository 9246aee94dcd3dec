//! Reading the command line, and ending with status 2 when it is wrong.

use crate::args::Args;
use crate::show;
use crate::system::streams::say;
use clap::builder::Styles;
use clap::error::{ContextValue, ErrorKind};
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use std::error::Error;
use std::path::PathBuf;

/// The paths in all options but `-o`, so that a new option's file is protected without being listed.
fn paths_in_options(matches: &ArgMatches) -> Vec<PathBuf> {
    let command = Args::command();
    let options = command.get_arguments().filter(|arg| !arg.is_positional() && arg.get_id() != "output");
    let paths = options.filter_map(|option| matches.try_get_many::<PathBuf>(option.get_id().as_str()).ok()?);
    paths.flatten().cloned().collect()
}

/// The text of `error`, which must have no styles, with all that was typed escaped.
fn escaped(mut error: clap::Error) -> String {
    let escape = |(kind, value): (_, &ContextValue)| match value {
        ContextValue::String(text) => Some((kind, ContextValue::String(show::line(text)))),
        ContextValue::StyledStrs(tips) => {
            let tips = tips.iter().map(|tip| show::line(&tip.ansi().to_string()).into());
            Some((kind, ContextValue::StyledStrs(tips.collect())))
        }
        _ => None,
    };
    for (kind, value) in error.context().filter_map(escape).collect::<Vec<_>>() {
        error.insert(kind, value);
    }
    let mut text = error.render().ansi().to_string();
    if let Some(cause) = error.source().map(ToString::to_string) {
        text = text.replace(&cause, &show::line(&cause));
    }
    text.lines().map(show::line).collect::<Vec<_>>().join("\n")
}

pub fn parse() -> Args {
    let is_printable = |word: std::ffi::OsString| word.to_str().is_some_and(|word| show::line(word) == word);
    let matches = if std::env::args_os().all(is_printable) {
        Args::command().get_matches()
    } else {
        Args::command().bin_name("slabik").styles(Styles::plain()).try_get_matches().unwrap_or_else(|error| {
            if !error.use_stderr() {
                error.exit();
            }
            say(escaped(error));
            std::process::exit(2)
        })
    };
    let mut args = Args::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    args.paths_in_options = paths_in_options(&matches);
    args
}

pub fn exit(message: impl std::fmt::Display) -> ! {
    Args::command().error(ErrorKind::ArgumentConflict, show::line(&message.to_string())).exit()
}
