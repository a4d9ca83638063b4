//! One [`Report`] value, and a renderer per format.

mod model;

pub(crate) use model::*;
