//! Replaces files, each in one step, unless someone else has changed one.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::journal::FOLDER;
use crate::app::fatal::Fatal;
use crate::app::host::state::holds;
use crate::app::source::STATE_FOLDER;
use crate::program::RelPath;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SaveError {
    #[error("`{0}` changed after it was read, so no repair was applied; try again")]
    Changed(RelPath),
    #[error("cannot write `{0}`, so no repair was applied: {1}")]
    Io(RelPath, io::Error),
    #[error(
        "only some files were written, since `{0}` could not be put back after another was \
         refused; the patches are in {STATE_FOLDER}/{FOLDER}"
    )]
    Partial(RelPath),
}

impl From<SaveError> for Fatal {
    fn from(error: SaveError) -> Self {
        Self::new(error.to_string())
    }
}

/// A file's content as it must be now, and as it is to be. `None` where there is no file.
#[derive(Clone, Copy)]
pub(super) struct Rewrite<'a> {
    pub path: &'a RelPath,
    pub old: Option<&'a [u8]>,
    pub new: Option<&'a [u8]>,
}

/// Makes all of the rewrites, or none. `first` is called once all are ready.
pub(super) fn rewrite(
    root: &Path,
    rewrites: &[Rewrite<'_>],
    first: impl FnOnce() -> Result<(), SaveError>,
) -> Result<(), SaveError> {
    let refused = |own: &Rewrite<'_>, refusal| match refusal {
        Refusal::Changed => SaveError::Changed(own.path.clone()),
        Refusal::Io(error) => SaveError::Io(own.path.clone(), error),
    };
    let ready = rewrites.iter().map(|own| own.prepare(root).map_err(|why| refused(own, why)));
    let ready = ready.collect::<Result<Vec<_>, _>>()?;
    first()?;
    for (done, commit) in ready.into_iter().enumerate() {
        let Err(refusal) = commit() else { continue };
        // They were checked together, so none may stay.
        for &Rewrite { path, old, new } in &rewrites[..done] {
            let back = Rewrite { path, old: new, new: old }.prepare(root);
            back.and_then(|commit| commit()).map_err(|_| SaveError::Partial(path.clone()))?;
        }
        return Err(refused(&rewrites[done], refusal));
    }
    Ok(())
}

type Commit<'a> = Box<dyn FnOnce() -> Result<(), Refusal> + 'a>;

impl<'a> Rewrite<'a> {
    fn prepare(self, root: &Path) -> Result<Commit<'a>, Refusal> {
        let path = root.join(self.path.as_path());
        Ok(match (self.old, self.new) {
            (Some(old), Some(new)) => {
                let replacement = Replacement::prepare(&path, old, new)?;
                Box::new(|| replacement.commit())
            }
            (Some(old), None) => Box::new(move || {
                holds(&path, old).then_some(()).ok_or(Refusal::Changed)?;
                Ok(fs::remove_file(&path)?)
            }),
            (None, new) => Box::new(move || create(&path, new.unwrap_or_default())),
        })
    }
}

/// Refuses a path that is taken, or that leads through a symlink.
fn create(path: &Path, content: &[u8]) -> Result<(), Refusal> {
    if path.symlink_metadata().is_ok() || path.ancestors().any(Path::is_symlink) {
        return Err(Refusal::Changed);
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.write_all(content)?;
    Ok(file.persist_noclobber(path).map(drop).map_err(io::Error::from)?)
}

/// New content, complete on disk beside the file that it will replace.
struct Replacement<'a> {
    path: PathBuf,
    temporary: TempPath,
    expected: &'a [u8],
    content: &'a [u8],
}

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("it changed after it was read")]
    Changed,
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl<'a> Replacement<'a> {
    /// `path` must be absolute, and is refused if it leads through a symlink.
    fn prepare(path: &Path, expected: &'a [u8], content: &'a [u8]) -> Result<Self, Refusal> {
        if !holds(path, expected) || path.canonicalize()? != path {
            return Err(Refusal::Changed);
        }
        let original = fs::metadata(path)?;
        let folder = path.parent().unwrap_or(path);
        let mut file =
            tempfile::Builder::new().prefix(".rulewarden-").suffix(".tmp").tempfile_in(folder)?;
        file.write_all(content)?;
        // Only root may give a file away, but a member of its group may keep that.
        _ = fchown(&file, Some(original.uid()), Some(original.gid()))
            .or_else(|_| fchown(&file, None, Some(original.gid())));
        file.as_file().set_permissions(original.permissions())?;
        file.as_file().sync_all()?;
        Ok(Self { path: path.to_owned(), temporary: file.into_temp_path(), expected, content })
    }

    fn commit(self) -> Result<(), Refusal> {
        if !holds(&self.path, self.expected) {
            return Err(Refusal::Changed);
        }
        self.put_in_place()
    }

    /// A save can land between any check and a rename. An exchange keeps what it displaces, so
    /// that can be checked afterwards, and put back.
    fn put_in_place(self) -> Result<(), Refusal> {
        match exchange(&self.temporary, &self.path) {
            Ok(()) if holds(&self.temporary, self.expected) => Ok(()),
            Ok(()) => Err(self.take_back()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Refusal::Changed),
            // Not every file system can exchange.
            Err(_) => Ok(self.temporary.persist(&self.path).map_err(io::Error::from)?),
        }
    }

    fn take_back(mut self) -> Refusal {
        if exchange(&self.temporary, &self.path).is_ok() && holds(&self.temporary, self.content) {
            return Refusal::Changed;
        }
        self.temporary.disable_cleanup(true);
        let kept = self.temporary.display();
        io::Error::other(format!("two saves raced with the repair; one is kept as `{kept}`")).into()
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file() -> (tempfile::TempDir, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().canonicalize().unwrap().join("kb.lp");
        fs::write(&path, "read").unwrap();
        (folder, path)
    }

    #[test]
    fn a_save_before_the_commit_is_kept() {
        let (folder, path) = file();
        let replacement = Replacement::prepare(&path, b"read", b"repaired").unwrap();
        fs::write(&path, "save").unwrap();
        assert!(matches!(replacement.commit(), Err(Refusal::Changed)));
        assert_eq!(fs::read(&path).unwrap(), b"save");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_save_after_the_last_check_is_put_back() {
        let (folder, path) = file();
        let replacement = Replacement::prepare(&path, b"read", b"repaired").unwrap();
        fs::write(&path, "save").unwrap();
        assert!(matches!(replacement.put_in_place(), Err(Refusal::Changed)));
        assert_eq!(fs::read(&path).unwrap(), b"save");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_deleted_file_is_not_brought_back() {
        let (_folder, path) = file();
        let replacement = Replacement::prepare(&path, b"read", b"repaired").unwrap();
        fs::remove_file(&path).unwrap();
        assert!(matches!(replacement.commit(), Err(Refusal::Changed)));
        assert!(!path.exists());
    }

    #[test]
    fn a_file_that_became_a_link_is_refused() {
        let (_folder, path) = file();
        let link = path.with_file_name("link.lp");
        std::os::unix::fs::symlink(&path, &link).unwrap();
        assert!(matches!(Replacement::prepare(&link, b"read", b"new"), Err(Refusal::Changed)));
    }
}
