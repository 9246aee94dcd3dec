//! Line and scatter plots as SVG, in the colour of the text around them.
//!
//! The command and the benchmarks share it. It is not part of the API.

use std::fmt::Write;

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 300.0;
/// The edges of the area inside the axes.
const LEFT: f64 = 54.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = HEIGHT - 42.0;

/// They differ for colour-blind readers too, and show on light and on dark.
const COLOURS: [&str; 5] = ["#2f81d8", "#e0730b", "#1a9c76", "#c76ba3", "#8a8f98"];

/// An axis with its title.
#[derive(Clone, Copy, Debug)]
pub enum Axis {
    Linear(&'static str),
    Log(&'static str),
}

/// A line; or, if it has a label for each point, separate points.
#[derive(Debug)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub labels: Vec<String>,
}

#[derive(Debug)]
pub struct Plot {
    pub title: &'static str,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// An axis fitted to its values.
struct Scale {
    axis: Axis,
    ticks: Vec<f64>,
    ends: (f64, f64),
}

impl Scale {
    fn new(axis: Axis, values: impl Iterator<Item = f64>, ends: (f64, f64)) -> Self {
        let (least, most) = values.fold((f64::MAX, 0.0f64), |(least, most), value| (least.min(value), most.max(value)));
        let (least, most) = if least > most { (1.0, 1.0) } else { (least, most) };
        let ticks = if let Axis::Log(_) = axis {
            let low = least.max(1e-3).log10().floor() as i32;
            (low..=(most.max(1e-3).log10().ceil() as i32).max(low + 1)).map(|power| 10f64.powi(power)).collect()
        } else {
            let rough = (most - least).max(0.01) / 6.0;
            let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10f64.powf(rough.log10().floor()));
            let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(rough);
            let low = (least / step).floor() as i64;
            (low..=((most / step).ceil() as i64).max(low + 1)).map(|count| count as f64 * step).collect()
        };
        Self { axis, ticks, ends }
    }

    fn place(&self, value: f64) -> f64 {
        let along = |value: f64| if let Axis::Log(_) = self.axis { value.max(1e-3).log10() } else { value };
        let (low, high) = (along(self.ticks[0]), along(self.ticks[self.ticks.len() - 1]));
        self.ends.0 + (self.ends.1 - self.ends.0) * (along(value) - low) / (high - low)
    }

    fn title(&self) -> &'static str {
        let (Axis::Linear(title) | Axis::Log(title)) = self.axis;
        title
    }
}

fn tick_label(value: f64) -> String {
    let (unit, suffix) =
        [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|&(unit, _)| value >= unit).unwrap_or((1.0, ""));
    format!("{}{suffix}", (value / unit * 1000.0).round() / 1000.0)
}

/// `text` as it may stand in HTML or SVG.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Plot {
    pub fn to_svg(&self) -> String {
        let mut svg = String::new();
        self.write(&mut svg).expect("a string takes any text");
        svg
    }

    fn write(&self, svg: &mut String) -> std::fmt::Result {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = Scale::new(self.x, points().map(|point| point.0), (LEFT, RIGHT));
        let y = Scale::new(self.y, points().map(|point| point.1), (BOTTOM, TOP));
        let title = self.title;
        write!(
            svg,
            r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{title}" fill="currentColor" font-size="12" font-family="sans-serif">"#
        )?;
        write!(svg, r#"<text y="14" font-size="14" font-weight="bold">{title}</text>"#)?;
        let grid = r#"stroke="currentColor" stroke-opacity=".15""#;
        for (at, label) in x.ticks.iter().map(|&tick| (x.place(tick), tick_label(tick))) {
            write!(
                svg,
                r#"<path d="M{at:.1} {TOP}V{BOTTOM}" {grid}/><text x="{at:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                BOTTOM + 16.0
            )?;
        }
        for (at, label) in y.ticks.iter().map(|&tick| (y.place(tick), tick_label(tick))) {
            write!(
                svg,
                r#"<path d="M{LEFT} {at:.1}H{RIGHT}" {grid}/><text x="{}" y="{at:.1}" dy="4" text-anchor="end">{label}</text>"#,
                LEFT - 6.0
            )?;
        }
        write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">{}</text>"#,
            LEFT.midpoint(RIGHT),
            HEIGHT - 6.0,
            x.title()
        )?;
        write!(
            svg,
            r#"<text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>"#,
            TOP.midpoint(BOTTOM),
            y.title()
        )?;

        // A label is printed only where it covers no point and no other label; the rest show on hover.
        let mut taken: Vec<_> =
            points().map(|&(across, up)| (x.place(across) - 3.5, x.place(across) + 3.5, y.place(up))).collect();
        for (index, (series, colour)) in self.series.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let key = LEFT + 76.0 * index as f64;
            write!(
                svg,
                r#"<circle cx="{key}" cy="32" r="4" fill="{colour}"/><text x="{}" y="36">{}</text>"#,
                key + 8.0,
                escape(&series.name)
            )?;
            let placed = series.points.iter().map(|&(across, up)| (x.place(across), y.place(up)));
            if series.labels.is_empty() {
                let line: String =
                    placed.clone().chain(placed.clone().next_back()).map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
                write!(
                    svg,
                    r#"<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2.5" stroke-linecap="round" stroke-linejoin="round"/>"#
                )?;
            }
            for ((x, y), label) in placed.zip(&series.labels) {
                write!(
                    svg,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"><title>{}</title></circle>"#,
                    escape(label)
                )?;
                let width = 4.8 * label.len() as f64;
                let places =
                    [(x + 5.0, y - 4.0), (x - 5.0 - width, y - 4.0), (x + 5.0, y + 6.0), (x - width / 2.0, y - 10.0)];
                let is_free = |&(start, middle): &(f64, f64)| {
                    start + width < WIDTH
                        && taken.iter().all(|&(left, right, row)| {
                            (row - middle).abs() > 8.0 || right < start || start + width < left
                        })
                };
                if let Some((start, middle)) = places.into_iter().find(is_free) {
                    taken.push((start, start + width, middle));
                    write!(
                        svg,
                        r#"<text x="{start:.1}" y="{middle:.1}" dy="3" font-size="9">{}</text>"#,
                        escape(label)
                    )?;
                }
            }
        }
        svg.write_str("</svg>")
    }
}
