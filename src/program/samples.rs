//! Facts of the instances, from which a witness takes its names.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::logic::{Atom, Key, Scope, lower};
use super::{Kind, Program};
use crate::syntax::{self, ast};

/// A witness is small, so the first statements for each predicate are enough to draw on.
const STATEMENTS_PER_PREDICATE: usize = 32;

impl Program {
    /// The first instance's come first.
    pub fn samples(&self) -> &Arc<[Atom]> {
        self.context.samples.get_or_init(|| {
            let (mut atoms, mut counts) = (Vec::new(), FxHashMap::<Key, usize>::default());
            let instances = self.context.runs.declared().iter();
            for file in instances.flat_map(|instance| &instance.sources).map(|source| &source.file)
            {
                for (at, entry) in file.outline.entries.iter().enumerate() {
                    let Some(head) = file.outline.uses(at).first() else { continue };
                    let count = counts.entry(head.key()).or_default();
                    if entry.kind == Kind::Fact
                        && *count < STATEMENTS_PER_PREDICATE
                        && let Some(Ok(statement)) =
                            syntax::statements(file.slice(entry.span)).next()
                        && let ast::StatementKind::Rule(fact) = statement.kind
                    {
                        let clauses =
                            lower(&fact, Scope { constants: &self.context.defaults, part: None });
                        let facts = clauses.iter().filter_map(|clause| clause.as_fact());
                        atoms.extend(facts.take(STATEMENTS_PER_PREDICATE - *count).cloned());
                        *count += clauses.len();
                    }
                }
            }
            atoms.into()
        })
    }
}
