//! `--grep`: the lines that match, as grep prints them.

use crate::args::Args;
use crate::input::{Input, inputs};
use crate::invocation::Invocation;
use crate::{show, usage};
use anyhow::Result;
use slabik::query::{Matcher, Search, Text, for_each_text};
use slabik::{DecodeOptions, Error};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::ScopedJoinHandle;

/// A file that is searched ahead of its turn waits once it has so many buffers of output.
const BUFFERS_AHEAD: usize = 64;

/// Hands what is written to the thread that prints.
struct Sent(SyncSender<Vec<u8>>);

impl Write for Sent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(|_| io::Error::other("the output has failed"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
struct Outcome {
    has_match: bool,
    /// Each text that was passed over, and why.
    skipped: Vec<String>,
}

/// What all files are searched with.
struct Grep<'a> {
    args: &'a Args,
    matcher: Matcher,
    options: DecodeOptions,
    has_several_files: bool,
}

impl Grep<'_> {
    /// Prints what is asked of one text, and tells whether it has a match. `names` are those that stand before a line.
    fn search_text(&self, text: Text, names: &[&str], file: &str, out: &mut impl Write) -> slabik::Result<bool> {
        let (args, mut count) = (self.args, 0u64);
        let prefix = String::from_iter(names.iter().flat_map(|&name| [name, ":"]));
        let name = prefix.strip_suffix(':').unwrap_or(file);
        self.matcher.lines(text, |number, line| {
            count += 1;
            if args.files_with_matches {
                writeln!(out, "{name}")?;
                return Ok(ControlFlow::Break(()));
            } else if args.count {
                return Ok(ControlFlow::Continue(()));
            } else if line.contains('\0') {
                writeln!(out, "Binary file {name} matches")?;
                return Ok(ControlFlow::Break(()));
            }
            let number = if args.line_number { format!("{number}:") } else { String::new() };
            writeln!(out, "{prefix}{number}{line}")?;
            Ok(ControlFlow::Continue(()))
        })?;
        if args.count && !args.files_with_matches {
            writeln!(out, "{prefix}{count}")?;
        }
        Ok(count > 0)
    }

    fn search_file(&self, file: File, name: &str, out: impl Write) -> Result<Outcome> {
        let (mut out, mut outcome) = (BufWriter::new(out), Outcome::default());
        for_each_text(file, &self.options, |member, text| {
            let member = member.map(show::line);
            let names = Vec::from_iter(self.has_several_files.then_some(name).into_iter().chain(member.as_deref()));
            match text {
                Ok(text) => outcome.has_match |= self.search_text(text, &names, name, &mut out)?,
                // A folder or an archive may well have pictures among its documents.
                Err(error @ Error::NoText { .. }) if member.is_some() || self.args.recursive => {
                    let member = member.map_or(String::new(), |member| format!(":{member}"));
                    outcome.skipped.push(format!("{name}{member}: {error}; skipped"));
                }
                Err(error) => return Err(error),
            }
            Ok(())
        })?;
        out.flush()?;
        Ok(outcome)
    }
}

/// A file that is being searched.
struct Running<'scope> {
    name: String,
    output: Receiver<Vec<u8>>,
    thread: ScopedJoinHandle<'scope, Result<Outcome>>,
}

impl Running<'_> {
    /// Prints all that it finds, and tells whether that is anything.
    fn finish(self, invocation: &Invocation, out: &mut impl Write) -> Result<bool> {
        self.output.iter().try_for_each(|bytes| out.write_all(&bytes))?;
        out.flush()?;
        let outcome = self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let outcome = outcome.map_err(|error| invocation.fail(&error.context(self.name))).unwrap_or_default();
        outcome.skipped.iter().for_each(|message| invocation.note(message));
        Ok(outcome.has_match)
    }
}

/// Tells whether any line matched.
pub fn run(invocation: &Invocation, pattern: &str) -> Result<bool> {
    let args = &invocation.args;
    let search = Search::new(pattern).ignore_case(args.ignore_case).ignore_accents(args.ignore_accents);
    let matcher = search.build().unwrap_or_else(|error| usage::exit(error));
    let threads = args.thread_count();
    // A limit on memory is for one file at a time.
    let at_once = if args.memory.is_some() { 1 } else { threads.min(invocation.entries.len()).max(1) };
    let options = invocation.decode_options.clone().threads(threads / at_once);
    let grep = &Grep { args, matcher, options, has_several_files: args.files.len() > 1 || args.recursive };

    let mut has_match = false;
    invocation.report(|out| {
        std::thread::scope(|scope| {
            let start = |input: Input| {
                let (file, (sender, output)) = (input.open(invocation), mpsc::sync_channel(BUFFERS_AHEAD));
                let name = input.name();
                let search = move || grep.search_file(file?, &name, Sent(sender));
                let thread = std::thread::Builder::new().spawn_scoped(scope, search)?;
                anyhow::Ok(Running { name: input.name(), output, thread })
            };
            let (mut waiting, mut running) = (inputs(invocation), VecDeque::new());
            loop {
                for input in waiting.by_ref().take(at_once - running.len()) {
                    running.push_back(start(input)?);
                }
                let Some(oldest) = running.pop_front() else { return Ok(()) };
                has_match |= oldest.finish(invocation, out)?;
            }
        })
    })?;
    Ok(has_match)
}
