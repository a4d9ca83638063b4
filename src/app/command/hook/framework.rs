//! `pre-commit run`, typed by hand or in CI. No commit is being made, so the index may say nothing.

use std::env;
use std::path::PathBuf;

use crate::app::host::current_workspace;
use crate::program::RelPath;

/// Whether the framework was asked about more than what is staged, as by `--all-files`. It does not
/// say so itself, but passes the `files` that it chose.
pub(super) fn asks_for_everything(files: &[PathBuf]) -> bool {
    // Git sets the second for every commit's hook.
    if env::var_os("PRE_COMMIT").is_none() || env::var_os("GIT_INDEX_FILE").is_some() {
        return false;
    }
    let staged = current_workspace().ok().and_then(|here| here.repo().ok()?.staged_paths().ok());
    staged.is_some_and(|staged| {
        staged.is_empty() || files.iter().any(|file| !staged.contains(&RelPath::from_path(file)))
    })
}
