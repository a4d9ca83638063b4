//! Reviews updates to answer set programs.

mod change;
mod clingo;
mod command;
mod config;
mod conflict;
mod forge;
mod load;
mod logic;
mod policy;
mod program;
mod repair;
mod report;
mod review;
mod source;
mod survey;
mod syntax;
mod threads;
mod verdict;

pub use command::run;
