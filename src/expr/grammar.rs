//! The grammar of expressions, with a nom parser for each rule.
//!
//! ```text
//! expression = operations [ "?" expression ":" expression ]
//! operations = operand { operator operand }
//! operand    = number | name | signal | property | call | prefixed | group
//! signal     = signal_name "(" { node_or_part } ")"
//! property   = "@" ... "]"
//! call       = name "(" [ expression { "," expression } ] ")"
//! prefixed   = ( "-" | "+" | "!" | "~" ) operations
//! group      = ( "(" | "{" ) expression ( ")" | "}" ) | quote expression quote
//! ```
//!
//! `operations` groups its operands by precedence climbing, and always from the left. Space may
//! stand before any token. The first token decides between alternatives, so a rule that has begun
//! is never taken back, and an error names what that rule needed.
//!
//! The rules that recurse call each other directly, and use combinators only for their tokens.
//! Recursing through combinators takes several times the stack in an unoptimized build, and then
//! the deepest expression allowed would overflow a thread's.

use std::cell::Cell;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{recognize, value, verify};
use nom::sequence::terminated;
use nom::{Finish, IResult, Parser};

use super::dialect::{Dialect, has_caret_between_comparisons};
use super::number::literal;
use super::syntax_error::{MAX_NESTING, MAX_OPERATORS, SyntaxError};
use super::tree::{Expr, Operator, Precedence};
use crate::report::Result;

/// Names whose arguments are nodes or parts rather than values.
const SIGNALS: &[&str] = &[
    "v", "vm", "vp", "vr", "vi", "vdb", // voltages
    "i", "im", "ip", "ir", "ii", "idb", // currents
    "ic", "ib", "ie", "id", "ig", "is", // currents into a transistor's terminals
    "loss", "flux", "bpeak", "bcore", "hcore", // field devices
    "p",     // power
];

/// An expression at the start of a text.
pub struct LeadingExpression<'a> {
    pub expr: Expr,
    /// The text after it.
    pub rest: &'a str,
    /// Whether a `^` was taken for a power, where LTspice would take it for an exclusive or.
    pub has_doubtful_power: bool,
}

impl LeadingExpression<'_> {
    /// Refuses any text after it.
    pub fn whole(self) -> Result<Self> {
        let rest = self.rest;
        if rest.trim_start().is_empty() {
            return Ok(self);
        }
        let wanted = "an operator";
        Err(SyntaxError::Expected { wanted, rest }.explain())
    }
}

/// Parses all of `text`, with ngspice's meanings. Names are taken in lower case.
pub fn parse(text: &str) -> Result<Expr> {
    Ok(leading_expression(text, Dialect::Ngspice)?.whole()?.expr)
}

/// Parses the longest expression at the start of `text`.
pub fn leading_expression(text: &str, dialect: Dialect) -> Result<LeadingExpression<'_>> {
    let (mut rest, mut expr) = parse_with(text, Operator::Caret)?;
    if text.contains('^') && has_caret_between_comparisons(&expr) {
        (rest, expr) = parse_with(text, Operator::ExclusiveOr)?;
    }
    Ok(LeadingExpression {
        has_doubtful_power: dialect.interpret(&mut expr),
        expr,
        rest,
    })
}

fn parse_with(text: &str, caret: Operator) -> Result<(&str, Expr)> {
    let operators = Cell::new(0);
    let outermost = Nesting {
        enclosure: Enclosure::None,
        depth: 0,
        operators: &operators,
        caret,
    };
    let outcome = expression(text, outermost).finish();
    outcome.map_err(SyntaxError::explain)
}

type Parsed<'a, T> = IResult<&'a str, T, SyntaxError<'a>>;

/// Short for a parser of this grammar that yields a `T`.
trait ExprRule<'a, T>: Parser<&'a str, Output = T, Error = SyntaxError<'a>> {}

