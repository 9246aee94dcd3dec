//! The integration tests, as one program so that the library is linked once.

mod architecture;
#[cfg(all(unix, feature = "cli"))]
mod command;
mod common;
mod containers;
mod damage;
mod documents;
mod dumps;
mod encodings;
mod folders;
mod fuzz;
mod golden;
#[cfg(all(unix, feature = "cli"))]
mod grep;
mod indexes;
#[cfg(all(unix, feature = "cli"))]
mod losses;
#[cfg(all(unix, feature = "cli"))]
mod modes;
mod office;
#[cfg(all(unix, feature = "cli"))]
mod outputs;
#[cfg(all(unix, feature = "cli"))]
mod patterns;
#[cfg(all(unix, feature = "cli"))]
mod permissions;
mod pieces;
mod recipes;
#[cfg(all(unix, feature = "cli"))]
mod recompress;
#[cfg(all(unix, feature = "cli"))]
mod records;
#[cfg(all(unix, feature = "cli"))]
mod reports;
mod round_trip;
mod seek;
mod splits;
mod stats;
mod streaming;
#[cfg(all(unix, feature = "cli"))]
mod texts;
#[cfg(all(unix, feature = "cli"))]
mod values;
#[cfg(all(unix, feature = "cli"))]
mod walker;
mod well_formed;
