//! Finds a version's files: those in scope, those that share a program with them, and what all
//! of these include.

use std::collections::BTreeMap;
use std::mem;
use std::path::Path;
use std::sync::Arc;

use super::includes::{Found, Includer};
use super::{Parsed, Selection, overlooked_config, slips, unreadable};
use crate::app::source::{Entry, Miss, Snapshot};
use crate::program::config::{Config, Located, ProgramTable};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{File, Gap, Member, RelPath, Role, Version};
use crate::syntax::text::Position;
use crate::syntax::{self, Dialect};

pub(super) fn load(
    snapshot: &Snapshot<'_>,
    config: Arc<Config>,
    selection: &Selection,
    parsed: &mut Parsed,
) -> Version {
    let mut search = Search {
        snapshot,
        config,
        roles: BTreeMap::new(),
        unread: Vec::new(),
        links: BTreeMap::new(),
        names: BTreeMap::new(),
        gaps: BTreeMap::new(),
        diagnostics: Vec::new(),
    };
    for path in &selection.files {
        search.add_found(path, snapshot.named(path), Role::Named);
    }
    for folder in &selection.folders {
        search.add_folder(folder);
    }
    if !selection.covers_root() {
        search.add_context();
    }
    search.add_protected_links();
    let in_scope = search.unread.iter().flat_map(|(path, entry)| [path, &entry.path]);
    let in_scope: Vec<_> = in_scope.cloned().collect();
    let mut version = search.read(parsed);
    if selection.covers_root() {
        version.diagnostics.extend(slips::warnings(&version, &in_scope));
        version.diagnostics.extend(unmatched_instances(&version.config, &in_scope));
    }
    version.diagnostics.sort();
    version.diagnostics.dedup();
    version
}

struct Search<'a> {
    snapshot: &'a Snapshot<'a>,
    config: Arc<Config>,
    roles: BTreeMap<RelPath, Role>,
    /// Each with the path that it is known by, which differs from its own for some links.
    unread: Vec<(RelPath, Entry)>,
    links: BTreeMap<RelPath, RelPath>,
    /// The paths by which each file was reached.
    names: BTreeMap<RelPath, Vec<RelPath>>,
    gaps: BTreeMap<RelPath, Gap>,
    diagnostics: Vec<Diagnostic>,
}

/// Why this is not the text that clingo would read, if it is not.
fn gap(entry: &Entry, file: &File, is_filtered: bool) -> Option<Gap> {
    let is_broken = !file.errors.is_empty();
    if is_broken && syntax::dialect(file.text.as_str()) == Some(Dialect::LfsPointer) {
        return Some(Gap::Pointer);
    }
    // On disk the filter has done its work, unless it is missing or locked.
    (is_filtered && (is_broken || entry.blob().is_some())).then_some(Gap::Filter)
}

