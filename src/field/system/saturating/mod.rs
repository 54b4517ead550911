//! The field equations in time, with a core that follows a material law.
//!
//! The core's energy, beyond that of the linear model, is a convex function W of the field. In a
//! time step the field s minimizes
//!
//! ½ sᵀQ s − sᵀ(f + D i) + W(s),
//!
//! where Q and D come from the linear model and the difference formula, f from the past, and i are
//! the windings' currents. A law with a memory has a new W in each step.
//!
//! [`SaturatingEquations`] give these terms, whether s is every unknown, as in [`FullEquations`],
//! or a few coordinates of a reduced model. The [`Core`] takes s to B at its points, and H there
//! back to ∇W. The [`SaturatingSolver`] finds the minimum by Newton's method with a line search.

mod core;
mod equations;
mod full;
mod history;
mod iterate;
mod main_flux;
mod solver;

pub use core::Core;
pub use equations::{CoreStates, DirectLinkage, SaturatingEquations};
pub use full::FullEquations;
pub use history::FieldHistory;
pub use main_flux::MainFlux;
pub use solver::SaturatingSolver;
