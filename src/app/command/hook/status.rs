//! `rulewarden hook status`: follows git's way to a review by reading. It runs no hook.

use std::env;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

use super::install::{FRAMEWORK_MARK, MARK, NAMES, has_line, switched_off};
use super::manager::{Manager, calls_review, code, read};
use crate::app::command::{Exit, output};
use crate::app::fatal::Fatal;
use crate::app::host::current_workspace;
use crate::app::report::escape::visible;
use crate::app::source::Repo;

pub(super) fn run() -> Result<Exit, Fatal> {
    let faults = faults(current_workspace()?.repo()?)?;
    if faults.is_empty() {
        output::print(b"Commits and merges are reviewed.\n")?;
        return Ok(Exit::Clear);
    }
    let lines: String = faults.iter().map(|fault| format!("  {}\n", visible(fault))).collect();
    output::print(format!("Not every commit would be reviewed:\n{lines}").as_bytes())?;
    Ok(Exit::Blocked)
}

/// Why a commit would not be reviewed, and what to do; nothing if each would be.
pub(super) fn faults(repo: &Repo) -> Result<Vec<String>, Fatal> {
    let folder = repo.hooks_folder()?;
    if let Some(cause) = switched_off(repo, &folder) {
        return Ok(vec![cause]);
    }
    let manager = Manager::of(repo, &folder)?;
    let setup = Setup { root: repo.top(), manager: manager.as_ref() };
    let (mut faults, mut remedies) = (Vec::new(), Vec::new());
    for hook in NAMES {
        let script = folder.join(hook);
        let Err(fault) = setup.follow(hook, &script) else { continue };
        let (cause, remedy) = setup.describe(fault, &script);
        faults.push(format!("{hook}: {cause}"));
        remedies.push(remedy);
    }
    remedies.dedup();
    Ok([faults, remedies].concat())
}

enum Fault {
    Missing,
    NotExecutable(PathBuf),
    /// Someone else's script, which does not lead to rulewarden.
    Foreign,
    NoProgram,
    SwitchedOff(&'static str),
}

struct Setup<'a> {
    root: &'a Path,
    manager: Option<&'a Manager>,
}

impl Setup<'_> {
    fn follow(&self, hook: &str, script: &Path) -> Result<(), Fault> {
        if !script.exists() {
            return Err(Fault::Missing);
        }
        if !is_executable(script) {
            return Err(Fault::NotExecutable(script.into()));
        }
        let text = read(script);
        if has_line(script, MARK) {
            let own = text.lines().find_map(|line| shlex::split(line.strip_prefix("rulewarden=")?));
            let is_there = own.iter().flatten().any(|path| is_executable(Path::new(path)));
            return if is_there { Ok(()) } else { on_path() };
        }
        if has_line(script, FRAMEWORK_MARK) {
            return self.follow_framework().or_else(|fault| {
                let legacy = script.with_extension("legacy");
                if legacy != script && legacy.exists() {
                    self.follow(hook, &legacy)
                } else {
                    Err(fault)
                }
            });
        }
        if let Some(manager) = self.manager.filter(|manager| manager.calls_review(hook, script)) {
            let is_off = |name: &&str| env::var(name).is_ok_and(|value| value == "0");
            return manager
                .switch()
                .filter(is_off)
                .map_or_else(on_path, |name| Err(Fault::SwitchedOff(name)));
        }
        match calls_review(&text) {
            true if text.contains("/rulewarden") => Ok(()),
            true => on_path(),
            false => Err(Fault::Foreign),
        }
    }

    fn follow_framework(&self) -> Result<(), Fault> {
        let config = read(&self.root.join(".pre-commit-config.yaml"));
        let mut ids = code(&config).filter_map(|line| {
            let id = line.split_once("id:")?.1.split([',', '}']).next()?;
            Some(id.trim().trim_matches(['"', '\'']))
        });
        let id = ids.find(|id| id.starts_with("rulewarden"));
        let skipped = env::var("SKIP").unwrap_or_default();
        match id {
            Some(id) if skipped.split(',').any(|name| name.trim() == id) => {
                Err(Fault::SwitchedOff("SKIP"))
            }
            Some("rulewarden") => Ok(()),
            Some(_) => on_path(),
            None if calls_review(&config) => on_path(),
            None => Err(Fault::Foreign),
        }
    }

    /// The cause, and the remedy.
    fn describe(&self, fault: Fault, script: &Path) -> (String, String) {
        let name = |path: &Path| path.strip_prefix(self.root).unwrap_or(path).display().to_string();
        let install = || match self.manager {
            Some(manager) => format!("{}.", manager.advice(self.root)),
            None if self.follow_framework().is_ok() => {
                format!("Run `pre-commit install -t {}`.", NAMES.join(" -t "))
            }
            None => "Run `rulewarden hook install`.".into(),
        };
        match fault {
            Fault::Missing => {
                (format!("it is not installed, as `{}` is missing", name(script)), install())
            }
            Fault::Foreign => (format!("`{}` does not call rulewarden", name(script)), install()),
            Fault::NotExecutable(path) => (
                format!("`{}` is not executable, so it is skipped", name(&path)),
                format!("Run `chmod +x` on `{}`.", name(&path)),
            ),
            Fault::NoProgram => (
                "it cannot find the rulewarden program".into(),
                "Put rulewarden on the PATH, or run `rulewarden hook install` again.".into(),
            ),
            Fault::SwitchedOff(variable) => {
                (format!("the variable {variable} switches it off"), format!("Unset {variable}."))
            }
        }
    }
}

fn is_executable(path: &Path) -> bool {
    path.is_file() && access(path, Access::EXEC_OK).is_ok()
}

fn on_path() -> Result<(), Fault> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let is_there =
        env::split_paths(&folders).any(|folder| is_executable(&folder.join("rulewarden")));
    if is_there { Ok(()) } else { Err(Fault::NoProgram) }
}
