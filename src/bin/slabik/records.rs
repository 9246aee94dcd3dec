//! `--records` and `--get`: XML elements as they were typed, or as JSON.

use crate::args::{Args, Format};
use crate::input::{Input, for_each_input, starts_like};
use crate::invocation::Invocation;
use crate::usage;
use anyhow::Result;
use slabik::Error;
use slabik::query::{Key, Query, Record, Unpacker, is_stream};
use std::collections::VecDeque;
use std::io::{Read, Seek, Write};
use std::thread::{Builder, ScopedJoinHandle};

/// Records are made into output in batches of about so many bytes.
const BATCH: usize = 1 << 18;

/// The output for those of `records` that match.
fn render(records: &[Record], args: &Args) -> Vec<u8> {
    let mut out = Vec::with_capacity(2 * BATCH);
    let matches = |record: &&Record| args.pattern.as_ref().is_none_or(|regex| regex.is_match(record.text().as_bytes()));
    for record in records.iter().filter(matches) {
        match args.format {
            Some(Format::Json) => record.write_json(&mut out),
            _ => out.extend_from_slice(record.as_bytes()),
        }
        out.push(b'\n');
    }
    out
}

struct Printer<'a> {
    invocation: &'a Invocation,
    out: &'a mut dyn Write,
    has_printed: bool,
}

impl Printer<'_> {
    fn write(&mut self, output: &[u8]) -> Result<()> {
        self.has_printed |= !output.is_empty();
        Ok(self.out.write_all(output)?)
    }

    fn write_result(&mut self, thread: ScopedJoinHandle<Vec<u8>>) -> Result<()> {
        self.write(&thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    /// Prints all good records of the input with that `name`, and reports the bad ones.
    fn print(&mut self, mut records: impl Iterator<Item = slabik::Result<Record>>, name: &str) -> Result<()> {
        let args = &self.invocation.args;
        // Mere copying is not worth a thread.
        let helpers = if args.format.is_some() || args.pattern.is_some() { args.thread_count() - 1 } else { 0 };
        std::thread::scope(|scope| {
            let (mut running, mut outcome) = (VecDeque::new(), None);
            while outcome.is_none() {
                let (mut batch, mut length) = (Vec::new(), 0);
                while length < BATCH && outcome.is_none() {
                    match records.next() {
                        Some(Ok(record)) => {
                            // What lies between records is held with them.
                            length = (record.offset() - batch.first().unwrap_or(&record).offset()) as usize;
                            length += record.as_bytes().len();
                            batch.push(record);
                        }
                        Some(Err(error @ Error::BadRecord { .. })) => {
                            self.invocation.fail(&anyhow::Error::from(error).context(name.to_owned()));
                        }
                        last => outcome = Some(last.transpose().map(drop)),
                    }
                }
                if helpers == 0 {
                    self.write(&render(&batch, args))?;
                    continue;
                }
                running.push_back(Builder::new().spawn_scoped(scope, move || render(&batch, args))?);
                if running.len() > helpers + 1 {
                    running.pop_front().map(|oldest| self.write_result(oldest)).transpose()?;
                }
            }
            running.into_iter().try_for_each(|thread| self.write_result(thread))?;
            Ok(outcome.transpose().map(drop)?)
        })
    }

    fn print_input(&mut self, input: &Input, query: &Query, wanted: Option<&(Key, String)>) -> Result<()> {
        let (mut file, name) = (input.open(self.invocation)?, input.name());
        let can_seek = file.metadata()?.is_file() && file.stream_position()? == 0;
        let (is_foreign, whole) = starts_like(&file, |start| is_stream(start) && !slabik::is_compressed(start))?;
        let stream: Box<dyn Read> = match is_foreign {
            true => Box::new(Unpacker::new(whole, &self.invocation.decode_options)?),
            false => Box::new(whole),
        };
        match wanted {
            None => self.print(query.records(stream)?, &name),
            Some((key, value)) if can_seek && !is_foreign => self.print(query.get(&file, key, value)?, &name),
            Some((key, value)) => self.print(query.filter(stream, key, value)?, &name),
        }
    }
}

/// Tells whether it went as hoped: `--get` has to find something.
pub fn run(invocation: &Invocation, name: &str) -> Result<bool> {
    let args = &invocation.args;
    if args.format.is_some_and(|format| format != Format::Json) {
        usage::exit("records are printed as they were typed, or with --format json");
    }
    let query = Query::new(name).unwrap_or_else(|error| usage::exit(error));
    let query =
        query.encoding(args.encoding.and_then(|encoding| encoding.0)).options(invocation.decode_options.clone());
    let mut has_printed = false;
    invocation.report(|out| {
        let mut printer = Printer { invocation, out, has_printed };
        for_each_input(invocation, |input| printer.print_input(&input, &query, args.get.as_ref()));
        has_printed = printer.has_printed;
        Ok(())
    })?;
    Ok(has_printed || args.get.is_none())
}
