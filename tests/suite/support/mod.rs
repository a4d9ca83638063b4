//! What the tests share.

pub mod clingo;
pub mod findings;
mod outcome;
pub mod rules;
mod sandbox;

pub use outcome::Outcome;
pub use sandbox::Sandbox;

/// The seeds of a property test. `RULEWARDEN_SEEDS=FROM..TO` selects others than the usual ones.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(given) = std::env::var("RULEWARDEN_SEEDS") else { return usual };
    let (from, to) = given.split_once("..").expect("RULEWARDEN_SEEDS has the form FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}
