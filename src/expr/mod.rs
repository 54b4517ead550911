//! Numbers with SPICE suffixes, expressions, and their derivatives.

mod compile;
mod dual;
mod functions;
mod number;
mod parse;
mod program;

pub use compile::{Binding, Environment, Function, compile, constant};
pub use dual::Dual;
pub use number::{Literal, engineering, literal, number};
pub use parse::{Expr, Operator, leading_expression, parse};
pub use program::Program;
