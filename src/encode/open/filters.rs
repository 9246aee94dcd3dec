//! Removing the PNG filters from the rows of a picture.

use crate::format::container::filters::{code, predict};
use crate::format::entropy::range::{Decoder, encoded};
use crate::format::method::media::Shape;
use crate::format::wire::put_section;

/// Unfilters `row` in place. `step` is the bytes of a pixel.
fn remove<const FILTER: u8>(row: &mut [u8], above: &[u8], step: usize) {
    for at in 0..row.len() {
        let (left, corner) = at.checked_sub(step).map_or((0, 0), |before| (row[before], above[before]));
        row[at] = row[at].wrapping_add(predict::<FILTER>(left, above[at], corner));
    }
}

/// The layer's header and the pixels, if they give `rows` back. Each row starts with the number of its filter.
pub fn separate(rows: &[u8], shape: Shape) -> Option<(Vec<u8>, Vec<u8>)> {
    let (mut pixels, mut filters, mut above) = (Vec::new(), Vec::new(), vec![0; shape.row_bytes.min(rows.len())]);
    for row in rows.chunks_exact(1 + shape.row_bytes) {
        let start = pixels.len();
        pixels.extend_from_slice(&row[1..]);
        let remove =
            [remove::<0>, remove::<1>, remove::<2>, remove::<3>, remove::<4>].get(usize::from(row[0])).copied()?;
        remove(&mut pixels[start..], &above, shape.pixel_bytes);
        above.copy_from_slice(&pixels[start..]);
        filters.push(row[0]);
    }
    if pixels.len() != shape.bytes() {
        return None;
    }
    let coded = encoded(|encoder| drop(code(encoder, &pixels, shape, &filters)));
    let mut header = Vec::new();
    shape.write(&mut header);
    put_section(&mut header, &coded);
    (code(&mut Decoder::new(&coded), &pixels, shape, &[]).ok()? == rows).then_some((header, pixels))
}
