//! Which places to watch, and which changes there matter. A log or an editor's swap file in the
//! folder must neither start a review nor put one off.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::batch::Touch;
use super::monitor::Target;
use crate::app::load;
use crate::app::source::STATE_FOLDER;
use crate::program::config::Config;
use crate::program::{RelPath, Version};

#[derive(Default)]
pub(crate) struct Interest {
    root: PathBuf,
    config: Arc<Config>,
    /// Those that are searched for rule files.
    folders: BTreeSet<PathBuf>,
    /// Files that count whatever their names: what is included or linked to, or would be.
    files: BTreeSet<PathBuf>,
    /// Paths on which everything depends: the way to the folder, and the configuration.
    anchors: BTreeSet<PathBuf>,
}

impl Interest {
    pub fn new(root: &Path, config: Arc<Config>) -> Self {
        Self { root: root.to_owned(), config, ..Self::default() }
    }

    pub fn add_folder(&mut self, folder: &RelPath) {
        let path = self.root.join(folder.as_path()).components().collect();
        self.folders.insert(path);
    }

    pub fn add_anchor(&mut self, path: &Path) {
        self.anchors.extend(ways_to(path));
    }

    /// For a rule file's name that is a link, which may lead nowhere yet.
    pub fn add_link(&mut self, link: &RelPath) {
        if let Ok(target) = self.root.join(link.as_path()).read_link() {
            self.add_file(&link.folder(), &target);
        }
    }

    pub fn add_members(&mut self, version: &Version) {
        for member in &version.members {
            self.files.insert(self.root.join(member.path.as_path()));
            for include in &member.file.includes {
                for folder in load::include_folders(&member.path) {
                    self.add_file(&folder, Path::new(&include.path));
                }
            }
        }
    }

    fn add_file(&mut self, folder: &RelPath, path: &Path) {
        let place = match path.strip_prefix(&self.root) {
            Ok(inner) => RelPath::default().join(inner),
            Err(_) => folder.join(path),
        };
        if !place.is_outside_root() && !place.is_root() {
            self.files.insert(self.root.join(place.as_path()));
        }
    }

    pub fn targets(&self) -> impl Iterator<Item = Target> {
        let is_covered =
            |path: &&PathBuf| path.parent().is_some_and(|up| self.folders.contains(up));
        let strays = self.files.iter().filter(move |path| !is_covered(path));
        let inner = |path: &&Path| *path != self.root && path.starts_with(&self.root);
        let ways = strays.flat_map(move |path| path.ancestors().take_while(inner));
        // A watch through a link would take over that of the folder that it leads to.
        let is_real = |path: &&Path| {
            path.parent().is_some_and(|up| up.canonicalize().is_ok_and(|real| real == up))
        };
        let entries = ways.chain(self.anchors.iter().map(PathBuf::as_path)).filter(is_real);
        let entries = entries.map(|path| Target::Entry(path.to_owned()));
        self.folders.iter().cloned().map(Target::Folder).chain(entries)
    }

    pub fn touch(&self, path: &Path) -> Option<Touch> {
        let leads_to = |places: &BTreeSet<PathBuf>| {
            places.range(path.to_owned()..).next().is_some_and(|place| place.starts_with(path))
        };
        if leads_to(&self.anchors) || leads_to(&self.folders) {
            return Some(Touch::Layout);
        }
        let place = RelPath::from_path(path.strip_prefix(&self.root).ok()?);
        if place.as_path().iter().any(|part| part == STATE_FOLDER) {
            return None;
        }
        let is_searched = path.parent().is_some_and(|folder| self.folders.contains(folder));
        let is_file = self.files.contains(path) || (is_searched && self.config.covers(&place));
        // `is_dir` follows links, since rule files may be reached through one.
        let is_layout = path.ends_with(".gitignore")
            || (is_searched && path.is_dir())
            || (!is_file && leads_to(&self.files));
        if is_layout { Some(Touch::Layout) } else { is_file.then_some(Touch::File(place)) }
    }
}

/// Each name whose replacement would make `path` mean something else, as a watch reports it:
/// itself, the links on the way, and what it leads to.
fn ways_to(path: &Path) -> impl Iterator<Item = PathBuf> {
    let steps = path.ancestors().filter(move |step| *step == path || step.is_symlink());
    let real = |step: &Path| Some(step.parent()?.canonicalize().ok()?.join(step.file_name()?));
    steps.filter_map(real).chain(path.canonicalize())
}
