//! Standard output and standard error.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

use anstream::{AutoStream, ColorChoice};

use super::Exit;
use super::flags::Output;
use crate::analysis::report::{Report, Scope};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::report::{self, Format, Hints};
use crate::program::RelPath;
use crate::program::config::{self, Config};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Output")]
pub(super) struct Flags {
    /// Write the report to this file instead of standard output
    #[arg(
        short = 'o',
        long = "output",
        id = "output_file",
        global = true,
        value_name = "FILE",
        display_order = 800
    )]
    output: Option<PathBuf>,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        value_name = "WHEN",
        display_order = 801
    )]
    color: clap::ColorChoice,
}

/// Stands in for standard output.
static FILE: OnceLock<File> = OnceLock::new();

impl Flags {
    pub fn start(&self) -> Result<(), Fatal> {
        match self.color {
            clap::ColorChoice::Auto => {}
            clap::ColorChoice::Always => ColorChoice::Always.write_global(),
            clap::ColorChoice::Never => ColorChoice::Never.write_global(),
        }
        let Some(path) = self.output.as_ref().filter(|path| *path != "-") else { return Ok(()) };
        let refusal = |why| Fatal::new(format!("cannot write to `{}`: {why}", path.display()));
        let name = RelPath::new(&path.file_name().unwrap_or_default().to_string_lossy());
        if name.as_str() == config::FILE_NAME || Config::default().covers(&name) {
            return Err(refusal(
                "that is a name for rules or settings, which would be lost".into(),
            ));
        }
        _ = FILE.set(File::create(path).map_err(|error| refusal(error.to_string()))?);
        Ok(())
    }
}

/// Writes to standard output, or to the file that `-o` names.
pub(super) fn write(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match FILE.get() {
        Some(mut file) => file.write_all(bytes),
        None => stdout.write_all(bytes).and_then(|()| stdout.flush()),
    }
}

/// Prints these bytes as they are. A reader that has gone away is no failure.
pub(super) fn print(bytes: &[u8]) -> Result<(), Fatal> {
    match write(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let place = if FILE.get().is_some() { "the file of `-o`" } else { "standard output" };
            Err(Fatal::new(format!("cannot write to {place}: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints text with ANSI styles, or without them where colour is not wanted.
pub(super) fn print_styled(text: &str) -> Result<(), Fatal> {
    print(for_stdout(text).as_bytes())
}

/// The text without its ANSI styles, unless standard output wants colour.
pub(super) fn for_stdout(text: &str) -> Cow<'_, str> {
    match FILE.get().map_or_else(|| AutoStream::choice(&io::stdout()), AutoStream::choice) {
        ColorChoice::Never => anstream::adapter::strip_str(text).to_string().into(),
        _ => text.into(),
    }
}

pub(super) fn print_report(report: &Report, format: Format, hints: &Hints) -> Result<Exit, Fatal> {
    let text = report::render(report, format, hints);
    let is_styled = matches!(format, Format::Text | Format::Concise);
    if is_styled { print_styled(&text) } else { print(text.as_bytes()) }?;
    Ok(Exit::of(report))
}

/// Says on standard error why a command failed.
pub(super) fn complain(failure: &Fatal) {
    _ = anstream::stderr().write_all(describe(failure).as_bytes());
}

fn describe(failure: &Fatal) -> String {
    report::text::diagnostics(&failure.0)
}

impl Output {
    /// Only the page and Markdown tell a rule with the witness's names.
    pub fn detail(&self) -> Detail {
        let is_for_readers = matches!(self.format, Format::Html | Format::Markdown);
        if is_for_readers { Detail::Everywhere } else { Detail::Nowhere }
    }
}

/// Runs a command. If it fails, whoever waits for a report still gets one, with the errors.
pub(super) fn reporting(
    format: Format,
    scope: Scope,
    command: impl FnOnce() -> Result<Exit, Fatal>,
) -> Result<Exit, Fatal> {
    command().or_else(|failure| {
        let printed = if format == Format::Text {
            print_styled(&describe(&failure))
        } else {
            let report = Report { diagnostics: failure.0.clone(), ..Report::empty(scope) };
            print_report(&report, format, &Hints::default()).map(drop)
        };
        // Passing the failure on says it again, on standard error.
        if printed.is_ok() && streams_are_joined() { Ok(Exit::Failed) } else { Err(failure) }
    })
}

/// Whether standard output and standard error reach the same reader.
fn streams_are_joined() -> bool {
    let are_one = match (rustix::fs::fstat(io::stdout()), rustix::fs::fstat(io::stderr())) {
        (Ok(out), Ok(err)) => (out.st_dev, out.st_ino) == (err.st_dev, err.st_ino),
        _ => false,
    };
    FILE.get().is_none() && (are_one || io::stdout().is_terminal() && io::stderr().is_terminal())
}
