//! `--records` and `--get`: XML elements as they were typed, or as JSON.

mod reading;
mod rendering;

use crate::cli::usage;
use crate::input::for_each_input;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Filter, Format, Formatting, Reporting, SavedAs, Summary, values};
use anyhow::Result;
use clap::Args;
use reading::{Findings, Reading};
use rendering::{Form, Rendering};
use slabik::query::{Key, Query};
use std::io::{Seek, Write};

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

impl Printing {
    /// Prints the records with these `names`. If any values are `wanted`, only those that have one, and there must be some.
    fn run(&self, general: General, names: &[&str], wanted: &[(Key, String)]) -> Result<Status> {
        let format = self.formatting.format;
        if format.is_some_and(|format| format != Format::Json) {
            usage::exit("records are printed as they were typed, or with --format json");
        }
        let query = Query::any_of(names).unwrap_or_else(|error| usage::exit(error));
        let notes = [self.summary.overruled(&[("--format", format.is_some())]), self.filter.notes()];
        notes.iter().flatten().for_each(|note| general.note(note));

        let invocation = &Invocation::for_report(general, &self.reporting)?;
        let query = query.text_encoding(self.saved_as.text_encoding()).options(invocation.decode_options.clone());
        let mut findings = Findings::default();
        invocation.report(|out| {
            let rendering = &self.rendering(out.get_ref().is_terminal());
            for_each_input(invocation, |input| {
                let mut file = input.open(invocation)?;
                let is_file = file.metadata()?.is_file();
                let reading = Reading {
                    invocation,
                    input: &input,
                    rendering,
                    summary: &self.summary,
                    shows_file: self.reporting.inputs.are_several(),
                    is_live: rendering.is_terminal && !is_file,
                    findings: &mut findings,
                    out,
                };
                match wanted {
                    [] => reading.run(query.records_of(input.walker(file, &invocation.decode_options)).steps()),
                    _ if is_file && file.stream_position()? == 0 => reading.run(query.get_any(file, wanted)?.steps()),
                    _ => reading.run(query.filter_any(file, wanted)?.steps()),
                }
            });
            // A failed write is reported when the output is finished.
            let _ = out.flush();
            findings.report_missing_names(invocation);
            Ok(())
        })?;
        Ok(invocation.status_of_search(wanted.is_empty() || findings.has_match))
    }

    fn rendering(&self, is_terminal: bool) -> Rendering<'_> {
        let form = match self.formatting.format {
            _ if self.summary.is_set() => Form::Nothing,
            Some(_) => Form::Json,
            None => Form::Xml,
        };
        let resources = &self.reporting.resources;
        Rendering {
            filter: &self.filter,
            form,
            is_terminal,
            threads: resources.thread_count(),
            memory_limit: resources.memory,
        }
    }
}
