//! A linear network, and the few points of the core that close its extra ports.

use std::sync::Arc;

use faer::Mat;

use super::points::ProjectedPoints;
use super::sampler::PointSampler;
use crate::field::reduction::reduced::Reduced;
use crate::field::reduction::saturating::{ReducedEquations, UnreducedCore};
use crate::field::system::saturating::SaturatingSolver;

pub struct ReducedCore {
    /// Its ports are the windings, and then one for each coordinate z.
    pub linear: Arc<Reduced>,
    pub points: ProjectedPoints,
    /// The field of each coordinate.
    pub basis: Mat<f64>,
    /// The stiffness that each coordinate would have in the core, were that air.
    pub air_stiffness: Vec<f64>,
    /// The largest [`Self::square_density`] that the model was trained for.
    pub trained_range: f64,
    pub unreduced: UnreducedCore,
}

impl ReducedCore {
    /// At rest, with the core demagnetized.
    pub fn solver(&self) -> SaturatingSolver<ReducedEquations<PointSampler>> {
        let sampler = PointSampler::new(&self.points);
        SaturatingSolver::new(ReducedEquations::new(
            &self.linear,
            sampler,
            &self.unreduced,
        ))
    }

    /// ∫ B²/μ₀ over the core, which measures how deeply it is magnetized.
    #[inline]
    pub fn square_density(&self, coordinates: &[f64]) -> f64 {
        let pairs = self.air_stiffness.iter().zip(coordinates);
        pairs
            .map(|(stiffness, value)| stiffness * value * value)
            .sum()
    }
}
