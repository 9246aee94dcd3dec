//! `--grep`: the lines that match, as grep prints them.

use crate::cli::usage;
use crate::input::{Input, Remark, inputs};
use crate::invocation::{General, Invocation, Status};
use crate::options::{Reporting, SavedAs, Summary};
use crate::show::{self, Guarded};
use anyhow::Result;
use clap::{ArgAction, Args};
use slabik::parallel;
use slabik::query::{Line, Matcher, Member, Search, Selection, Text, Walker};
use std::fs::File;
use std::io::{self, BufWriter, LineWriter, Write};
use std::ops::ControlFlow;

const SEARCHING: &str = "Searching with --grep";

#[derive(Args)]
pub struct Grep {
    /// Print the lines that match, in any kind of file; if repeated, those that match any REGEX
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    grep: Vec<String>,
    /// Let capitals match small letters
    #[arg(short, long, help_heading = SEARCHING)]
    ignore_case: bool,
    /// Let letters match whatever their accents
    #[arg(long, help_heading = SEARCHING)]
    ignore_accents: bool,
    /// Match only whole words
    #[arg(short, long, help_heading = SEARCHING)]
    word_regexp: bool,
    /// Take each REGEX as plain text
    #[arg(short = 'F', long, help_heading = SEARCHING)]
    fixed_strings: bool,
    /// Select the lines that do not match
    #[arg(long, help_heading = SEARCHING)]
    invert_match: bool,
    /// Print only the matching parts, each on a line of its own
    #[arg(long, help_heading = SEARCHING)]
    only_matching: bool,
    /// Print each line's number before it
    #[arg(short = 'n', long, help_heading = SEARCHING)]
    line_number: bool,
    /// Print the file's name before each line, even for one file
    #[arg(short = 'H', long, help_heading = SEARCHING)]
    with_filename: bool,
    /// Print no name of a file or member before a line
    #[arg(long, overrides_with = "with_filename", help_heading = SEARCHING)]
    no_filename: bool,
    /// Also print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N", help_heading = SEARCHING)]
    after_context: Option<usize>,
    /// Also print N lines before each selected line
    #[arg(long, value_name = "N", help_heading = SEARCHING)]
    before_context: Option<usize>,
    /// Also print N lines before and after each selected line
    #[arg(short = 'C', long, value_name = "N", help_heading = SEARCHING)]
    context: Option<usize>,
    #[command(flatten)]
    summary: Summary,
    #[command(flatten)]
    saved_as: SavedAs,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    taken: TakenLetters,
}

/// Options of other modes whose letters mean something else to grep. They only bring a note.
#[derive(Args)]
struct TakenLetters {
    #[arg(short, long, action = ArgAction::Count, hide = true)]
    verbose: u8,
    #[arg(short, long, hide = true)]
    list: bool,
    #[arg(short = 'B', long, hide = true)]
    block_size: Option<u64>,
}

/// What the search of one file found.
#[derive(Default)]
struct Findings {
    has_match: bool,
    remarks: Vec<Remark>,
}

impl Grep {
    pub fn run(&self, general: General) -> Result<Status> {
        let search = Search::any_of(&self.grep)
            .ignore_case(self.ignore_case)
            .ignore_accents(self.ignore_accents)
            .whole_words(self.word_regexp)
            .fixed_strings(self.fixed_strings);
        let matcher = search.build().unwrap_or_else(|error| usage::exit(error));
        self.notes().iter().for_each(|note| general.note(note));

        let invocation = &Invocation::for_report(general, &self.reporting)?;
        let resources = &self.reporting.resources;
        let threads = resources.thread_count();
        // A limit on memory is for one file at a time.
        let at_once = if resources.memory.is_some() { 1 } else { threads.min(invocation.entries.len()).max(1) };
        let options = invocation.decode_options.clone().threads(threads / at_once);

        let mut has_match = false;
        invocation.report(|out| {
            let is_terminal = out.get_ref().is_terminal();
            let out = Guarded { out, is_terminal };
            let mut out = Separated { out, is_before_first_group: self.separates_groups() };
            let files = inputs(invocation).map(|input| (input.open(invocation), input));
            let search = |(file, input): (Result<File>, Input), out: &mut dyn Write| {
                let findings = file.and_then(|file| {
                    // Someone is watching, and the next line may be long in coming.
                    let is_live = is_terminal && !file.metadata()?.is_file();
                    self.search_file(&matcher, &input, input.walker(file, &options), is_live, out)
                });
                findings.map_err(|error| error.context(input.name()))
            };
            parallel::map(at_once, files, &mut out, search, |findings, out| {
                out.flush()?;
                let findings = findings.inspect_err(|error| invocation.fail(error)).unwrap_or_default();
                findings.remarks.iter().for_each(|remark| remark.report(invocation));
                has_match |= findings.has_match;
                anyhow::Ok(())
            })
        })?;
        Ok(invocation.status_of_search(has_match))
    }

    fn has_context(&self) -> bool {
        self.context.or(self.after_context).or(self.before_context).is_some()
    }

