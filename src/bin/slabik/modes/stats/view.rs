//! A report as words and rows, which each format lays out in its own way.

use crate::options::Filter;
use crate::show::{self, row};
use slabik::stats::{AlphabetEntry, Fault, Field, JsonOptions, Report, UnitReport, XmlReport};

/// A report, and which of its symbols to show.
pub struct View<'a> {
    pub report: Report,
    pub names: Vec<String>,
    pub top: usize,
    pub filter: &'a Filter,
}

impl View<'_> {
    /// The symbols to show, each with its rank in the whole alphabet.
    pub fn top<'a>(&self, unit: &'a UnitReport) -> impl Iterator<Item = (usize, &'a AlphabetEntry)> {
        (1..).zip(&unit.alphabet).filter(|(_, entry)| self.is_shown(entry)).take(self.top)
    }

    fn is_shown(&self, entry: &AlphabetEntry) -> bool {
        self.filter.accepts(&entry.symbol)
    }

    pub fn json(&self) -> String {
        let is_shown = &|entry: &AlphabetEntry| self.is_shown(entry);
        let options = JsonOptions::new().names(&self.names).top(self.top).filter(is_shown).spell(show::symbol);
        self.report.to_json(&options.pretty(true))
    }

    pub fn title(&self) -> String {
        if let [name] = &self.names[..] { name.clone() } else { format!("{} files", self.names.len()) }
    }

    pub fn summary(&self) -> [String; 2] {
        let Report { bytes, text_encoding: encoding, language, markup, syllables_per_word, lexicon_coverage, .. } =
            &self.report;
        let syllables = syllables_per_word.map_or("no words".into(), |mean| format!("{mean:.2} syllables a word"));
        let lexicon = lexicon_coverage
            .map_or(String::new(), |share| format!("; the lexicon covers {:.1}% of the words' bytes", 100.0 * share));
        [format!("{bytes} bytes, encoding {encoding}, language {language}, markup {markup}"), syllables + &lexicon]
    }

    /// Which of several texts has this number, as a part of a sentence.
    fn in_text(&self, number: u64) -> String {
        let name = self.names.get(number as usize).filter(|_| self.names.len() > 1);
        name.map_or(String::new(), |name| format!(" in {name}"))
    }

    /// Which XML could not be checked, in words.
    pub fn unchecked(&self) -> Option<String> {
        let unchecked = self.report.xml.as_ref()?.unchecked.as_ref()?;
        Some(format!("not checked{}: {}", self.in_text(unchecked.text), unchecked.message))
    }

    /// Whether the XML is well-formed, in words.
    pub fn verdict(&self, xml: &XmlReport) -> String {
        let Some(Fault { text, line, column, message, .. }) = &xml.fault else {
            return self.unchecked().unwrap_or_else(|| "well-formed".into());
        };
        format!("ill-formed{} at line {line}, column {column}: {}", self.in_text(*text), message.escape_debug())
    }

    pub fn csv_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let entries = self.report.units.iter().flat_map(|unit| {
            self.top(unit)
                .map(|(rank, entry)| row![unit.unit, rank, show::symbol(&entry.symbol), entry.count, entry.class])
        });
        [row!["unit", "rank", "symbol", "count", "class"]].into_iter().chain(entries)
    }
}

/// A field's name, count, bytes and type.
pub fn field_row(field: &Field) -> Vec<String> {
    let name = field
        .attribute
        .as_ref()
        .map_or_else(|| field.element.clone(), |attribute| format!("{}/@{attribute}", field.element));
    row![show::symbol(name.as_bytes()), field.count, field.bytes, field.field_type.map_or("-", |found| found.name())]
}
