//! Terms without pools and intervals, and clingo's arithmetic and order on them.

use std::{borrow::Cow, cmp::Ordering, fmt, sync::Arc};

use super::Aggregate;
use crate::syntax::ast::{BinaryOperator, Relation, Sign, UnaryOperator};

pub(crate) type Name = compact_str::CompactString;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Variable(pub u32);

#[derive(
    Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) enum Term {
    Infimum,
    Number(i32),
    /// With its escapes, as it is written.
    String(Name),
    Function(Sign, Name, Box<[Term]>),
    Supremum,
    Variable(Variable),
    /// A constant whose value is left open.
    Setting(Name),
    #[serde(skip)]
    Unary(UnaryOperator, Box<Term>),
    #[serde(skip)]
    Binary(BinaryOperator, Box<[Term; 2]>),
    /// An aggregate's value: some function of its global variables.
    #[serde(skip)]
    Aggregate(Arc<Aggregate>, Box<[Term]>),
}

impl Term {
    pub fn symbol(name: &str) -> Self {
        Self::Function(Sign::Positive, name.into(), Box::default())
    }

    /// Applies the operator at once where the operand is known.
    pub fn unary(operator: UnaryOperator, operand: Self) -> Self {
        match (operator, operand) {
            (UnaryOperator::Minus, Self::Number(n)) => Self::Number(n.wrapping_neg()),
            (UnaryOperator::Complement, Self::Number(n)) => Self::Number(!n),
            (UnaryOperator::Absolute, Self::Number(n)) => Self::Number(n.wrapping_abs()),
            (UnaryOperator::Minus, Self::Function(sign, name, arguments)) => {
                Self::Function(sign.opposite(), name, arguments)
            }
            (_, operand) => Self::Unary(operator, Box::new(operand)),
        }
    }

    /// Applies the operator at once where the operands are known and the result is defined.
    pub fn binary(operator: BinaryOperator, left: Self, right: Self) -> Self {
        if let (Self::Number(a), Self::Number(b)) = (&left, &right)
            && let Some(value) = calculate(operator, *a, *b)
        {
            return Self::Number(value);
        }
        Self::Binary(operator, Box::new([left, right]))
    }

    /// `self + offset`, with offsets gathered. It drops `+0`, so `self` must be a number.
    pub fn plus(self, offset: i32) -> Self {
        let (base, offset) = match self.as_offset() {
            Some((base, own)) => (base.clone(), own.wrapping_add(offset)),
            None => (self, offset),
        };
        match offset {
            0 => base,
            1.. => Self::binary(BinaryOperator::Add, base, Self::Number(offset)),
            _ => Self::binary(BinaryOperator::Subtract, base, Self::Number(offset.wrapping_neg())),
        }
    }

    /// Reads `t+1`, `1+t` and `t-1`.
    pub fn as_offset(&self) -> Option<(&Self, i32)> {
        let Self::Binary(operator, operands) = self else { return None };
        match (operator, &**operands) {
            (BinaryOperator::Add, [base, Self::Number(n)] | [Self::Number(n), base]) => {
                Some((base, *n))
            }
            (BinaryOperator::Subtract, [base, Self::Number(n)]) => Some((base, n.wrapping_neg())),
            _ => None,
        }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Function(_, _, arguments) | Self::Aggregate(_, arguments) => arguments,
            Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &**operands,
            _ => &[],
        }
    }

    /// Whether the test holds for this term or one inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.children().iter().for_each(|child| child.visit(visit));
    }

    /// How many symbols the terms have.
    pub fn size(terms: &[Self]) -> usize {
        let inner = terms.iter().map(Self::children).filter(|children| !children.is_empty());
        terms.len() + inner.map(Self::size).sum::<usize>()
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.any(&mut |term| *term == Self::Variable(variable))
    }

    /// Whether its outermost symbol is fixed, whatever its variables stand for.
    pub fn is_rigid(&self) -> bool {
        matches!(
            self,
            Self::Infimum | Self::Number(_) | Self::String(_) | Self::Function(..) | Self::Supremum
        )
    }

    pub fn is_value(&self) -> bool {
        !self.any(&mut |term| !term.is_rigid())
    }

    pub fn calculates(&self) -> bool {
        self.any(&mut |term| term.is_operation())
    }

    pub fn is_operation(&self) -> bool {
        matches!(self, Self::Unary(..) | Self::Binary(..))
    }

    /// Whether two rigid terms have the same outermost symbol.
    pub fn same_symbol(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Function(s, f, a), Self::Function(t, g, b)) => {
                s == t && f == g && a.len() == b.len()
            }
            _ => self == other,
        }
    }

    /// A quick test that is false only for terms that are equal in no instance.
    pub fn may_equal(&self, other: &Self) -> bool {
        !(self.is_rigid() && other.is_rigid())
            || self.same_symbol(other)
                && self.children().iter().zip(other.children()).all(|(a, b)| a.may_equal(b))
    }

    /// Replaces the subterms for which `replace` has an answer, outermost first.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut all = |terms: &[Self]| terms.iter().map(|term| term.rewrite(replace)).collect();
        match self {
            Self::Variable(variable) => Self::Variable(*variable),
            Self::Function(sign, name, arguments) if arguments.is_empty() => {
                Self::Function(*sign, name.clone(), Box::default())
            }
            Self::Function(sign, name, arguments) => {
                Self::Function(*sign, name.clone(), all(arguments))
            }
            Self::Aggregate(of, arguments) => Self::Aggregate(Arc::clone(of), all(arguments)),
            Self::Unary(operator, operand) => Self::unary(*operator, operand.rewrite(replace)),
            Self::Binary(operator, operands) => {
                Self::binary(*operator, operands[0].rewrite(replace), operands[1].rewrite(replace))
            }
            _ => self.clone(),
        }
    }

    /// The same for replacements that are at hand. It copies nothing unless it has to.
    pub fn replaced<'t>(&'t self, find: impl Fn(&Self) -> Option<&'t Self>) -> Cow<'t, Self> {
        match find(self) {
            None if self.children().iter().any(|own| own.any(&mut |term| find(term).is_some())) => {
                Cow::Owned(self.rewrite(&mut |term| find(term).cloned()))
            }
            found => Cow::Borrowed(found.unwrap_or(self)),
        }
    }

    /// clingo's order on values.
    pub fn compare(&self, other: &Self) -> Ordering {
        let rank = |term: &Self| match term {
            Self::Infimum => 0,
            Self::Number(_) => 1,
            Self::Function(_, _, arguments) if arguments.is_empty() => 2,
            Self::String(_) => 3,
            Self::Function(..) => 4,
            _ => 5,
        };
        rank(self).cmp(&rank(other)).then_with(|| match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.cmp(b),
            (Self::String(a), Self::String(b)) => unescaped(a).cmp(unescaped(b)),
            (Self::Function(s, f, a), Self::Function(t, g, b)) => {
                (s, a.len(), f).cmp(&(t, b.len(), g)).then_with(|| {
                    let mut orders = a.iter().zip(b).map(|(a, b)| a.compare(b));
                    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
                })
            }
            _ => Ordering::Equal,
        })
    }

    pub fn satisfies(&self, relation: Relation, other: &Self) -> bool {
        let order = self.compare(other);
        match relation {
            Relation::Equal => order.is_eq(),
            Relation::NotEqual => order.is_ne(),
            Relation::Less => order.is_lt(),
            Relation::LessEqual => order.is_le(),
            Relation::Greater => order.is_gt(),
            Relation::GreaterEqual => order.is_ge(),
        }
    }

    /// The term as clingo text, with these names for its variables.
    pub fn named<'a>(&'a self, names: &'a [Name]) -> impl fmt::Display + 'a {
        Named(self, names)
    }
}

