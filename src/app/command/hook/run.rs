//! The review of a commit that is about to be made.

use std::path::PathBuf;
use std::sync::Arc;

use super::{framework, repair};
use crate::analysis::report::Scope;
use crate::app::command::{Exit, check, flags, output, show};
use crate::app::fatal::Fatal;
use crate::app::host::{Host, patches, repairs};
use crate::app::load::{Change, Loader};
use crate::app::report::Format;
use crate::app::source::Workspace;
use crate::program::config;

/// Review what git is about to record, and write patches to .rulewarden/patches
///
/// The installed hooks call this. It prints nothing if there is nothing to say.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulewarden hook run")]
pub(super) struct Args {
    #[command(flatten)]
    flags: flags::Reporting,
    /// The files that the pre-commit framework passes
    #[arg(hide = true)]
    files: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        if framework::asks_for_everything(&self.files) {
            return check::Args::of_root(self.flags).run();
        }
        output::reporting(self.flags.output.format, Scope::Change, || self.review())
    }

    fn review(&self) -> Result<Exit, Fatal> {
        let flags::Reporting { output, contents, analysis } = &self.flags;
        let mut host = Host::start(analysis)?;
        let staged = |workspace: &Workspace, loader: &mut Loader| loader.staged(workspace.repo()?);
        let (change, mut report) = host.load_and_review(staged, contents, output.detail())?;
        let is_asked = repairs::are_called_for(&change.new, &report);
        let draft = is_asked.then(|| repair::apply(&host, &change, &mut report));
        let draft = draft.flatten();
        if let Some(draft) = &draft {
            let after = Change { new: draft.version().clone(), parents: change.parents.clone() };
            report = host.last_review(after, contents, output.detail());
            draft.annotate(&mut report);
        }
        let draft = draft.unwrap_or_default();

        let (root, name) = (host.workspace.root(), config::FILE_NAME);
        let is_clear = Exit::of(&report) == Exit::Clear;
        if change.new.config.path.is_none() && !is_clear && root.join(name).exists() {
            report.note(format!("{name} is not staged, so it did not count; run `git add {name}`"));
        }
        let folder = patches::Folder::or_default(root, output.patches.as_deref());
        folder.for_work_tree().replace(&mut report);
        let (exit, advice) = match Exit::of(&report) {
            exit if !draft.is_empty() => repair::stage(&host, &draft, exit),
            Exit::Clear => (Exit::Clear, String::new()),
            exit => (exit, "rulewarden stopped this commit. Mend the above, `git add` the result, and commit again.\n".into()),
        };
        let is_text = output.format == Format::Text;
        let is_partial = !report.gaps.is_empty() && edits_rules(&change);
        let has_news = is_partial || !report.findings.is_empty() || !report.diagnostics.is_empty();
        if has_news || !is_text {
            show::report(&draft, &report, output.format, &host.hints(&[]))?;
        }
        if is_text {
            output::print(advice.as_bytes())?;
        }
        Ok(exit)
    }
}

/// Whether some file has content that no parent has. Versions share the files that are the same.
fn edits_rules(Change { new, parents }: &Change) -> bool {
    new.members.iter().any(|member| {
        let mut earlier = parents.iter().filter_map(|old| old.member(&member.path));
        !earlier.any(|old| Arc::ptr_eq(&old.file, &member.file))
    })
}
