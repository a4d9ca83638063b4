//! The flags that several commands share.

use std::path::PathBuf;

use crate::app::host::{Analysis, Contents};
use crate::app::report::Format;

/// Where a report goes, and in which form.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Report")]
pub(super) struct Output {
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Write each proposal as DIR/<id>.patch
    #[arg(long, value_name = "DIR")]
    pub patches: Option<PathBuf>,
}

/// All the flags of a command that makes one report.
#[derive(Clone, clap::Args)]
pub(super) struct Reporting {
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub contents: Contents,
    #[command(flatten)]
    pub analysis: Analysis,
}
