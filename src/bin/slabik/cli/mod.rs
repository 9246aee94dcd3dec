//! From the command line to one mode with its options.

pub mod help;
pub mod table;
pub mod usage;

use crate::invocation::General;
use crate::modes::Mode;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use std::path::PathBuf;
use table::{MODES, ModeEntry, name_of, option};

fn is_given(matches: &ArgMatches, id: &str) -> bool {
    matches.value_source(id) == Some(ValueSource::CommandLine)
}

/// The words that may be options: those before `--`.
fn option_words() -> Vec<std::ffi::OsString> {
    std::env::args_os().skip(1).take_while(|word| word != "--").collect()
}

/// The mode in a line that ends like `--grep --help`, where the parser would see a pattern or a missing value.
fn mode_before_help(command: &Command) -> Option<&'static ModeEntry> {
    let words = option_words();
    let [.., selector, last] = &words[..] else { return None };
    let is_last = words.len() + 1 == std::env::args_os().len();
    if !is_last || last != "--help" && last != "-h" {
        return None;
    }
    MODES.iter().find(|mode| *selector == *name_of(option(command, mode.selector)))
}

/// The mode that accepts all selectors that were given, as `-t` does `-d`. `None` if none was given.
fn chosen_mode(command: &Command, matches: &ArgMatches) -> Option<&'static ModeEntry> {
    let named = Vec::from_iter(MODES.iter().filter(|mode| is_given(matches, mode.selector)));
    let chosen = named
        .iter()
        .find(|mode| named.iter().all(|other| other.selector == mode.selector || mode.uses(other.selector)));
    if let (None, [first @ .., last]) = (chosen, &named[..]) {
        let name = |mode: &&ModeEntry| name_of(option(command, mode.selector));
        usage::exit(format!(
            "{} cannot be used with {}",
            Vec::from_iter(first.iter().map(name)).join(", "),
            name(last)
        ));
    }
    chosen.copied()
}

/// The options that were given, and that `mode` has no use for.
fn unused_options<'a>(command: &'a Command, matches: &ArgMatches, mode: &ModeEntry) -> Vec<&'a Arg> {
    let own = mode.options();
    let uses = |id: &str| own.iter().any(|option| option.get_id() == id);
    let is_used = |id: &str| match id {
        "verbose" if matches.get_count(id) > 1 => true,
        // `-n` is also gzip's.
        "line_number" if uses("no_name") => !option_words().iter().any(|word| word == "--line-number"),
        _ => uses(id),
    };
    let is_unused = |id: &str| is_given(matches, id) && !is_used(id);
    command.get_arguments().filter(|option| is_unused(option.get_id().as_str())).collect()
}

/// Refuses an option of another mode when no mode was named: compressing the files is not what was meant.
fn refuse_without_mode(command: &Command, unused: &Arg) -> ! {
    let users = MODES.iter().filter(|mode| mode.uses(unused.get_id().as_str()));
    let selectors = Vec::from_iter(users.map(|mode| name_of(option(command, mode.selector))));
    usage::exit(format!("{} needs {}", name_of(unused), selectors.join(" or ")))
}

/// The paths in all options but `-o`, so that a new option's file is protected without being listed.
fn paths_in_options(command: &Command, matches: &ArgMatches) -> Vec<PathBuf> {
    let options = command.get_arguments().filter(|option| !option.is_positional() && option.get_id() != "output");
    let paths = options.filter_map(|option| matches.try_get_many::<PathBuf>(option.get_id().as_str()).ok()?);
    paths.flatten().cloned().collect()
}

/// Ends the program if the command line is wrong, or asks for help.
pub fn parse() -> (Mode, General) {
    let mut command = table::command();
    if let Some(mode) = mode_before_help(&command) {
        help::exit_with(&help::of_mode(mode));
    }
    let matches = usage::matches(&mut command);
    let chosen = chosen_mode(&command, &matches);
    if matches.get_flag("help") {
        let is_long = option_words().iter().any(|word| word == "--help");
        help::exit_with(&chosen.map_or_else(|| if is_long { help::long() } else { help::short() }, help::of_mode));
    }

    let general = General {
        is_quiet: matches.get_count("quiet") > 0,
        shows_panics: matches.get_count("verbose") > 1,
        paths_in_options: paths_in_options(&command, &matches),
    };
    let mode = chosen.unwrap_or(&MODES[0]);
    let selector = name_of(option(&command, mode.selector));
    for unused in unused_options(&command, &matches, mode) {
        match chosen {
            None => refuse_without_mode(&command, unused),
            Some(_) if unused.is_positional() => usage::exit(format!("{selector} takes no FILE")),
            Some(_) => general.note(&format!("{} has no effect with {selector}", name_of(unused))),
        }
    }
    ((mode.parse)(&matches).unwrap_or_else(|error| error.exit()), general)
}
