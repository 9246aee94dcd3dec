//! `--stats`: a report on the alphabet of some texts.

mod html;
mod json;
mod table;
mod view;

use crate::args::Format;
use crate::input::for_each_input;
use crate::invocation::Invocation;
use crate::show;
use crate::tally::Tally;
use anyhow::Result;
use slabik::stats::Survey;
use std::io::Write;
use view::View;

/// An input that was given to the survey.
struct Given {
    name: String,
    /// How many bytes were read, if it then failed.
    failed_after: Option<u64>,
}

/// The names of the `counted` texts that a report numbers.
///
/// A survey counts a text once it has read enough to tell its kind, even if the rest fails. So the
/// failed inputs that it left out are those that gave the fewest bytes.
fn counted_names(mut given: Vec<Given>, counted: u64) -> Vec<String> {
    while given.len() as u64 > counted {
        let failures = given.iter().enumerate().filter_map(|(index, input)| Some((input.failed_after?, index)));
        let Some((_, shortest)) = failures.min() else { break };
        given.remove(shortest);
    }
    given.into_iter().map(|input| input.name).collect()
}

pub fn run(invocation: &Invocation) -> Result<()> {
    let args = &invocation.args;
    let (mut survey, mut given) = (Survey::new(&args.settings()), Vec::new());
    for_each_input(invocation, |input| {
        let mut text = Tally::new(input.text(invocation)?, false);
        let outcome = survey.add(&mut text);
        given.push(Given { name: input.name(), failed_after: outcome.is_err().then_some(text.bytes) });
        Ok(outcome?)
    });
    if invocation.has_failed() && given.iter().all(|input| input.failed_after.is_some()) {
        return Ok(());
    }
    let (report, format) = (survey.finish(), args.format.unwrap_or(Format::Table));
    let names = counted_names(given, report.texts);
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
            Format::Json => writeln!(out, "{:#}", json::render(&view)),
            Format::Csv => show::write_csv(out, view.csv_rows()),
            Format::Html => out.write_all(html::render(&view).as_bytes()),
        }?)
    })
}
