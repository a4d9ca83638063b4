//! `rulewarden check`

use std::path::PathBuf;

use super::reporting::Subject;
use super::{Exit, flags, output};
use crate::analysis::report::Scope;
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::load::{Change, Selection};
use crate::program::Version;
use crate::program::diagnostic::{Diagnostic, Level};

/// Report every conflict in these files and folders
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden check
  rulewarden check rules.lp data.lp --patches out
  rulewarden check encodings --each --format json")]
pub(super) struct Args {
    /// Files and folders [default: the top of the git work tree, else the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    flags: flags::Reporting,
}

impl Args {
    pub fn of_root(flags: flags::Reporting) -> Self {
        Self { paths: Vec::new(), flags }
    }

    pub fn run(self) -> Result<Exit, Fatal> {
        let flags::Reporting { output, analysis, .. } = &self.flags;
        output::reporting(output.format, Scope::Check, || {
            let mut host = Host::start(analysis)?;
            let selection = Selection::of(&host.workspace, &self.paths)?;
            let mut new = host.loader.version(&host.workspace.work_tree(), &selection)?;
            require_rule_file(&mut new);
            let subject = Subject::Files(&selection);
            let report = self.flags.report(&mut host, Change::check(new), subject);
            output::print_report(&report, output.format, &host.hints(&self.paths))
        })
    }
}

pub(super) fn require_rule_file(version: &mut Version) {
    let is_clean = version.diagnostics.iter().all(|found| found.level != Level::Error);
    if version.members.is_empty() && is_clean {
        version.diagnostics.push(no_rule_file(&version.config));
    }
}

fn no_rule_file(config: &crate::program::config::Config) -> Diagnostic {
    let names =
        if config.include.is_some() { "that match `include`" } else { "named `*.lp` or `*.asp`" };
    let excluded = if config.exclude.patterns().next().is_some() {
        ", and that `exclude` does not match"
    } else {
        ""
    };
    let message = format!(
        "found no rule file; those are the files {names} that git does not ignore{excluded}. \
         Name any other file on the command line"
    );
    Diagnostic::general(Level::Error, message)
}
