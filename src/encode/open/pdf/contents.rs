//! Telling what a stream of a PDF holds.

use super::lexer::Dictionary;
use crate::encode::open::content::Content;
use crate::format::method::media::Shape;

/// From this value of `/Predictor` on, each row starts with the number of a PNG filter.
pub const FIRST_FILTER: u32 = 10;
/// How much of a stream's start is looked at to tell text from binary data.
const SAMPLE: usize = 1024;

/// What a stream of `length` bytes holds, if its dictionary describes a picture.
fn picture(dictionary: Dictionary, length: usize) -> Option<Content> {
    let number = |key| dictionary.integer(key).map(|value| value as usize);
    if dictionary.integer("/Predictor") >= Some(FIRST_FILTER) {
        let bits = number("/Colors").unwrap_or(1).checked_mul(number("/BitsPerComponent").unwrap_or(8))?;
        let row = Shape::of_bits(bits, number("/Columns").unwrap_or(1), 1)?;
        return Some(Content::Rows(vec![Shape { rows: length / (row.row_bytes + 1), ..row }]));
    }
    // The colour space may be defined in another object, so the size of a pixel is worked out from the length.
    let (width, rows) = (number("/Width")?, number("/Height")?);
    let row_bytes = length.checked_div(rows)?;
    let shape = match row_bytes.checked_div(width)? {
        0 => Shape::of_bits(8, row_bytes, rows)?,
        pixel_bytes => Shape::of_bits(8 * pixel_bytes, width, rows)?,
    };
    (shape.bytes() == length).then_some(Content::Pixels(shape))
}

pub fn classify(dictionary: Dictionary, content: &[u8], is_opened: bool) -> Content {
    let start = &content[..content.len().min(SAMPLE)];
    let printable = start.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()).count();
    // Three quarters are enough, since the strings on a page may be binary.
    let is_ascii = printable * 4 >= start.len() * 3;
    let is_filtered = dictionary.has("/Filter") && !is_opened || dictionary.has("/DCTDecode");
    if is_filtered || dictionary.has("/EmbeddedFile") {
        Content::Unknown
    } else if let Some(picture) = picture(dictionary, content.len()) {
        picture
    } else if dictionary.has("/Type1C") || dictionary.has("/CIDFontType0C") {
        Content::Charstrings
    } else if content.starts_with(b"<?x") || memchr::memmem::find(start, b"begincmap").is_some() {
        Content::Markup
    } else if is_ascii && !dictionary.has("/Length1") {
        // Only fonts have `/Length1`.
        Content::Page
    } else {
        Content::Part
    }
}