fn unescaped(text: &str) -> impl Iterator<Item = u8> {
    let mut bytes = text.bytes();
    std::iter::from_fn(move || match bytes.next()? {
        b'\\' => bytes.next().map(|byte| if byte == b'n' { b'\n' } else { byte }),
        byte => Some(byte),
    })
}

/// `None` where clingo drops the instance.
fn calculate(operator: BinaryOperator, a: i32, b: i32) -> Option<i32> {
    Some(match operator {
        BinaryOperator::Xor => a ^ b,
        BinaryOperator::Or => a | b,
        BinaryOperator::And => a & b,
        BinaryOperator::Add => a.wrapping_add(b),
        BinaryOperator::Subtract => a.wrapping_sub(b),
        BinaryOperator::Multiply => a.wrapping_mul(b),
        BinaryOperator::Divide => (b != 0).then(|| a.wrapping_div(b))?,
        BinaryOperator::Modulo => (b != 0).then(|| a.wrapping_rem(b))?,
        BinaryOperator::Power => match u32::try_from(b) {
            Ok(exponent) => a.wrapping_pow(exponent),
            Err(_) => (a != 0).then_some(0)?,
        },
    })
}

struct Named<'a>(&'a Term, &'a [Name]);

impl fmt::Display for Named<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.1;
        let operand = |term: &Term| match term {
            Term::Binary(..) | Term::Number(..0) => format!("({})", term.named(names)),
            _ => term.named(names).to_string(),
        };
        match self.0 {
            Term::Infimum => f.write_str("#inf"),
            Term::Supremum => f.write_str("#sup"),
            Term::Number(n) => write!(f, "{n}"),
            Term::String(text) => write!(f, "\"{text}\""),
            Term::Setting(name) => f.write_str(name),
            Term::Variable(variable) => {
                f.write_str(names.get(variable.0 as usize).map_or("_", |name| name))
            }
            Term::Function(sign, name, arguments) => {
                write!(f, "{}{name}", if *sign == Sign::Negative { "-" } else { "" })?;
                if arguments.is_empty() && !name.is_empty() {
                    return Ok(());
                }
                let texts: Vec<String> =
                    arguments.iter().map(|term| term.named(names).to_string()).collect();
                write!(
                    f,
                    "({}{})",
                    texts.join(","),
                    if name.is_empty() && texts.len() == 1 { "," } else { "" }
                )
            }
            Term::Unary(UnaryOperator::Absolute, term) => write!(f, "|{}|", term.named(names)),
            Term::Unary(UnaryOperator::Minus, term) => write!(f, "-{}", operand(term)),
            Term::Unary(UnaryOperator::Complement, term) => write!(f, "~{}", operand(term)),
            Term::Binary(operator, terms) => {
                write!(f, "{}{}{}", operand(&terms[0]), operator.symbol(), operand(&terms[1]))
            }
            Term::Aggregate(..) => f.write_str("{...}"),
        }
    }
}

impl BinaryOperator {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Xor => "^",
            Self::Or => "?",
            Self::And => "&",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "\\",
            Self::Power => "**",
        }
    }
}

impl Relation {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
        }
    }
}
