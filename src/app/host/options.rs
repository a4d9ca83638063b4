//! What a caller asks of the host. These are flags of the command line too.

use std::path::PathBuf;
use std::time::Duration;

use crate::app::clingo::Choice;
use crate::program::config::Binding;

/// Which programs there are, and how their conflicts are decided.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Analysis")]
pub(crate) struct Analysis {
    /// Use this file instead of the root's rulewarden.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Give a constant its value, as in clingo; this goes before `constants`
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE")]
    pub constants: Vec<Binding>,
    /// Take each file, with its includes, as a program of its own
    #[arg(long)]
    pub each: bool,
    /// Seek no verdicts: report every pair of rules that conflicts by its form alone
    #[arg(long)]
    pub syntactic: bool,
    /// Neither read nor write the cache, which is rulewarden/cache in the git directory
    #[arg(long)]
    pub no_cache: bool,

    #[command(flatten)]
    pub solver: Solver,
}

#[derive(Clone, clap::Args)]
pub(crate) struct Solver {
    /// The solver's command line, or `off` [default: clingo, else python3 -m clingo, else off]
    #[arg(long, value_name = "CMD", env = "RULEWARDEN_CLINGO")]
    pub clingo: Option<Choice>,
    /// The time that clingo may take for all conflicts, and again for each instance
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub time_limit: Duration,
}

/// What a report lists.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Report")]
pub(crate) struct Contents {
    /// Also list existing and refuted conflicts, and unsafe proposals
    #[arg(long)]
    pub all: bool,
    /// At most so many proposals for each rule: a number, or `all`
    #[arg(long, value_name = "N", default_value = "5")]
    pub proposals: Limit,
}

/// A number, or `None` for `all`.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub Option<usize>);

impl std::str::FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "all" => Ok(Self(None)),
            _ => text.parse().map(Some).map(Self).map_err(|_| "give a whole number, or `all`"),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0);
    // The cap keeps a deadline within what the clock can hold.
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(YEAR)))
        .ok_or("give a number of seconds, 0 or more")
}
