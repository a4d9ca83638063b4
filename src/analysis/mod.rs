//! Conflicts, old against new, repairs and the policy. Findings and fixes leave here as data.

pub(crate) mod change;
pub(crate) mod conflict;
pub(crate) mod failure;
mod limits;
pub(crate) mod policy;
pub(crate) mod repair;
pub(crate) mod report;
pub(crate) mod review;
pub(crate) mod verdict;
