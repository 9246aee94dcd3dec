//! A report as JSON. docs/stats.md lists its keys, which are only ever added to.

use super::report::{AlphabetEntry, Compressed, Fault, Field, Report, Unchecked, UnitReport, XmlReport};
use serde::{Serialize, Serializer};
use serde_json::Value;
use std::fmt;

/// How [`Report::to_json`] writes a report. By default it lists every symbol, on one line.
#[derive(Clone, Copy)]
#[must_use]
pub struct JsonOptions<'a> {
    names: &'a [String],
    top: usize,
    filter: &'a dyn Fn(&AlphabetEntry) -> bool,
    spell: fn(&[u8]) -> String,
    is_pretty: bool,
}

impl Default for JsonOptions<'_> {
    fn default() -> Self {
        let spell = |symbol: &[u8]| symbol.escape_ascii().to_string();
        Self { names: &[], top: usize::MAX, filter: &|_| true, spell, is_pretty: false }
    }
}

impl<'a> JsonOptions<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The names of the texts, in the order in which they were surveyed. They say which file is ill-formed.
    pub fn names(self, names: &'a [String]) -> Self {
        Self { names, ..self }
    }

    /// Lists at most this many symbols of each unit, the most frequent first.
    pub fn top(self, top: usize) -> Self {
        Self { top, ..self }
    }

    /// Lists only the symbols that `filter` accepts. Their ranks stay those in the whole alphabet.
    pub fn filter(self, filter: &'a dyn Fn(&AlphabetEntry) -> bool) -> Self {
        Self { filter, ..self }
    }

    /// How to show a symbol that is not valid UTF-8. The default escapes all bytes but printable ASCII, as in `\xff`.
    pub fn spell(self, spell: fn(&[u8]) -> String) -> Self {
        Self { spell, ..self }
    }

    /// Whether to write indented lines.
    pub fn pretty(self, is_pretty: bool) -> Self {
        Self { is_pretty, ..self }
    }
}

impl fmt::Debug for JsonOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { names, top, is_pretty, .. } = self;
        f.debug_struct("JsonOptions")
            .field("names", names)
            .field("top", top)
            .field("pretty", is_pretty)
            .finish_non_exhaustive()
    }
}

/// A value whose objects keep their keys in order. [`Value`] does so only with serde_json's feature `preserve_order`,
/// which a library should not switch on for the programs that use it.
enum Json {
    Plain(Value),
    List(Vec<Json>),
    Object(Vec<(&'static str, Json)>),
}

impl<T: Into<Value>> From<T> for Json {
    fn from(value: T) -> Self {
        Self::Plain(value.into())
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(value) => value.serialize(serializer),
            Self::List(items) => serializer.collect_seq(items),
            Self::Object(members) => serializer.collect_map(members.iter().map(|(key, value)| (key, value))),
        }
    }
}

const NULL: Json = Json::Plain(Value::Null);

fn entry_json(rank: usize, entry: &AlphabetEntry, options: &JsonOptions) -> Json {
    let text = str::from_utf8(&entry.symbol).ok();
    let mut members = vec![
        ("symbol", text.map_or_else(|| (options.spell)(&entry.symbol), str::to_owned).into()),
        ("count", entry.count.into()),
        ("rank", rank.into()),
        ("class", entry.class.name().into()),
    ];
    if text.is_none() {
        let hex: String = entry.symbol.iter().map(|byte| format!("{byte:02x}")).collect();
        members.push(("hex", hex.into()));
    }
    Json::Object(members)
}

fn compressed_json(compressed: &Compressed) -> Json {
    Json::Object(vec![
        ("bytes", (compressed.table_bytes + compressed.data_bytes).into()),
        ("table_bytes", compressed.table_bytes.into()),
        ("data_bytes", compressed.data_bytes.into()),
        ("mtf_ranks", compressed.ranks.clone().into()),
    ])
}

fn unit_json(unit: &UnitReport, options: &JsonOptions) -> Json {
    let coverage = ["50", "90", "99"].into_iter().zip(unit.coverage.map(Json::from));
    let share = |count: u64| count as f64 / unit.symbols.max(1) as f64;
    let classes = unit.classes.iter().map(|&(class, count)| (class.name(), share(count).into()));
    let top = (1..).zip(&unit.alphabet).filter(|(_, entry)| (options.filter)(entry)).take(options.top);
    Json::Object(vec![
        ("unit", unit.unit.name().into()),
        ("symbols", unit.symbols.into()),
        ("distinct", unit.distinct.into()),
        ("hapax", unit.hapax.into()),
        ("mean_length", unit.mean_length.into()),
        ("entropy0", unit.entropy0.into()),
        ("entropy1", unit.entropy1.into()),
        ("entropy0_per_byte", unit.per_byte(unit.entropy0).into()),
        ("entropy1_per_byte", unit.per_byte(unit.entropy1).into()),
        ("table_bytes", unit.table_bytes.into()),
        ("coverage", Json::Object(coverage.collect())),
        ("classes", Json::Object(classes.collect())),
        ("zipf", unit.zipf.into()),
        ("heaps", unit.heaps.into()),
        ("compressed", unit.compressed.as_ref().map_or(NULL, compressed_json)),
        ("top", Json::List(top.map(|(rank, entry)| entry_json(rank, entry, options)).collect())),
    ])
}

fn field_json(field: &Field) -> Json {
    Json::Object(vec![
        ("element", field.element.as_str().into()),
        ("attribute", field.attribute.as_deref().into()),
        ("count", field.count.into()),
        ("bytes", field.bytes.into()),
        ("type", field.field_type.map(|field_type| field_type.name()).into()),
    ])
}

fn fault_json(fault: &Fault, options: &JsonOptions) -> Json {
    Json::Object(vec![
        ("file", options.names.get(fault.text as usize).cloned().into()),
        ("line", fault.line.into()),
        ("column", fault.column.into()),
        ("message", fault.message.as_str().into()),
    ])
}

fn unchecked_json(unchecked: &Unchecked, options: &JsonOptions) -> Json {
    Json::Object(vec![
        ("file", options.names.get(unchecked.text as usize).cloned().into()),
        ("message", unchecked.message.as_str().into()),
    ])
}

fn xml_json(xml: &XmlReport, options: &JsonOptions) -> Json {
    Json::Object(vec![
        ("fields", Json::List(xml.fields.iter().map(field_json).collect())),
        ("ill_formed", xml.fault.as_ref().map_or(NULL, |fault| fault_json(fault, options))),
        ("not_checked", xml.unchecked.as_ref().map_or(NULL, |unchecked| unchecked_json(unchecked, options))),
    ])
}

impl Report {
    /// The report as one JSON object, as `slabik --stats --format json` prints it, without a final line end.
    pub fn to_json(&self, options: &JsonOptions) -> String {
        let json = Json::Object(vec![
            ("files", self.texts.into()),
            ("bytes", self.bytes.into()),
            ("text_bytes", self.text_bytes.into()),
            ("encoding", self.text_encoding.name().into()),
            ("language", self.language.name().into()),
            ("markup", self.markup.name().into()),
            ("syllables_per_word", self.syllables_per_word.into()),
            ("lexicon_coverage", self.lexicon_coverage.into()),
            ("units", Json::List(self.units.iter().map(|unit| unit_json(unit, options)).collect())),
            ("xml", self.xml.as_ref().map_or(NULL, |xml| xml_json(xml, options))),
        ]);
        let text = if options.is_pretty { serde_json::to_string_pretty(&json) } else { serde_json::to_string(&json) };
        text.expect("every key is a string")
    }
}
