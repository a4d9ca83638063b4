//! Rules as the analysis reads them, and what can be decided about their terms.
//!
//! Nothing here knows of files or programs.

mod aggregate;
mod clause;
mod linear;
mod lower;
mod predicate;
mod print;
mod substitution;
mod term;
mod theory;

pub(crate) use aggregate::{Aggregate, Element};
pub(crate) use clause::{Absent, Atom, Clause, Head, Literal};
pub(crate) use linear::Spacing;
pub(crate) use lower::{Constants, Scope, constant_value, lower};
pub(crate) use predicate::{Key, Layer, Predicate};
pub(crate) use print::{Printer, Spelling, fill, relaxed_name};
pub(crate) use substitution::Substitution;
pub(crate) use term::{Name, Term, Variable};
pub(crate) use theory::{TheoryLiteral, is_possible, suggest};
