//! The large symmetric systems of the field models.
//!
//! sprs holds the matrices (`matrix`) and multiplies vectors by them (`product`). A [`Pencil`] lays
//! several matrices over one pattern, which faer orders and analyzes once. Any weighted sum of them
//! is then factored as LDLᵀ without pivoting, and its [`Factors`] solve. A complex sum is solved as
//! a real one of twice the size.

mod factors;
mod matrix;
mod pencil;
mod product;
mod substitution;
#[cfg(test)]
mod tests;

pub use factors::Factors;
pub use matrix::{Sparse, column, from_columns};
pub use pencil::Pencil;
pub use product::{add_product, transposed_product};
