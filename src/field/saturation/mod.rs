//! Cores that saturate. Their energy, beyond that of the linear model, is a convex function W of the field.
//!
//! In a time step the field s minimizes ½ sᵀQ s − sᵀ(f + D i) + W(s), whether s is every unknown or a few coordinates.

mod audit;
mod bias;
mod core;
mod cubature;
mod full;
mod heat;
mod newton;
mod points;
mod reduced;
mod snapshots;
mod training;

pub use core::Core;
pub use full::FullEquations;
pub use newton::SaturatingPort;
pub use reduced::{ReducedCore, ReducedEquations};
pub use snapshots::magnetization;
pub use training::{ERROR_LIMITS, train};
