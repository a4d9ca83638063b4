//! Files to programs: includes, constants, inputs, dependencies.

mod file;
mod version;

pub(crate) use file::File;
pub(crate) use version::{Grouping, Member, Role, Version};
