//! Puts the hook scripts in place, and takes them away again.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::command::session::current_workspace;
use crate::command::{Exit, output, state};
use crate::load::Failure;

/// Two branches that are each free of conflicts can conflict once merged, and a clean merge runs
/// only the second hook.
const NAMES: [&str; 2] = ["pre-commit", "pre-merge-commit"];
const SCRIPT: &str = include_str!("../../../hooks/pre-commit");
/// How every version of the script is recognised.
const MARK: &str = "# rulewarden's git hook:";

pub(super) fn install() -> Result<Exit, Failure> {
    let hooks = Hook::all()?;
    hooks.iter().try_for_each(Hook::check_room)?;
    let binary = env::current_exe().ok();
    let binary = binary.as_deref().and_then(|path| shlex::try_quote(path.to_str()?).ok());
    let script = SCRIPT.replacen(
        "\nrulewarden=\n",
        &format!("\nrulewarden={}\n", binary.unwrap_or_default()),
        1,
    );
    act(&hooks, "install", |hook| hook.install(&script))
}

pub(super) fn uninstall() -> Result<Exit, Failure> {
    act(&Hook::all()?, "uninstall", Hook::uninstall)
}

fn act(
    hooks: &[Hook],
    verb: &str,
    action: impl Fn(&Hook) -> io::Result<String>,
) -> Result<Exit, Failure> {
    for hook in hooks {
        let outcome = action(hook).map_err(|error| Failure::at_path(verb, &hook.path, error))?;
        output::print(format!("{outcome}\n").as_bytes())?;
    }
    Ok(Exit::Clear)
}

struct Hook {
    /// Where the script is, or will be.
    path: PathBuf,
    /// Where someone else's hook waits while the script has its place.
    earlier: PathBuf,
}

impl Hook {
    fn all() -> Result<[Self; 2], Failure> {
        let folder = current_workspace()?.repo()?.hooks_folder()?;
        let folder = folder.canonicalize().unwrap_or(folder);
        Ok(NAMES.map(|name| {
            // The pre-commit framework moves a hook that it finds to this name, and runs it there.
            let moved = folder.join(format!("{name}.legacy"));
            let path = folder.join(name);
            Self {
                path: if is_ours(&moved) && exists(&path) && !is_ours(&path) {
                    moved
                } else {
                    path
                },
                earlier: folder.join(format!("{name}.before-rulewarden")),
            }
        }))
    }

    fn is_someone_elses(&self) -> bool {
        exists(&self.path) && !is_ours(&self.path)
    }

    fn check_room(&self) -> Result<(), Failure> {
        if self.is_someone_elses()
            && exists(&self.earlier)
            && fs::read(&self.path).ok() != fs::read(&self.earlier).ok()
        {
            let cause = format!(
                "another hook has taken that place, and the one before it is still kept as `{}`; \
                 merge the two or remove one, and install again",
                self.earlier.display()
            );
            return Err(Failure::at_path("install", &self.path, cause));
        }
        Ok(())
    }

    fn install(&self, script: &str) -> io::Result<String> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        if self.is_someone_elses() {
            fs::rename(&self.path, &self.earlier)?;
        }
        state::write_with_mode(&self.path, script.as_bytes(), 0o777)?;
        let mut outcome = format!("Installed {}", self.path.display());
        if exists(&self.earlier) {
            outcome += &format!(
                "\n  It first runs the hook that was there, now {}",
                self.earlier.display()
            );
        }
        Ok(outcome)
    }

    fn uninstall(&self) -> io::Result<String> {
        let path = self.path.display();
        if self.is_someone_elses() {
            Ok(format!("Left {path} alone: it is not rulewarden's"))
        } else if exists(&self.earlier) {
            fs::rename(&self.earlier, &self.path)?;
            Ok(format!("Put the earlier hook back as {path}"))
        } else if exists(&self.path) {
            fs::remove_file(&self.path)?;
            Ok(format!("Removed {path}"))
        } else {
            Ok(format!("{path} is not installed"))
        }
    }
}

/// True for a broken link too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn is_ours(path: &Path) -> bool {
    fs::read_to_string(path).is_ok_and(|script| script.lines().any(|line| line.starts_with(MARK)))
}
