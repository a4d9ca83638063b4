//! A version with repairs that are not on disk yet.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::analysis::policy::{Place, Repair};
use crate::analysis::report::{Fate, Finding, HeldBack, Proposal, Report, Rule, Status};
use crate::app::report::patch;
use crate::app::source::{Miss, Snapshot};
use crate::program::{File, RelPath, Version};
use crate::syntax::text::Text;

/// Cheap to clone, so that a repair can be tried on a copy.
#[derive(Clone, Default)]
pub(crate) struct Draft {
    /// `None` for a version that need not be on disk, and that is never saved.
    root: Option<Arc<Path>>,
    version: Version,
    /// By the path that holds the content, which no link leads through.
    files: BTreeMap<RelPath, Edited>,
    /// For each member that was edited, its key in `files`.
    targets: BTreeMap<RelPath, RelPath>,
    pub(super) steps: Vec<Arc<Step>>,
    /// Why the policy left each conflict that it did.
    pub(super) held_back: FxHashMap<Lineage, HeldBack>,
    /// Once it is saved, the patch that undoes each step, from the root.
    pub records: Vec<RelPath>,
}

#[derive(Clone)]
pub(crate) struct Edited {
    pub original: Arc<Text>,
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
pub(crate) struct Lineage(Vec<Place>);

impl Draft {
    /// `root` must be absolute, and free of symlinks.
    pub fn new(root: &Path, version: &Version) -> Self {
        Self { root: Some(root.into()), ..Self::imagined(version) }
    }

    /// Only to see what repairs would do: each file counts as one that can be written.
    pub fn imagined(version: &Version) -> Self {
        Self { version: version.clone(), ..Self::default() }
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

    /// Makes repairs of distinct rules of the current version. On an error, drop the draft.
    pub fn apply(&mut self, repairs: &[Repair]) -> Result<(), String> {
        let mut by_file: BTreeMap<RelPath, Vec<&Repair>> = BTreeMap::new();
        for repair in repairs {
            by_file.entry(self.target(&repair.rule.file)?).or_default().push(repair);
        }
        by_file.into_iter().try_for_each(|(target, repairs)| self.edit_file(target, repairs))
    }

    fn edit_file(&mut self, target: RelPath, mut repairs: Vec<&Repair>) -> Result<(), String> {
        let Some(source) = repairs.first().map(|repair| repair.rule.source.clone()) else {
            return Ok(());
        };
        // A link may have brought the same file in under a second name.
        let members = self.version.members.iter().enumerate();
        let names: Vec<_> = members
            .filter(|(_, member)| member.file.text.bytes() == source.bytes())
            .filter(|(_, member)| self.target(&member.path).is_ok_and(|path| path == target))
            .map(|(index, _)| index)
            .collect();
        if names.is_empty() {
            return Err(format!("`{target}` has changed since the repair was made"));
        }
        let edited = self.files.entry(target.clone()).or_insert_with(|| Edited {
            original: source.clone(),
            text: source.clone(),
            splices: Vec::new(),
        });

        // From the end of the file, so that the spans of the others stay true.
        repairs.sort_by_key(|repair| std::cmp::Reverse(repair.rule.span));
        repairs.dedup_by_key(|repair| repair.rule.span);
        let mut latest = None;
        for repair in repairs {
            let (before, span) = (latest.as_ref().unwrap_or(&*source), repair.rule.span);
            let after = Text::decode(before.edited(&repair.edit()));
            let diff = patch::diff(&target, before.bytes(), after.bytes());
            self.steps.push(Arc::new(Step { repair: repair.clone(), diff }));
            let (removed, inserted) = (span.end - span.start, repair.replacement.len() as u32);
            edited.splices.push(Splice { start: span.start, removed, inserted });
            latest = Some(after);
        }
        let Some(file) = latest.map(File::parse).map(Arc::new) else { return Ok(()) };
        edited.text = file.text.clone();
        for index in names {
            let member = &mut self.version.members[index];
            if file.errors.len() > member.file.errors.len()
                || file.includes.len() != member.includes.len()
            {
                return Err(format!("the edit would break the statements of `{target}`"));
            }
            member.file = file.clone();
            self.targets.insert(member.path.clone(), target.clone());
        }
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

    pub fn lineage(&self, conflict: &Finding) -> Lineage {
        Lineage(conflict.statements.iter().map(|rule| self.origin(rule)).collect())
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
        let diff = |(path, file): (_, &Edited)| {
            patch::diff(path, content(&file.original), content(&file.text))
        };
        self.files.iter().flat_map(diff).collect()
    }

    /// Completes a report on the current version: what the policy held back, the proposals that
    /// were taken, and their conflicts as `resolved`, at their places from before the repair.
    pub fn annotate(&self, report: &mut Report) {
        for finding in report.findings.iter_mut().filter(|finding| finding.blocks) {
            finding.held_back = self.held_back.get(&self.lineage(finding)).cloned();
        }
        let taken = self.repairs().enumerate().flat_map(|(step, repair)| {
            let patch = self.records.get(step).map(RelPath::to_string);
            let fate = if patch.is_some() { Fate::Applied } else { Fate::WouldApply };
            let own = repair.proposals.iter().cloned();
            own.map(move |proposal| Proposal { fate, patch: patch.clone(), ..proposal })
        });
        report.proposals.splice(..0, taken);
        let resolved = self.repairs().flat_map(|repair| repair.conflicts.clone());
        let resolved =
            resolved.map(|old| Finding { status: Status::Resolved, blocks: false, ..old });
        report.findings.extend(resolved);
    }
}
