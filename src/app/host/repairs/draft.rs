//! A version with repairs that are not on disk yet.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::analysis::policy::{Place, Repair};
use crate::analysis::report::{Edit, Fate, Finding, HeldBack, Proposal, Report, Rule, Status};
use crate::app::load::{Loader, Selection};
use crate::app::report::patch;
use crate::app::source::{Miss, Snapshot, Workspace};
use crate::program::vocabulary::Id;
use crate::program::{File, RelPath, Version};
use crate::syntax::span::Span;
use crate::syntax::text::{self, Text};

/// Cheap to clone, so that a repair can be tried on a copy.
#[derive(Clone, Default)]
pub(crate) struct Draft {
    /// `None` for a version that need not be on disk, and that is never saved.
    root: Option<Arc<Path>>,
    version: Version,
    /// What the version was loaded from.
    pub selection: Selection,
    /// By the path that holds the content, which no link leads through.
    files: BTreeMap<RelPath, Edited>,
    /// For each member that was edited, its key in `files`.
    targets: BTreeMap<RelPath, RelPath>,
    pub(super) steps: Vec<Arc<Step>>,
    /// Why the policy left each conflict that it did.
    pub(super) held_back: FxHashMap<Lineage, HeldBack>,
    /// Once it is saved, the number of each step, and the patch that undoes it.
    pub records: Vec<(u32, RelPath)>,
}

#[derive(Clone)]
pub(crate) struct Edited {
    /// `None` for a file that a repair brings into being.
    pub original: Option<Arc<Text>>,
    pub text: Arc<Text>,
    /// In the order in which they were made.
    splices: Vec<Splice>,
}

#[derive(Clone, Copy)]
struct Splice {
    start: u32,
    removed: u32,
    inserted: u32,
}

/// One repair, and its diff against the text that the steps before it left.
pub(crate) struct Step {
    pub repair: Repair,
    pub diff: Vec<u8>,
}

/// Names a conflict by where its statements stood before any repair. Unlike an id, that stays the
/// same when one of them is edited.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Lineage {
    Conflict(Vec<Place>),
    /// Two instances can fail on the same statements.
    Failure(Id),
}

impl Draft {
    /// `root` must be absolute, and free of symlinks.
    pub fn new(root: &Path, version: &Version) -> Self {
        Self { root: Some(root.into()), ..Self::imagined(version) }
    }

    /// Only to see what repairs would do: each file counts as one that can be written.
    pub fn imagined(version: &Version) -> Self {
        Self { version: version.clone(), selection: Selection::root(), ..Self::default() }
    }

    pub(super) fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// With all repairs so far.
    pub fn version(&self) -> &Version {
        &self.version
    }

