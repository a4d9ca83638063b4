//! Files that carry a rule file's extension, but are written in something else.

use std::fmt;

use super::lexer::Lexer;
use super::reader::Attempts;
use super::token::{Kind, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Dialect {
    Sparc,
    Dlv,
    Gringo3,
    /// The `$` constraints that clingo had up to 5.4.
    Csp,
    Prolog,
    WebPage,
    LinearProgram,
    /// clingo's or lparse's numeric format for ground programs.
    Ground,
    LfsPointer,
    Binary,
}

/// Completes "this file is ...".
impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Sparc => "in the SPARC dialect",
            Self::Dlv => "in the DLV dialect",
            Self::Gringo3 => "in the gringo 3 (lparse) dialect",
            Self::Csp => "in the CSP dialect of clingo 5.4 and clingcon 2",
            Self::Prolog => "in Prolog",
            Self::WebPage => "a web page (classic ASP or HTML)",
            Self::LinearProgram => "a linear program in LP format",
            Self::Ground => "a ground program in aspif or smodels format",
            Self::LfsPointer => "a Git LFS pointer",
            Self::Binary => "binary data",
        })
    }
}

impl Dialect {
    /// Whether most of such a file's statements mean to clingo what they mean there.
    pub(super) fn shares_statements(self) -> bool {
        matches!(self, Self::Dlv | Self::Gringo3 | Self::Csp | Self::Prolog)
    }

    pub(super) fn has_rules(self) -> bool {
        self.shares_statements() || self == Self::Sparc
    }

    pub(super) fn message(self) -> String {
        match self {
            Self::LfsPointer => format!(
                "this file is {self}, not the rules that it stands for; fetch them with \
                 `git lfs pull`, or keep rule files out of LFS"
            ),
            Self::Ground => format!(
                "this file is {self}, so it has no rules to review; to skip it, add it to \
                 `exclude` in rulewarden.toml"
            ),
            Self::Csp => format!(
                "this file is {self}, which later versions cannot read; to skip it, add it to \
                 `exclude` in rulewarden.toml"
            ),
            _ => format!(
                "this file is {self}, which clingo 5 cannot read; to skip it, add it to `exclude` \
                 in rulewarden.toml"
            ),
        }
    }
}

/// What the file is, if not clingo 5. A file that reads without an error is no other dialect.
pub(crate) fn dialect(text: &str) -> Option<Dialect> {
    const ERRORS_TO_LOOK_AT: usize = 100;
    let mut statements = 0;
    let broken: Vec<_> = Attempts::new(text)
        .inspect(|_| statements += 1)
        .filter_map(Result::err)
        .take(ERRORS_TO_LOOK_AT)
        .map(|broken| broken.statement.of(text))
        .collect();
    if let Some(dialect) = by_signature(text, broken.first()?) {
        return Some(dialect);
    }
    let marks: Vec<_> = broken.iter().filter_map(|text| foreign_construct(text)).collect();
    let (count, dialect) = [Dialect::Prolog, Dialect::Dlv, Dialect::Csp, Dialect::Gringo3]
        .map(|dialect| (marks.iter().filter(|mark| mark.dialect == dialect).count(), dialect))
        .into_iter()
        .max()?;
    // A slip or two in a long file is a typing error, as are a few marks among many errors.
    (count * 3 >= broken.len() && (count > 2 || count * 10 >= statements)).then_some(dialect)
}

fn by_signature(text: &str, first_broken: &str) -> Option<Dialect> {
    const START: usize = 8192;
    let start = text.get(..text.floor_char_boundary(START))?.trim_start();
    let broken = first_broken.get(..first_broken.floor_char_boundary(START))?.to_ascii_lowercase();
    let lines = || text.lines().map(|line| line.split('%').next().unwrap_or(line).trim());
    let has_line = |words: &[&str]| {
        lines().any(|line| words.iter().any(|word| line.eq_ignore_ascii_case(word)))
    };
    let has_name = |name| Lexer::new(text, 0).any(|token| token.span.of(text) == name);
    let is_numbers = |line: &str| {
        line.contains(' ') && line.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ')
    };
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let has_objective = || {
        let directions = ["max", "min", "maximize", "minimize", "maximise", "minimise"];
        lines().filter_map(|line| line.split([' ', ':']).next()).any(|first_word| {
            directions.iter().any(|direction| first_word.eq_ignore_ascii_case(direction))
        })
    };
    // lp_solve has no section names, and ends each line in `;`.
    let is_lp_solve = || broken.contains(';') && !broken.ends_with('.');

    Some(if start.starts_with("version https://git-lfs") {
        Dialect::LfsPointer
    } else if start.bytes().filter(is_control).count() * 50 > start.len().max(50) {
        Dialect::Binary
    } else if start.starts_with("asp 1 ")
        || (start.lines().next().is_some_and(is_numbers) && has_line(&["B+"]))
    {
        Dialect::Ground
    } else if ["<%", "<!", "<html", "<?", "<script", "<head", "<body", "<div"]
        .iter()
        .any(|tag| broken.starts_with(tag))
    {
        Dialect::WebPage
    } else if has_line(&["sorts", "predicates"]) && has_line(&["rules"]) && has_name("rules") {
        Dialect::Sparc
    } else if !text.contains(":-")
        && has_objective()
        && (has_line(&["subject to", "such that", "st", "s.t.", "bounds", "end"]) || is_lp_solve())
    {
        Dialect::LinearProgram
    } else {
        return None;
    })
}

