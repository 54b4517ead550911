//! The reduced model of a saturating device with more than one main flux, or with a core that
//! conducts. Its coordinates are mixes of fields, and its energy a sum over a few points.
//!
//! [`train`] builds it in these steps:
//!
//! 1. `snapshots` solves the full model for direct currents, far into saturation.
//! 2. `basis` adds the fewest mixes of those fields to the linear model's, and then the eddy fields
//!    that screen them. `loss` adds more wherever a snapshot's loss is still missed.
//! 3. `selection` picks a few points of the core, with positive weights, over which W is summed
//!    (Farhat, Avery, Chapman and Cortial, 2014).
//! 4. It keeps the eddy-current loops that matter at any depth of saturation.
//!
//! In time, a [`PointSampler`] evaluates the points, and the [`Audit`] watches a run for what the
//! training did not cover.

mod audit;
mod basis;
mod loss;
mod model;
mod points;
mod sampler;
mod selection;
mod snapshots;
#[cfg(test)]
mod tests;
mod training;
mod validation;

pub use audit::Audit;
pub use model::ReducedCore;
pub use sampler::PointSampler;
pub use training::{TrainedCore, train};
