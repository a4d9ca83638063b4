//! `rulewarden fix`

mod dialogue;
mod dry_run;
mod pick;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::flags::Reporting;
use super::{Exit, output, show};
use crate::analysis::report::{HeldBack, Report, Scope};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::host::repairs::{Authority, Draft};
use crate::app::host::{Contents, Host, patches};
use crate::app::load::{Change, Selection};
use crate::app::report::Format;
use crate::program::Version;
use crate::program::config::{self, Auto};
use crate::program::vocabulary::IdStart;

/// Repair conflicts and failures, by hand or by the policy
///
/// With no flags, it asks about each in turn. `rulewarden undo` takes a repair back.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden fix
  rulewarden fix --pick 5be0d3119f
  rulewarden fix --auto --dry-run")]
pub(super) struct Args {
    /// Files and folders [default: the top of the git work tree, else the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Apply these proposals, by their ids or the starts of them; several extensions of one rule become copies of it
    #[arg(long, value_name = "ID", num_args = 1.., conflicts_with = "auto")]
    pick: Vec<PathBuf>,
    /// Apply what the policy in rulewarden.toml allows
    #[arg(long)]
    auto: bool,
    /// Change nothing, and print the diff
    #[arg(long, conflicts_with = "patches")]
    dry_run: bool,
    #[command(flatten)]
    flags: Reporting,
}

/// The rule base that is being repaired.
struct Base {
    host: Host,
    selection: Selection,
    /// As the command line gave them.
    paths: Vec<PathBuf>,
    /// `HEAD`, once the files have been loaded.
    parents: Vec<Version>,
}

impl Base {
    fn load(&mut self) -> Result<Version, Fatal> {
        let Host { workspace, loader, .. } = &mut self.host;
        let mut version = loader.version(&workspace.work_tree(), &self.selection)?;
        super::check::require_rule_file(&mut version);
        self.parents = self.host.against_head(version.clone(), &self.selection).parents;
        Ok(version)
    }

    fn draft(&self, version: &Version) -> Draft {
        let mut draft = Draft::new(self.host.workspace.root(), version);
        draft.selection = self.selection.clone();
        draft
    }

    fn check(&self, version: &Version, contents: &Contents, detail: Detail) -> Report {
        let change = Change { new: version.clone(), parents: self.parents.clone() };
        self.host.check_knowing(&change, contents, detail)
    }
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        output::reporting(self.flags.output.format, Scope::Check, || {
            let (ids, paths) = self.ids_and_paths()?;
            let is_dialogue = ids.is_empty() && !self.auto;
            if is_dialogue {
                self.require_terminal()?;
            }
            let host = Host::start(&self.flags.analysis)?;
            let selection = Selection::of(&host.workspace, &paths)?;
            let mut base = Base { host, selection, paths, parents: Vec::new() };
            if is_dialogue {
                return dialogue::run(base, &self.flags.contents, self.dry_run);
            }
            if !self.auto {
                let draft = pick::apply(&mut base, &ids)?;
                return self.finish(&base, draft, Authority::Person("rulewarden fix --pick"));
            }
            let change = Change { new: base.load()?, parents: base.parents.clone() };
            let draft = base.host.repair_all(&change);
            self.finish(&base, draft, Authority::Policy("rulewarden fix --auto"))
        })
    }

    /// `--pick` takes all the words after it, so paths may be among them.
    fn ids_and_paths(&self) -> Result<(Vec<IdStart>, Vec<PathBuf>), Fatal> {
        let (mut ids, mut paths) = (Vec::new(), self.paths.clone());
        for word in &self.pick {
            let start = word.to_string_lossy().parse::<IdStart>();
            let is_whole = start.as_ref().is_ok_and(|start| start.whole().is_some());
            if !ids.is_empty() && !is_whole && Path::exists(word) {
                paths.push(word.clone());
            } else {
                ids.push(start.map_err(Fatal::new)?);
            }
        }
        Ok((ids, paths))
    }

    fn require_terminal(&self) -> Result<(), Fatal> {
        let obstacle = if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            "there is no terminal"
        } else if self.flags.output.format != Format::Text || self.flags.output.patches.is_some() {
            "so takes neither `--format` nor `--patches`"
        } else {
            return Ok(());
        };
        Err(Fatal::new(format!(
            "plain `fix` asks questions, and {obstacle}; apply proposals by their ids with \
             `--pick ID...`, or what the policy allows with `--auto`"
        )))
    }

    /// Saves the draft, unless this is a dry run, and reports on what is left.
    fn finish(&self, base: &Base, mut draft: Draft, by: Authority) -> Result<Exit, Fatal> {
        let Reporting { output, contents, .. } = &self.flags;
        let mut report = base.check(draft.version(), contents, output.detail());
        if !self.dry_run {
            draft.save(by)?;
        }
        draft.annotate(&mut report);
        let has_settled = !draft.is_empty() && !report.blocks();
        if self.auto && !has_settled && draft.version().config.policy.auto == Auto::Off {
            report.note(format!(
                "no proposal is applied with `auto = \"off\"`, the default; set it to \"lossless\" or \
                 \"threshold\" under `[policy]` in {}",
                config::FILE_NAME
            ));
            for finding in report.findings.iter_mut().filter(|finding| finding.blocks) {
                finding.held_back = Some(HeldBack::Off);
            }
        }
        if let Some(folder) = &output.patches {
            patches::Folder::named(base.host.workspace.root(), folder).add(&mut report);
        }
        if self.dry_run && output.format == Format::Text {
            return dry_run::print(&draft, &report).map(|()| Exit::of(&report));
        }
        show::report(&draft, &report, output.format, &base.host.hints(&base.paths))
    }
}
