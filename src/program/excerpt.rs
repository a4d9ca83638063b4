//! Small programs made of another's rules, in which a proposal can be tried.

use std::sync::Arc;

use super::{File, Program, Role, RuleId, Source};
use crate::program::RelPath;
use crate::syntax::text::Text;

impl Program {
    /// The program of just these rules, which must be in order.
    pub fn restricted(&self, rules: &[RuleId]) -> Self {
        self.excerpt(rules, None)
    }

    /// The same, with other text in the place of one of them. Its statements come last.
    pub fn rewritten(&self, rules: &[RuleId], replaced: RuleId, text: &str) -> Self {
        self.excerpt(rules, Some((replaced, text)))
    }

    /// The program of this text alone.
    pub fn of_text(&self, text: &str) -> Self {
        let file = Arc::new(File::parse(Text::decode(text.as_bytes().to_vec())));
        let source = Source {
            path: RelPath::default(),
            local: RelPath::default(),
            file,
            home: 0,
            role: Role::Context,
            sample: false,
            inherited: None,
            lacks_include: false,
            position: None,
        };
        Self::new(Arc::clone(&self.context), vec![source])
    }

    fn excerpt(&self, rules: &[RuleId], replacement: Option<(RuleId, &str)>) -> Self {
        let (mut sources, mut places, mut last) = (Vec::new(), Vec::new(), None);
        let kept = || {
            rules.iter().filter(|&&rule| replacement.is_none_or(|(replaced, _)| replaced != rule))
        };
        for &rule in kept() {
            let (source, entry) = self.places[rule.index()];
            if last.replace(source) != Some(source) {
                sources.push(self.source(rule).clone());
            }
            places.push((sources.len() as u32 - 1, entry));
        }
        if let Some((replaced, text)) = replacement {
            let file = Arc::new(File::parse(Text::decode(text.as_bytes().to_vec())));
            places.extend(
                (0..file.outline.entries.len() as u32).map(|entry| (sources.len() as u32, entry)),
            );
            sources.push(Source {
                file,
                inherited: self.part(replaced).cloned(),
                ..self.source(replaced).clone()
            });
        }
        let excerpt = Self::of_places(Arc::clone(&self.context), sources, places);
        // Each proposal gets an excerpt, which need not lower the same rules again.
        for (&rule, own) in kept().zip(excerpt.rules()) {
            if let Some(clauses) = self.known_clauses(rule) {
                excerpt.clause_cell(own).get_or_init(|| Arc::clone(clauses));
            }
        }
        excerpt
    }
}
