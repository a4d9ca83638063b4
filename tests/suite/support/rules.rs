//! The smallest conflict, for tests that are about something else.

pub const BIRDS: &str = "flies(X) :- bird(X).\n";
pub const PENGUINS: &str = "-flies(X) :- penguin(X).\n";
pub const BOTH: &str = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";
/// Conflicts with neither.
pub const FISH: &str = "swims(X) :- fish(X).\n";

pub fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}
