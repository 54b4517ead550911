//! Sparse and dense linear algebra, and the difference formulas that turn a time step into it.

pub mod dense;
mod formula;
mod lu;
mod ordering;
mod small;
pub mod sparse;
mod tape;

pub use formula::{Formula, History};
pub use lu::{Scalar, Singular, SparseLu};
pub use small::{Columns, Small, Symmetric};
