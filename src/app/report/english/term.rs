//! Terms as a reader sees them: much as they were written, with room around the operators.

use crate::syntax::ast::{Arguments, BinaryOperator, Term, UnaryOperator};

pub(super) fn term(term: &Term<'_>) -> String {
    match term {
        Term::Number(number) => number.to_string(),
        Term::String(text) => format!("\"{text}\""),
        Term::Infimum => "the least value".into(),
        Term::Supremum => "the greatest value".into(),
        Term::Variable(name) => (*name).into(),
        Term::Anonymous => "something".into(),
        Term::Function(name, arguments) => call(name, arguments),
        Term::Call(name, arguments) => call(&format!("@{name}"), arguments),
        Term::Unary(UnaryOperator::Minus, inner) => format!("-{}", operand(inner)),
        Term::Unary(UnaryOperator::Complement, inner) => format!("~{}", operand(inner)),
        Term::Unary(UnaryOperator::Absolute, inner) => format!("|{}|", self::term(inner)),
        Term::Binary(operator, sides) => {
            format!("{} {} {}", operand(&sides[0]), symbol(*operator), operand(&sides[1]))
        }
        Term::Interval(ends) => format!("{} to {}", operand(&ends[0]), operand(&ends[1])),
        Term::Pool(terms) => format!("({})", joined(terms, " or ")),
    }
}

fn operand(inner: &Term<'_>) -> String {
    match inner {
        Term::Binary(..) | Term::Interval(_) => format!("({})", term(inner)),
        _ => term(inner),
    }
}

fn joined(terms: &[Term<'_>], separator: &str) -> String {
    terms.iter().map(term).collect::<Vec<_>>().join(separator)
}

fn call(name: &str, arguments: &Arguments<'_>) -> String {
    let alternatives: Vec<_> = arguments.alternatives().iter().map(|a| joined(a, ", ")).collect();
    match alternatives.join(" or ") {
        inside if inside.is_empty() && !name.is_empty() => name.into(),
        inside => format!("{name}({inside})"),
    }
}

fn symbol(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Xor => "xor",
        BinaryOperator::Or => "bit-or",
        BinaryOperator::And => "bit-and",
        BinaryOperator::Add => "+",
        BinaryOperator::Subtract => "−",
        BinaryOperator::Multiply => "×",
        BinaryOperator::Divide => "÷",
        BinaryOperator::Modulo => "modulo",
        BinaryOperator::Power => "to the power",
    }
}
