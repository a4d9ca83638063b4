//! Reviews updates to answer set programs.

mod analysis;
mod app;
mod program;
mod prover;
mod syntax;

pub use app::command::run;
