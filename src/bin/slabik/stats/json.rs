//! The report as JSON. docs/stats.md lists its keys, which are only ever added to.

use super::view::{View, per_byte};
use crate::show;
use serde_json::{Map, Value, json};
use slabik::stats::{AlphabetEntry, UnitReport, XmlReport};

fn entry(rank: usize, entry: &AlphabetEntry) -> Value {
    let text = str::from_utf8(&entry.symbol).ok();
    let symbol = text.map_or_else(|| show::symbol(&entry.symbol), str::to_owned);
    let mut value = json!({"symbol": symbol, "count": entry.count, "rank": rank, "class": entry.class.name()});
    if text.is_none() {
        value["hex"] = entry.symbol.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
    }
    value
}

fn unit(view: &View, unit: &UnitReport) -> Value {
    let share = |count: u64| count as f64 / unit.symbols.max(1) as f64;
    json!({
        "unit": unit.unit.name(),
        "symbols": unit.symbols,
        "distinct": unit.distinct,
        "hapax": unit.hapax,
        "mean_length": unit.mean_length,
        "entropy0": unit.entropy0,
        "entropy1": unit.entropy1,
        "entropy0_per_byte": per_byte(unit, unit.entropy0),
        "entropy1_per_byte": per_byte(unit, unit.entropy1),
        "table_bytes": unit.table_bytes,
        "coverage": {"50": unit.coverage[0], "90": unit.coverage[1], "99": unit.coverage[2]},
        "classes": unit.classes.iter().map(|&(class, count)| (class.to_string(), share(count).into())).collect::<Map<_, _>>(),
        "zipf": unit.zipf,
        "heaps": unit.heaps,
        "compressed": unit.compressed.as_ref().map(|compressed| json!({
            "bytes": compressed.table_bytes + compressed.data_bytes,
            "table_bytes": compressed.table_bytes,
            "data_bytes": compressed.data_bytes,
            "mtf_ranks": compressed.ranks,
        })),
        "top": view.top(unit).map(|(rank, found)| entry(rank, found)).collect::<Vec<_>>(),
    })
}

fn xml(view: &View, xml: &XmlReport) -> Value {
    let fields = xml.fields.iter().map(|field| {
        let field_type = field.field_type.map(|found| found.name());
        json!({"element": field.element, "attribute": field.attribute, "count": field.count, "bytes": field.bytes, "type": field_type})
    });
    let fault = xml.fault.as_ref().map(|fault| {
        json!({"file": view.names.get(fault.text as usize), "line": fault.line, "column": fault.column, "message": fault.message})
    });
    json!({"fields": fields.collect::<Vec<_>>(), "ill_formed": fault})
}

pub fn render(view: &View) -> Value {
    let report = &view.report;
    json!({
        "files": report.texts,
        "bytes": report.bytes,
        "text_bytes": report.text_bytes,
        "encoding": report.encoding.name(),
        "language": report.language.name(),
        "markup": report.markup.name(),
        "syllables_per_word": report.syllables_per_word,
        "lexicon_coverage": report.lexicon_coverage,
        "units": report.units.iter().map(|found| unit(view, found)).collect::<Vec<_>>(),
        "xml": report.xml.as_ref().map(|found| xml(view, found)),
    })
}
