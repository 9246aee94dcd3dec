//! `--stats`: a report on the alphabet of some texts.

mod figures;
mod html;
mod table;
mod view;

use crate::input::for_each_input;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Filter, Format, Formatting, QUERYING, Reading, Reporting, Verbose};
use crate::show;
use anyhow::Result;
use clap::Args;
use slabik::stats::Survey;
use std::io::Write;
use view::View;

#[derive(Args)]
pub struct Stats {
    /// Report on the alphabet of the text
    #[arg(long)]
    stats: bool,
    /// Show the N most frequent symbols; 0 shows all
    #[arg(long, value_name = "N", help_heading = QUERYING)]
    top: Option<usize>,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    verbose: Verbose,
}

impl Stats {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = Invocation::for_report(general, &self.reporting)?;
        invocation.report(|out| self.write_report(&invocation, out))?;
        Ok(invocation.status())
    }

    fn write_report(&self, invocation: &Invocation, out: &mut impl Write) -> Result<()> {
        let settings = self.reading.settings().compress(self.verbose.is_on());
        let (mut survey, mut names, mut has_whole_text) = (Survey::new(&settings), Vec::new(), false);
        for_each_input(invocation, |input| {
            let outcome = survey.add(input.text(invocation, &self.reading.saved_as, false)?);
            // The report numbers a text that fails midway too.
            names.resize(survey.texts() as usize, input.name());
            has_whole_text |= outcome.is_ok();
            Ok(outcome?)
        });
        if invocation.has_failed() && !has_whole_text {
            return Ok(());
        }
        let (report, format) = (survey.finish(), self.formatting.format.unwrap_or(Format::Table));
        let top = match (self.top, format) {
            (Some(0), _) | (None, Format::Csv) => usize::MAX,
            (Some(top), _) => top,
            (None, Format::Table) if report.xml.is_some() => 3,
            (None, Format::Table) => 8,
            (None, Format::Json) => 20,
            (None, Format::Html) => 1000,
        };
        let view = View { report, names, top, filter: &self.filter };
        Ok(match format {
            Format::Table => out.write_all(table::render(&view, self.top.is_some() || self.verbose.is_on()).as_bytes()),
            Format::Json => writeln!(out, "{}", view.json()),
            Format::Csv => show::write_csv(out, view.csv_rows()),
            Format::Html => out.write_all(html::render(&view).as_bytes()),
        }?)
    }
}
