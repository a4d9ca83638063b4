//! The versions that each form of review compares.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::{Loader, Selection};
use crate::app::fatal::Fatal;
use crate::app::source::{Miss, ObjectId, ReadError, Repo, Snapshot, Workspace};
use crate::program::config::{self, Config, Globs};
use crate::program::diagnostic::Level;
use crate::program::{RelPath, Version};

/// A version, and those that it is compared with.
#[derive(Clone)]
pub(crate) struct Change {
    pub new: Version,
    /// None for a check. Before the first commit, it is one empty version.
    pub parents: Vec<Version>,
}

impl Change {
    /// A version with nothing to compare it with.
    pub fn check(new: Version) -> Self {
        Self { new, parents: Vec::new() }
    }
}

impl Loader {
    /// The work tree or the index, against `HEAD` and whatever is being merged into it.
    pub fn uncommitted(
        &mut self,
        repo: &Repo,
        snapshot: &Snapshot<'_>,
        selection: &Selection,
    ) -> Result<Change, Fatal> {
        let new = self.version(snapshot, selection)?;
        Ok(Change { parents: self.parents(repo, &new, selection)?, new })
    }

    /// What an uncommitted version is compared with.
    pub fn parents(
        &mut self,
        repo: &Repo,
        new: &Version,
        selection: &Selection,
    ) -> Result<Vec<Version>, Fatal> {
        self.versions_at(repo, &repo.parents()?, new, selection)
    }

    fn versions_at(
        &mut self,
        repo: &Repo,
        commits: &[ObjectId],
        new: &Version,
        selection: &Selection,
    ) -> Result<Vec<Version>, Fatal> {
        let parents = commits.iter().map(|commit| self.earlier(repo, commit, new, selection));
        let mut parents = parents.collect::<Result<Vec<_>, _>>()?;
        if parents.is_empty() {
            parents.push(Version { config: new.config.clone(), ..Version::default() });
        }
        Ok(parents)
    }

    /// What `git commit` would record.
    pub fn staged(&mut self, repo: &Repo) -> Result<Change, Fatal> {
        self.uncommitted(repo, &Snapshot::index(repo)?, &Selection::root())
    }

    /// `head` against its merge base with `base`, as a pull request shows it.
    pub fn branch(
        &mut self,
        repo: &Repo,
        base: &ObjectId,
        head: &ObjectId,
    ) -> Result<Change, Fatal> {
        self.between(repo, &[repo.merge_base(base, head)?], head)
    }

    /// A commit or a tree against these commits. With none, all of it is new.
    pub fn between(
        &mut self,
        repo: &Repo,
        parents: &[ObjectId],
        head: &ObjectId,
    ) -> Result<Change, Fatal> {
        let new = self.version(&Snapshot::commit(repo, head)?, &Selection::root())?;
        Ok(Change { parents: self.versions_at(repo, parents, &new, &Selection::root())?, new })
    }

    fn earlier(
        &mut self,
        repo: &Repo,
        commit: &ObjectId,
        new: &Version,
        selection: &Selection,
    ) -> Result<Version, Fatal> {
        let snapshot = Snapshot::commit(repo, commit)?;
        // A broken configuration must not stop the commit that mends it.
        let config = self.config(&snapshot).or_else(|_| {
            check_supplied(&snapshot, &RelPath::new(config::FILE_NAME)).map(|()| new.config.clone())
        })?;
        let old = self.version_under(config, &snapshot, selection);
        // Nor must an old file that is too large. But one that git lacks would make its conflicts new.
        let unread_anyway = unread(new);
        unread(&old)
            .difference(&unread_anyway)
            .try_for_each(|path| check_supplied(&snapshot, path))?;
        Ok(old)
    }

    /// Two files, or two folders.
    pub fn copies(
        &mut self,
        workspace: &Workspace,
        old: &Path,
        new: &Path,
    ) -> Result<Change, Fatal> {
        let (old, new) = (Side::of(workspace, old)?, Side::of(workspace, new)?);
        if old.selection.files.len() != new.selection.files.len() {
            return Err(Fatal::new(
                "`--old` and `--new` take two files or two folders, and not one of each",
            ));
        }
        let config = self.config_in(&new.snapshot, &new.folder)?;
        let old_config =
            self.config_in(&old.snapshot, &old.folder).unwrap_or_else(|_| config.clone());
        let new = new.load(self, config);
        Ok(Change { parents: vec![old.load(self, old_config)], new })
    }
}

fn unread(version: &Version) -> BTreeSet<&RelPath> {
    let errors = version.diagnostics.iter().filter(|found| found.level == Level::Error);
    errors.filter_map(|error| error.file.as_ref()).collect()
}

/// Fails if the old version has the file, and git cannot give its content.
fn check_supplied(old: &Snapshot<'_>, path: &RelPath) -> Result<(), Fatal> {
    match old.file(path).map(|entry| old.read(&entry)) {
        Ok(Err(ReadError::Git(cause))) | Err(Miss::Unreadable(ReadError::Git(cause))) => {
            Err(Fatal::new(format!("cannot read the old version of `{path}`: {cause}")))
        }
        _ => Ok(()),
    }
}

/// A file or a folder that is a version of its own.
struct Side {
    /// The root of its configuration and its includes.
    folder: RelPath,
    snapshot: Snapshot<'static>,
    selection: Selection,
}

impl Side {
    fn of(workspace: &Workspace, path: &Path) -> Result<Self, Fatal> {
        let place = workspace.locate(path).map_err(|error| Fatal::at_path("read", path, error))?;
        let on_disk = |folder: &RelPath| {
            let folder = workspace.root().join(folder.as_path());
            folder.canonicalize().unwrap_or(folder)
        };
        let (folder, selection) = if path.is_dir() {
            (place, Selection::root())
        } else {
            let own = place.is_outside_root()
                || on_disk(&place.folder()).join(config::FILE_NAME).exists();
            let folder = if own { place.folder() } else { RelPath::default() };
            let file = RelPath::between(folder.as_path(), place.as_path());
            (folder, Selection { files: vec![file], folders: Vec::new() })
        };
        Ok(Self { snapshot: Snapshot::folder(&on_disk(&folder)), folder, selection })
    }

    fn load(self, loader: &mut Loader, config: Arc<Config>) -> Version {
        let mut config = Arc::unwrap_or_clone(config);
        // A file's programs could hold the other version too, so it brings no other file.
        let programs =
            (!self.selection.covers_root()).then(|| std::mem::take(&mut config.programs));
        // That leaves only the instances to be found.
        let include = programs.as_ref().map(|_| config.include.replace(Globs::default()));
        let mut version = loader.version_under(config.into(), &self.snapshot, &self.selection);

        let config = Arc::make_mut(&mut version.config);
        config.programs.extend(programs.into_iter().flatten());
        config.include = include.unwrap_or(config.include.take());
        config.anchor(&self.folder);
        let members = version.members.iter_mut().map(|member| &mut member.path);
        let places = version.diagnostics.iter_mut().filter_map(|found| found.file.as_mut());
        for path in members.chain(places.filter(|path| Some(&**path) != config.path.as_ref())) {
            *path = self.folder.join(path.as_path());
        }
        let from_root = |path: RelPath| self.folder.join(path.as_path());
        let links = std::mem::take(&mut version.links).into_iter();
        version.links = links.map(|(link, target)| (from_root(link), from_root(target))).collect();
        version
    }
}
