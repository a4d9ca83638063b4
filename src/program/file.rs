//! One parsed file.

use std::sync::Arc;

use crate::source::Text;
use crate::syntax::{
    self,
    ast::{Span, StatementKind},
};

/// What a file's content says, whatever its path. It can be kept and shared between versions.
#[derive(Debug)]
pub(crate) struct File {
    pub text: Arc<Text>,
    pub includes: Vec<Include>,
    pub errors: Vec<syntax::SyntaxError>,
}

#[derive(Debug)]
pub(crate) struct Include {
    pub path: String,
    pub span: Span,
}

impl File {
    pub fn parse(text: Text) -> Self {
        let (mut includes, mut errors) = (Vec::new(), Vec::new());
        for statement in syntax::statements(text.as_str()) {
            match statement {
                Ok(statement) => {
                    if let StatementKind::Include(path) = statement.kind {
                        includes.push(Include { path, span: statement.span });
                    }
                }
                Err(error) => errors.push(error),
            }
        }
        Self { text: Arc::new(text), includes, errors }
    }

    /// Whether it holds only facts.
    pub fn is_sample(&self) -> bool {
        false
    }
}
