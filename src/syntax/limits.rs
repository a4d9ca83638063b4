//! The numeric limits of the parser, each with its reason.

/// How deep a term may nest. Trees are walked and dropped by recursion, so there must be a limit.
pub(super) const MAX_DEPTH: usize = 1000;
/// A file's errors beyond this many are counted in one: nobody reads on, and each costs a message.
pub(super) const MAX_ERRORS: usize = 1000;
/// The safety of a rule with more variables is left to clingo, so that its sets can be lists.
pub(super) const MAX_VARIABLES: usize = 128;
