//! Logs, on standard error.

use std::{env, io};

use anstream::{AutoStream, ColorChoice};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::app::report::escape::without_commands;

#[derive(clap::Args)]
#[command(next_help_heading = "Logging")]
pub(super) struct Flags {
    /// Log to standard error; repeat it for more. RULEWARDEN_LOG takes a level too
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
    /// The form of log lines
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        value_name = "FORMAT",
        display_order = 901
    )]
    log_format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Flags {
    pub fn start(&self) {
        // The crates that walk folders log every glob, which would bury the rest.
        let level = |level: LevelFilter| {
            Targets::new().with_default(LevelFilter::WARN).with_target("rulewarden", level)
        };
        let asked = env::var("RULEWARDEN_LOG").ok().filter(|filter| !filter.is_empty());
        let filter = match self.verbose {
            0 => asked.and_then(|filter| filter.parse().ok()).unwrap_or(level(LevelFilter::WARN)),
            1 => level(LevelFilter::INFO),
            2 => level(LevelFilter::DEBUG),
            _ => level(LevelFilter::TRACE),
        };
        // Its own complaint about a closed standard error would panic.
        let lines = tracing_subscriber::fmt::layer().log_internal_errors(false);
        let lines = match self.log_format {
            Format::Json => lines.with_writer(io::stderr).json().boxed(),
            Format::Text => {
                let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
                lines.with_writer(|| InertStderr).with_ansi(colour).with_target(false).boxed()
            }
        };
        // A program that embeds this one may have a subscriber already.
        _ = tracing_subscriber::registry().with(lines.with_filter(filter)).try_init();
    }
}

/// Logs quote users' text too. Each event comes in one write.
struct InertStderr;

impl io::Write for InertStderr {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        io::stderr().write_all(without_commands(&String::from_utf8_lossy(event)).as_bytes())?;
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
