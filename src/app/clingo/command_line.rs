//! Which program is clingo.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{env, fmt};

use rustix::fs::{Access, access};

use crate::prover::SolverFailure;

/// The value of `--clingo`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Choice {
    /// `clingo` on the PATH, else `python3 -m clingo`, with the wheel's own Python first.
    #[default]
    Default,
    Off,
    Command {
        program: String,
        arguments: Vec<String>,
    },
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the command line has a quote that is not closed, or ends in a backslash")]
pub(crate) struct BadQuoting;

/// Splits words as a shell does. No word at all, as from an empty variable, is the default.
impl FromStr for Choice {
    type Err = BadQuoting;

    fn from_str(line: &str) -> Result<Self, BadQuoting> {
        Ok(match shlex::split(line).ok_or(BadQuoting)?.split_first() {
            None => Self::Default,
            Some((word, [])) if word == "off" => Self::Off,
            Some((program, arguments)) => {
                Self::Command { program: program.clone(), arguments: arguments.to_vec() }
            }
        })
    }
}

/// A command that means the same in any folder.
#[derive(Debug)]
pub(super) struct CommandLine {
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

impl fmt::Display for CommandLine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "`{}", self.program.display())?;
        for argument in &self.arguments {
            write!(formatter, " {}", argument.display())?;
        }
        formatter.write_str("`")
    }
}

impl Choice {
    pub(super) fn resolve(&self) -> Result<CommandLine, SolverFailure> {
        match self {
            Self::Off => Err(SolverFailure::Off),
            Self::Default => on_path("clingo")
                .map(|program| CommandLine { program, arguments: Vec::new() })
                .or_else(|| {
                    let arguments = vec!["-m".into(), "clingo".into()];
                    python().map(|program| CommandLine { program, arguments })
                })
                .ok_or(SolverFailure::NotInstalled),
            Self::Command { program, arguments } => {
                let found = find(program).map_err(|cause| {
                    SolverFailure::Failed(format!(
                        "cannot start `{program}`: {cause}; check `--clingo` and RULEWARDEN_CLINGO"
                    ))
                })?;
                Ok(CommandLine { program: found, arguments: anchored(arguments) })
            }
        }
    }
}

/// A wheel puts this program beside the Python of its environment, which has clingo.
fn python() -> Option<PathBuf> {
    let own = env::current_exe().and_then(|path| path.canonicalize()).ok();
    let beside = own.and_then(|own| executable(&own.with_file_name("python3")));
    let is_in_environment = |python: &PathBuf| {
        let prefix = python.ancestors().nth(2).unwrap_or(python);
        ["pyvenv.cfg", "conda-meta"].iter().any(|mark| prefix.join(mark).exists())
    };
    beside.clone().filter(is_in_environment).or_else(|| on_path("python3")).or(beside)
}

fn find(program: &str) -> Result<PathBuf, &'static str> {
    let path = Path::new(program);
    if !program.contains('/') {
        on_path(program).ok_or("it is not on the PATH")
    } else if !path.exists() {
        Err("there is no such file")
    } else {
        executable(path).ok_or("it is not an executable file")
    }
}

fn on_path(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).find_map(|folder| executable(&folder.join(name)))
}

/// Links stay as they are, since a virtual environment's Python is one.
fn executable(path: &Path) -> Option<PathBuf> {
    let runs = path.is_file() && access(path, Access::EXEC_OK).is_ok();
    runs.then(|| std::path::absolute(path).ok())?
}

/// Makes a file's relative path absolute, as in `sh tools/clingo.sh`. A bare word stays: the
/// `clingo` of `python3 -m clingo` must not become a file that someone committed.
fn anchored(arguments: &[String]) -> Vec<OsString> {
    let anchor = |argument: &String| {
        let names_file = argument.contains(['/', '.']) && Path::new(argument).is_file();
        let path = names_file.then(|| std::path::absolute(argument).ok()).flatten();
        path.map_or_else(|| argument.into(), PathBuf::into_os_string)
    };
    arguments.iter().map(anchor).collect()
}
