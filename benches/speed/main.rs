//! Times the whole `rulewarden` process beside the tools that its users already wait for.
//!
//! `cargo bench` runs every section, and `cargo bench -- check hook` those that it names. A wrong
//! result stops the run. A missed target is marked, and does not.

mod base;
mod batch;
mod daemon;
mod editor;
mod measure;
mod python;
mod repositories;
mod reviews;
mod table;
mod workload;

use std::process::ExitCode;
use std::{env, fs, thread};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Section = fn() -> Result<()>;

const SECTIONS: [(&str, Section); 9] = [
    ("check", batch::check),
    ("review", batch::review),
    ("million", batch::million),
    ("repositories", repositories::check),
    ("reviews", reviews::review),
    ("hook", batch::hook),
    ("delay", daemon::delay),
    ("editor", editor::delay),
    ("endurance", daemon::endurance),
];

fn main() -> ExitCode {
    let (flags, names): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|a| a.starts_with('-'));
    // `cargo test --all-targets` starts this too, with an unoptimised binary.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(&names) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(names: &[String]) -> Result<()> {
    let known = SECTIONS.map(|(name, _)| name);
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no section `{name}`, only {}", known.join(", ")).into());
    }
    println!("{}, {} cores", processor(), thread::available_parallelism()?);
    for (name, section) in SECTIONS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            section()?;
        }
    }
    Ok(())
}

fn processor() -> String {
    let details = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = details.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    model.map_or(env::consts::ARCH, |(_, name)| name).to_owned()
}
