//! The report as one web page.

use super::figures::{self, Figure, percent};
use super::view::{View, field_row};
use crate::page::plot::{Axis, Plot, Series};
use crate::page::{self, escape};
use crate::show::{self, row};
use slabik::stats::UnitReport;

const UNITS: &str = "Each column counts the same text in another kind of symbol. A number, or a run of spaces and \
    punctuation, counts as one syllable and as one word.";

fn figure_table(units: &[UnitReport]) -> String {
    let names = units.iter().map(|unit| unit.unit.to_string()).collect();
    let heading = Figure { name: "figure".into(), meaning: "meaning", values: names };
    let all = [heading].into_iter().chain(figures::lines(units).into_iter().flat_map(|line| line.figures));
    let rows =
        Vec::from_iter(all.map(|figure| [vec![figure.name], figure.values, vec![figure.meaning.into()]].concat()));
    page::table(&rows, &format!("l{}p", "r".repeat(units.len())), None)
}

/// About forty points for each power of ten of the rank, and one for the last rank.
fn by_rank(values: impl ExactSizeIterator<Item = f64>) -> Vec<(f64, f64)> {
    let (last, mut next) = (values.len(), 1);
    let is_due = |&(rank, _): &(usize, f64)| {
        let is_due = rank == next || rank == last;
        next += usize::from(is_due) * next.div_ceil(16);
        is_due
    };
    (1..).zip(values).filter(is_due).map(|(rank, value)| (rank as f64, value)).collect()
}

fn plots(view: &View) -> String {
    let plot = |title, x, y, points: &dyn Fn(&UnitReport) -> Vec<(f64, f64)>| {
        let series = view.report.units.iter().map(|unit| Series {
            name: unit.unit.to_string(),
            points: points(unit),
            labels: Vec::new(),
        });
        page::figure(&Plot { title, x, y, series: series.collect() })
    };
    let covered = |unit: &UnitReport| {
        let mut sum = 0;
        by_rank(unit.alphabet.iter().map(|entry| {
            sum += entry.count;
            percent(sum, unit.symbols)
        }))
    };
    let lengths = |unit: &UnitReport| {
        (0..)
            .zip(&unit.lengths)
            .skip(1)
            .take(20)
            .map(|(length, &count)| (f64::from(length), percent(count, unit.symbols)))
            .collect()
    };
    [
        plot("Rank and frequency", Axis::Log("rank"), Axis::Log("count"), &|unit| {
            by_rank(unit.alphabet.iter().map(|entry| entry.count as f64))
        }),
        plot("Vocabulary growth", Axis::Log("symbols read"), Axis::Log("distinct symbols"), &|unit| {
            unit.growth.iter().map(|point| (point.symbols as f64, point.distinct as f64)).collect()
        }),
        plot("Coverage", Axis::Log("most frequent symbols"), Axis::Linear("% of the text"), &covered),
        plot("Symbol lengths", Axis::Linear("characters"), Axis::Linear("% of the text"), &lengths),
    ]
    .concat()
}

fn passage(view: &View) -> String {
    let syllable = |bytes: &Vec<u8>| match str::from_utf8(bytes) {
        Ok(text) if text.starts_with(char::is_alphanumeric) => format!("<span>{}</span>", escape(text)),
        Ok(text) if text.chars().all(|c| c == '\n' || c == '\t' || !c.is_control()) => escape(text),
        _ => escape(&show::symbol(bytes)),
    };
    view.report.passage.iter().map(syllable).collect()
}

pub fn render(view: &View) -> String {
    let mut body = format!("<p>{}.</p>\n", escape(&view.summary().join("; ")));
    body += &format!("<h2>Figures</h2>\n<p>{UNITS}</p>\n{}", figure_table(&view.report.units));
    body += &format!("<h2>Plots</h2>\n<div class=\"plots\">\n{}</div>\n", plots(view));
    body += &format!("<h2>Syllables</h2>\n<p class=\"passage\">{}</p>\n", passage(view));
    if let Some(xml) = &view.report.xml {
        let rows: Vec<_> =
            [row!["field", "count", "bytes", "type"]].into_iter().chain(xml.fields.iter().map(field_row)).collect();
        let remark = view.verdict(xml);
        body += &format!("<h2>XML</h2>\n<p>It is {}.</p>\n{}", escape(&remark), page::table(&rows, "lrrl", Some(0)));
    }
    body += &format!("<h2>Alphabet</h2>\n{}", page::table(&view.csv_rows().collect::<Vec<_>>(), "lrlrl", Some(2)));
    page::document(&format!("The alphabet of {}", view.title()), &body)
}
