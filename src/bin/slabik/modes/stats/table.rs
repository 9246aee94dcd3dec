//! The report as text for a terminal.

use super::figures;
use super::view::{View, field_row};
use crate::show::{self, clipped, columns, justified, row};

const WIDTH: usize = 80;
const LABEL_WIDTH: usize = 26;
/// The fields that fit on the first screen.
const FEW_FIELDS: usize = 4;

/// A heading and a row for each line of figures, with a column for each unit.
fn figure_rows(units: &[slabik::stats::UnitReport]) -> Vec<Vec<String>> {
    let heading = [String::new()].into_iter().chain(units.iter().map(|unit| unit.unit.to_string())).collect();
    let row = |line: figures::Line| {
        let cell = |unit: usize| Vec::from_iter(line.figures.iter().map(|figure| &*figure.values[unit])).join("/");
        [line.label].into_iter().chain((0..units.len()).map(cell)).collect()
    };
    [heading].into_iter().chain(figures::lines(units).into_iter().map(row)).collect()
}

/// The most frequent symbols of each unit, side by side.
fn symbols(view: &View, width: usize) -> Vec<Vec<String>> {
    let cell =
        |entry: &slabik::stats::AlphabetEntry| justified(&show::symbol(&entry.symbol), &entry.count.to_string(), width);
    let cells: Vec<Vec<_>> =
        view.report.units.iter().map(|unit| view.top(unit).map(|(_, entry)| cell(entry)).collect()).collect();
    let row = |index: usize| {
        let label = if index == 0 { "most frequent" } else { "" };
        [label.to_owned()]
            .into_iter()
            .chain(cells.iter().map(|column| column.get(index).cloned().unwrap_or_default()))
            .collect()
    };
    (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect()
}

pub fn render(view: &View, shows_all_fields: bool) -> String {
    let [facts, words] = view.summary();
    let mut text = format!("{}: {facts}\n{words}\n", clipped(&view.title(), (WIDTH - 2).saturating_sub(facts.len())));

    let units = view.report.units.len().max(1);
    let mut rows = figure_rows(&view.report.units);
    // Symbols get the room that there is, but no more than the longest of them needs.
    let shown = view.report.units.iter().flat_map(|unit| view.top(unit));
    let needed = shown
        .map(|(_, entry)| show::symbol(&entry.symbol).len() + entry.count.to_string().len() + 2)
        .max()
        .unwrap_or(0);
    rows.extend(symbols(view, ((WIDTH - LABEL_WIDTH) / units - 2).min(needed.max(16))));
    text += &columns(&rows, &format!("l{}", "r".repeat(units)));

    if let Some(xml) = &view.report.xml {
        let count = if shows_all_fields { usize::MAX } else { FEW_FIELDS };
        let mut rows = vec![row![format!("field, of {}", xml.fields.len()), "count", "bytes", "type"]];
        rows.extend(xml.fields.iter().take(count).map(field_row));
        rows.iter_mut().for_each(|row| row[0] = clipped(&row[0], 42));
        text += &columns(&rows, "lrrl");
        text += &(clipped(&view.verdict(xml), WIDTH) + "\n");
    }
    text
}
