//! A list of stages with their settings: as it is typed, and as it is stored.

use super::{Parameter, STAGES, Stage, Work};
use crate::error::{Error, Result, check};
use crate::format::wire::{Reader, put_size, put_varint};
use std::fmt;

const MAX_STAGES: usize = 8;

/// One stage of a pipeline, with its settings.
#[derive(Clone)]
pub struct Step {
    pub stage: &'static Stage,
    /// A value for each of the stage's parameters.
    pub settings: Vec<u32>,
}

/// The stages of [`Method::Mtf`](crate::Method::Mtf), the last of them a coder.
///
/// ```
/// let pipeline: slabik::Pipeline = "lzw:size=4096,huffman".parse()?;
/// assert_eq!(pipeline.to_string(), "lzw:size=4096,huffman");
/// # Ok::<(), slabik::Error>(())
/// ```
#[derive(Clone)]
pub struct Pipeline(pub(crate) Vec<Step>);

fn is_coder(stage: &Stage) -> bool {
    matches!(stage.work, Work::Code(_))
}

fn names(wanted: impl Fn(&Stage) -> bool) -> String {
    STAGES.iter().filter(|stage| wanted(stage)).map(|stage| stage.name).collect::<Vec<_>>().join(", ")
}

impl Parameter {
    fn parse(&self, text: &str) -> Option<u32> {
        let word = || self.words.iter().position(|&word| word == text).map(|index| index as u32);
        if self.words.is_empty() { text.parse().ok() } else { word() }.filter(|value| self.range.contains(value))
    }

    fn usage(&self) -> String {
        match self.words {
            [] => format!("{}={}..{}", self.name, self.range.start(), self.range.end()),
            words => format!("{}={}", self.name, words.join("|")),
        }
    }
}

impl Step {
    /// The coder of the side streams in a pipeline that ends with this one. `m03` cannot code them, so `arith` does.
    pub fn for_sides(&self) -> Self {
        if self.stage.needs_sorted { Self::parse("arith").expect("this stage exists") } else { self.clone() }
    }

    fn parse(text: &str) -> std::result::Result<Self, String> {
        let mut parts = text.trim().split(':');
        let name = parts.next().unwrap_or_default();
        let stage = STAGES.iter().find(|stage| stage.name == name);
        let stage = stage.ok_or_else(|| format!("unknown stage `{name}`; choose from {}", names(|_| true)))?;
        let mut settings: Vec<_> = stage.parameters.iter().map(|parameter| parameter.default).collect();
        for part in parts {
            let setting = part.split_once('=').and_then(|(key, value)| {
                let index = stage.parameters.iter().position(|parameter| parameter.name == key)?;
                Some((index, stage.parameters[index].parse(value)?))
            });
            let (index, value) = setting.ok_or_else(|| match stage.parameters {
                [] => format!("`{name}` has no parameters"),
                known => format!(
                    "`{name}` cannot take `{part}`; it takes {}",
                    known.iter().map(Parameter::usage).collect::<Vec<_>>().join(", ")
                ),
            })?;
            settings[index] = value;
        }
        Ok(Self { stage, settings })
    }
}

impl Pipeline {
    /// The names of all stages. Later versions may have more.
    pub fn stage_names() -> impl Iterator<Item = &'static str> {
        STAGES.iter().map(|stage| stage.name)
    }

    /// A line for each stage, with the values and the default of each setting, for a manual.
    pub fn stage_usages() -> impl Iterator<Item = String> {
        STAGES.iter().map(|stage| {
            stage.parameters.iter().fold(stage.name.to_owned(), |line, parameter| {
                let word = parameter.words.get(parameter.default as usize);
                let default = word.map_or_else(|| parameter.default.to_string(), ToString::to_string);
                format!("{line} :{} ({default})", parameter.usage())
            })
        })
    }

    /// Whether the last stage, and no other, is a coder.
    fn is_in_order(steps: &[Step]) -> bool {
        steps
            .split_last()
            .is_some_and(|(last, rest)| is_coder(last.stage) && !rest.iter().any(|step| is_coder(step.stage)))
    }

    /// The coder, if it needs `bwt` right before it and lacks that.
    fn unsorted(steps: &[Step]) -> Option<&'static Stage> {
        let (last, rest) = steps.split_last()?;
        Some(last.stage).filter(|last| last.needs_sorted && rest.last().is_none_or(|step| step.stage.name != "bwt"))
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.0.len());
        for step in &self.0 {
            out.push(step.stage.id);
            step.settings.iter().for_each(|&setting| put_varint(out, setting.into()));
        }
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self> {
        let mut steps = Vec::new();
        for _ in 0..input.size(MAX_STAGES)? {
            let id = input.byte()?;
            let stage = STAGES
                .iter()
                .find(|stage| stage.id == id)
                .ok_or(Error::Unsupported { what: "stage", id: id.into() })?;
            let read_setting = |parameter: &Parameter| {
                let setting = input.size(*parameter.range.end() as usize)? as u32;
                check(parameter.range.contains(&setting), "a stage's setting is out of range").map(|()| setting)
            };
            steps.push(Step { stage, settings: stage.parameters.iter().map(read_setting).collect::<Result<_>>()? });
        }
        check(Self::is_in_order(&steps), "a pipeline does not end in its one coder")?;
        check(Self::unsorted(&steps).is_none(), "a pipeline's coder lacks the sorting before it")?;
        Ok(Self(steps))
    }
}

impl std::str::FromStr for Pipeline {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let steps: Vec<_> =
            text.split(',').map(Step::parse).collect::<std::result::Result<_, _>>().map_err(Error::InvalidOption)?;
        if !Self::is_in_order(&steps) {
            let (coders, others) = (names(is_coder), names(|stage| !is_coder(stage)));
            return Err(Error::InvalidOption(format!(
                "a pipeline ends in its one coder ({coders}), after any of: {others}"
            )));
        }
        if let Some(Stage { name, .. }) = Self::unsorted(&steps) {
            return Err(Error::InvalidOption(format!(
                "`{name}` needs `bwt` right before it: it codes the contexts of a fully sorted block, which no other stage keeps"
            )));
        }
        if steps.len() > MAX_STAGES {
            return Err(Error::InvalidOption(format!("a pipeline has at most {MAX_STAGES} stages")));
        }
        Ok(Self(steps))
    }
}

impl Default for Pipeline {
    fn default() -> Self {
        "bwt,mtf2,rle0,arith".parse().expect("these stages exist")
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.stage.name)?;
        for (parameter, &value) in
            self.stage.parameters.iter().zip(&self.settings).filter(|(p, value)| p.default != **value)
        {
            match parameter.words.get(value as usize) {
                Some(word) => write!(f, ":{}={word}", parameter.name)?,
                None => write!(f, ":{}={value}", parameter.name)?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.iter().map(Step::to_string).collect::<Vec<_>>().join(","))
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pipeline({self})")
    }
}
