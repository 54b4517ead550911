//! Numbers with SPICE suffixes, expressions, and their derivatives.

mod columns;
mod compile;
mod dual;
mod functions;
mod number;
mod parse;
mod program;

pub use columns::two_columns;
pub use compile::{Binding, Environment, Function, compile, constant};
pub use dual::Dual;
pub use number::{engineering, literal, number, si_prefix};
pub use parse::{Expr, Operator, leading_expression, parse};
pub use program::Program;
