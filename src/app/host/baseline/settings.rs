//! A configuration, with the bytes that it is stored as.

use std::path::Path;
use std::sync::Arc;

use crate::app::fatal::Fatal;
use crate::app::load::{self};
use crate::app::source::{Snapshot, Workspace};
use crate::program::RelPath;
use crate::program::config::{self, Config};

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub config: Arc<Config>,
    /// `None` where there is no file.
    pub bytes: Option<Arc<[u8]>>,
}

impl Settings {
    /// From the file that `--config` names, else from the root.
    pub fn read(workspace: &Workspace, named: Option<&Path>) -> Result<Self, Fatal> {
        let Some(file) = named else {
            let path = RelPath::new(config::FILE_NAME);
            let bytes = load::config_bytes(&Snapshot::folder(workspace.root()), &path)?;
            return bytes.map_or(Ok(Self::default()), |bytes| Self::parse(&path, bytes));
        };
        let (path, bytes) = load::named_config(workspace, file)?;
        Self::parse(&path, bytes)
    }

    pub fn parse(path: &RelPath, bytes: Vec<u8>) -> Result<Self, Fatal> {
        let config = Config::parse(path, bytes.clone()).map_err(Fatal)?;
        Ok(Self { config: config.into(), bytes: Some(bytes.into()) })
    }
}
