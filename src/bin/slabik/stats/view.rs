//! A report as words and rows, which each format lays out in its own way.

use super::json::{self, Listing, per_byte};
use crate::show::{self, row};
use slabik::stats::{AlphabetEntry, Class, Field, Report, UnitReport};

/// A report, and which of its symbols to show.
pub struct View<'a> {
    pub report: Report,
    pub names: Vec<String>,
    pub top: usize,
    pub pattern: Option<&'a regex::bytes::Regex>,
}

impl View<'_> {
    /// The symbols to show, each with its rank in the whole alphabet.
    pub fn top<'a>(&self, unit: &'a UnitReport) -> impl Iterator<Item = (usize, &'a AlphabetEntry)> {
        (1..).zip(&unit.alphabet).filter(|(_, entry)| self.is_shown(entry)).take(self.top)
    }

    fn is_shown(&self, entry: &AlphabetEntry) -> bool {
        self.pattern.is_none_or(|pattern| pattern.is_match(&entry.symbol))
    }

    pub fn json(&self) -> serde_json::Value {
        let is_shown = &|entry: &AlphabetEntry| self.is_shown(entry);
        json::render(&self.report, &Listing { names: &self.names, top: self.top, is_shown, spell: show::symbol })
    }

    pub fn title(&self) -> String {
        if let [name] = &self.names[..] { name.clone() } else { format!("{} files", self.names.len()) }
    }

    pub fn summary(&self) -> [String; 2] {
        let Report { bytes, encoding, language, markup, syllables_per_word, lexicon_coverage, .. } = &self.report;
        let syllables = syllables_per_word.map_or("no words".into(), |mean| format!("{mean:.2} syllables a word"));
        let lexicon = lexicon_coverage
            .map_or(String::new(), |share| format!("; the lexicon covers {:.1}% of the words' bytes", 100.0 * share));
        [format!("{bytes} bytes, encoding {encoding}, language {language}, markup {markup}"), syllables + &lexicon]
    }

    /// Where the XML is first ill-formed, in words.
    pub fn remark(&self) -> Option<String> {
        let fault = self.report.xml.as_ref()?.fault.as_ref()?;
        let name = self
            .names
            .get(fault.text as usize)
            .filter(|_| self.names.len() > 1)
            .map_or(String::new(), |name| format!(" in {name}"));
        Some(format!(
            "ill-formed{name} at line {}, column {}: {}",
            fault.line,
            fault.column,
            fault.message.escape_debug()
        ))
    }

    /// A heading and a row for each figure, with a column for each unit.
    pub fn figures(&self) -> Vec<Vec<String>> {
        let shares = |unit: &UnitReport, classes: &[Class]| {
            let chosen = unit.classes.iter().filter(|(class, _)| classes.contains(class));
            chosen.map(|&(_, count)| format!("{:.1}", percent(count, unit.symbols))).collect::<Vec<_>>().join("/")
        };
        let entropy = |unit: &UnitReport, bits: f64| format!("{bits:.3}/{:.3}", per_byte(unit, bits));
        let exponent = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}"));
        let mut rows = Vec::new();
        let mut add = |label: &str, cell: &dyn Fn(&UnitReport) -> String| {
            rows.push([label.to_owned()].into_iter().chain(self.report.units.iter().map(cell)).collect());
        };
        add("", &|unit| unit.unit.to_string());
        add("symbols", &|unit| unit.symbols.to_string());
        add("distinct", &|unit| unit.distinct.to_string());
        add("seen once", &|unit| unit.hapax.to_string());
        add("mean length, bytes", &|unit| format!("{:.2}", unit.mean_length));
        add("order-0 bits a symbol/byte", &|unit| entropy(unit, unit.entropy0));
        add("order-1 bits a symbol/byte", &|unit| entropy(unit, unit.entropy1));
        add("stored table, bytes", &|unit| unit.table_bytes.to_string());
        add("to cover 50/90/99%", &|unit| unit.coverage.map(|count| count.to_string()).join("/"));
        add("small/capital/mixed %", &|unit| shares(unit, &[Class::Small, Class::Capital, Class::Mixed]));
        add("numeric/other %", &|unit| shares(unit, &[Class::Numeric, Class::Other]));
        add("Zipf/Heaps exponent", &|unit| format!("{}/{}", exponent(unit.zipf), exponent(unit.heaps)));

        let compressed = || self.report.units.iter().filter_map(|unit| unit.compressed.as_ref());
        if let Some(sizes) = compressed().map(|compressed| compressed.ranks.len()).max() {
            let of = |unit: &UnitReport| unit.compressed.clone().unwrap_or_default();
            add("compressed by mtf, bytes", &|unit| (of(unit).table_bytes + of(unit).data_bytes).to_string());
            add("  table", &|unit| of(unit).table_bytes.to_string());
            add("  data", &|unit| of(unit).data_bytes.to_string());
            for size in 0..sizes {
                let ranks =
                    if size < 2 { size.to_string() } else { format!("{}-{}", 1u64 << (size - 1), (1u64 << size) - 1) };
                let share = |ranks: Vec<u64>| {
                    format!("{:.1}", percent(ranks.get(size).copied().unwrap_or(0), ranks.iter().sum()))
                };
                add(&format!("MTF rank {ranks} %"), &|unit| share(of(unit).ranks));
            }
        }
        rows
    }

    pub fn csv_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let entries = self.report.units.iter().flat_map(|unit| {
            self.top(unit)
                .map(|(rank, entry)| row![unit.unit, rank, show::symbol(&entry.symbol), entry.count, entry.class])
        });
        [row!["unit", "rank", "symbol", "count", "class"]].into_iter().chain(entries)
    }
}

pub fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// A field's name, count, bytes and type.
pub fn field_row(field: &Field) -> Vec<String> {
    let name = field
        .attribute
        .as_ref()
        .map_or_else(|| field.element.clone(), |attribute| format!("{}/@{attribute}", field.element));
    row![show::symbol(name.as_bytes()), field.count, field.bytes, field.field_type.map_or("-", |found| found.name())]
}
