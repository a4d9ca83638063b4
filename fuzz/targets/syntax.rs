//! The parser on any text. From the repository's root, on a stable toolchain:
//!
//! ```sh
//! mkdir -p fuzz/corpus/syntax
//! cargo fuzz run -s none syntax fuzz/corpus/syntax tests/cases -- -dict=fuzz/syntax.dict -timeout=5
//! ```

#![no_main]

// By path, so that the library need not export its parser.
#[allow(dead_code, unused_imports)]
#[path = "../../src/syntax/mod.rs"]
mod syntax;

#[path = "../../src/span.rs"]
mod span;

use syntax::ast::{Span, Statement, StatementKind};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(&String::from_utf8_lossy(bytes)));

fn check(text: &str) {
    // Slicing panics on a span that leaves the text or splits a character.
    let of = |span: Span| &text[span.range()];
    let mut end = 0;
    let mut errors = 0;
    for statement in syntax::statements(text) {
        match statement {
            Ok(statement) => {
                assert!(end <= statement.span.start, "statements overlap");
                end = statement.span.end;
                reads_the_same_alone(text, &statement);
                if let StatementKind::Rule(rule) = &statement.kind {
                    of(rule.head_span);
                    assert!(rule.body.iter().all(|(_, span)| !of(*span).is_empty()));
                    syntax::unsafe_variables(rule);
                }
            }
            Err(error) => {
                errors += 1;
                of(error.at);
                assert!(!of(error.statement).is_empty());
                assert!(!error.message.contains(char::is_control), "{:?}", error.message);
            }
        }
    }
    assert!(errors > 0 || syntax::dialect(text).is_none());
    assert!(syntax::comments(text).into_iter().all(|span| of(span).starts_with(['%', '#'])));
    assert!(syntax::warnings(text).iter().all(|warning| !of(warning.at).is_empty()));
}

fn reads_the_same_alone(text: &str, statement: &Statement<'_>) {
    let alone = " ".repeat(statement.span.start as usize) + &text[statement.span.range()];
    assert_eq!(syntax::statements(&alone).collect::<Vec<_>>(), [Ok(statement.clone())]);
}
