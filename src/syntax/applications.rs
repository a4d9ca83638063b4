//! Names with arguments, in atoms and in terms alike.

use super::lexer::Lexer;
use super::span::Span;
use super::token::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Application {
    pub name: Span,
    /// Just past its closing parenthesis.
    pub end: u32,
    /// Of the first alternative in a pool.
    pub arity: usize,
}

/// In the order of the text. `@` calls, theory atoms and `#program` parts are none.
pub(crate) fn applications(text: &str) -> Vec<Application> {
    let mut found: Vec<Application> = Vec::new();
    // For each open parenthesis, the name that it belongs to, and whether commas still count.
    let mut open: Vec<(Option<usize>, bool)> = Vec::new();
    let (mut previous, mut name) = (Kind::End, None);
    for token in Lexer::new(text, 0) {
        match (token.kind, name.take()) {
            (Kind::Name, _) if !matches!(previous, Kind::At | Kind::Ampersand | Kind::Program) => {
                name = Some(token.span);
            }
            (Kind::OpenParen, name) => {
                open.push((name.map(|_| found.len()), true));
                found.extend(name.map(|name| Application { name, end: name.end, arity: 1 }));
            }
            (Kind::CloseParen, _) => {
                if let Some((Some(at), _)) = open.pop() {
                    found[at].end = token.span.end;
                    found[at].arity -= usize::from(previous == Kind::OpenParen);
                }
            }
            (Kind::Comma, _) => {
                if let Some(&(Some(at), true)) = open.last() {
                    found[at].arity += 1;
                }
            }
            (Kind::Semicolon, _) => open.last_mut().into_iter().for_each(|last| last.1 = false),
            (Kind::Dot, _) => open.clear(),
            _ => {}
        }
        previous = token.kind;
    }
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_has_its_arity_and_its_extent() {
        let text = "-p(f(X,1),(a,b)) :- not q, r(), s(1,2;3,4), X = @g(\"h(1)\"). % t(1)";
        let found = super::applications(text).into_iter();
        let found: Vec<_> = found
            .map(|one| (&text[one.name.start as usize..one.end as usize], one.arity))
            .collect();
        assert_eq!(found, [("p(f(X,1),(a,b))", 2), ("f(X,1)", 2), ("r()", 0), ("s(1,2;3,4)", 2)]);
    }
}
