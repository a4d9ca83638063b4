//! Paths as reports and patches give them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path};
use std::{fmt, sync::Arc};

/// A path from the root, with `/` between its parts. The root itself is the empty path, and only
/// what the user names outside the root starts with `..`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RelPath {
    text: Arc<str>,
    /// The real name, where that is not UTF-8.
    raw: Option<Arc<[u8]>>,
}

impl RelPath {
    pub fn new(path: &str) -> Self {
        Self { text: path.into(), raw: None }
    }

    pub fn from_bytes(path: &[u8]) -> Self {
        match str::from_utf8(path) {
            Ok(path) => Self::new(path),
            Err(_) => Self { text: String::from_utf8_lossy(path).into(), raw: Some(path.into()) },
        }
    }

    /// `path` must be relative, and hold no `.` part.
    pub fn from_path(path: &Path) -> Self {
        Self::from_bytes(path.as_os_str().as_bytes())
    }

    /// The way from `root` to `path`. Both must be absolute, and hold no `..`.
    pub fn between(root: &Path, path: &Path) -> Self {
        let shared = root.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let up = root.components().skip(shared).map(|_| Component::ParentDir);
        Self::from_path(&up.chain(path.components().skip(shared)).collect::<std::path::PathBuf>())
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The name as git and the file system have it.
    pub fn as_bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.text.as_bytes())
    }

    pub fn as_path(&self) -> &Path {
        Path::new(OsStr::from_bytes(self.as_bytes()))
    }

    pub fn is_root(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_outside_root(&self) -> bool {
        self.as_path().starts_with("..")
    }

    /// Whether this is `folder`, or lies below it.
    pub fn is_within(&self, folder: &Self) -> bool {
        self.as_path().strip_prefix(folder.as_path()).is_ok_and(|rest| !rest.starts_with(".."))
    }

    /// The rest of the path, if it lies below `folder`.
    pub fn within(&self, folder: &Self) -> Self {
        match self.as_path().strip_prefix(folder.as_path()) {
            Ok(rest) if !folder.is_root() => Self::from_path(rest),
            _ => self.clone(),
        }
    }

    pub fn folder(&self) -> Self {
        self.as_path().parent().map(Self::from_path).unwrap_or_default()
    }

    /// Appends a relative path. Each `..` in it takes a part off.
    pub fn join(&self, path: impl AsRef<Path>) -> Self {
        let mut joined = self.as_path().to_owned();
        for part in path.as_ref().components() {
            match part {
                Component::ParentDir if joined.file_name().is_some() => _ = joined.pop(),
                Component::ParentDir | Component::Normal(_) => joined.push(part),
                Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
            }
        }
        Self::from_path(&joined)
    }
}

impl fmt::Display for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl serde::Serialize for RelPath {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_outside_the_root_climb() {
        let path = RelPath::between(Path::new("/a/b"), Path::new("/a/c/kb.lp"));
        assert_eq!(path.as_str(), "../c/kb.lp");
        assert!(path.is_outside_root() && !path.is_within(&RelPath::default()));
        assert_eq!(path.folder().join("../../x.lp").as_str(), "../../x.lp");
    }

    #[test]
    fn a_folder_holds_only_whole_parts() {
        assert!(RelPath::new("kb/a.lp").is_within(&RelPath::new("kb")));
        assert!(!RelPath::new("kb2/a.lp").is_within(&RelPath::new("kb")));
    }
}
