//! Snapshots to versions: which files count, what they include, and under which configuration.

mod change;
mod dormant;
mod includes;
mod members;
mod parsed;
mod selection;
mod slips;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

pub(crate) use change::Change;
pub(crate) use includes::include_folders;
use parsed::Parsed;
pub(crate) use selection::Selection;
pub(crate) use slips::protected_heads_in;

use crate::app::cache::Cache;
use crate::app::fatal::Fatal;
use crate::app::source::{self, Miss, Snapshot, Workspace};
use crate::program::config::{self, Binding, Config};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{File, Member, Memo, RelPath, Version};
use crate::syntax::text::Position;

/// Loads versions. Content that a version still holds is not parsed again: the next version
/// shares it.
#[derive(Default)]
pub(crate) struct Loader {
    /// Stands in for each version's own configuration.
    config: Option<Arc<Config>>,
    /// From `-c`.
    pub overrides: Vec<Binding>,
    pub cache: Arc<Cache>,
    parsed: Parsed,
}

impl Loader {
    /// Reads each version under this file from now on, and not under its own configuration.
    pub fn configure(&mut self, workspace: &Workspace, file: &Path) -> Result<(), Fatal> {
        let (path, bytes) = named_config(workspace, file)?;
        self.config = Some(Arc::new(Config::parse(&path, bytes).map_err(Fatal)?));
        Ok(())
    }

    /// The configuration that this snapshot is read under.
    fn config(&self, snapshot: &Snapshot<'_>) -> Result<Arc<Config>, Fatal> {
        self.config_in(snapshot, &RelPath::default())
    }

    /// The same for a snapshot of `folder`.
    fn config_in(&self, snapshot: &Snapshot<'_>, folder: &RelPath) -> Result<Arc<Config>, Fatal> {
        if let Some(config) = &self.config {
            return Ok(config.clone());
        }
        let path = folder.join(config::FILE_NAME);
        let Some(bytes) = config_bytes(snapshot, &path)? else { return Ok(Arc::default()) };
        Ok(Arc::new(Config::parse(&path, bytes).map_err(Fatal)?))
    }

    /// Fails only on a bad configuration. Other faults are the version's diagnostics.
    pub fn version(
        &mut self,
        snapshot: &Snapshot<'_>,
        selection: &Selection,
    ) -> Result<Version, Fatal> {
        Ok(self.version_under(self.config(snapshot)?, snapshot, selection))
    }

    pub fn version_under(
        &mut self,
        config: Arc<Config>,
        snapshot: &Snapshot<'_>,
        selection: &Selection,
    ) -> Version {
        self.parsed.evict();
        let mut version =
            members::load(snapshot, self.overridden(config), selection, &mut self.parsed);
        version.memo = Memo::new(self.cache.clone());
        tracing::info!("loaded {} files", version.members.len());
        version
    }

    /// The configuration with the values of `-c`.
    pub fn overridden(&self, mut config: Arc<Config>) -> Arc<Config> {
        if config.overrides != self.overrides {
            Arc::make_mut(&mut config).overrides.clone_from(&self.overrides);
        }
        config
    }

    /// A version, without reading the files that are known to be `unchanged`.
    pub fn version_reusing<'a>(
        &mut self,
        config: Arc<Config>,
        snapshot: &Snapshot<'_>,
        selection: &Selection,
        unchanged: impl Iterator<Item = &'a Member>,
    ) -> Version {
        self.parsed
            .unchanged
            .extend(unchanged.map(|known| (known.path.clone(), known.file.clone())));
        let version = self.version_under(config, snapshot, selection);
        self.parsed.unchanged.clear();
        version
    }

    /// One file for each of these contents.
    pub fn files(&mut self, contents: Vec<Vec<u8>>) -> Vec<Arc<File>> {
        self.parsed.evict();
        contents.into_iter().map(|bytes| self.parsed.file(bytes)).collect()
    }
}

/// The place and the content of the file that `--config` names.
pub(crate) fn named_config(
    workspace: &Workspace,
    file: &Path,
) -> Result<(RelPath, Vec<u8>), Fatal> {
    let path = workspace.locate(file).map_err(|error| Fatal::at_path("read", file, error))?;
    let bytes = source::read_file(file).map_err(|error| Fatal::at_path("read", file, error))?;
    Ok((path, bytes))
}

/// The snapshot's own configuration, if it has one. Errors call it `path`.
pub(crate) fn config_bytes(
    snapshot: &Snapshot<'_>,
    path: &RelPath,
) -> Result<Option<Vec<u8>>, Fatal> {
    let bytes = match snapshot.file(&RelPath::new(config::FILE_NAME)) {
        Ok(entry) => snapshot.read(&entry).map_err(|error| error.to_string()),
        Err(Miss::Absent) => return Ok(None),
        Err(Miss::Outside) => {
            Err("it links to a place outside the root; name that with `--config`".into())
        }
        Err(Miss::Unreadable(error)) => Err(error.to_string()),
    };
    bytes.map(Some).map_err(|cause| Fatal(vec![unreadable(path, cause)]))
}

/// A note on a configuration in `folder`, or above it, that someone may take to be in force.
pub(crate) fn overlooked_config(
    snapshot: &Snapshot<'_>,
    folder: &RelPath,
    config: &Config,
) -> Option<Diagnostic> {
    let folders = folder.as_path().ancestors().map(RelPath::from_path);
    let mut places =
        folders.filter(|folder| !folder.is_root()).map(|up| up.join(config::FILE_NAME));
    let (path, entry) = places.find_map(|path| Some((path.clone(), snapshot.file(&path).ok()?)))?;
    let is_used = config.path.as_ref().is_some_and(|used| *used == path || *used == entry.path);
    let message = "this file has no effect, since only the root's is read; move it there, or name \
                   it with `--config`. Either way, its patterns start at the root";
    (!is_used).then(|| Diagnostic::at(Level::Note, &path, Position::START, message))
}

fn unreadable(path: &RelPath, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::at(Level::Error, path, Position::START, format!("cannot read this file: {cause}"))
}
