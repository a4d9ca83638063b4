//! What the tests share.

pub mod clingo;
mod outcome;
mod sandbox;

pub use outcome::Outcome;
pub use sandbox::Sandbox;
