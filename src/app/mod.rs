//! Sources and git, reports, and the callers: commands, the hook, the daemon and the forges.

mod clingo;
pub(crate) mod command;
mod fatal;
mod forge;
mod host;
mod limits;
mod load;
pub(crate) mod report;
mod source;
mod survey;
