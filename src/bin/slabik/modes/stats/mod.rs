//! `--stats`: a report on the alphabet of some texts.

mod figures;
mod html;
mod table;
mod view;

use crate::input::for_each_input;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Filter, Format, Formatting, QUERYING, Reading, Reporting, Verbose};
use crate::show;
use anyhow::{Result, anyhow, ensure};
use clap::Args;
use slabik::Error;
use slabik::query::{Member, Walker};
use slabik::stats::Survey;
use std::io::Write;
use view::View;

/// The most memory for each symbol that is listed. Only CSV is written as it is made.
const MEMORY_TO_LIST: u64 = 768;
/// A list of this many symbols fits in the memory that every run has.
const SHORT_LIST: usize = 10_000;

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
        self.filter.notes().iter().for_each(|note| general.note(note));
        let invocation = Invocation::for_report(general, &self.reporting)?;
        invocation.report(|out| self.write_report(&invocation, out))?;
        Ok(invocation.status())
    }

    /// A survey of all inputs, and the names of its texts. `None` if errors have left nothing to report.
    fn survey(&self, invocation: &Invocation) -> Option<(Survey, Vec<String>)> {
        let settings = self.reading.settings().compress(self.verbose.is_on());
        let (mut survey, mut names, mut is_out_of_memory) = (Survey::new(&settings), Vec::new(), false);
        for_each_input(invocation, |input| {
            if is_out_of_memory {
                return Ok(());
            }
            let mut walker = input.watched_walker(invocation, false)?;
            survey.share_memory(&walker)?;
            let add = |member: &Member, walker: &mut Walker<_>| {
                if is_out_of_memory {
                    return Ok(());
                }
                let outcome = survey.add(walker.text(self.reading.saved_as.is_given())?);
                // The report numbers a text that fails midway too.
                names.resize(survey.texts() as usize, input.label(member.name()));
                is_out_of_memory = matches!(outcome, Err(Error::MemoryLimit { .. }));
                outcome
                    .map_err(|error| if is_out_of_memory { anyhow!("the text so far {error}") } else { error.into() })
            };
            input.walk(&mut walker, add, |remark| remark.report(invocation));
            Ok(())
        });
        let has_failed = is_out_of_memory || invocation.has_failed() && names.is_empty();
        (!has_failed).then_some((survey, names))
    }

    fn check_memory(&self, view: &View) -> Result<()> {
        let Some(limit) = self.reporting.resources.memory else { return Ok(()) };
        let listed: usize = view.report.units.iter().map(|unit| view.top(unit).count()).sum();
        let needed = listed.saturating_sub(SHORT_LIST) as u64 * MEMORY_TO_LIST;
        let (needed_mib, limit_mib) = (needed.div_ceil(1 << 20), limit >> 20);
        ensure!(
            needed <= limit,
            "a list of {listed} symbols needs {needed_mib} MiB of memory, but the limit is {limit_mib} MiB; \
             use --top or --format csv"
        );
        Ok(())
    }

    fn write_report(&self, invocation: &Invocation, out: &mut impl Write) -> Result<()> {
        let Some((survey, names)) = self.survey(invocation) else { return Ok(()) };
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
        if format == Format::Csv {
            // It has no place for a verdict.
            view.unchecked().iter().for_each(|note| invocation.note(note));
        } else {
            self.check_memory(&view)?;
        }
        Ok(match format {
            Format::Table => out.write_all(table::render(&view, self.top.is_some() || self.verbose.is_on()).as_bytes()),
            Format::Json => writeln!(out, "{}", view.json()),
            Format::Csv => show::write_csv(out, view.csv_rows()),
            Format::Html => out.write_all(html::render(&view).as_bytes()),
        }?)
    }
}