impl<'a, T, P: Parser<&'a str, Output = T, Error = SyntaxError<'a>>> ExprRule<'a, T> for P {}

/// What a rule must know of the expression around it.
#[derive(Clone, Copy)]
struct Nesting<'n> {
    enclosure: Enclosure,
    depth: usize,
    /// How many the whole expression has had so far.
    operators: &'n Cell<usize>,
    /// What `^` stands for.
    caret: Operator,
}

/// The innermost group or call.
#[derive(Clone, Copy, PartialEq)]
enum Enclosure {
    /// Here `=` ends the expression, as in `WHEN v(a)=1`.
    None,
    /// Here it compares.
    Brackets,
    /// Here a quote can only close.
    Quotes,
}

impl Nesting<'_> {
    fn inside(self, enclosure: Enclosure) -> Self {
        Self { enclosure, ..self }
    }

    fn count_operator(self) {
        self.operators.update(|count| count + 1);
    }

    /// One level further in, for an operand or a branch. Refusing it keeps the stack bounded.
    fn deeper<'a>(self) -> std::result::Result<Self, nom::Err<SyntaxError<'a>>> {
        let depth = self.depth + 1;
        if depth > MAX_NESTING || self.operators.get() > MAX_OPERATORS {
            return Err(nom::Err::Failure(SyntaxError::TooLarge));
        }
        Ok(Self { depth, ..self })
    }
}

fn expression<'a>(input: &'a str, nesting: Nesting) -> Parsed<'a, Expr> {
    let (rest, first) = operations(input, nesting, Precedence::Choice)?;
    match symbol('?').parse(rest) {
        Ok((rest, _)) => branches(rest, nesting, first),
        Err(_) => Ok((rest, first)),
    }
}

/// What follows `condition ?`.
fn branches<'a>(input: &'a str, nesting: Nesting, condition: Expr) -> Parsed<'a, Expr> {
    let (rest, then) = expression(input, nesting.deeper()?)?;
    let (rest, _) = required("`:`", symbol(':')).parse(rest)?;
    let (rest, otherwise) = expression(rest, nesting.deeper()?)?;
    Ok((rest, Expr::Choice(Box::new([condition, then, otherwise]))))
}

/// Operands, joined by the operators that bind more tightly than `above`.
fn operations<'a>(input: &'a str, nesting: Nesting, above: Precedence) -> Parsed<'a, Expr> {
    let (mut rest, mut left) = operand(input, nesting.deeper()?)?;
    while let Ok((after, operator)) = operator(rest, nesting)
        && operator.precedence() > above
    {
        nesting.count_operator();
        let (after, right) = operations(after, nesting, operator.precedence())?;
        left = Expr::binary(operator, left, right);
        rest = after;
    }
    Ok((rest, left))
}

/// Longer spellings come before their prefixes.
fn operator<'a>(input: &'a str, nesting: Nesting) -> Parsed<'a, Operator> {
    let lone_equals = verify(char('='), move |_| nesting.enclosure == Enclosure::Brackets);
    let spelling = alt((
        value(Operator::Power, tag("**")),
        value(nesting.caret, char('^')),
        value(Operator::Multiply, char('*')),
        value(Operator::Divide, char('/')),
        value(Operator::Remainder, char('%')),
        value(Operator::Add, char('+')),
        value(Operator::Subtract, char('-')),
        value(Operator::Unequal, tag("!=")),
        value(Operator::Unequal, tag("<>")),
        value(Operator::LessOrEqual, tag("<=")),
        value(Operator::GreaterOrEqual, tag(">=")),
        value(Operator::Less, char('<')),
        value(Operator::Greater, char('>')),
        value(Operator::Equal, tag("==")),
        value(Operator::Equal, lone_equals),
        value(Operator::And, tag("&&")),
        value(Operator::LevelAnd, char('&')),
        value(Operator::Or, tag("||")),
        value(Operator::LevelOr, char('|')),
    ));
    token(spelling).parse(input)
}

