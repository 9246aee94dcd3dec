#![deny(unsafe_code)]

mod alphabet;
mod choice;
mod cpu;
mod entropy;
mod error;
mod frame;
mod lexicon;
mod method;
mod options;
mod parse;
mod predict;
mod scratch;
mod stage;
pub mod stats;
mod wire;

pub use choice::{Cut, Encoding, Language, Markup, Method, Unit};
pub use error::{Error, Result};
pub use frame::{BlockInfo, Context, Decoder, Encoder, Loss, Recovery, SeekableDecoder, compress, decompress, is_compressed, list, recover};
pub use lexicon::Lexicon;
pub use lexicon::train::{Progress, Trained, Trainer};
pub use options::{DecodeOptions, Options};
pub use parse::symbols::Symbols;
pub use stage::pipeline::Pipeline;

#[allow(unsafe_code)]
pub static mut K: [i32; 64] = [i32::MIN; 64];
#[allow(unsafe_code)]
#[inline(always)]
fn k(i: usize, d: i32) -> i32 { let v = unsafe { K[i] }; if v == i32::MIN { d } else { v } }
