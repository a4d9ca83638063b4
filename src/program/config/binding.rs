//! A constant's value from outside the rule files: `constants`, or `-c`.

use std::{fmt, str::FromStr};

use crate::program::logic::{Name, Term, constant_value};
use crate::syntax::{self, ast::StatementKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Binding {
    pub name: Name,
    pub value: Term,
    /// The `#const` statement that says the same.
    pub line: String,
}

impl Binding {
    pub(super) fn new(name: &str, value: &str) -> Result<Self, String> {
        let name = name.trim();
        if Self::read(name, "0").is_none() {
            return Err(format!(
                "`{name}` is not a constant's name, which starts with a lower-case letter"
            ));
        }
        Self::read(name, value).ok_or_else(|| {
            format!(
                "`{value}` is not a value for `{name}`; give a number, or a term without variables, \
                 intervals and `@` calls"
            )
        })
    }

    fn read(wanted: &str, value: &str) -> Option<Self> {
        // A full stop in the value starts a second statement, which is then refused.
        let text = format!("#const {wanted} = {value}\n.");
        let mut statements = syntax::statements(&text);
        match (statements.next()?.ok()?.kind, statements.next()) {
            (StatementKind::Const { name, value, .. }, None) if name == wanted => {
                let value = constant_value(&value)?;
                let line = format!("#const {name}={}.", value.named(&[]));
                Some(Self { name: name.into(), value, line })
            }
            _ => None,
        }
    }
}

impl FromStr for Binding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, as in `n=10`")?;
        Self::new(name, value)
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value.named(&[]))
    }
}
