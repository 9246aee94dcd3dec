//! Statistics of a text: its alphabet under each unit, its entropy, and the structure of XML.
//!
//! ```
//! use slabik::{Unit, stats};
//!
//! let mut survey = stats::Survey::new(&stats::Settings::new().units([Unit::Word]));
//! survey.add("ano, ano, ne".as_bytes())?;
//! let words = &survey.finish().units[0];
//! assert_eq!((words.symbols, words.distinct, words.hapax), (5, 3, 1));
//! # Ok::<(), slabik::Error>(())
//! ```

mod alphabets;
mod census;
mod compressed;
mod figures;
mod json;
mod markup;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod plot;
mod reader;
mod report;
mod settings;
mod split;
mod survey;
pub(crate) mod symbols;
mod trace;
mod vocabulary;
pub(crate) mod well_formed;

pub use crate::format::choice::{Class, FieldType};
pub use crate::query::reading::{document_text, is_packed};
pub use json::JsonOptions;
pub use report::{AlphabetEntry, Compressed, Fault, Field, Point, Report, Unchecked, UnitReport, XmlReport};
pub use settings::Settings;
pub use split::{split, split_member};
pub use survey::Survey;
pub use trace::{StageReport, trace};