/// Something that only another dialect has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Construct {
    dialect: Dialect,
    form: &'static str,
    advice: &'static str,
}

impl fmt::Display for Construct {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} exists {}, but {}", self.form, self.dialect, self.advice)
    }
}

/// The first such thing in a statement that could not be read.
pub(super) fn foreign_construct(statement: &str) -> Option<Construct> {
    use Dialect::{Csp, Dlv, Gringo3, Prolog};
    const TOKENS_TO_LOOK_AT: usize = 500;
    const NONE_SUCH: &str = "not in clingo 5";
    let tokens: Vec<Token> = Lexer::new(statement, 0).take(TOKENS_TO_LOOK_AT).collect();
    let words: Vec<(Kind, &str)> = tokens.iter().map(|t| (t.kind, t.span.of(statement))).collect();
    let is_weak = matches!(words.first(), Some((Kind::WeakIf, _)));
    let mut tails = (0..words.len()).filter_map(|index| Some((index, words.get(index..)?)));
    tails.find_map(|(index, tail)| {
        let (dialect, form, advice) = match tail {
            [(_, "#hide"), ..] => (Gringo3, "`#hide`", "clingo 5 uses `#show`"),
            [(_, "hide"), (Kind::Name, _), ..] => (Gringo3, "`hide`", "clingo 5 uses `#show`"),
            [(_, "#domain"), ..] => (Gringo3, "`#domain`", "clingo 5 needs the atom in each body"),
            [(_, "#base" | "#cumulative" | "#volatile"), ..] => {
                (Gringo3, "this kind of part", "clingo 5 uses `#program`")
            }
            [(_, "#begin_lua"), ..] => (Gringo3, "`#begin_lua`", "clingo 5 uses `#script (lua)`"),
            [(_, "#compute" | "#even" | "#odd" | "#avg"), ..] => (Gringo3, "this word", NONE_SUCH),
            [(_, "#abs" | "#mod" | "#div" | "#pow"), ..] => {
                (Gringo3, "this operator", "clingo 5 uses `|X|`, `\\`, `/` or `**`")
            }
            [(Kind::Optimize | Kind::Sum | Kind::Min | Kind::Max, _), (_, "["), ..] => {
                (Gringo3, "an aggregate in square brackets", "clingo 5 uses braces")
            }
            [(_, "#disjoint"), ..] => (Csp, "`#disjoint`", "clingcon now uses `&disjoint`"),
            [(_, "$"), (relation, _), ..] if relation.relation().is_some() => {
                (Csp, "a comparison with `$`", "clingcon now uses `&sum`")
            }
            [(Kind::Show, _), (_, "$"), ..] => (Csp, "`#show $`", "clingcon now uses `&show`"),
            [(_, "#maxint" | "#int" | "#succ" | "#prec"), ..] => {
                (Dlv, "this built-in", "clingo 5 uses an interval or arithmetic")
            }
            [(last, _), (_, "v"), (Kind::Name | Kind::Minus, _), ..] if last.ends_term() => {
                (Dlv, "`v` for a disjunction", "clingo 5 uses `;`")
            }
            [(_, "["), _, (_, ":"), ..] if is_weak => {
                (Dlv, "`[weight:level]`", "clingo 5 uses `@`")
            }
            [(last, _), (_, "?")] if last.ends_term() => (Dlv, "a query", NONE_SUCH),
            [(_, "\\"), (_, "+"), ..] => (Prolog, "`\\+`", "clingo 5 uses `not`"),
            [(_, "\\"), (Kind::Equal, _), ..] => (Prolog, "`\\=`", "clingo 5 uses `!=`"),
            [(_, "="), (_, ":"), (_, "="), ..] => (Prolog, "`=:=`", "clingo 5 uses `=`"),
            [(Kind::Variable, _), (_, "is"), ..] => (Prolog, "`is`", "clingo 5 uses `=`"),
            [(_, "," | ":-"), (_, "!"), (_, "," | "."), ..] => (Prolog, "the cut", NONE_SUCH),
            [(_, "?"), (_, "-"), ..] if index == 0 => (Prolog, "a query", NONE_SUCH),
            [(_, "-"), (_, "-"), (_, ">"), ..] => (Prolog, "a grammar rule", NONE_SUCH),
            [(_, ":-"), (_, "dynamic" | "discontiguous" | "table"), (Kind::Name, _), ..] => {
                (Prolog, "this declaration", "clingo 5 uses `#defined`")
            }
            [(_, "(" | ","), (_, "["), ..] => (Prolog, "a list", "clingo 5 uses a tuple"),
            _ => return None,
        };
        Some(Construct { dialect, form, advice })
    })
}
