//! The files and folders that a command was asked about.

use std::path::PathBuf;

use crate::app::fatal::Fatal;
use crate::app::source::Workspace;
use crate::program::RelPath;

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Read whatever their names.
    pub files: Vec<RelPath>,
    /// Searched for rule files.
    pub folders: Vec<RelPath>,
}

impl Selection {
    pub fn root() -> Self {
        Self { files: Vec::new(), folders: vec![RelPath::default()] }
    }

    /// Paths from the command line. With none, it is the root.
    pub fn of(workspace: &Workspace, paths: &[PathBuf]) -> Result<Self, Fatal> {
        let mut selection = if paths.is_empty() { Self::root() } else { Self::default() };
        for path in paths {
            let place =
                workspace.locate(path).map_err(|error| Fatal::at_path("read", path, error))?;
            if path.is_dir() { &mut selection.folders } else { &mut selection.files }.push(place);
        }
        Ok(selection)
    }

    pub(super) fn covers_root(&self) -> bool {
        self.folders.iter().any(RelPath::is_root)
    }
}
