//! Files to programs: includes, constants, inputs, dependencies.

mod cases;
mod constants;
mod context;
mod excerpt;
mod feature;
mod file;
mod filter;
mod graph;
mod grouping;
mod inputs;
mod marks;
mod outline;
mod rules;
mod version;

pub(crate) use cases::{is_case, tries_out};
pub(crate) use feature::{Feature, features};
pub(crate) use file::File;
pub(crate) use graph::components;
pub(crate) use grouping::{ProgramName, programs};
pub(crate) use marks::Marks;
pub(crate) use outline::{Kind, Usage, Use};
pub(crate) use rules::{Program, RuleId, Source};
pub(crate) use version::{Grouping, Member, Role, Version};
