//! Numbers with SPICE suffixes, expressions, and their derivatives.
//!
//! An expression passes through three forms:
//!
//! 1. `grammar` parses its text, with nom, into an [`Expr`]. `number` reads the numbers in it,
//!    and `dialect` gives it the meaning that it has in its file.
//! 2. `compile` asks an [`Environment`] what the names mean, inlines the user's functions, and
//!    has `lowering` turn each operator and built-in function into a few simple operations.
//!    The `listing` folds constants, so a parameter's value is just a program that folded whole.
//! 3. The resulting [`Program`] is evaluated in each Newton iteration, as far as its `schedule`
//!    asks, and in `wide` numbers if it overflows. `transfer` reads it as a function of s instead.
//!
//! Derivatives are exact, by automatic differentiation. A program has one result and any number of
//! inputs, so it uses the reverse mode. The built-in device models have a few inputs and several
//! results, so they use the forward mode, by computing in [`Dual`] numbers.
//!
//! Apart from that, `columns` reads tables of numbers, and `notation` writes quantities.

mod columns;
mod compile;
mod dialect;
mod dual;
mod environment;
mod functions;
mod grammar;
mod listing;
mod lowering;
mod notation;
mod number;
mod operation;
mod program;
mod schedule;
mod syntax_error;
mod table;
mod template;
#[cfg(test)]
mod tests;
mod transfer;
mod tree;
mod wide;

pub use columns::two_columns;
pub use compile::{compile, constant};
pub use dialect::Dialect;
pub use dual::Dual;
pub use environment::{Binding, Environment, Function, Memory};
pub use grammar::{LeadingExpression, leading_expression, parse};
pub use notation::{engineering, round_to_two_digits, si_prefix};
pub use number::{literal, number, starts_with_decimal_comma};
pub use operation::Fault;
pub use program::Program;
pub use table::{TableLine, TextTable, cell_value, plain_number};
pub use template::formula;
pub use transfer::DelayedRational;
pub use tree::{Expr, Operator};
