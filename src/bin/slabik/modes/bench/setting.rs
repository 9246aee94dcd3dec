//! One way to compress, and what it made.

use slabik::{Method, Options, Pipeline, Unit};

pub struct Setting {
    pub method: Option<Method>,
    pub level: Option<u8>,
    pub pipeline: Option<Pipeline>,
    pub unit: Option<Unit>,
}

/// What one setting made of one file, or of all.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub bytes: u64,
    pub compressed: u64,
    /// The largest of any block.
    pub alphabet: u64,
    pub table: u64,
    /// Compressing, and decompressing.
    pub seconds: [f64; 2],
}

impl Setting {
    pub fn name(&self) -> String {
        let method = self
            .pipeline
            .as_ref()
            .map_or_else(|| self.method.map_or("auto", Method::name).to_owned(), Pipeline::to_string);
        self.level.map_or(method.clone(), |level| format!("{method} -{level}"))
    }

    pub fn applied_to(&self, options: &Options) -> Options {
        let options = options.clone().method(self.method).pipeline(self.pipeline.clone()).unit(self.unit);
        let options =
            if self.method.is_some_and(|method| method != Method::Model) { options.lexicon(None) } else { options };
        options.level(self.level.unwrap_or(5))
    }
}
