//! The review of a commit that is about to be made.

use super::repair;
use crate::analysis::report::{Report, Scope};
use crate::app::command::{Exit, flags, output, patches};
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::report::Format;
use crate::program::config;
use crate::program::diagnostic::{Diagnostic, Level};

/// Review what git is about to record, and write patches to .rulewarden/patches
///
/// The installed hooks call this. It prints nothing if there is nothing to say.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulewarden hook run")]
pub(super) struct Args {
    #[command(flatten)]
    flags: flags::Reporting,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let output = &self.flags.output;
        output::reporting(output.format, Scope::Change, || {
            let mut host = Host::start(&self.flags.analysis)?;
            let (mut report, applied) = self.review(&mut host)?;
            let folder =
                patches::Folder::or_default(host.workspace.root(), output.patches.as_deref());
            folder.for_work_tree().replace(&mut report);
            match applied {
                Some(applied) => applied.announce(&report, output.format, &host.hints(&[])),
                None => self.announce(&report, &host),
            }
        })
    }

    fn review(&self, host: &mut Host) -> Result<(Report, Option<repair::Applied>), Fatal> {
        let change = host.loader.staged(host.workspace.repo()?)?;
        let unconfigured = change.new.config.path.is_none();
        let mut report =
            host.last_review(change.clone(), &self.flags.contents, self.flags.output.detail());
        let applied = repair::apply(host, &change, &self.flags, &mut report);
        if unconfigured
            && Exit::of(&report) != Exit::Clear
            && host.workspace.root().join(config::FILE_NAME).exists()
        {
            let message = format!(
                "{0} is not staged, so it did not count; run `git add {0}`",
                config::FILE_NAME
            );
            report.diagnostics.push(Diagnostic::general(Level::Note, message));
        }
        Ok((report, applied))
    }

    fn announce(&self, report: &Report, host: &Host) -> Result<Exit, Fatal> {
        let format = self.flags.output.format;
        if format == Format::Text && report.findings.is_empty() && report.diagnostics.is_empty() {
            return Ok(Exit::Clear);
        }
        let exit = output::print_report(report, format, &host.hints(&[]))?;
        if format == Format::Text && exit != Exit::Clear {
            output::print(b"rulewarden stopped this commit. Mend the above, `git add` the result, and commit again.\n")?;
        }
        Ok(exit)
    }
}
