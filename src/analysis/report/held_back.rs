//! Why the policy leaves a conflict to a person.

use super::{Age, Bar, Rule};
use crate::program::config::Auto;
use crate::program::vocabulary::Id;

#[derive(Clone, Debug)]
pub(crate) enum HeldBack {
    /// `auto = "off"`
    Off,
    /// It is not new, or a comment allows it.
    Accepted,
    /// Neither rule may yield.
    Barred(Box<[(Rule, Bar); 2]>),
    /// Either rule could yield, and `yields` does not say which.
    Tie(Tie),
    /// This rule should yield.
    Refused(Box<Rule>, Refusal),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tie {
    Neither,
    SameAge { wanted: Age, both: Age },
    SameEffect(usize),
    Undivided,
    Unpriced,
}

#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    /// None is of the kind that this setting applies.
    NoProposal(Auto),
    /// Each measure that is too high, with its value and its limit.
    Exceeds(Vec<(Measure, usize, usize)>),
    /// The rule would yield in this conflict too, on no grounds.
    Ungrounded { conflict: Id, adversary: Box<Rule>, is_existing: bool, is_allowed: bool },
    /// The rule would yield in this existing conflict too, which the report does not list.
    Unlisted(Id),
    /// The caller's reason not to edit the rule, as a clause.
    Obstacle(String),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Measure {
    Effect,
    AffectedRules,
    Literals,
    Copies,
}
