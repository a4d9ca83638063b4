//! The index that the commit is made from. The git program does the work here, since only it
//! knows every index format and every conversion between a file and its blob.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::program::RelPath;

/// How the commit is being made, as far as that decides the fate of what a hook stages.
#[derive(Clone, Copy)]
pub(super) enum Commit {
    /// Plain, with `-a`, or at the end of a merge that needed resolving.
    OfIndex,
    OfPaths,
    CleanMerge,
    UnderFramework,
}

impl Commit {
    pub fn current() -> Self {
        let index = PathBuf::from(env::var_os("GIT_INDEX_FILE").unwrap_or_default());
        let name = index.file_name().unwrap_or_default();
        if name.as_encoded_bytes().starts_with(b"next-index-") {
            Self::OfPaths
        } else if env::vars_os().any(|(name, _)| name.as_encoded_bytes().starts_with(b"GITHEAD_")) {
            Self::CleanMerge
        } else if env::var_os("PRE_COMMIT").is_some() {
            Self::UnderFramework
        } else {
            Self::OfIndex
        }
    }

    /// Why nothing may be staged for it.
    pub fn obstacle(self) -> Option<&'static str> {
        match self {
            Self::OfIndex => None,
            Self::OfPaths => Some("after `git commit PATH`, the next commit would undo it"),
            Self::CleanMerge => Some("git would leave it out of a merge that needs no resolving"),
            Self::UnderFramework => {
                Some("the pre-commit framework hides unstaged edits, and might not get them back")
            }
        }
    }
}

/// Those of the files that are in the index, and that git sees no unstaged edit in.
pub(super) fn unedited<'a>(
    root: &Path,
    files: impl Iterator<Item = &'a RelPath> + Clone,
) -> BTreeSet<RelPath> {
    let list = |args: &[&str]| -> Result<BTreeSet<_>, String> {
        let names = git(args, root, files.clone())?;
        Ok(names.split(|&byte| byte == 0).map(RelPath::from_bytes).collect())
    };
    let diff = [
        "-c",
        "diff.relative=false",
        "-c",
        "diff.autoRefreshIndex=true",
        "diff",
        "--name-only",
        "--no-renames",
        "-z",
    ];
    let unedited =
        list(&["ls-files", "--full-name", "-z"]).and_then(|tracked| Ok(&tracked - &list(&diff)?));
    unedited
        .inspect_err(|error| tracing::warn!("nothing is repaired, since {error}"))
        .unwrap_or_default()
}

pub(super) fn stage<'a>(
    root: &Path,
    files: impl Iterator<Item = &'a RelPath>,
) -> Result<(), String> {
    git(&["update-index"], root, files).map(drop)
}

fn git<'a>(
    args: &[&str],
    root: &Path,
    files: impl Iterator<Item = &'a RelPath>,
) -> Result<Vec<u8>, String> {
    let output = Command::new("git")
        .args(["--literal-pathspecs", "--no-optional-locks"])
        .args(args)
        .arg("--")
        .args(files.map(|file| root.join(file.as_path())))
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("git cannot be run: {error}"))?;
    if !output.status.success() {
        return Err(format!("git failed: {}", String::from_utf8_lossy(&output.stderr).trim()));
    }
    Ok(output.stdout)
}
