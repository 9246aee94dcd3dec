//! A scratch folder in which to run the command from a shell.

use crate::common::{CZECH, ENGLISH};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Shell(tempfile::TempDir);

impl Shell {
    /// The folder starts with `cs.txt` and `en.txt`.
    pub fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        shell.write("cs.txt", CZECH.as_bytes());
        shell.write("en.txt", ENGLISH.as_bytes());
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// The status, output and errors of `script`, which stops at its first failure.
    pub fn run(&self, script: &str) -> (i32, String, String) {
        let folder = Path::new(env!("CARGO_BIN_EXE_slabik")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        let output = bash
            .args(["-eo", "pipefail", "-c", script])
            .env("PATH", path)
            .env("LC_ALL", "C")
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        (output.status.code().unwrap_or(-1), out, errors)
    }

    /// Whether `tool` is installed. If not, the test is skipped with a word that no runner hides; under CI it fails.
    pub fn has_tool(&self, tool: &str) -> bool {
        let has_tool = self.run(&format!("command -v {tool}")).0 == 0;
        if !has_tool {
            assert!(std::env::var_os("CI").is_none(), "{tool} is not installed");
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            // `eprintln!` would be captured, and shown only for a test that fails.
            std::io::stderr().write_all(format!("SKIPPED {test}: {tool} is not installed\n").as_bytes()).unwrap();
        }
        has_tool
    }

    /// The output of a script that succeeds without a word of error.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let (status, out, errors) = self.run(script);
        assert_eq!((status, errors.as_str()), (0, ""), "{script}");
        out
    }

    /// Checks that `script` ends with status 1 and one line, which gives `cause`.
    #[track_caller]
    pub fn fails(&self, script: &str, cause: &str) {
        let (status, _, errors) = self.run(script);
        assert!(
            status == 1 && errors.lines().count() == 1 && errors.starts_with("slabik: ") && errors.contains(cause),
            "{script}: {status} {errors}"
        );
    }
}
