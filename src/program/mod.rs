//! Files to programs: includes, constants, inputs, dependencies.

mod cases;
pub(crate) mod config;
mod constants;
mod context;
pub(crate) mod diagnostic;
mod excerpt;
mod feature;
mod file;
mod filter;
mod graph;
mod grouping;
mod incremental;
mod inputs;
mod instance;
pub(crate) mod logic;
mod marks;
mod outline;
mod path;
mod rules;
mod samples;
pub(crate) mod threads;
mod version;
pub(crate) mod vocabulary;
mod written;

pub(crate) use cases::{is_case, tries_out};
pub(crate) use feature::{Feature, features};
pub(crate) use file::{Constant, File};
pub(crate) use graph::components;
pub(crate) use grouping::{ProgramName, programs};
pub(crate) use instance::Instance;
pub(crate) use marks::{Expect, Expectation, Marks};
pub(crate) use outline::{Kind, Usage, Use};
pub(crate) use path::RelPath;
pub(crate) use rules::{Program, RuleId, Source};
pub(crate) use version::{Gap, Grouping, Member, Role, Version};
pub(crate) use written::{FAR, Written};
