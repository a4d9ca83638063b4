//! Names the intervals and pools in a head, so that a condition can speak of their values:
//! `p(1..3) :- a.` becomes `p(V) :- a, V = 1..3.`

use super::printing::outside_strings;
use crate::program::logic::{Name, Printer};
use crate::program::{Program, RuleId};

pub(super) struct Spread {
    pub head: String,
    /// Each new variable, and the literal that gives it its values.
    pub bindings: Vec<(Name, String)>,
}

impl Spread {
    /// `None` if the head has no interval or pool, or holds a comment or several argument lists.
    pub fn of(program: &Program, rule: RuleId) -> Option<Self> {
        let whole = program.text(rule);
        (whole.contains("..") || whole.contains(';')).then_some(())?;
        let tree = program.tree(rule);
        let head = whole.get(tree.head_span.start as usize..tree.head_span.end as usize)?;
        let (name, list) = head.strip_suffix(')')?.split_once('(')?;
        let at_top = |wanted: char| {
            outside_strings(list).filter(move |&(_, found, depth)| found == wanted && depth == 0)
        };
        let pooled = at_top(';').next().is_some();
        let commented =
            name.contains('%') || outside_strings(list).any(|(_, found, _)| found == '%');
        if commented || pooled && at_top(',').next().is_some() {
            return None;
        }
        let taken = Printer::variables(|printer| {
            printer.head(&tree.head);
            tree.body.iter().for_each(|(literal, _)| printer.body_literal(literal));
        });
        let numbered = (2..).map(|number| Name::from(format!("V{number}")));
        let mut fresh =
            [Name::from("V")].into_iter().chain(numbered).filter(|name| !taken.contains(name));

        let (mut arguments, mut bindings, mut start) = (Vec::new(), Vec::new(), 0);
        for end in at_top(',').map(|(at, ..)| at).chain([list.len()]) {
            let (argument, term) = (&list[start..end], list[start..end].trim());
            start = end + 1;
            // Outside strings, a term has a full stop only in an interval.
            if outside_strings(term).any(|(_, found, _)| matches!(found, '.' | ';')) {
                let variable = fresh.next()?;
                arguments.push(argument.replacen(term, &variable, 1));
                let binding = if pooled {
                    format!("{variable} = ({term})")
                } else {
                    format!("{variable} = {term}")
                };
                bindings.push((variable, binding));
            } else {
                arguments.push(argument.to_owned());
            }
        }
        (!bindings.is_empty())
            .then(|| Self { head: format!("{name}({})", arguments.join(",")), bindings })
    }

    pub fn literals(&self) -> Vec<String> {
        self.bindings.iter().map(|(_, literal)| literal.clone()).collect()
    }
}
