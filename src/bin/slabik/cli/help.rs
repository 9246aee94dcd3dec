//! The texts of `-h`, `--help` and `--man`, all made from the table of modes.

use super::table::{self, MODES, ModeEntry, name_of, option};
use crate::show::{columns, row};
use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io::{self, Write};

const COMMON_OPTIONS: &str = "\
  -c  to standard output   -o PATH  to PATH   -f  overwrite   -r  folders too
  -1 to -9  fast to small (-5)   -T N  threads   --rm  delete input   -v  more";

const EXIT_STATUS: &str = "0 on success, 1 if any file failed, 2 for bad usage. \
With --get: 1 also if no record has the value. \
With --grep: 0 if a line matched, 1 if none did, 2 for any error.";

const TEMPLATE: &str = "{about}\n{usage-heading} {usage}\n\n{all-args}{after-help}";

/// An option with the name of its value.
fn synopsis(option: &Arg) -> String {
    let value = option.get_value_names().filter(|_| option.get_action().takes_values());
    value.into_iter().flatten().fold(name_of(option), |name, value| format!("{name} {value}"))
}

fn description(option: &Arg) -> String {
    option.get_help().map(ToString::to_string).unwrap_or_default()
}

fn examples<'a>(modes: impl IntoIterator<Item = &'a ModeEntry>) -> String {
    let lines = modes.into_iter().flat_map(|mode| mode.examples.lines());
    lines.fold("Examples:".into(), |text, line| format!("{text}\n  {line}"))
}

/// It fits a screen of 24 lines and 80 columns.
pub fn short() -> String {
    let command = table::command();
    let line = |mode: &ModeEntry| {
        let selector = option(&command, mode.selector);
        let short = selector.get_short().map_or(String::new(), |short| format!("-{short}, "));
        // The rest of a description is detail.
        row!["", short + &synopsis(selector), description(selector).split([';', '.']).next().unwrap_or_default()]
    };
    format!(
        "{}\nUsage: slabik [MODE] [OPTIONS] [FILE]...\n\n{}\n  {COMMON_OPTIONS}\n\
         For a mode's options, see `slabik MODE --help`; for all of them, `--help`.\n",
        command.get_about().map(ToString::to_string).unwrap_or_default(),
        columns(&Vec::from_iter(MODES.iter().map(line)), "lll"),
    )
}

pub fn long() -> String {
    let ending = format!("{}\n\nExit status: {EXIT_STATUS}", examples(&MODES));
    table::command().help_template(TEMPLATE).after_help(ending).render_help().to_string()
}

pub fn of_mode(mode: &ModeEntry) -> String {
    let whole = table::command();
    let selector = option(&whole, mode.selector);
    let options = mode.options().into_iter().filter(|option| option.get_id() != mode.selector);
    let files = if mode.uses("files") { " [FILE]..." } else { "" };
    let mut command = table::bare_command()
        .about(description(selector))
        .override_usage(format!("slabik {} [OPTIONS]{files}", synopsis(selector)))
        .args(options.enumerate().map(|(order, option)| option.display_order(order)))
        .help_template(TEMPLATE)
        .after_help(examples([mode]));
    command.render_help().to_string()
}

pub fn exit_with(text: &str) -> ! {
    // A reader that stops early has what it wanted.
    let _ = io::stdout().write_all(text.as_bytes());
    std::process::exit(0)
}

fn closing_sections(command: &Command) -> Roff {
    let mut page = Roff::new();
    page.control("SH", ["OPTIONS OF EACH MODE"]);
    for mode in &MODES {
        let is_shown = |own: &&Arg| !own.is_hide_set() && own.get_id() != mode.selector;
        let names = Vec::from_iter(mode.options().iter().filter(is_shown).map(name_of));
        page.control("TP", []).text([bold(name_of(option(command, mode.selector)))]).text([roman(names.join(" "))]);
    }
    page.control("SH", ["STAGES"]);
    page.text([roman("The stages of --pipeline. Each is shown with its settings, their values and their defaults.")]);
    for usage in slabik::Pipeline::stage_usages() {
        page.control("br", []).text([roman(usage)]);
    }
    page.control("SH", ["EXAMPLES"]);
    for example in MODES.iter().flat_map(|mode| mode.examples.lines()) {
        page.text([roman(example)]).control("br", []);
    }
    page.control("SH", ["EXIT STATUS"]).text([roman(EXIT_STATUS)]);
    page
}

pub fn write_manual(out: &mut dyn Write) -> io::Result<()> {
    // The levels between the first and the last are left out of `--help` alone.
    let command = table::command().mut_args(|option| option.hide_short_help(false));
    Man::new(command.clone()).render(out)?;
    closing_sections(&command).to_writer(out)
}