    pub fn repairs(&self) -> impl ExactSizeIterator<Item = &Repair> {
        self.steps.iter().map(|step| &step.repair)
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn files(&self) -> &BTreeMap<RelPath, Edited> {
        &self.files
    }

    /// The file that a write to `path` would change. The error says why there is none.
    pub fn target(&self, path: &RelPath) -> Result<RelPath, String> {
        let Some(root) = self.root() else { return Ok(path.clone()) };
        let found = Snapshot::folder(root).file(path);
        found.map(|entry| entry.path).map_err(|miss| match miss {
            Miss::Absent => format!(
                "`{path}` is not on disk; if a sparse checkout leaves it out, add its folder with \
                 `git sparse-checkout add`"
            ),
            Miss::Outside => format!(
                "`{path}` lies outside the root, where nothing is written; run rulewarden in the \
                 folder that holds the file"
            ),
            Miss::Unreadable(cause) => format!("`{path}` cannot be read: {cause}"),
        })
    }

    /// Makes repairs that were worked out for the current version. On an error, drop the draft.
    pub fn apply(&mut self, repairs: &[Repair]) -> Result<(), String> {
        // From the end of each file, so that the line that a patch names is the rule's own.
        let mut repairs: Vec<_> = repairs.iter().collect();
        repairs.sort_by_key(|repair| (&repair.rule().file, Reverse(repair.rule().span)));
        let (mut bases, mut done) = (BTreeMap::new(), BTreeSet::new());
        for repair in repairs {
            // A link may have brought the same file in under a second name.
            if !done.insert((self.edited_by(&repair.edits[0])?, repair.rule().span)) {
                continue;
            }
            let mut before = BTreeMap::new();
            for edit in &repair.edits {
                let target = self.edited_by(edit)?;
                let file = self.files.entry(target.clone()).or_insert_with(|| Edited::before(edit));
                let base = bases.entry(target.clone()).or_insert_with(|| file.clone());
                before.entry(target.clone()).or_insert_with(|| file.clone());
                file.edit(edit, base).map_err(|why| format!("`{target}` {why}"))?;
            }
            let diff = before.iter().flat_map(|(path, before)| {
                let is_absent = before.original.is_none() && before.splices.is_empty();
                diff(path, (!is_absent).then(|| before.text.bytes()), self.files[path].text.bytes())
            });
            self.steps.push(Arc::new(Step { repair: repair.clone(), diff: diff.collect() }));
        }
        let mut is_whole = true;
        for (target, base) in bases {
            is_whole &= self.swap_in(&target, &base.text)?;
        }
        if is_whole { Ok(()) } else { self.reload() }
    }

    fn edited_by(&self, edit: &Edit) -> Result<RelPath, String> {
        if edit.creates_file { Ok(edit.old.file.clone()) } else { self.target(&edit.old.file) }
    }

    /// Gives the members that were `old` their new text. False if more than that has changed.
    fn swap_in(&mut self, target: &RelPath, old: &Text) -> Result<bool, String> {
        let file = Arc::new(File::parse(Text::decode(self.files[target].text.bytes().to_vec())));
        let members = self.version.members.iter().enumerate();
        let names: Vec<_> = members
            .filter(|(_, member)| member.file.text.bytes() == old.bytes())
            .filter(|(_, member)| self.target(&member.path).is_ok_and(|path| path == *target))
            .map(|(index, _)| index)
            .collect();
        let mut is_all = !names.is_empty();
        for index in names {
            let member = &mut self.version.members[index];
            if file.errors.len() > member.file.errors.len() {
                return Err(format!("the edit would break the statements of `{target}`"));
            }
            let [old, new] =
                [&member.file, &file].map(|own| own.includes.iter().map(|at| &at.path));
            is_all &= old.eq(new);
            member.file = file.clone();
            self.targets.insert(member.path.clone(), target.clone());
        }
        Ok(is_all)
    }

    /// A revert can bring back a file or an `#include`, and then other files count.
    fn reload(&mut self) -> Result<(), String> {
        let root = self.root().ok_or("the edit changes which files are read")?;
        let workspace = Workspace::containing(root).map_err(|error| error.to_string())?;
        let mut snapshot = workspace.work_tree();
        for (path, file) in &self.files {
            snapshot.supply(path.clone(), file.text.bytes().to_vec());
        }
        let config = self.version.config.clone();
        let mut loader = Loader::default();
        loader.overrides.clone_from(&config.overrides);
        self.version = loader.version_under(config, &snapshot, &self.selection);
        Ok(())
    }

    /// Where a rule of the current version stood at first. Copies share the place of the rule
    /// that they came from.
    pub fn origin(&self, rule: &Rule) -> Place {
        let edited = self.targets.get(&rule.file).and_then(|target| self.files.get(target));
        let splices = edited.into_iter().flat_map(|edited| edited.splices.iter().rev());
        let offset = splices.fold(rule.span.start, |offset, splice| {
            match offset.checked_sub(splice.start + splice.inserted) {
                Some(beyond) => splice.start + splice.removed + beyond,
                None => offset.min(splice.start),
            }
        });
        Place { file: rule.file.clone(), offset }
    }

    pub fn lineage(&self, finding: &Finding) -> Lineage {
        match finding.failure() {
            Some(_) => Lineage::Failure(finding.id),
            None => {
                Lineage::Conflict(finding.statements.iter().map(|own| self.origin(own)).collect())
            }
        }
    }

    /// All repairs as one patch.
    pub fn diff(&self) -> Vec<u8> {
        self.diff_of(Text::bytes)
    }

    /// The same for a person, in whatever encoding the files are.
    pub fn decoded_diff(&self) -> Vec<u8> {
        self.diff_of(|text| text.as_str().as_bytes())
    }

    fn diff_of(&self, content: fn(&Text) -> &[u8]) -> Vec<u8> {
        let of_file = |(path, file): (_, &Edited)| {
            diff(path, file.original.as_deref().map(content), content(&file.text))
        };
        self.files.iter().flat_map(of_file).collect()
    }

    /// Completes a report on the current version: what the policy held back, the proposals that
    /// were taken, and their conflicts as `resolved`, at their places from before the repair.
    pub fn annotate(&self, report: &mut Report) {
        for finding in report.findings.iter_mut().filter(|finding| finding.blocks) {
            finding.held_back = self.held_back.get(&self.lineage(finding)).cloned();
        }
        let taken = self.repairs().enumerate().flat_map(|(step, repair)| {
            let patch = self.records.get(step).map(|(_, path)| path.to_string());
            let fate = if patch.is_some() { Fate::Applied } else { Fate::WouldApply };
            let own = repair.proposals.iter().cloned();
            own.map(move |proposal| Proposal { fate, patch: patch.clone(), ..proposal })
        });
        report.proposals.splice(..0, taken);
        let resolved = self.repairs().flat_map(|repair| repair.findings.clone());
        let resolved =
            resolved.map(|old| Finding { status: Status::Resolved, blocks: false, ..old });
        report.findings.extend(resolved);
    }
}

impl Edited {
    fn before(edit: &Edit) -> Self {
        let text = edit.old.source.clone();
        Self { original: (!edit.creates_file).then(|| text.clone()), text, splices: Vec::new() }
    }

    /// `edit` was worked out for `base`, an earlier state. The error follows the file's name.
    fn edit(&mut self, edit: &Edit, base: &Self) -> Result<(), &'static str> {
        if base.text.bytes() != edit.old.source.bytes() {
            return Err("has changed since the repair was made");
        }
        let Span { mut start, mut end } = edit.old.span;
        for splice in &self.splices[base.splices.len()..] {
            if start >= splice.start + splice.removed {
                [start, end] = [start, end].map(|at| at - splice.removed + splice.inserted);
            } else if end > splice.start {
                return Err("would be edited twice in one place");
            }
        }
        let moved = text::Edit { span: Span { start, end }, ..edit.of_text() };
        self.text = Arc::new(Text::decode(self.text.edited(&moved)));
        let inserted = edit.replacement.len() as u32;
        self.splices.push(Splice { start, removed: end - start, inserted });
        Ok(())
    }
}

fn diff(path: &RelPath, old: Option<&[u8]>, new: &[u8]) -> Vec<u8> {
    old.map_or_else(|| patch::creation(path, new), |old| patch::diff(path, old, new))
}
