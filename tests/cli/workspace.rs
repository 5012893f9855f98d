//! A scratch folder with small inputs, in which to run the command.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_skyglass");

/// Five sequences of 24 sites, 5 of them variable.
pub const FASTA: &str = "\
>a_2010\nACGTACGTACGTACGTACGTAAAA
>b_2008\nACGTACGAACGTACGTACGTAAAA
>c_2005\nACCTACGAACGTACGTTCGTAAAA
>d_2001\nACCTACGTACGTAGGTTCGTAAAA
>e_2000\nACCTACGTACGTAGGTTCGTAAAG
";

pub fn test_data(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "data", name].iter().collect()
}

/// Data that may not be copied into the project. A test that reads them is ignored unless `has_shared_data` is set.
pub fn shared(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "..", "shared", name].iter().collect()
}

pub struct Workspace(TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Workspace {
    /// Holds `mt.fasta`.
    pub fn new() -> Self {
        let workspace = Self(TempDir::new().unwrap());
        workspace.write("mt.fasta", FASTA);
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Under its own name.
    pub fn copy(&self, file: &Path) {
        fs::copy(file, self.0.path().join(file.file_name().unwrap())).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// One column of a tab-separated file.
    pub fn column(&self, name: &str, column: &str) -> Vec<f64> {
        let text = self.read(name);
        let index = text.lines().next().unwrap().split('\t').position(|title| title == column).unwrap();
        text.lines().skip(1).map(|row| row.split('\t').nth(index).unwrap().parse().unwrap()).collect()
    }

    /// Runs `command` here, with arguments split at spaces.
    pub fn launch(&self, command: &mut Command, arguments: &str) -> Outcome {
        let output = command.args(arguments.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Outcome {
        let outcome = self.launch(&mut Command::new(PROGRAM), arguments);
        assert_eq!(outcome.status, status, "skyglass {arguments}\n{}", outcome.stderr);
        outcome
    }

    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> Outcome {
        self.exits(0, arguments)
    }

    /// Expects exit status 2 and a message with all these words.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let Outcome { stdout, stderr, .. } = self.exits(2, arguments);
        assert!(stdout.is_empty() && words.iter().all(|word| stderr.contains(word)), "skyglass {arguments}\n{stderr}");
    }
}
