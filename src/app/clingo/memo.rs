//! Answers from the memo, where this version of clingo has given them before.

use super::process::{self, Ending};
use super::{Clingo, Version};
use crate::program::Fingerprint;
use crate::program::threads::lock;
use crate::prover::Models;

impl Clingo {
    pub(super) fn memoised<E>(
        &self,
        program: &str,
        options: &[&str],
        ask: impl FnOnce() -> Result<Models, E>,
    ) -> Result<Models, E> {
        let command = self.command().ok().map(|own| (&own.program, &own.arguments));
        let key = Fingerprint::of(("clingo", command, options, program));
        if let Some((version, models)) = self.memo.recall(key)
            && self.version() == Some(version)
        {
            return Ok(models);
        }
        let models = ask()?;
        if let Some(version) = *lock(&self.version) {
            self.memo.keep(key, &(version, &models));
        }
        Ok(models)
    }

    /// The command may be a wrapper, so nothing but clingo itself can tell.
    fn version(&self) -> Option<Version> {
        let mut known = lock(&self.version);
        if known.is_none() {
            let (command, time) = (self.command().ok()?, self.total_time);
            let ending = process::run(command, &["--version"], String::new(), time, &self.cancel);
            let Ending::Exited(exit) = ending.ok()? else { return None };
            *known = Version::named(&String::from_utf8_lossy(&exit.output));
        }
        *known
    }
}
