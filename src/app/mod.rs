//! Sources and git, reports, and the callers: commands, the hook, the daemon, the forges and
//! the language server.

mod cache;
mod cancel;
mod clingo;
pub(crate) mod command;
mod drift;
mod fatal;
mod forge;
mod host;
mod limits;
mod load;
mod lsp;
pub(crate) mod report;
mod source;
mod survey;
