//! The commands that run once.

use std::fs;

use crate::Result;
use crate::base::{Base, LARGE, SMALL};
use crate::measure::{median, side_by_side, time};
use crate::python::Python;
use crate::table::Target::{AtLeast, AtMost};
use crate::table::{heading, milliseconds, row};
use crate::workload::Shape;

const ROUNDS: usize = 5;

/// Kept apart from the rules of the other sign by `key_0`.
const HARMLESS: &str = "decision_0(P) :- patient(P), key_0(P), referred(P).";
const CONFLICTING: &str = "-decision_1(P) :- patient(P), declined(P).";

pub fn check() -> Result<()> {
    let python = Python::with_clingo()?;
    let load = format!("clingo {} loads", python.clingo_version);
    heading(
        "`check --no-cache` on 100,000 rules",
        &["shape", "rulewarden", &load, "faster", "peak memory"],
    );
    for shape in Shape::ALL {
        let base = Base::new(shape, LARGE)?;
        base.verify()?;
        let check = || base.rulewarden(&["check", "--no-cache"]);
        let (ours, theirs) = side_by_side(ROUNDS, || time(check(), 1), || python.load_time(&base))?;
        let target = AtLeast(match shape {
            Shape::Wide | Shape::Fluents => 20.0,
            Shape::Table => 15.0,
            Shape::Helpers => 12.0,
        });
        let faster = target.beside(theirs.div_duration_f64(ours), "x");
        let memory = AtMost(150.0).beside(python.peak_megabytes(&base, &check())?, " MB");
        row(&[shape.name(), &milliseconds(ours), &milliseconds(theirs), &faster, &memory]);
    }
    Ok(())
}

pub fn million() -> Result<()> {
    heading("A million rules of `wide`", &["command", "time", "peak memory"]);
    let (python, base) = (Python::with_clingo()?, Base::committed(10 * LARGE)?);
    base.verify()?;
    base.stage(HARMLESS)?;
    for (words, code) in
        [("check --no-cache", 1), ("review --staged --no-cache", 0), ("review --staged", 0)]
    {
        let command = || base.rulewarden(&Vec::from_iter(words.split(' ')));
        // The first run fills the cache.
        let times = (0..=ROUNDS).map(|_| time(command(), code)).collect::<Result<Vec<_>>>()?;
        let memory = format!("{:.0} MB", python.peak_megabytes(&base, &command())?);
        row(&[&format!("`{words}`"), &milliseconds(median(times[1..].to_vec())), &memory]);
    }
    Ok(())
}

pub fn review() -> Result<()> {
    let python = Python::with_clingo()?;
    let load = format!("clingo {} loads", python.clingo_version);
    heading(
        "`review --staged` with one rule added to 100,000 of `wide`, and a warm cache",
        &["the rule", "rulewarden", &load, "faster", "peak memory"],
    );
    for (name, rule, code) in [("is harmless", HARMLESS, 0), ("conflicts", CONFLICTING, 1)] {
        let base = Base::committed(LARGE)?;
        base.stage(rule)?;
        let review = || base.rulewarden(&["review", "--staged"]);
        let (ours, theirs) =
            side_by_side(ROUNDS, || time(review(), code), || python.load_time(&base))?;
        let faster = AtLeast(100.0).beside(theirs.div_duration_f64(ours), "x");
        let memory = AtMost(150.0).beside(python.peak_megabytes(&base, &review())?, " MB");
        row(&[name, &milliseconds(ours), &milliseconds(theirs), &faster, &memory]);
    }
    Ok(())
}

pub fn hook() -> Result<()> {
    let base = Base::committed(SMALL)?;
    base.stage(HARMLESS)?;
    let hook = || base.rulewarden(&["hook", "run"]);
    let diff = || base.git(&["diff", "--cached"]);
    let (ours, theirs) = side_by_side(100, || time(hook(), 0), || time(diff(), 0))?;

    // In clingo's place, a command that leaves a trace.
    let trace = base.path().join(".git/clingo-started");
    let words = ["sh", "-c", "touch \"$0\"", trace.to_str().ok_or("the path is not UTF-8")?];
    hook().env("RULEWARDEN_CLINGO", shlex::try_join(words)?).output()?;
    let started = if fs::exists(&trace)? { "yes (never: MISSED)" } else { "no" };

    heading(
        "A harmless commit to 200 rules",
        &["`hook run`", "`git diff --cached`", "slower", "starts clingo"],
    );
    let slower = AtMost(3.0).beside(ours.div_duration_f64(theirs), "x");
    row(&[&milliseconds(ours), &milliseconds(theirs), &slower, started]);
    Ok(())
}
