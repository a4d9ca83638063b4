//! Reviews updates to answer set programs.

mod change;
mod clingo;
mod command;
mod config;
mod conflict;
mod diagnostic;
mod forge;
mod load;
mod logic;
mod policy;
mod program;
mod repair;
mod report;
mod review;
mod source;
mod span;
mod survey;
mod syntax;
mod threads;
mod verdict;
mod vocabulary;

pub use command::run;