    /// Whether `--` stands between lines that are not adjacent.
    fn separates_groups(&self) -> bool {
        self.has_context() && !(self.summary.is_set() || self.only_matching)
    }

    fn notes(&self) -> Vec<String> {
        let Reporting { inputs, destination, .. } = &self.reporting;
        // grep's `-o FILE` would take the file to be searched for the output.
        let names_input = inputs.files.is_empty()
            && !destination.force
            && destination.output.as_ref().is_some_and(|path| path.is_file());
        let letters = [
            (self.taken.verbose > 0, "-v", "--verbose", "--invert-match"),
            (destination.stdout, "-c", "--stdout", "--count"),
            (self.taken.list, "-l", "--list", "--files-with-matches"),
            (self.taken.block_size.is_some(), "-B", "--block-size", "--before-context"),
            (names_input, "-o", "--output", "--only-matching"),
        ];
        let given = letters.into_iter().filter(|(is_given, ..)| *is_given);
        let mut notes = Vec::from_iter(
            given.map(|(_, letter, ours, theirs)| format!("{letter} is {ours} here; grep's {letter} is {theirs}")),
        );
        notes.extend(self.summary.overruled(&[
            ("--line-number", self.line_number),
            ("--only-matching", self.only_matching),
            ("--context", self.has_context()),
        ]));
        if self.only_matching && self.has_context() && !self.summary.is_set() {
            notes.push("--context has no effect with --only-matching".into());
        }
        notes
    }

    fn search_file(
        &self,
        matcher: &Matcher,
        input: &Input,
        mut walker: Walker<File>,
        is_live: bool,
        out: &mut dyn Write,
    ) -> Result<Findings> {
        let mut out: Box<dyn Write> =
            if is_live { Box::new(LineWriter::new(out)) } else { Box::new(BufWriter::new(out)) };
        let (name, mut findings) = (input.name(), Findings::default());
        let shows_file = self.with_filename || self.reporting.inputs.are_several();
        let search = |member: &Member, walker: &mut Walker<File>| {
            let text = Text::of_member(member, walker, self.saved_as.text_encoding())?.live(is_live);
            let member = member.name().map(show::line);
            let names = Vec::from_iter(shows_file.then_some(&*name).into_iter().chain(member.as_deref()));
            findings.has_match |= self.search_text(matcher, text, &names.join(":"), &name, &mut out)?;
            Ok(())
        };
        input.walk(&mut walker, search, |remark| findings.remarks.push(remark));
        out.flush()?;
        Ok(findings)
    }

    /// Prints what is asked of one text, and tells whether a line was selected. `label` goes before each line, and may be empty.
    fn search_text(
        &self,
        matcher: &Matcher,
        text: Text,
        label: &str,
        file: &str,
        out: &mut impl Write,
    ) -> slabik::Result<bool> {
        let name = if label.is_empty() { file } else { label };
        let label = if self.no_filename { "" } else { label };
        let context = |side: Option<usize>| side.or(self.context).filter(|_| self.separates_groups()).unwrap_or(0);
        let selection = Selection::new()
            .invert(self.invert_match)
            .before(context(self.before_context))
            .after(context(self.after_context));

        let (mut count, mut next_number) = (0u64, None);
        matcher.select(text, selection, |line| {
            count += u64::from(line.is_selected);
            if self.summary.files_with_matches {
                writeln!(out, "{name}")?;
                return Ok(ControlFlow::Break(()));
            } else if self.summary.count {
                return Ok(ControlFlow::Continue(()));
            }
            if self.separates_groups() && next_number.replace(line.number + 1) != Some(line.number) {
                out.write_all(SEPARATOR)?;
            }
            if line.text.contains('\0') {
                // Context is printed only beside a selected line, which may be yet to come.
                count = count.max(1);
                writeln!(out, "Binary file {name} matches")?;
                return Ok(ControlFlow::Break(()));
            }
            if self.only_matching {
                matcher.try_for_each_part(line.text, |part| self.write_line(label, line, part, out))?;
            } else {
                self.write_line(label, line, line.text, out)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        if self.summary.count && !self.summary.files_with_matches {
            writeln!(out, "{label}{}{count}", if label.is_empty() { "" } else { ":" })?;
        }
        Ok(count > 0)
    }

    fn write_line(&self, label: &str, line: Line, text: &str, out: &mut impl Write) -> io::Result<()> {
        let mark = if line.is_selected { ':' } else { '-' };
        if !label.is_empty() {
            write!(out, "{label}{mark}")?;
        }
        if self.line_number {
            write!(out, "{}{mark}", line.number)?;
        }
        writeln!(out, "{text}")
    }
}

/// Starts each group of adjacent lines.
const SEPARATOR: &[u8] = b"--\n";

/// Drops the separator before the very first group. Files are searched at once, so none knows whether it has that group.
struct Separated<W> {
    out: W,
    is_before_first_group: bool,
}

impl<W: Write> Write for Separated<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.is_before_first_group) && bytes.starts_with(SEPARATOR) {
            return Ok(SEPARATOR.len());
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