fn operand<'a>(input: &'a str, nesting: Nesting) -> Parsed<'a, Expr> {
    let (rest, start) = operand_start(input, nesting)?;
    match start {
        OperandStart::Whole(expr) => Ok((rest, expr)),
        OperandStart::Call(name) => call(rest, nesting, name),
        OperandStart::Signal(kind) => signal(rest, nesting, kind),
        OperandStart::Prefix(prefix) => prefixed(rest, nesting, prefix),
        OperandStart::Group(brackets) => group(rest, nesting, brackets),
    }
}

/// As much of an operand as holds no other expression.
enum OperandStart {
    Whole(Expr),
    /// A function's name, and the opening bracket.
    Call(String),
    /// Likewise for a signal.
    Signal(String),
    Prefix(char),
    Group(Brackets),
}

fn operand_start<'a>(input: &'a str, nesting: Nesting) -> Parsed<'a, OperandStart> {
    let start = alt((
        number.map(OperandStart::Whole),
        reference,
        opening(nesting).map(OperandStart::Group),
        one_of("-+!~").map(OperandStart::Prefix),
        property.map(OperandStart::Whole),
    ));
    required("a value", token(start)).parse(input)
}

fn number(input: &str) -> Parsed<'_, Expr> {
    match literal(input) {
        Ok((rest, literal)) => Ok((rest, Expr::Number(literal.value))),
        Err(_) => Err(nom::Err::Error(SyntaxError::NoMatch { rest: input })),
    }
}

/// A parameter, a signal, or the start of a call.
fn reference(input: &str) -> Parsed<'_, OperandStart> {
    let (rest, name) = name(input)?;
    let Ok((rest, _)) = symbol('(').parse(rest) else {
        return Ok((rest, OperandStart::Whole(Expr::Name(name))));
    };
    if SIGNALS.contains(&name.as_str()) {
        Ok((rest, OperandStart::Signal(name)))
    } else {
        Ok((rest, OperandStart::Call(name)))
    }
}

/// What follows a signal's opening bracket. Makers' models give their functions such names as `ig`,
/// so it is also read as a call if it can be one.
fn signal<'a>(input: &'a str, nesting: Nesting, kind: String) -> Parsed<'a, Expr> {
    let (rest, names) = signal_arguments(input)?;
    let is_surely_signal = matches!((kind.as_str(), names.len()), ("v", 1 | 2) | ("i", 1));
    let signal = Expr::Signal(kind.clone(), names);
    if !is_surely_signal && let Ok((_, call)) = call(input, nesting, kind) {
        return Ok((rest, Expr::SignalOrCall(Box::new([signal, call]))));
    }
    Ok((rest, signal))
}

fn name(input: &str) -> Parsed<'_, String> {
    let first = satisfy(|letter| letter.is_alphabetic() || letter == '_');
    let others = take_while(|letter: char| {
        letter.is_alphanumeric() || matches!(letter, '_' | '#' | '$' | '.')
    });
    recognize((first, others))
        .map(str::to_ascii_lowercase)
        .parse(input)
}

/// What follows a sign or a negation.
fn prefixed<'a>(input: &'a str, nesting: Nesting, prefix: char) -> Parsed<'a, Expr> {
    let (rest, operand) = operations(input, nesting, Precedence::Prefix)?;
    let expr = match prefix {
        '+' => operand,
        '-' => Expr::binary(Operator::Subtract, Expr::Number(0.0), operand),
        _ => Expr::Not(Box::new([operand])),
    };
    Ok((rest, expr))
}

/// How a group ends, and what holds within it.
#[derive(Clone, Copy)]
struct Brackets {
    enclosure: Enclosure,
    /// Makers' libraries close `(` with `}`, and the reverse.
    closing: &'static str,
    /// The closing mark as a message shows it.
    shown: &'static str,
}

