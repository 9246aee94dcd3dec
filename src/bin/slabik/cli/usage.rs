//! Ending with status 2 when the command line is wrong.

use crate::show;
use crate::system::streams::say;
use clap::builder::Styles;
use clap::error::{ContextValue, ErrorKind};
use clap::{ArgMatches, Command};
use std::error::Error;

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

/// Parses the command line, or ends with an error in which nothing that was typed can steer a terminal.
pub fn matches(command: &mut Command) -> ArgMatches {
    let is_printable = |word: std::ffi::OsString| word.to_str().is_some_and(|word| show::line(word) == word);
    if std::env::args_os().all(is_printable) {
        return command.get_matches_mut();
    }
    command.clone().styles(Styles::plain()).try_get_matches().unwrap_or_else(|error| {
        if !error.use_stderr() {
            error.exit();
        }
        say(escaped(error));
        std::process::exit(2)
    })
}

pub fn exit(message: impl std::fmt::Display) -> ! {
    let message = format!("{}\n\nFor more information, try '--help'.\n", show::line(&message.to_string()));
    clap::Error::raw(ErrorKind::ArgumentConflict, message).exit()
}
