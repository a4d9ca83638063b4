//! The words of the language.

use super::ast::{AggregateFunction, BinaryOperator, Relation, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Variable,
    Anonymous,
    Number,
    String,
    Not,

    Dot,
    DotDot,
    Comma,
    Colon,
    Semicolon,
    If,
    WeakIf,
    Bar,
    At,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,

    Plus,
    Minus,
    Star,
    StarStar,
    Slash,
    Backslash,
    Ampersand,
    Question,
    Caret,
    Tilde,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    TheoryOperator,

    True,
    False,
    Infimum,
    Supremum,
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
    Const,
    Defined,
    Edge,
    External,
    Heuristic,
    Include,
    Optimize,
    Program,
    Project,
    Show,
    Theory,
    /// From `#script` to `#end`.
    Script,

    // No rule of the grammar takes any of these.
    UnknownKeyword,
    Stray,
    /// A string with an escape that clingo does not know.
    BadString,
    /// A script that names no language.
    BadScript,
    /// To the end of the line.
    UnclosedString,
    /// To the end of the file.
    UnclosedComment,
    /// To the end of the file.
    UnclosedScript,
    /// A `%` comment that runs past a lone CR, and over what was meant as statements.
    RunawayComment,
    End,
}

/// Every word that may follow `#`, but for `script`, which the lexer reads with its code.
pub(super) const KEYWORDS: [(&str, Kind); 24] = [
    ("count", Kind::Count),
    ("sum", Kind::Sum),
    ("show", Kind::Show),
    ("const", Kind::Const),
    ("min", Kind::Min),
    ("max", Kind::Max),
    ("true", Kind::True),
    ("false", Kind::False),
    ("inf", Kind::Infimum),
    ("infimum", Kind::Infimum),
    ("sup", Kind::Supremum),
    ("supremum", Kind::Supremum),
    ("defined", Kind::Defined),
    ("edge", Kind::Edge),
    ("external", Kind::External),
    ("heuristic", Kind::Heuristic),
    ("include", Kind::Include),
    ("minimize", Kind::Optimize),
    ("minimise", Kind::Optimize),
    ("maximize", Kind::Optimize),
    ("maximise", Kind::Optimize),
    ("program", Kind::Program),
    ("project", Kind::Project),
    ("theory", Kind::Theory),
];

/// What stands between two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Interval,
    Binary(BinaryOperator),
}

impl Kind {
    /// The operator, and how tightly it binds.
    pub fn infix(self) -> Option<(Infix, u8)> {
        let (operator, precedence) = match self {
            Self::DotDot => return Some((Infix::Interval, 0)),
            Self::Caret => (BinaryOperator::Xor, 1),
            Self::Question => (BinaryOperator::Or, 2),
            Self::Ampersand => (BinaryOperator::And, 3),
            Self::Plus => (BinaryOperator::Add, 4),
            Self::Minus => (BinaryOperator::Subtract, 4),
            Self::Star => (BinaryOperator::Multiply, 5),
            Self::Slash => (BinaryOperator::Divide, 5),
            Self::Backslash => (BinaryOperator::Modulo, 5),
            Self::StarStar => (BinaryOperator::Power, 6),
            _ => return None,
        };
        Some((Infix::Binary(operator), precedence))
    }

    pub fn relation(self) -> Option<Relation> {
        Some(match self {
            Self::Equal => Relation::Equal,
            Self::NotEqual => Relation::NotEqual,
            Self::Less => Relation::Less,
            Self::LessEqual => Relation::LessEqual,
            Self::Greater => Relation::Greater,
            Self::GreaterEqual => Relation::GreaterEqual,
            _ => return None,
        })
    }

    pub fn aggregate_function(self) -> Option<AggregateFunction> {
        Some(match self {
            Self::Count => AggregateFunction::Count,
            Self::Sum => AggregateFunction::Sum,
            Self::SumPlus => AggregateFunction::SumPlus,
            Self::Min => AggregateFunction::Min,
            Self::Max => AggregateFunction::Max,
            _ => return None,
        })
    }

    pub fn starts_aggregate(self) -> bool {
        self == Self::OpenBrace || self.aggregate_function().is_some()
    }

    pub fn starts_term(self) -> bool {
        use Kind::*;
        self.is_simple_term() || matches!(self, Minus | Tilde | OpenParen | At | Bar)
    }

    pub fn ends_term(self) -> bool {
        self.is_simple_term() || self == Self::CloseParen
    }

    pub fn starts_literal(self) -> bool {
        self.starts_term() || matches!(self, Self::Not | Self::True | Self::False)
    }

    pub fn is_directive(self) -> bool {
        use Kind::*;
        matches!(self, Const | Defined | Edge | External | Heuristic | Include | Optimize)
            || matches!(self, Program | Project | Show | Theory | Script)
    }

    fn is_simple_term(self) -> bool {
        use Kind::*;
        matches!(self, Name | Variable | Anonymous | Number | String | Infimum | Supremum)
    }
}
