//! Input that is made to be hard.

use fastrand::Rng;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Makes the piece of an input with that number.
type Piece = fn(u64, &mut Rng) -> Vec<u8>;

pub const INPUTS: [(&str, Piece); 5] = [
    ("one byte", |_, _| vec![b'a'; 1000]),
    ("one line", |_, _| "Příliš žluťoučký kůň úpěl ďábelské ódy.\n".into()),
    ("random bytes", |_, random| random.u128(..).to_le_bytes().into()),
    ("distinct words", |number, _| {
        // Multiplying by a number prime to 26 scatters the words, and keeps them distinct.
        let scattered = number * 2_654_435_761;
        (0..7).map(|place| b'a' + (scattered / 26u64.pow(place) % 26) as u8).chain([b' ']).collect()
    }),
    ("one word", |_, random| (0..1000).map(|_| random.u8(b'a'..=b'z')).collect()),
];

pub fn write(path: &Path, length: usize, piece: Piece) {
    let (mut file, mut random, mut left) = (BufWriter::new(File::create(path).unwrap()), Rng::with_seed(1), length);
    for number in 0.. {
        let piece = piece(number, &mut random);
        file.write_all(&piece[..piece.len().min(left)]).unwrap();
        left = left.saturating_sub(piece.len());
        if left == 0 {
            break;
        }
    }
    file.flush().unwrap();
}

pub fn join(path: &Path, files: &[PathBuf], copies: usize) {
    let mut joined = File::create(path).unwrap();
    for file in files.iter().cycle().take(copies * files.len()) {
        std::io::copy(&mut File::open(file).unwrap(), &mut joined).unwrap();
    }
}
