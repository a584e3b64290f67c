//! Running the binary in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_deltat");

/// A file of the project, such as `datasets/…`.
pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// An empty folder in which commands run.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// `init`'s files, for a justified handful of shots at a known charge.
    pub fn with_short_test(shots: u32, charge_kv: u32) -> Self {
        let folder = Self::new();
        folder.deltat(&["init", "."], 0);
        for (old, new) in [
            ("shots = 50", format!("shots = {shots}")),
            (
                "# justification = \"…\"",
                "justification = \"A trial\"".to_owned(),
            ),
            (
                "# known_charge_kv = 1180",
                format!("known_charge_kv = {charge_kv}"),
            ),
        ] {
            folder.edit("plan.toml", old, &new);
        }
        folder
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces text that must be there.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} does not hold {old:?}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// Copies a folder in, under `name`.
    pub fn copy_in(&self, source: impl AsRef<Path>, name: &str) {
        for entry in std::fs::read_dir(source).unwrap() {
            let entry = entry.unwrap();
            let inner = format!("{name}/{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                self.copy_in(entry.path(), &inner);
            } else {
                self.write(&inner, std::fs::read(entry.path()).unwrap());
            }
        }
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(args).current_dir(self.root());
        command
    }

    /// Runs deltat, and requires this exit status.
    #[track_caller]
    pub fn deltat(&self, args: &[&str], status: i32) -> Printed {
        let output = self.command(args).output().unwrap();
        let printed = Printed {
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        };
        assert_eq!(output.status.code(), Some(status), "{args:?}: {printed:#?}");
        printed
    }
}

#[derive(Debug)]
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Requires each of these in standard error.
    #[track_caller]
    pub fn complains_of(&self, words: &[&str]) {
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {}", self.stderr);
        }
    }
}
