//! What a watched folder held at the last report, kept so that a restart announces nothing twice.

mod failing;
mod intent;
mod known;
mod lock;
mod manifest;
mod open;
mod reader;
mod reviewer;
mod settings;
mod store;

pub(crate) use failing::origins;
pub(crate) use reviewer::{Overtaken, Reviewer, Update};
pub(crate) use settings::Settings;
pub(crate) use store::{Edition, Store};