fn opening<'a>(nesting: Nesting) -> impl ExprRule<'a, Brackets> {
    let brackets = |enclosure, closing, shown| Brackets {
        enclosure,
        closing,
        shown,
    };
    let quote = |mark| verify(char(mark), move |_| nesting.enclosure != Enclosure::Quotes);
    alt((
        value(brackets(Enclosure::Brackets, ")}", "`)`"), char('(')),
        value(brackets(Enclosure::Brackets, ")}", "`}`"), char('{')),
        value(brackets(Enclosure::Quotes, "'", "`'`"), quote('\'')),
        value(brackets(Enclosure::Quotes, "\"", "`\"`"), quote('"')),
    ))
}

/// What follows a group's opening mark.
fn group<'a>(input: &'a str, nesting: Nesting, brackets: Brackets) -> Parsed<'a, Expr> {
    let (rest, inner) = expression(input, nesting.inside(brackets.enclosure))?;
    let (rest, _) = required(brackets.shown, token(one_of(brackets.closing))).parse(rest)?;
    Ok((rest, inner))
}

/// ngspice's `@r1[i]`, which is one name.
fn property(input: &str) -> Parsed<'_, Expr> {
    recognize((char('@'), take_until("]"), char(']')))
        .map(|text: &str| Expr::Name(text.to_ascii_lowercase()))
        .parse(input)
}

/// What follows a call's opening bracket.
fn call<'a>(input: &'a str, nesting: Nesting, name: String) -> Parsed<'a, Expr> {
    if let Ok((rest, _)) = symbol(')').parse(input) {
        return Ok((rest, Expr::Call(name, Vec::new())));
    }
    let mut comma_or_end = required("`,` or `)`", token(one_of(",)}")));
    let mut arguments = Vec::new();
    let mut rest = input;
    let nesting = match nesting.enclosure {
        Enclosure::None => nesting.inside(Enclosure::Brackets),
        _ => nesting,
    };
    loop {
        let (after, argument) = expression(rest, nesting)?;
        arguments.push(argument);
        match comma_or_end.parse(after)? {
            (after, ',') => rest = after,
            (after, _) => return Ok((after, Expr::Call(name, arguments))),
        }
    }
}

/// The names after a signal's opening bracket, and its closing one.
fn signal_arguments(input: &str) -> Parsed<'_, Vec<String>> {
    let (rest, inside) = terminated(balanced, required("`)`", char(')'))).parse(input)?;
    let names = inside
        .split(|letter: char| letter == ',' || letter.is_whitespace())
        .filter(|name| !name.is_empty())
        .map(|name| name.trim_matches('"').to_ascii_lowercase());
    Ok((rest, names.collect()))
}

/// All text up to a `)` that it did not open, since a node's name may hold almost anything, and
/// KiCad's even brackets. They are counted, so that their depth needs no limit.
fn balanced(input: &str) -> Parsed<'_, &str> {
    let mut depth = 0_usize;
    for (offset, letter) in input.char_indices() {
        match letter {
            '(' => depth += 1,
            ')' if depth > 0 => depth -= 1,
            ')' => return Ok((&input[offset..], &input[..offset])),
            _ => {}
        }
    }
    Ok(("", input))
}

/// `rule`, after any space.
fn token<'a, T>(mut rule: impl ExprRule<'a, T>) -> impl ExprRule<'a, T> {
    move |input: &'a str| rule.parse(input.trim_start())
}

fn symbol<'a>(mark: char) -> impl ExprRule<'a, char> {
    token(char(mark))
}

/// Ends the whole parse if `rule` does not apply, as nom's `cut` does, and names what is `wanted`.
fn required<'a, T>(wanted: &'static str, mut rule: impl ExprRule<'a, T>) -> impl ExprRule<'a, T> {
    move |rest| match rule.parse(rest) {
        Err(nom::Err::Error(_)) => Err(nom::Err::Failure(SyntaxError::Expected { wanted, rest })),
        outcome => outcome,
    }
}
