//! Passive reduction: from thousands of field unknowns to a small network.
//!
//! [`reduce`] takes the full model through three stages:
//!
//! 1. `krylov` projects it on a rational Krylov basis of a few dozen fields.
//! 2. `modes` turns the projected equations into a Foster network of independent modes.
//! 3. That network is projected on the fewest eddy-current loops that meet the tolerance. This
//!    leaves an inductance that no loop screens, so the result is inductance-like.
//!
//! Each stage is a congruence, which keeps the model passive. The result is a [`Reduced`] model,
//! which [`NetworkHistory`] carries through time. A core that follows a material law closes
//! further ports of such a network, as `saturating` explains. Most have one main flux, and are cut
//! into `slices` across it. The others take the slower `cubature`.

mod cubature;
mod history;
mod krylov;
mod linear;
mod modes;
mod projection;
mod reduced;
mod saturating;
mod slices;
#[cfg(test)]
pub mod tests;

pub use cubature::{Audit, PointSampler, ReducedCore, TrainedCore, train};
pub use history::NetworkHistory;
pub use linear::{ACCEPTABLE_ERROR, reduce};
pub use reduced::Reduced;
pub use saturating::{ReducedEquations, UnreducedCore, magnetization};
pub use slices::{SliceAudit, SliceSampler, SlicedCore, SlicedModel};
