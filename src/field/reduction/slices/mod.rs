//! The reduced model of a saturating device with one main flux: a network of reluctances that the
//! field itself has measured.
//!
//! Seen from outside, a core that saturates is a linear one with currents on its surface. `cutting`
//! divides that surface into slices across the flux. Each is a port of the linear network, and its
//! current is a rising function of its own flux. So the energy is convex, and the model passive,
//! whatever a circuit does.
//!
//! The `ladder` solves the full model for rising direct currents, each rung by `statics`. `curves`
//! puts each slice's function through those rungs, with their slopes. A slice's curve is the sum of
//! thousands of points, so it has the true shape of the knee, which a few points could not give.
//! Hysteresis acts in a few `groups` of points with about the same B.
//!
//! Nothing is built before a run needs it. A [`SlicedModel`] covers the first few rungs, and a port
//! asks the [`SlicedCore`] for the next one when it outgrows that. While the core's H keeps the shape
//! that it has in the linear model, the whole core is one slice on the linear model's `network`.

mod audit;
mod core;
mod curves;
mod cutting;
mod groups;
mod ladder;
mod likeness;
mod model;
mod network;
mod sampler;
mod spline;
mod statics;
#[cfg(test)]
mod tests;

pub use audit::SliceAudit;
pub use core::SlicedCore;
pub use model::SlicedModel;
pub use sampler::SliceSampler;
