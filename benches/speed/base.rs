//! A knowledge base in a temporary folder, and commands that run in it.

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

use crate::Result;
use crate::measure::output;
use crate::workload::{PLANTED, Shape};

pub const LARGE: usize = 100_000;
pub const SMALL: usize = 200;

pub struct Base {
    folder: TempDir,
    shape: Option<Shape>,
}

impl Base {
    pub fn new(shape: Shape, rules: usize) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        shape.write(rules, folder.path())?;
        Ok(Self { folder, shape: Some(shape) })
    }

    /// A repository whose one commit holds a `wide` base.
    pub fn committed(rules: usize) -> Result<Self> {
        let base = Self::new(Shape::Wide, rules)?;
        output(&mut base.git(&["init", "--quiet"]))?;
        output(&mut base.git(&["add", "--all"]))?;
        let author = ["-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.invalid"];
        output(base.git(&author).args(["commit", "--quiet", "--message", "Add the rules"]))?;
        Ok(base)
    }

    pub fn cloned(repository: &Path) -> Result<Self> {
        let base = Self { folder: tempfile::tempdir()?, shape: None };
        output(base.git(&["clone", "--quiet"]).arg(repository.canonicalize()?).arg("."))?;
        Ok(base)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Adds a rule to the first file, and stages it.
    pub fn stage(&self, rule: &str) -> Result<()> {
        let path = self.path().join("rules_0000.lp");
        writeln!(fs::File::options().append(true).open(path)?, "{rule}")?;
        output(&mut self.git(&["add", "--all"])).map(drop)
    }

    /// With default options, whatever the user's settings are.
    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        for (name, _) in env::vars_os() {
            if ["GIT_", "RULEWARDEN_"].iter().any(|start| name.to_string_lossy().starts_with(start))
            {
                command.env_remove(name);
            }
        }
        command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        command.args(arguments).current_dir(self.path()).stdin(Stdio::null());
        command
    }

    pub fn git(&self, arguments: &[&str]) -> Command {
        self.command("git", arguments)
    }

    pub fn rulewarden(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_rulewarden"), arguments)
    }

    /// A time counts only if `check` finds the planted conflicts and no others, each confirmed
    /// and with a proposal.
    pub fn verify(&self) -> Result<()> {
        let printed = self.rulewarden(&["check", "--format", "json"]).output()?.stdout;
        let report: Value = serde_json::from_slice(&printed)?;
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let conflicts = list(&report["conflicts"]);
        let resolved: Vec<_> =
            list(&report["proposals"]).iter().flat_map(|p| list(&p["resolves"])).collect();
        let is_found = |number: &usize| {
            conflicts.iter().any(|conflict| {
                conflict["rules"].to_string().contains(&format!("alert_{number}("))
                    && conflict["verdict"] == "confirmed"
                    && resolved.contains(&conflict["id"])
            })
        };
        let found = (0..PLANTED).filter(is_found).count();
        if found == PLANTED && conflicts.len() == PLANTED {
            return Ok(());
        }
        Err(format!(
            "`{}` gives {} conflicts, with {found} of the {PLANTED} planted ones confirmed and \
             with a proposal",
            self.shape.map(Shape::name).unwrap_or_default(),
            conflicts.len()
        )
        .into())
    }
}
