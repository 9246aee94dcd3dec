//! `--records` and `--get`: XML elements as they were typed, or as JSON.

use crate::cli::usage;
use crate::input::{Input, for_each_input, starts_like};
use crate::invocation::{General, Invocation, Status};
use crate::options::{Filter, Format, Formatting, Reporting, SavedAs, Summary, values};
use anyhow::Result;
use clap::Args;
use slabik::query::{Key, Query, Record, Unpacker, is_stream};
use slabik::{Error, parallel};
use std::io::{Read, Seek, Write};

/// Records are rendered in batches of about this many bytes.
const BATCH: usize = 1 << 18;

#[derive(Args)]
pub struct Records {
    /// Print each outermost XML element called NAME; if repeated, those with any of the names
    #[arg(long, value_name = "NAME")]
    records: Vec<String>,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Args)]
pub struct Get {
    /// Print the XML records whose KEY has that VALUE; if repeated, any of them. An index makes it fast
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::key_and_value)]
    get: Vec<(Key, String)>,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Args)]
struct Printing {
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    summary: Summary,
    #[command(flatten)]
    saved_as: SavedAs,
    #[command(flatten)]
    reporting: Reporting,
}

impl Records {
    pub fn run(&self, general: General) -> Result<Status> {
        self.printing.run(general, &Vec::from_iter(self.records.iter().map(String::as_str)), &[])
    }
}

impl Get {
    pub fn run(&self, general: General) -> Result<Status> {
        self.printing.run(general, &Vec::from_iter(self.get.iter().map(|(key, _)| key.record())), &self.get)
    }
}

/// The next records, up to about [`BATCH`] bytes of the input. `None` if there are none.
fn next_batch(records: &mut impl Iterator<Item = Record>) -> Option<Vec<Record>> {
    let mut batch = vec![records.next()?];
    // A record keeps the text between it and its neighbours in memory too, so the offsets count.
    let end = batch[0].offset() + BATCH as u64;
    while batch.last().is_some_and(|last| last.offset() + (last.as_bytes().len() as u64) < end)
        && let Some(record) = records.next()
    {
        batch.push(record);
    }
    Some(batch)
}

impl Printing {
    /// Prints the records with these `names`. If any values are `wanted`, only those that have one, and there must be some.
    fn run(&self, general: General, names: &[&str], wanted: &[(Key, String)]) -> Result<Status> {
        let format = self.formatting.format;
        if format.is_some_and(|format| format != Format::Json) {
            usage::exit("records are printed as they were typed, or with --format json");
        }
        let query = Query::any_of(names).unwrap_or_else(|error| usage::exit(error));
        self.summary.overruled(&[("--format", format.is_some())]).iter().for_each(|note| general.note(note));

        let invocation = &Invocation::for_report(general, &self.reporting)?;
        let query = query.encoding(self.saved_as.encoding()).options(invocation.decode_options.clone());
        let mut found = 0;
        invocation.report(|out| {
            for_each_input(invocation, |input| {
                found += self.print_input(invocation, &input, &query, wanted, out)?;
                Ok(())
            });
            Ok(())
        })?;
        Ok(invocation.status_of_search(found > 0 || wanted.is_empty()))
    }

    /// Returns how many records it found.
    fn print_input(
        &self,
        invocation: &Invocation,
        input: &Input,
        query: &Query,
        wanted: &[(Key, String)],
        out: &mut dyn Write,
    ) -> Result<u64> {
        let (mut file, name) = (input.open(invocation)?, input.name());
        let can_seek = file.metadata()?.is_file() && file.stream_position()? == 0;
        let (is_foreign, whole) = starts_like(&file, |start| is_stream(start) && !slabik::is_compressed(start))?;
        let stream: Box<dyn Read> =
            if is_foreign { Box::new(Unpacker::new(whole, &invocation.decode_options)?) } else { Box::new(whole) };
        match wanted {
            [] => self.print(invocation, query.records(stream)?, &name, out),
            _ if can_seek && !is_foreign => self.print(invocation, query.get_any(&file, wanted)?, &name, out),
            _ => self.print(invocation, query.filter_any(stream, wanted)?, &name, out),
        }
    }

    /// Prints the good records of the input with that `name`, and reports the bad ones.
    fn print(
        &self,
        invocation: &Invocation,
        mut records: impl Iterator<Item = slabik::Result<Record>>,
        name: &str,
        out: &mut dyn Write,
    ) -> Result<u64> {
        let mut fault = None;
        let next_good = || {
            loop {
                match records.next()? {
                    Ok(record) => return Some(record),
                    Err(error @ Error::BadRecord { .. }) => {
                        invocation.fail(&anyhow::Error::from(error).context(name.to_owned()))
                    }
                    Err(error) => {
                        fault = Some(error);
                        return None;
                    }
                }
            }
        };
        let mut good = std::iter::from_fn(next_good).fuse();
        let found = if self.summary.files_with_matches {
            good.any(|record| self.accepts(&record)).into()
        } else {
            self.print_batches(good, out)?
        };
        // A count of a part of the file would look like that of the whole.
        fault.map_or(Ok(()), Err)?;
        match self.summary {
            Summary { files_with_matches: true, .. } if found > 0 => writeln!(out, "{name}")?,
            Summary { files_with_matches: true, .. } | Summary { count: false, .. } => {}
            _ if self.reporting.inputs.are_several() => writeln!(out, "{name}:{found}")?,
            _ => writeln!(out, "{found}")?,
        }
        Ok(found)
    }

    fn accepts(&self, record: &Record) -> bool {
        !self.filter.is_set() || self.filter.accepts(record.text().as_bytes())
    }

    fn print_batches(&self, mut records: impl Iterator<Item = Record>, out: &mut dyn Write) -> Result<u64> {
        // Mere copying is not worth a thread. Otherwise one batch more than there are threads keeps them all busy.
        let is_slow = self.filter.is_set() || self.formatting.format.is_some() && !self.summary.count;
        let threads = self.reporting.resources.thread_count();
        let at_once = if is_slow && threads > 1 { threads + 1 } else { 1 };
        let (batches, mut found) = (std::iter::from_fn(|| next_batch(&mut records)), 0);
        parallel::map(
            at_once,
            batches,
            out,
            |batch, _| self.render(&batch),
            |(count, text), out| {
                found += count;
                out.write_all(&text)
            },
        )?;
        Ok(found)
    }

    /// How many of `records` pass the filter, and the output for them.
    fn render(&self, records: &[Record]) -> (u64, Vec<u8>) {
        let accepted = records.iter().filter(|record| self.accepts(record));
        if self.summary.count {
            return (accepted.count() as u64, Vec::new());
        }
        let (mut count, mut text) = (0, Vec::with_capacity(2 * BATCH));
        for record in accepted {
            match self.formatting.format {
                Some(_) => record.write_json(&mut text),
                None => text.extend_from_slice(record.as_bytes()),
            }
            text.push(b'\n');
            count += 1;
        }
        (count, text)
    }
}
