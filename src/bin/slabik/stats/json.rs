//! The report as JSON. docs/stats.md lists its keys, which are only ever added to.
//!
//! The Python package builds this file too, so it uses nothing else of the command.

use serde_json::{Map, Value, json};
use slabik::stats::{AlphabetEntry, Report, UnitReport, XmlReport};

/// Which symbols and names a report is written with.
pub struct Listing<'a> {
    /// Those of the texts.
    pub names: &'a [String],
    pub top: usize,
    pub is_shown: &'a dyn Fn(&AlphabetEntry) -> bool,
    /// For a symbol that is no UTF-8.
    pub spell: fn(&[u8]) -> String,
}

/// Bits a symbol as bits a byte of the text.
pub fn per_byte(unit: &UnitReport, bits: f64) -> f64 {
    if unit.symbols == 0 { 0.0 } else { bits / unit.mean_length }
}

/// The first `count` symbols that are shown, each with its rank in the whole alphabet.
pub fn top(
    unit: &UnitReport,
    count: usize,
    is_shown: impl Fn(&AlphabetEntry) -> bool,
) -> impl Iterator<Item = (usize, &AlphabetEntry)> {
    (1..).zip(&unit.alphabet).filter(move |(_, entry)| is_shown(entry)).take(count)
}

fn entry(listing: &Listing, rank: usize, entry: &AlphabetEntry) -> Value {
    let text = str::from_utf8(&entry.symbol).ok();
    let symbol = text.map_or_else(|| (listing.spell)(&entry.symbol), str::to_owned);
    let mut value = json!({"symbol": symbol, "count": entry.count, "rank": rank, "class": entry.class.name()});
    if text.is_none() {
        value["hex"] = entry.symbol.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
    }
    value
}

fn unit(listing: &Listing, unit: &UnitReport) -> Value {
    let top = top(unit, listing.top, listing.is_shown);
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
        "top": top.map(|(rank, found)| entry(listing, rank, found)).collect::<Vec<_>>(),
    })
}

fn xml(listing: &Listing, xml: &XmlReport) -> Value {
    let fields = xml.fields.iter().map(|field| {
        let field_type = field.field_type.map(|found| found.name());
        json!({"element": field.element, "attribute": field.attribute, "count": field.count, "bytes": field.bytes, "type": field_type})
    });
    let fault = xml.fault.as_ref().map(|fault| {
        json!({"file": listing.names.get(fault.text as usize), "line": fault.line, "column": fault.column, "message": fault.message})
    });
    json!({"fields": fields.collect::<Vec<_>>(), "ill_formed": fault})
}

pub fn render(report: &Report, listing: &Listing) -> Value {
    json!({
        "files": report.texts,
        "bytes": report.bytes,
        "text_bytes": report.text_bytes,
        "encoding": report.encoding.name(),
        "language": report.language.name(),
        "markup": report.markup.name(),
        "syllables_per_word": report.syllables_per_word,
        "lexicon_coverage": report.lexicon_coverage,
        "units": report.units.iter().map(|found| unit(listing, found)).collect::<Vec<_>>(),
        "xml": report.xml.as_ref().map(|found| xml(listing, found)),
    })
}
