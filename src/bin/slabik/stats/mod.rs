//! `--stats`: a report on the alphabet of some texts.

mod figures;
mod html;
mod json;
mod table;
mod view;

use crate::args::Format;
use crate::input::for_each_input;
use crate::invocation::Invocation;
use crate::show;
use anyhow::Result;
use slabik::stats::Survey;
use std::io::Write;
use view::View;

pub fn run(invocation: &Invocation) -> Result<()> {
    let args = &invocation.args;
    let (mut survey, mut names, mut has_whole_text) = (Survey::new(&args.settings()), Vec::new(), false);
    for_each_input(invocation, |input| {
        let outcome = survey.add(input.text(invocation)?);
        // The report numbers a text that fails midway too.
        names.resize(survey.texts() as usize, input.name());
        has_whole_text |= outcome.is_ok();
        Ok(outcome?)
    });
    if invocation.has_failed() && !has_whole_text {
        return Ok(());
    }
    let (report, format) = (survey.finish(), args.format.unwrap_or(Format::Table));
    let top = match (args.top, format) {
        (Some(0), _) | (None, Format::Csv) => usize::MAX,
        (Some(top), _) => top,
        (None, Format::Table) if report.xml.is_some() => 3,
        (None, Format::Table) => 8,
        (None, Format::Json) => 20,
        (None, Format::Html) => 1000,
    };
    let view = View { report, names, top, pattern: args.pattern.as_ref() };
    invocation.report(|out| {
        Ok(match format {
            Format::Table => out.write_all(table::render(&view, args.top.is_some() || args.verbose > 0).as_bytes()),
            Format::Json => writeln!(out, "{:#}", view.json()),
            Format::Csv => show::write_csv(out, view.csv_rows()),
            Format::Html => out.write_all(html::render(&view).as_bytes()),
        }?)
    })
}
