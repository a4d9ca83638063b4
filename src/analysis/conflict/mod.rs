//! Which rules conflict, by the paper's test on two bodies alone.

mod candidates;
mod constraint;
mod form;
mod helpers;
mod index;
mod overlap;
mod ranges;

pub(crate) use candidates::{Block, Candidates, Pair, Selection};
pub(crate) use constraint::opposed_literals;
pub(crate) use form::{Form, conflict_id};
pub(crate) use helpers::is_apart_by_helpers;
pub(crate) use overlap::{Overlap, contradictory, encounters, overlaps, overlaps_of};
