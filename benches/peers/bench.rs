//! The corpus, and comparing tools on its files.

use crate::run::{Outcome, Tool};
use std::path::PathBuf;

pub struct Bench {
    pub corpus: PathBuf,
    pub scratch: tempfile::TempDir,
}

pub fn tools(options: &[&str], peers: &[&str]) -> Vec<Tool> {
    [options.iter().map(|options| Tool::slabik(options)).collect(), Tool::peers(peers)].concat()
}

pub fn total(outcomes: &[Outcome]) -> Outcome {
    outcomes.iter().fold(Outcome::default(), |sum, &outcome| sum + outcome)
}

fn speed(outcome: &Outcome, way: usize) -> f64 {
    outcome.bytes as f64 / 1e6 / outcome.seconds[way]
}

impl Bench {
    /// The files of a folder of the corpus whose names start with `prefix`.
    pub fn files(&self, folder: &str, prefix: &str) -> Vec<PathBuf> {
        let entries =
            self.corpus.join(folder).read_dir().unwrap_or_else(|error| panic!("{folder}: {error}")).map(Result::unwrap);
        let mut files: Vec<_> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path())
            .collect();
        files.sort();
        files
    }

    /// Prints and returns each tool's outcomes. The tools take turns, and the fastest of the
    /// rounds counts, so that a passing load slows none of them alone.
    pub fn compare(&self, title: &str, files: &[PathBuf], tools: &[Tool], rounds: usize) -> Vec<Vec<Outcome>> {
        let mut outcomes = vec![Vec::new(); tools.len()];
        for (index, file) in (0..rounds).flat_map(|_| files.iter().enumerate()) {
            for (tool, outcomes) in tools.iter().zip(&mut outcomes) {
                let outcome = tool.run(file, self.scratch.path());
                outcomes.extend((index == outcomes.len()).then_some(outcome));
                outcomes[index].seconds = [0, 1].map(|way| outcomes[index].seconds[way].min(outcome.seconds[way]));
            }
        }
        println!("\n### {title}: {} bytes\n", total(&outcomes[0]).bytes);
        println!(
            "| program | bytes | bits a byte | MB/s in | MB/s out | peak MiB in | peak MiB out |\n|---|--:|--:|--:|--:|--:|--:|"
        );
        for (tool, sum) in tools.iter().zip(outcomes.iter().map(|outcomes| total(outcomes))) {
            let (bits, [memory_in, memory_out]) =
                (8.0 * sum.compressed as f64 / sum.bytes as f64, sum.memory.map(|bytes| bytes >> 20));
            println!(
                "| `{}` | {} | {bits:.3} | {:.2} | {:.2} | {memory_in} | {memory_out} |",
                tool.name,
                sum.compressed,
                speed(&sum, 0),
                speed(&sum, 1)
            );
        }
        if (2..10).contains(&files.len()) {
            let names: String = tools.iter().map(|tool| format!(" `{}` |", tool.name)).collect();
            println!("\n| file |{names}\n|---|{}", "--:|".repeat(tools.len()));
            for (index, file) in files.iter().enumerate() {
                let sizes: String =
                    outcomes.iter().map(|outcomes| format!(" {} |", outcomes[index].compressed)).collect();
                println!("| {} |{sizes}", file.file_name().unwrap().display());
            }
        }
        outcomes
    }
}
