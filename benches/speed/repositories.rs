//! Programs that people wrote: the git repositories that `BENCH_REPOSITORIES` lists, as `PATH` does.

use std::env;
use std::time::Instant;

use serde_json::Value;

use crate::Result;
use crate::base::Base;
use crate::measure::output;
use crate::table::Target::AtMost;
use crate::table::{heading, row};

pub fn check() -> Result<()> {
    let Some(repositories) = env::var_os("BENCH_REPOSITORIES") else { return Ok(()) };
    let columns = ["repository", "cold", "warm", "confirmed", "with a proved repair", "possible"];
    heading("`check` after `init`", &columns);
    for path in env::split_paths(&repositories) {
        let base = Base::cloned(&path)?;
        output(&mut base.rulewarden(&["init"]))?;
        let run = || -> Result<(f64, Value)> {
            let started = Instant::now();
            let printed = base.rulewarden(&["check", "--format", "json"]).output()?.stdout;
            Ok((started.elapsed().as_secs_f64(), serde_json::from_slice(&printed)?))
        };
        let ((cold, report), (warm, _)) = (run()?, run()?);
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let proved = list(&report["proposals"]).into_iter();
        let proved = proved.filter(|own| own["safe"] == true && own["lossless"] == true);
        let repaired: Vec<Value> = proved.flat_map(|own| list(&own["resolves"])).collect();
        let with = |verdict: &'static str| {
            list(&report["conflicts"]).into_iter().filter(move |own| own["verdict"] == verdict)
        };
        row(&[
            &path.file_name().unwrap_or_default().to_string_lossy(),
            &AtMost(5.0).beside(cold, " s"),
            &format!("{warm:.1} s"),
            &with("confirmed").count().to_string(),
            &with("confirmed").filter(|own| repaired.contains(&own["id"])).count().to_string(),
            &with("possible").count().to_string(),
        ]);
    }
    Ok(())
}
