//! Edits to programs that people wrote: the git repositories that `BENCH_REVIEWS` lists.
//!
//! Each branch but the one that is checked out is an edit. `solve.txt` has clingo's arguments for
//! each instance, one to a line.

use std::time::{Duration, Instant};
use std::{env, fs};

use crate::Result;
use crate::base::Base;
use crate::measure::output;
use crate::table::Target::AtMost;
use crate::table::{heading, milliseconds, row};

pub fn review() -> Result<()> {
    let Some(repositories) = env::var_os("BENCH_REVIEWS") else { return Ok(()) };
    let (mut times, mut ratios) = (Vec::new(), Vec::new());
    for path in env::split_paths(&repositories) {
        let base = Base::cloned(&path)?;
        let solving = solving_time(&base)?;
        let branches = ["branch", "--remotes", "--no-merged=HEAD", "--format=%(refname)"];
        for branch in output(&mut base.git(&branches))?.lines() {
            output(&mut base.git(&["read-tree", "-u", "--reset", branch]))?;
            let cache = base.path().join(".git/rulewarden");
            if cache.exists() {
                fs::remove_dir_all(cache)?;
            }
            let started = Instant::now();
            let status = base.rulewarden(&["review", "--staged"]).output()?.status;
            let time = started.elapsed();
            if !matches!(status.code(), Some(0..=2)) {
                return Err(format!("{branch} of {} gave {status}", path.display()).into());
            }
            times.push(time);
            ratios.push(time.div_duration_f64(solving));
        }
    }
    times.sort_unstable();
    ratios.sort_unstable_by(f64::total_cmp);
    let (median, tail) = (times.len() / 2, times.len() * 95 / 100);
    let slow = times.get(tail).ok_or("no repository has a branch with an edit")?;
    heading(
        "`review --staged` of one edit, with a cold cache",
        &["edits", "median", "against clingo, median", "95th percentile"],
    );
    row(&[
        &times.len().to_string(),
        &milliseconds(times[median]),
        &AtMost(3.0).beside(ratios[median], "x"),
        &AtMost(2.0).beside(slow.as_secs_f64(), " s"),
    ]);
    Ok(())
}

/// What clingo takes to solve each instance once.
fn solving_time(base: &Base) -> Result<Duration> {
    let solve = |line: &str| -> Result<Duration> {
        let words = shlex::split(line).ok_or("solve.txt has an open quote")?;
        let started = Instant::now();
        let printed = base.command("clingo", &[]).args(words).output()?.stdout;
        let is_solved = String::from_utf8_lossy(&printed).lines().any(|own| own == "SATISFIABLE");
        is_solved.then(|| started.elapsed()).ok_or(format!("no answer set for {line}").into())
    };
    fs::read_to_string(base.path().join("solve.txt"))?.lines().map(solve).sum()
}
