//! Fits the law's coefficients to measured losses.
//!
//! Running every row in time at every trial would be slow. So each round runs them once, and keeps
//! in a `row_model` how much each part of the law lost. Near the round's coefficients that gives the
//! loss and its derivatives at once, and `descent` minimizes the errors of its logarithm. The
//! `prior` holds what the rows do not show near a usual ferrite, so a dozen points are enough.
//! `sheet_rows` adds what a data sheet knows, and `validation` fits again without some of the rows.

mod descent;
mod prior;
mod rounds;
mod row_model;
mod sheet_rows;
mod validation;

pub use validation::{fit, relative_errors};
