//! Lagrange finite elements of order 1 and 2 for the flux ψ.

mod forms;
mod quadrature;
mod reference;
mod space;

pub use forms::{CellCurls, Integrator};
pub use quadrature::legendre;
pub use space::Space;
