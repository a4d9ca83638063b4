//! What the tests share.

pub mod clingo;
mod outcome;
pub mod rules;
mod sandbox;

pub use outcome::Outcome;
pub use sandbox::Sandbox;