impl Search<'_> {
    fn add(&mut self, path: RelPath, name: RelPath, entry: Entry, role: Role) {
        let names = self.names.entry(path.clone()).or_default();
        if !names.contains(&name) {
            names.push(name);
        }
        self.roles.entry(path).or_insert_with_key(|path| {
            self.unread.push((path.clone(), entry));
            role
        });
    }

    fn add_found(&mut self, path: &RelPath, found: Result<Entry, Miss>, role: Role) {
        match found {
            Ok(entry) => {
                // A link counts as its target, so that the rules count once and patches apply.
                // But it may bring the target into one more program.
                let mut files = self.config.programs.iter().map(|program| &program.files);
                let own = *path != entry.path
                    && files.any(|files| files.matches(path) && !files.matches(&entry.path));
                if *path != entry.path {
                    self.links.insert(path.clone(), entry.path.clone());
                }
                let known_as = if own { path.clone() } else { entry.path.clone() };
                self.add(known_as, path.clone(), entry, role);
            }
            Err(Miss::Absent) => {}
            Err(Miss::Outside) => {
                self.warn(
                    path,
                    Position::START,
                    "this link leads outside the root, so it was not read",
                );
            }
            Err(Miss::Unreadable(error)) => self.diagnostics.push(unreadable(path, error)),
        }
    }

    fn add_folder(&mut self, folder: &RelPath) {
        let listing = self.snapshot.list(folder, |path| self.config.covers(path));
        for path in &listing.paths {
            let found = if path.is_outside_root() {
                self.snapshot.named(path)
            } else {
                self.snapshot.file(path)
            };
            self.add_found(path, found, Role::InScope);
        }
        let absent: Vec<_> = listing
            .absent
            .iter()
            .filter(|path| !self.config.exclude.matches(&path.join("any")))
            .collect();
        self.diagnostics.extend(absent_submodules(&absent));
        self.gaps.extend(absent.into_iter().map(|path| (path.clone(), Gap::Submodule)));
        self.diagnostics.extend(overlooked_config(self.snapshot, folder, &self.config));
        for (path, cause) in listing.failures {
            if !self.config.exclude.matches(&path.join("any")) {
                self.warn(
                    &path,
                    Position::START,
                    format!("this folder was not searched for rule files: {cause}"),
                );
                self.gaps.insert(path, Gap::Folder);
            }
        }
    }

    /// The other files of each program that a selected file is part of, or an instance of.
    fn add_context(&mut self) {
        let config = self.config.clone();
        let has = |table: &ProgramTable, path: &RelPath| {
            table.files.matches(path) || table.declarations.has_instance(path)
        };
        let tables = config.programs.iter();
        let touched: Vec<_> =
            tables.filter(|table| self.roles.keys().any(|path| has(table, path))).collect();
        // Instances at the top level are run with every program, which must then be whole.
        let is_shared = config.declarations.instances.is_some();
        if touched.is_empty() && !is_shared {
            return;
        }
        let wanted = |path: &RelPath| {
            config.covers(path) && (is_shared || touched.iter().any(|table| has(table, path)))
        };
        for path in self.snapshot.list(&RelPath::default(), wanted).paths {
            self.add_found(&path, self.snapshot.file(&path), Role::Context);
        }
    }

    /// A link protects its target, even if the link itself is not among the files to read.
    fn add_protected_links(&mut self) {
        let protected = &self.config.policy.protected_files;
        if protected.located().is_empty() {
            return;
        }
        for path in self.snapshot.list(&RelPath::default(), |path| protected.matches(path)).paths {
            if let Ok(entry) = self.snapshot.file(&path)
                && entry.path != path
            {
                self.links.insert(path, entry.path);
            }
        }
    }

    /// Reads in rounds, each of which may bring further includes.
    fn read(mut self, parsed: &mut Parsed) -> Version {
        let mut loaded = BTreeMap::new();
        while !self.unread.is_empty() {
            let (paths, entries): (Vec<_>, Vec<_>) =
                mem::take(&mut self.unread).into_iter().unzip();
            let files = parsed.files(self.snapshot, &entries);
            let filtered = self.snapshot.filtered(&entries);
            for ((path, file), entry) in paths.into_iter().zip(files).zip(&entries) {
                match file {
                    Ok(file) => {
                        self.check_encoding(&path, &file);
                        let gap = gap(entry, &file, filtered.contains(&entry.path));
                        self.gaps.extend(gap.map(|gap| (path.clone(), gap)));
                        let includes = self.add_includes(&path, &file);
                        loaded.insert(path, (file, includes));
                    }
                    Err(error) => self.diagnostics.push(unreadable(&path, error)),
                }
            }
        }
        let paths: Vec<_> = loaded.keys().cloned().collect();
        let members = loaded.into_iter().map(|(path, (file, includes))| Member {
            role: self.roles[&path],
            includes: includes
                .into_iter()
                .map(|target| paths.binary_search(&target?).ok())
                .collect(),
            path,
            file,
        });
        let members = members.collect();
        Version {
            config: self.config,
            members,
            links: self.links,
            gaps: self.gaps,
            diagnostics: self.diagnostics,
            ..Version::default()
        }
    }

    fn check_encoding(&mut self, path: &RelPath, file: &File) {
        if let Some(name) = file.text.encoding().refused_by_clingo() {
            let message = format!(
                "this file is saved as {name}, which clingo will not read; save it as plain UTF-8"
            );
            self.warn(path, Position::START, message);
        }
        let (text, mut faults) = (&file.text, file.errors.iter().map(|error| error.at.start));
        let rest = |at: u32| text.as_str().get(at as usize..).unwrap_or_default();
        if let Some(at) = faults.find(|&at| text.encoding().has_misread(rest(at))) {
            let message = "the encoding seems to change here, to or from UTF-16, as it does when \
                           Windows PowerShell appends with `>>`; write this part again, and save \
                           the file as UTF-8";
            self.warn(path, text.position(at), message);
        }
    }

    fn add_includes(&mut self, path: &RelPath, file: &File) -> Vec<Option<RelPath>> {
        let targets = file.includes.iter().map(|include| {
            let (target, remark) = self.add_include(path, Path::new(&include.path));
            if let Some(remark) = remark {
                let message = format!("the included file \"{}\" {remark}", include.path);
                self.warn(path, file.text.position(include.span.start), message);
            }
            target
        });
        targets.collect()
    }

    /// The file, and any warning, which completes the sentence "the included file ...".
    fn add_include(
        &mut self,
        includer: &RelPath,
        target: &Path,
    ) -> (Option<RelPath>, Option<String>) {
        let file = Includer { path: includer, names: &self.names[includer] };
        let cause = match file.find(self.snapshot, target) {
            Ok(Found { entry, name, rival }) => {
                let path = entry.path.clone();
                self.add(path.clone(), name, entry, Role::Included);
                let remark = rival.map(|rival| {
                    format!(
                        "was taken to be `{path}`, but clingo may read `{rival}`, depending on \
                         the folder that it is run from; rename one of the two"
                    )
                });
                return (Some(path), remark);
            }
            Err(Miss::Absent) => file.missing(target),
            Err(Miss::Unreadable(error)) => format!("cannot be read: {error}"),
            Err(Miss::Outside) => {
                // What the user named out there is read anyway.
                let path = includer.folder().join(target);
                if target.is_relative() && path.is_outside_root() && self.roles.contains_key(&path)
                {
                    return (Some(path), None);
                }
                "is outside the root, so it was not read".into()
            }
        };
        (None, Some(cause))
    }

    fn warn(&mut self, path: &RelPath, position: Position, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::at(Level::Warning, path, position, message));
    }
}

/// Such a pattern would switch the runs off in silence.
fn unmatched_instances(config: &Config, paths: &[RelPath]) -> Vec<Diagnostic> {
    let warning = |Located { value, position }: &Located<String>| {
        let message = format!("`{value}`, under `instances`, matches no file, so it runs nothing");
        Some(Diagnostic::at(Level::Warning, config.path.as_ref()?, *position, message))
    };
    config.instances().flat_map(|entry| entry.files.unmatched(paths)).filter_map(warning).collect()
}

fn absent_submodules(paths: &[&RelPath]) -> Option<Diagnostic> {
    let names = paths.iter().map(|path| format!("`{path}`")).collect::<Vec<_>>().join(", ");
    let subject = if paths.len() == 1 {
        format!("submodule {names} is")
    } else {
        format!("submodules {names} are")
    };
    let message = format!(
        "the {subject} not checked out, so any rules there were not compared; run \
         `git submodule update --init --recursive`, or add to `exclude`"
    );
    Some(Diagnostic::at(Level::Note, paths.first()?, Position::START, message))
}
