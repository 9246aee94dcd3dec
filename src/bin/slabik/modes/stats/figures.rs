//! The figures of each unit, with their names and meanings.

use slabik::stats::{Class, UnitReport};

pub struct Figure {
    pub name: String,
    pub meaning: &'static str,
    /// One for each unit.
    pub values: Vec<String>,
}

/// Figures that share a line of the terminal, and its label.
pub struct Line {
    pub label: String,
    pub figures: Vec<Figure>,
}

pub fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

struct Units<'a>(&'a [UnitReport]);

fn line(label: &str, figures: impl Into<Vec<Figure>>) -> Line {
    Line { label: label.to_owned(), figures: figures.into() }
}

fn alone(figure: Figure) -> Line {
    line(&figure.name.clone(), [figure])
}

impl Units<'_> {
    fn figure<T: ToString>(&self, name: &str, meaning: &'static str, value: impl Fn(&UnitReport) -> T) -> Figure {
        Figure { name: name.to_owned(), meaning, values: self.0.iter().map(|unit| value(unit).to_string()).collect() }
    }

    fn entropy(&self, order: u8, meaning: &'static str, bits: fn(&UnitReport) -> f64) -> Line {
        let of_symbol =
            self.figure(&format!("order-{order} bits a symbol"), meaning, |unit| format!("{:.3}", bits(unit)));
        let of_byte =
            self.figure(&format!("order-{order} bits a byte"), "The same, for each byte of the text", |unit| {
                format!("{:.3}", unit.per_byte(bits(unit)))
            });
        line(&format!("order-{order} bits a symbol/byte"), [of_symbol, of_byte])
    }

    fn coverage(&self) -> Line {
        let meanings = [
            (50, "How many of the most frequent symbols make up half of the text"),
            (90, "How many make up nine tenths"),
            (99, "How many make up all but a hundredth"),
        ];
        let figure = |(number, (share, meaning))| {
            self.figure(&format!("to cover {share}%"), meaning, |unit| unit.coverage[number])
        };
        line("to cover 50/90/99%", Vec::from_iter(meanings.into_iter().enumerate().map(figure)))
    }

    fn class(&self, class: Class, meaning: &'static str) -> Figure {
        self.figure(&format!("{class} %"), meaning, |unit| {
            let count = unit.classes.iter().find(|&&(own, _)| own == class).map_or(0, |&(_, count)| count);
            format!("{:.1}", percent(count, unit.symbols))
        })
    }

    fn exponent(&self, name: &str, meaning: &'static str, value: fn(&UnitReport) -> Option<f64>) -> Figure {
        self.figure(name, meaning, |unit| value(unit).map_or("-".into(), |value| format!("{value:.2}")))
    }

    /// What the method `mtf` makes of each unit, if that was asked for.
    fn compressed(&self) -> Vec<Line> {
        let sizes = self.0.iter().filter_map(|unit| Some(unit.compressed.as_ref()?.ranks.len())).max();
        let Some(sizes) = sizes else { return Vec::new() };
        let of = |unit: &UnitReport| unit.compressed.clone().unwrap_or_default();
        let bytes = [
            self.figure("compressed by mtf, bytes", "The text through the default pipeline", |unit| {
                of(unit).table_bytes + of(unit).data_bytes
            }),
            self.figure("  table", "The part of that which spells the symbols", |unit| of(unit).table_bytes),
            self.figure("  data", "The rest", |unit| of(unit).data_bytes),
        ];
        let share = |size: usize| {
            let ranks =
                if size < 2 { size.to_string() } else { format!("{}-{}", 1u64 << (size - 1), (1u64 << size) - 1) };
            self.figure(
                &format!("MTF rank {ranks} %"),
                "Symbols with this rank after the Burrows-Wheeler transform and move-to-front",
                |unit| {
                    let counts = of(unit).ranks;
                    format!("{:.1}", percent(counts.get(size).copied().unwrap_or(0), counts.iter().sum()))
                },
            )
        };
        bytes.into_iter().chain((0..sizes).map(share)).map(alone).collect()
    }
}

pub fn lines(units: &[UnitReport]) -> Vec<Line> {
    let units = Units(units);
    let letters = [
        units.class(Class::Small, "The share of the symbols that are small letters"),
        units.class(Class::Capital, "Capitals only"),
        units.class(Class::Mixed, "A capital, then small letters"),
    ];
    let others = [units.class(Class::Numeric, "Digits"), units.class(Class::Other, "Spaces, punctuation and the rest")];
    let exponents = [
        units.exponent(
            "Zipf exponent",
            "How fast counts fall with rank; at 1, the tenth has a tenth of the first",
            |unit| unit.zipf,
        ),
        units.exponent("Heaps exponent", "How fast new symbols keep coming; at 1 they never slow down", |unit| {
            unit.heaps
        }),
    ];
    let mut lines = vec![
        alone(units.figure("symbols", "The length of the text in this unit", |unit| unit.symbols)),
        alone(units.figure("distinct", "The size of its alphabet", |unit| unit.distinct)),
        alone(units.figure("seen once", "The symbols that occur only once", |unit| unit.hapax)),
        alone(units.figure("mean length, bytes", "Of a symbol of the text, in UTF-8", |unit| {
            format!("{:.2}", unit.mean_length)
        })),
        units.entropy(0, "Entropy: what a symbol costs if only the counts are known", |unit| unit.entropy0),
        units.entropy(1, "What it costs if the symbol before it is known too", |unit| unit.entropy1),
        alone(units.figure("stored table, bytes", "The alphabet, compressed; the entropies leave it out", |unit| {
            unit.table_bytes
        })),
        units.coverage(),
        line("small/capital/mixed %", letters),
        line("numeric/other %", others),
        line("Zipf/Heaps exponent", exponents),
    ];
    lines.extend(units.compressed());
    lines
}
