//! Showing names, symbols and tables to people.

use std::fmt::Write;
use std::path::Path;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

fn escape(bytes: &[u8], shows_spaces: bool) -> String {
    let mut shown = String::new();
    for chunk in bytes.utf8_chunks() {
        let mut follows_letter = false;
        for c in chunk.valid().chars() {
            // A mark on a letter shows as its accent; anything else without width would vanish.
            let is_accent = follows_letter
                && matches!(c, '\u{300}'..='\u{33f}' | '\u{483}'..='\u{dff}' | '\u{e31}'..='\u{ecd}' | '\u{3099}' | '\u{309a}');
            let is_unseen = c.is_whitespace() || c.is_control() || c.width() == Some(0) && !is_accent;
            match c {
                ' ' => shown.push(if shows_spaces { '␣' } else { ' ' }),
                '\\' if !shows_spaces => shown.push(c),
                '\n' | '\r' | '\t' | '\\' => shown.extend(c.escape_default()),
                _ if is_unseen || c == '␣' && shows_spaces => shown.extend(c.escape_unicode()),
                _ => shown.push(c),
            }
            follows_letter = c.is_alphabetic() || is_accent;
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(shown, "\\x{byte:02x}"));
    }
    shown
}

/// A symbol, such that no two look alike for white space, control characters or invalid bytes.
pub fn symbol(bytes: &[u8]) -> String {
    escape(bytes, true)
}

/// A file's name on one line.
pub fn path(path: &Path) -> String {
    escape(path.as_os_str().as_encoded_bytes(), false)
}

/// Any text on one line, with nothing in it that a terminal would obey.
pub fn line(text: &str) -> String {
    escape(text.as_bytes(), false)
}

/// Writes data for a terminal: tabs and line feeds as they are, and other control characters escaped as in [`line`].
///
/// `bytes` must not end within a character.
pub fn write_for_terminal(out: &mut (impl std::io::Write + ?Sized), bytes: &[u8]) -> std::io::Result<()> {
    for chunk in bytes.utf8_chunks() {
        let (text, mut done) = (chunk.valid(), 0);
        for (at, control) in text.match_indices(|c: char| c.is_control() && c != '\t' && c != '\n') {
            write!(out, "{}{}", &text[done..at], line(control))?;
            done = at + control.len();
        }
        // Some terminals obey a lone byte of the C1 range.
        write!(out, "{}{}", &text[done..], escape(chunk.invalid(), false))?;
    }
    Ok(())
}

/// An output for data. If it is a terminal, each write goes through [`write_for_terminal`] and shows at once.
pub struct Guarded<W> {
    pub out: W,
    pub is_terminal: bool,
}

impl<W: std::io::Write> std::io::Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if !self.is_terminal {
            return self.out.write(bytes);
        }
        write_for_terminal(&mut self.out, bytes)?;
        self.out.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}

pub fn bits_per_byte(compressed: u64, original: u64) -> f64 {
    if original == 0 { 0.0 } else { 8.0 * compressed as f64 / original as f64 }
}

/// `text` cut to at most `width` columns.
pub fn clipped(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut kept = text.to_owned();
    while kept.width() >= width && kept.pop().is_some() {}
    kept + "…"
}

/// `left` and `right` at the two ends of `width` columns.
pub fn justified(left: &str, right: &str, width: usize) -> String {
    let left = clipped(left, width.saturating_sub(right.width() + 1));
    format!("{left}{}{right}", " ".repeat(width.saturating_sub(left.width() + right.width())))
}

/// Rows in columns that line up. A column's letter in `sides` is `l` or `r`.
pub fn columns(rows: &[Vec<String>], sides: &str) -> String {
    let width = |column| {
        rows.iter().filter_map(|row: &Vec<String>| row.get(column)).map(|cell: &String| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..sides.len()).map(width).collect();
    let mut text = String::new();
    for row in rows {
        let cells = row.iter().zip(&widths).zip(sides.chars()).map(|((cell, width), side)| {
            let padding = " ".repeat(width - cell.width());
            if side == 'l' { format!("{cell}{padding}") } else { padding + cell }
        });
        text += cells.collect::<Vec<_>>().join("  ").trim_end();
        text.push('\n');
    }
    text
}

/// Rows as CSV that a spreadsheet opens as UTF-8, and in which it finds no formula.
pub fn write_csv(out: &mut impl std::io::Write, rows: impl IntoIterator<Item = Vec<String>>) -> std::io::Result<()> {
    out.write_all("\u{feff}".as_bytes())?;
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(out);
    // An apostrophe of the cell's own is guarded too, so that one can always be taken off.
    let guarded = |cell: String| {
        if cell.starts_with(['=', '+', '-', '@', '\'', '＝', '＋', '－', '＠']) { format!("'{cell}") } else { cell }
    };
    for row in rows {
        // The kind of an error tells a closed pipe from a fault.
        writer.write_record(row.into_iter().map(guarded)).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => std::io::Error::new(cause.kind(), error),
            _ => error.into(),
        })?;
    }
    writer.flush()
}

/// A row of cells from anything that can be shown.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(crate) use row;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_a_symbol_is_hidden() {
        assert_eq!(symbol("a \u{a0}\n\\n␣\u{200b}\u{1b}".as_bytes()), r"a␣\u{a0}\n\\n\u{2423}\u{200b}\u{1b}");
        assert_eq!(symbol(b"\xff\xcc\x81"), r"\xff\u{301}");
        assert_eq!(symbol("q\u{301}".as_bytes()), "q\u{301}");
    }

    #[test]
    fn wide_characters_line_up() {
        assert_eq!(columns(&[row!["日本", 1], row!["č", 22]], "lr"), "日本   1\nč     22\n");
        assert_eq!(justified("日本語です", "7", 8), "日本…  7");
    }
}
