//! The tree of one statement. It borrows its names from the file's text.

pub(crate) use crate::syntax::span::Span;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Statement<'a> {
    /// From the first token to the full stop, or to the `[...]` after it.
    pub span: Span,
    pub kind: StatementKind<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StatementKind<'a> {
    Rule(Rule<'a>),
    /// `#include "path".`, with escapes resolved.
    Include(String),
    Const {
        name: &'a str,
        value: Term<'a>,
        /// Whether `[override]` follows it.
        overrides: bool,
    },
    Program {
        name: &'a str,
        parameters: Vec<&'a str>,
    },
    External(Atom<'a>),
    Defined {
        sign: Sign,
        name: &'a str,
        arity: u32,
    },
    /// A statement that derives no atom: `#show`, a weak constraint, `#edge`, `#script`,
    /// `#theory`, `#include <incmode>` and their like. [`super::directive`] says more.
    Inert,
}

/// What a statement says that is no rule.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Directive<'a> {
    pub keyword: Keyword,
    /// Its terms and conditions, as rules whose head is an atom with no name: one for each edge
    /// and each element. An `#external` has one for its own atom, and then one for any value.
    pub rules: Vec<Rule<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Edge,
    External,
    Show,
    /// `#script`, or the one that `#include <incmode>` stands for.
    Script,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule<'a> {
    pub head: Head<'a>,
    /// Empty, at the rule's start, for `:- body.`
    pub head_span: Span,
    pub body: Vec<(BodyLiteral<'a>, Span)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Head<'a> {
    /// A constraint.
    Empty,
    Literal(Literal<'a>),
    /// Two or more elements, or one with a condition.
    Disjunction(Vec<Conditional<'a>>),
    /// A choice or a head aggregate. Every element has a literal.
    Aggregate(Box<Aggregate<'a>>),
    Theory(TheoryAtom<'a>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum BodyLiteral<'a> {
    Literal(Literal<'a>),
    Conditional(Box<Conditional<'a>>),
    Aggregate(Naf, Box<Aggregate<'a>>),
    Theory(Naf, TheoryAtom<'a>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Literal<'a> {
    pub naf: Naf,
    pub kind: LiteralKind<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LiteralKind<'a> {
    Atom(Atom<'a>),
    /// `a < b <= c`: the first term, then one or more links.
    Comparison(Term<'a>, Vec<(Relation, Term<'a>)>),
    Boolean(bool),
}

/// `literal : condition`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Conditional<'a> {
    pub literal: Literal<'a>,
    pub condition: Vec<Literal<'a>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Atom<'a> {
    pub sign: Sign,
    pub name: &'a str,
    pub arguments: Arguments<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Arguments<'a> {
    /// `p`, `p()` or `p(a,b)`.
    Plain(Vec<Term<'a>>),
    /// `p(a,b;c)`: two or more alternatives, whose arities may differ.
    Pool(Vec<Vec<Term<'a>>>),
}

impl<'a> Arguments<'a> {
    pub fn alternatives(&self) -> &[Vec<Term<'a>>] {
        match self {
            Self::Plain(terms) => std::slice::from_ref(terms),
            Self::Pool(alternatives) => alternatives,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term<'a> {
    /// Wrapped to 32 bits, as clingo does.
    Number(i32),
    /// What stands between the quotes, escapes included.
    String(&'a str),
    Infimum,
    Supremum,
    Variable(&'a str),
    Anonymous,
    /// A constant, a compound term or, with an empty name, a tuple.
    Function(&'a str, Arguments<'a>),
    /// `@name(...)`
    Call(&'a str, Arguments<'a>),
    Unary(UnaryOperator, Box<Term<'a>>),
    Binary(BinaryOperator, Box<[Term<'a>; 2]>),
    Interval(Box<[Term<'a>; 2]>),
    /// `(a;b)`; `|a;b|` is a pool of absolute values.
    Pool(Vec<Term<'a>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aggregate<'a> {
    /// `None` for bare braces.
    pub function: Option<AggregateFunction>,
    pub elements: Vec<Element<'a>>,
    /// Each reads "aggregate relation term": `1 { ... }` gives `>= 1`.
    pub guards: Vec<(Relation, Term<'a>)>,
}

/// `tuple : literal : condition`. Bare braces have no tuple, a body's `#count` no literal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Element<'a> {
    pub tuple: Vec<Term<'a>>,
    pub literal: Option<Literal<'a>>,
    pub condition: Vec<Literal<'a>>,
}

/// Checked for syntax, but not interpreted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TheoryAtom<'a> {
    pub text: &'a str,
}

/// Strong negation.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) enum Sign {
    Positive,
    Negative,
}

/// Negation as failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Naf {
    Plain,
    Not,
    NotNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum UnaryOperator {
    Minus,
    Complement,
    Absolute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum BinaryOperator {
    Xor,
    Or,
    And,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum AggregateFunction {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

impl Sign {
    pub fn opposite(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
        }
    }
}

impl Relation {
    /// Holds exactly where `self` does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
        }
    }

    /// The same statement with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
        }
    }
}
