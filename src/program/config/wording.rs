//! The `[wording]` table: how a team says its literals.

use super::reader::{Field, Reader};
use crate::program::logic::{Atom, Constants, Name, Scope, Term, Variable, lower};
use crate::syntax::{self, ast, text::Position};

/// `"eligible(P,B)" = "{P} may claim {B}"`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wording {
    /// Its arguments hold values and variables, but no arithmetic.
    pub pattern: Atom,
    pub sentence: Vec<Piece>,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece {
    Text(String),
    /// What this variable of the pattern stands for.
    Value(Variable),
}

impl Reader<'_> {
    /// In the order of the file.
    pub(super) fn wording(&mut self, table: Field<'_>) -> Vec<Wording> {
        let mut entries: Vec<_> = self.table(table).into_iter().flatten().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut wording = Vec::new();
        for (key, value) in entries {
            let literal: &str = key.get_ref();
            let Some((pattern, names)) = pattern(literal) else {
                let message = format!(
                    "`{literal}` is not a literal to word; write one atom without arithmetic, \
                     such as \"eligible(P,B)\" or \"-eligible(P,housing)\""
                );
                self.fail_at(self.position(key.span().start), message);
                continue;
            };
            let Some(text) = self.string(Field { key: literal, value }) else { continue };
            match sentence(&text.value, &names) {
                Ok(sentence) => {
                    wording.push(Wording { pattern, sentence, position: text.position })
                }
                Err(cause) => self.fail_at(text.position, format!("for `{literal}`, {cause}")),
            }
        }
        wording
    }
}

/// The atom, and the names of its variables.
fn pattern(literal: &str) -> Option<(Atom, Vec<Name>)> {
    let text = format!("{literal}\n.");
    let mut statements = syntax::statements(&text);
    let (ast::StatementKind::Rule(rule), None) = (statements.next()?.ok()?.kind, statements.next())
    else {
        return None;
    };
    let clauses = lower(&rule, Scope { constants: &Constants::default(), part: None });
    let ([clause], ast::Head::Literal(_)) = (&*clauses, &rule.head) else { return None };
    let atom = clause.head_atom().filter(|_| clause.body.is_empty())?;
    (!atom.arguments.iter().any(Term::calculates)).then(|| (atom.clone(), clause.names.clone()))
}

/// `{{` and `}}` stand for a brace.
fn sentence(mut rest: &str, names: &[Name]) -> Result<Vec<Piece>, String> {
    if rest.trim().is_empty() {
        return Err("the wording is empty".into());
    }
    let (mut pieces, mut text) = (Vec::new(), String::new());
    while let Some(at) = rest.find(['{', '}']) {
        let (brace, after) = rest[at..].split_at(1);
        text.push_str(&rest[..at]);
        if let Some(after) = after.strip_prefix(brace) {
            text.push_str(brace);
            rest = after;
            continue;
        }
        let Some((name, after)) = after.split_once('}').filter(|_| brace == "{") else {
            return Err(format!(
                "a `{brace}` has no partner; write it twice to mean the brace itself"
            ));
        };
        let variable = names.iter().position(|known| known == name.trim() && !known.is_empty());
        let variable =
            variable.ok_or_else(|| format!("`{{{name}}}` is not one of its variables"))?;
        pieces.push(Piece::Text(std::mem::take(&mut text)));
        pieces.push(Piece::Value(Variable(variable as u32)));
        rest = after;
    }
    pieces.push(Piece::Text(text + rest));
    Ok(pieces)
}
