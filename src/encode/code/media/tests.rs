//! Round trips through the media models.

use super::encode;
use crate::format::method::media::{MODELS, MediaModel, Shape, decode};
use crate::format::wire::Reader;
use crate::text::sniff::{FileFormat, sniff};
use fastrand::Rng;

fn round_trip(model: MediaModel, bytes: &[u8], lengths: &[usize], shapes: &[Shape]) -> Vec<u8> {
    let coded = encode(model, bytes, lengths, shapes);
    assert!(decode(Reader::new(&coded), bytes.len()).unwrap() == bytes, "{model:?}");
    coded
}

fn big_endian(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// A font whose glyphs are each one contour of short steps. Its bounds and checksums are right if it `is_sound`.
fn font(random: &mut Rng, is_sound: bool) -> Vec<u8> {
    let (mut glyphs, mut starts) = (Vec::new(), vec![0]);
    for _ in 0..60 {
        let steps: [[u8; 9]; 2] = std::array::from_fn(|_| std::array::from_fn(|_| 10 * random.u8(..20)));
        let ends = steps.map(|axis| axis.iter().map(|&step| u16::from(step)).sum::<u16>() + u16::from(!is_sound));
        glyphs.extend(big_endian(&[1, steps[0][0].into(), steps[1][0].into(), ends[0], ends[1], 8, 4]));
        glyphs.extend([0xb1, 3, random.u8(..9), 0x2f, 0x3f, 8].iter().chain(steps.as_flattened()));
        starts.extend([glyphs.len() as u16 / 2; 2]);
    }
    let tables = [(b"glyf", glyphs), (b"head", vec![0; 56]), (b"loca", big_endian(&starts))];
    let (mut font, mut start) = (big_endian(&[1, 0, 3, 32, 1, 16]), 60);
    for (tag, table) in &tables {
        let words = table.chunks(4).map(|word| u32::from_be_bytes(std::array::from_fn(|i| *word.get(i).unwrap_or(&0))));
        let checksum = words.fold(u32::from(!is_sound), u32::wrapping_add);
        font.extend(
            [**tag, checksum.to_be_bytes(), u32::to_be_bytes(start), (table.len() as u32).to_be_bytes()].concat(),
        );
        start += table.len() as u32;
    }
    font.extend(tables.into_iter().flat_map(|(_, table)| table));
    font
}

#[test]
fn the_bounds_and_checksums_of_a_font_cost_nothing() {
    let [sound, unsound] = [true, false].map(|is_sound| font(&mut Rng::with_seed(1), is_sound));
    assert_eq!(sniff(&sound), Some(FileFormat::TrueType));
    let size = |model, font: &[u8]| round_trip(model, font, &[font.len()], &[]).len();
    assert!(size(MediaModel::TrueType, &sound) + 120 < size(MediaModel::TrueType, &unsound));
    assert!(size(MediaModel::TrueType, &sound) * 4 < size(MediaModel::Binary, &sound) * 3);
}

#[test]
fn each_model_takes_any_bytes_and_survives_any_damage() {
    let mut random = Rng::with_seed(2);
    let page =
        b"/P <</MCID 99>> BDC BT /F1 12 Tf 1 0 0 1 70.8 700 Tm [(P\\(\xf8)-3(\0a)] TJ <00410f> Tj ET\n".repeat(5);
    for round in 0..400 {
        let model = MODELS[round % 4];
        let mut bytes = if model == MediaModel::Pages { page.clone() } else { font(&mut random, true) };
        for _ in 0..random.usize(..30) {
            let reach = if random.bool() { 60 } else { bytes.len() };
            bytes[random.usize(..reach)] = [0, 255, random.u8(..)][random.usize(..3)];
        }
        let first = random.usize(1..bytes.len());
        let mut coded = round_trip(model, &bytes, &[first, bytes.len() - first], &[]);
        let at = random.usize(..coded.len());
        coded[at] ^= 1 << random.u8(..8);
        assert!(decode(Reader::new(&coded), bytes.len()).ok().is_none_or(|decoded| decoded.len() == bytes.len()));
    }
}

#[test]
fn pictures_of_any_shape_come_back() {
    let mut random = Rng::with_seed(3);
    for round in 0..120 {
        let wide = if round % 40 == 0 { 33_000 } else { 0 };
        let shape = |_| {
            Shape::of_bits(
                8 * random.usize(1..=8),
                wide + random.usize(1..30),
                random.usize(1..4 + 20 * usize::from(wide == 0)),
            )
        };
        let shapes: Vec<_> = (0..2).filter_map(shape).collect();
        let (length, colours) = (shapes.iter().map(|shape| shape.bytes()).sum(), random.u8(..));
        let bytes: Vec<_> = (0..length).map(|_| random.u8(..=colours >> (round % 8)).wrapping_mul(77)).collect();
        round_trip(MediaModel::Pictures, &bytes, &[], &shapes);
    }
}

#[test]
fn a_repeated_drawing_and_a_smooth_slope_cost_little() {
    let (mut random, shape) = (Rng::with_seed(4), Shape::of_bits(24, 200, 200).unwrap());
    let tile: Vec<u8> = (0..20 * 20 * 3).map(|_| random.u8(..)).collect();
    let tiled: Vec<_> = (0..shape.bytes()).map(|at| tile[at / 600 % 20 * 60 + at % 60]).collect();
    assert!(round_trip(MediaModel::Pictures, &tiled, &[], &[shape]).len() < 2 * tile.len());
    // Two bits of each byte are noise.
    let slope: Vec<_> = (0..shape.bytes()).map(|at| (at / 1200 + at % 600 / 5) as u8 + random.u8(..4)).collect();
    assert!(round_trip(MediaModel::Pictures, &slope, &[], &[shape]).len() * 8 < 3 * slope.len());
}
