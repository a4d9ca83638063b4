//! `.rulewarden/`, and writing files whole.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::app::source::STATE_FOLDER;

/// Creates the folder at `path` within `.rulewarden/`, which ignores itself. A repository can
/// bring links there, so none is followed.
pub(crate) fn create(root: &Path, path: &Path) -> io::Result<PathBuf> {
    let mut folder = root.join(STATE_FOLDER);
    create_plain(&folder)?;
    let ignore = folder.join(".gitignore");
    if !ignore.symlink_metadata().is_ok_and(|found| found.is_file()) {
        write(&ignore, b"*\n")?;
    }
    for part in path {
        folder.push(part);
        create_plain(&folder)?;
    }
    Ok(folder)
}

fn create_plain(folder: &Path) -> io::Result<()> {
    match fs::create_dir(folder) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ if folder.symlink_metadata()?.is_dir() => Ok(()),
        _ => Err(io::Error::other(format!(
            "`{}` is a symlink or a file, where a plain folder is needed; remove it",
            folder.display()
        ))),
    }
}

/// Puts a file in place in one step. A link at `path` is replaced, and not followed.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_with_mode(path, bytes, 0o666)
}

/// The same, with these permissions less the umask.
pub(crate) fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

/// Whether `path` is a plain file with these bytes.
pub(crate) fn holds(path: &Path, bytes: &[u8]) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_file() && found.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|found| found == bytes)
}

/// Removes the files that a process was still writing in `folder` when it was killed.
pub(crate) fn remove_drafts(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(b".tmp") {
            _ = fs::remove_file(entry.path());
        }
    }
}
