//! A temporary folder, cut off from the user's git configuration and environment.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::{env, fs};

use tempfile::TempDir;

use super::{Outcome, clingo};

const BINARY: &str = env!("CARGO_BIN_EXE_rulewarden");

const GIT_CONFIG: &str = "\
[user]
name = Test
email = test@example.invalid
[init]
defaultBranch = main
[protocol \"file\"]
allow = always
[maintenance]
auto = false
";

pub struct Sandbox {
    temp: Arc<TempDir>,
    dir: PathBuf,
}

impl Sandbox {
    /// An empty folder outside any repository.
    pub fn folder() -> Self {
        let temp = TempDir::new().unwrap();
        let base = temp.path().canonicalize().unwrap();
        fs::create_dir(base.join("work")).unwrap();
        fs::write(base.join(".gitconfig"), GIT_CONFIG).unwrap();
        Self { temp: Arc::new(temp), dir: base.join("work") }
    }

    /// A repository on the branch `main`, with no commit.
    pub fn repo() -> Self {
        let sandbox = Self::folder();
        sandbox.git(&["init", "--quiet"]);
        sandbox
    }

    /// The same sandbox with another current folder. `../name` is a place for a second clone.
    pub fn at(&self, path: &str) -> Self {
        fs::create_dir_all(self.path(path)).unwrap();
        Self { temp: Arc::clone(&self.temp), dir: self.path(path).canonicalize().unwrap() }
    }

    pub fn root(&self) -> &Path {
        &self.dir
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.dir.join(path)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Writes an executable file.
    pub fn script(&self, path: &str, content: &str) -> &Self {
        // A child that another test forks meanwhile would hold this process's own open file, and
        // running it would fail as busy. So another process creates it.
        let draft = format!("{path}.draft");
        self.write(&draft, content);
        Outcome::of(self.program("install").args(["-m", "755", &draft, path])).exits(0);
        fs::remove_file(self.path(&draft)).unwrap();
        self
    }

    /// Makes `path` a symlink to `target`.
    pub fn link(&self, path: &str, target: impl AsRef<Path>) -> &Self {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, path).unwrap();
        self
    }

    /// The names in a folder, sorted; none if it is missing.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// Any program, in this folder and environment, with the binary under test on the `PATH`.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let home = self.temp.path().canonicalize().unwrap();
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = Path::new(BINARY).parent().map(Path::to_owned);
        let path = env::join_paths(folders.into_iter().chain(env::split_paths(&inherited)));

        let mut command = Command::new(program);
        command
            .current_dir(&self.dir)
            .env_clear()
            .envs(clingo::environment())
            .env("PATH", path.unwrap())
            .env("HOME", &home)
            .env("GIT_CEILING_DIRECTORIES", &home)
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_EDITOR", "true")
            .env("RULEWARDEN_CLINGO", clingo::command_line());
        command
    }

    /// The binary under test, not yet started.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = self.program(BINARY);
        command.args(args);
        command
    }

    pub fn run(&self, args: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(args))
    }

    /// Runs with `--format json`.
    pub fn report(&self, args: &[&str]) -> Outcome {
        Outcome::of(self.command(args).args(["--format", "json"]))
    }

    pub fn try_git(&self, args: &[&str]) -> Outcome {
        Outcome::of(self.program("git").args(args))
    }

    /// Runs git, which must succeed, and gives its output without the last line end.
    #[track_caller]
    pub fn git(&self, args: &[&str]) -> String {
        self.try_git(args).exits(0).stdout.trim_end().to_owned()
    }

    /// Commits everything, past any hook, and gives the commit's hash.
    #[track_caller]
    pub fn commit(&self, message: &str) -> String {
        self.git(&["add", "--all"]);
        self.git(&["commit", "--quiet", "--no-verify", "--allow-empty", "--message", message]);
        self.git(&["rev-parse", "HEAD"])
    }
}
