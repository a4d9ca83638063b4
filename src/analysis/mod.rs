//! Conflicts, old against new, repairs and the policy. Findings and fixes leave here as data.

pub(crate) mod change;
pub(crate) mod conflict;
pub(crate) mod diff;
pub(crate) mod failure;
mod limits;
pub(crate) mod policy;
pub(crate) mod repair;
pub(crate) mod report;
pub(crate) mod review;
mod side_by_side;
pub(crate) mod verdict;
