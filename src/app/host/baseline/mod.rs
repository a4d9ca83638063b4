//! What a watched folder held at the last report, kept so that a restart announces nothing twice.

mod lock;
pub(crate) mod manifest;
mod settings;
mod store;

pub(crate) use settings::Settings;
pub(crate) use store::{Baseline, Edition, Intent, Store};
