//! Reviews updates to answer set programs.

mod clingo;
mod command;
mod config;
mod program;
mod report;
mod review;
mod source;
mod syntax;
mod verdict;

pub use command::run;
