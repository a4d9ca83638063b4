//! Reviews updates to answer set programs.

mod clingo;
mod command;
mod config;
mod forge;
mod load;
mod policy;
mod program;
mod report;
mod review;
mod source;
mod survey;
mod syntax;
mod threads;
mod verdict;

pub use command::run;
