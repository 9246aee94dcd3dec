//! The results of `--bench` in each format. docs/stages.md lists the keys of the JSON.

use super::setting::{Measure, Setting};
use crate::page;
use crate::page::plot::{Axis, Plot, Series};
use crate::show::{self, bits_per_byte, columns, row};
use serde_json::{Value, json};
use slabik::Unit;
use slabik::stats::StageReport;

const SIDES: &str = "llrrrrrr";

pub(super) struct Results {
    pub settings: Vec<Setting>,
    /// Each file's name, and a measure for each setting.
    pub files: Vec<(String, Vec<Measure>)>,
}

impl Measure {
    fn plus(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            compressed: self.compressed + other.compressed,
            alphabet: self.alphabet.max(other.alphabet),
            table: self.table + other.table,
            seconds: [0, 1].map(|way| self.seconds[way] + other.seconds[way]),
        }
    }

    fn bits(&self) -> f64 {
        bits_per_byte(self.compressed, self.bytes)
    }

    /// In MB/s.
    fn speed(&self, way: usize) -> f64 {
        self.bytes as f64 / 1e6 / self.seconds[way].max(1e-9)
    }

    fn json(&self) -> Value {
        json!({
            "bytes": self.bytes,
            "compressed": self.compressed,
            "bits_per_byte": self.bits(),
            "alphabet": self.alphabet,
            "table_bytes": self.table,
            "compress_mb_s": self.speed(0),
            "decompress_mb_s": self.speed(1),
        })
    }
}

fn unit_name(unit: Option<Unit>) -> &'static str {
    unit.map_or("auto", Unit::name)
}

fn cells(setting: &Setting, measure: &Measure) -> Vec<String> {
    let [compress, decompress] = [0, 1].map(|way| format!("{:.2}", measure.speed(way)));
    row![
        setting.name(),
        unit_name(setting.unit),
        measure.compressed,
        format!("{:.3}", measure.bits()),
        measure.alphabet,
        measure.table,
        compress,
        decompress
    ]
}

impl Results {
    /// The number of each setting with its total, the best first.
    fn totals(&self) -> Vec<(usize, Measure)> {
        let total = |index| {
            (index, self.files.iter().map(|(_, measures)| measures[index]).fold(Measure::default(), Measure::plus))
        };
        let mut totals: Vec<_> = (0..self.settings.len()).map(total).collect();
        totals.sort_by_key(|(_, total): &(usize, Measure)| total.compressed);
        totals
    }

    fn title(&self) -> String {
        let bytes = self.totals()[0].1.bytes;
        if let [(name, _)] = &self.files[..] {
            format!("{name}, {bytes} bytes")
        } else {
            format!("total of {} files, {bytes} bytes", self.files.len())
        }
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let heading = row!["setting", "unit", "size", "bits/B", "alphabet", "table", "c MB/s", "d MB/s"];
        [heading]
            .into_iter()
            .chain(self.totals().iter().map(|(index, total)| cells(&self.settings[*index], total)))
            .collect()
    }

    pub fn table(&self) -> String {
        format!("{}\n{}", self.title(), columns(&self.rows(), SIDES))
    }

    pub fn csv_rows(&self) -> Vec<Vec<String>> {
        let mut rows = vec![row![
            "file",
            "bytes",
            "setting",
            "unit",
            "compressed",
            "bits_per_byte",
            "alphabet",
            "table_bytes",
            "compress_mb_s",
            "decompress_mb_s"
        ]];
        for (index, total) in self.totals() {
            let files = self.files.iter().map(|(name, measures)| (name.as_str(), measures[index]));
            for (name, measure) in (self.files.len() > 1).then_some(("(total)", total)).into_iter().chain(files) {
                rows.push([row![name, measure.bytes], cells(&self.settings[index], &measure)].concat());
            }
        }
        rows
    }

    pub fn json(&self) -> Value {
        let result = |(index, total): (usize, Measure)| {
            let (setting, mut result) = (&self.settings[index], total.json());
            result["setting"] = setting.name().into();
            result["method"] = setting.method.map_or("auto", |method| method.name()).into();
            result["level"] = setting.level.into();
            result["pipeline"] = setting.pipeline.as_ref().map(ToString::to_string).into();
            result["unit"] = unit_name(setting.unit).into();
            let of_file = |(name, measures): &(String, Vec<Measure>)| {
                let mut file = measures[index].json();
                file["file"] = name.as_str().into();
                file
            };
            result["files"] = self.files.iter().map(of_file).collect();
            result
        };
        json!({"results": self.totals().into_iter().map(result).collect::<Vec<_>>()})
    }

    pub fn html(&self) -> String {
        let totals = self.totals();
        let plot = |title, way| {
            let series = |unit: Option<Unit>| {
                let chosen = totals.iter().filter(|(index, _)| self.settings[*index].unit == unit);
                let (points, labels) = chosen
                    .map(|(index, total)| ((total.speed(way), total.bits()), self.settings[*index].name()))
                    .unzip();
                Series { name: unit_name(unit).into(), points, labels }
            };
            let series = Unit::ALL
                .iter()
                .copied()
                .map(Some)
                .chain([None])
                .map(series)
                .filter(|series| !series.points.is_empty())
                .collect();
            page::figure(&Plot { title, x: Axis::Log("MB/s"), y: Axis::Linear("bits a byte"), series })
        };
        let plots = plot("Size and speed of compression", 0) + &plot("Size and speed of decompression", 1);
        page::document(
            &format!("Benchmark: {}", self.title()),
            &format!("<div class=\"plots\">\n{plots}</div>\n{}", page::table(&self.rows(), SIDES, Some(0))),
        )
    }
}

/// What each stage made of one file.
pub(super) fn trace(name: &str, setting: &Setting, stages: &[StageReport], compressed: u64) -> String {
    let mut rows = vec![row![
        "after",
        "length",
        "alphabet",
        "distinct",
        "entropy",
        if stages[0].symbols.is_some() { "symbols" } else { "" }
    ]];
    for stage in stages {
        let symbols: Vec<String> = match (&stage.spellings, &stage.symbols) {
            _ if stages[0].symbols.is_none() => Vec::new(),
            (Some(spellings), _) => spellings.iter().map(|spelling| show::symbol(spelling)).collect(),
            (None, numbers) => numbers.iter().flatten().map(u32::to_string).collect(),
        };
        let label = if stage.is_side { "  side" } else { &stage.stage };
        rows.push(row![
            label,
            stage.length,
            stage.alphabet,
            stage.distinct,
            format!("{:.3}", stage.entropy0),
            symbols.join(" ")
        ]);
    }
    format!(
        "\n{name}: {} by {}, {compressed} bytes\n{}",
        setting.name(),
        unit_name(setting.unit),
        columns(&rows, "lrrrrl")
    )
}
