//! The hook under a policy: it repairs what the commit brings, in the files on disk.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::staging::{self, Commit};
use crate::analysis::report::Report;
use crate::app::command::flags::Reporting;
use crate::app::command::{Exit, output, show};
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::host::repairs::{self, Authority, Draft, Reach, Saved, Terms};
use crate::app::load::Change;
use crate::app::report::escape::{shell_words, visible};
use crate::app::report::{Format, Hints};
use crate::app::source::{self};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{File, RelPath, Version};
use crate::syntax::text::Text;

/// Repairs that are on disk.
pub(super) struct Applied {
    draft: Draft,
    saved: Saved,
    staging: Staging,
}

enum Staging {
    Done,
    NotAsked,
    /// With the reason, as a clause.
    Refused(String),
}

/// Applies the policy if anything blocks, and makes `report` the report after that.
pub(super) fn apply(
    host: &Host,
    change: &Change,
    flags: &Reporting,
    report: &mut Report,
) -> Option<Applied> {
    if !repairs::are_called_for(&change.new, report) {
        return None;
    }
    let (new, clean) = as_on_disk(host, &change.new, report);
    let change = Change { new, parents: change.parents.clone() };
    let obstacle = |path: &RelPath| {
        (!clean.contains(path))
            .then(|| format!("`{path}` has unstaged edits, is changed by a git filter or `ident`, or is not this repository's to stage"))
    };
    let repaired =
        repairs::by_policy(host, &change, Terms { reach: Reach::New, obstacle: &obstacle });
    let saved = match repairs::save(&repaired.draft, Authority::Policy("the git hook")) {
        Ok(saved) => saved,
        Err(error) => {
            report.diagnostics.push(Diagnostic::general(Level::Warning, error.to_string()));
            return None;
        }
    };
    *report = repaired.report(host, &change, &flags.contents, flags.output.detail());
    if repaired.is_empty() {
        return None;
    }
    let draft = repaired.draft;
    saved.name_patches(&draft, report);
    let staging = match Commit::current().obstacle() {
        _ if !change.new.config.policy.stage => Staging::NotAsked,
        Some(why) => Staging::Refused(why.into()),
        None => staging::stage(host.workspace.root(), draft.files().keys())
            .map_or_else(Staging::Refused, |()| Staging::Done),
    };
    Some(Applied { draft, saved, staging })
}

/// The staged version in the line ends of the work tree, and the files of its conflicts that have
/// no unstaged edits.
fn as_on_disk(host: &Host, staged: &Version, report: &Report) -> (Version, BTreeSet<RelPath>) {
    let root = host.workspace.root();
    let rules = report.findings.iter().flat_map(|conflict| conflict.rules());
    let named: BTreeSet<_> = rules.map(|rule| &rule.file).collect();
    let (links, mut version) = (Draft::new(root, staged), staged.clone());
    let members = version.members.iter_mut().filter(|member| named.contains(&member.path));
    let members: Vec<_> =
        members.filter_map(|member| Some((links.target(&member.path).ok()?, member))).collect();

    let mut clean = staging::unedited(root, members.iter().map(|(target, _)| target));
    for (target, member) in members {
        let bytes =
            clean.contains(&target).then(|| source::read_file(&root.join(target.as_path())));
        match bytes.and_then(Result::ok).map(Text::decode) {
            Some(text) if text.bytes() == member.file.text.bytes() => {}
            Some(text) if text.as_str().lines().eq(member.file.text.as_str().lines()) => {
                member.file = Arc::new(File::parse(text));
            }
            // Git can be told not to look at a file, or to filter it.
            _ => _ = clean.remove(&target),
        }
    }
    (version, clean)
}

impl Applied {
    pub fn announce(&self, report: &Report, format: Format, hints: &Hints) -> Result<Exit, Fatal> {
        if format == Format::Text {
            show::diff(&self.draft)?;
        }
        let exit = output::print_report(report, format, hints)?;
        if format == Format::Text {
            self.print_next_step(report)?;
        }
        // A commit goes on only with its repairs in it.
        Ok(match (exit, &self.staging) {
            (Exit::Clear, Staging::NotAsked | Staging::Refused(_)) => Exit::Blocked,
            _ => exit,
        })
    }

    fn print_next_step(&self, report: &Report) -> Result<(), Fatal> {
        show::undoing(&self.saved)?;
        let files: Vec<_> = self.draft.files().keys().map(RelPath::to_string).collect();
        let dashes = if files.iter().any(|file| file.starts_with('-')) { "-- " } else { "" };
        let add = format!("`git add {dashes}{}`", shell_words(&files));
        let mut lines = Vec::new();
        if let Staging::Refused(why) = &self.staging {
            lines.push(format!("The repair was not staged, despite `stage = true`: {why}."));
        }
        lines.push(match (Exit::of(report), &self.staging) {
            (Exit::Clear, Staging::Done) => "rulewarden staged the repair above, and it is part of this commit.".into(),
            (Exit::Clear, _) => format!(
                "rulewarden stopped this commit so that you can look at the repair. If it is right, run {add} from the root, and commit again."
            ),
            _ => "rulewarden stopped this commit. Look at the repair, mend the rest, `git add` the result, and commit again.".into(),
        });
        output::print(lines.iter().map(|line| visible(line) + "\n").collect::<String>().as_bytes())
    }
}
