//! The impedance for small signals at a bias, from the full model's field there.
//!
//! Near a knee the slope of H(B) changes from place to place far faster than H does. So the full
//! model is linearized, and projected on a rational Krylov basis of its own.

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;
use rayon::prelude::*;

use super::unreduced::UnreducedCore;
use crate::field::reduction::projection::{Projected, damping_weights, eddy_forces, side_by_side};
use crate::field::system::FullModel;
use crate::report::Result;

/// Every fourth sample of the band is a shift, one in a decade. Each costs a factorization.
const SAMPLES_PER_SHIFT: usize = 4;
/// The Krylov vectors for each shift and winding. Each costs a solve.
const MOMENTS: usize = 4;
/// The second pass polishes the static field, as an operating point does.
const STATIC_PASSES: usize = 2;

/// A linear model of the device around the static field of given currents.
pub struct BiasedModel {
    full: Arc<FullModel>,
    projection: Projected,
    /// K + ∇²W on the projection's basis.
    stiffness: Mat<f64>,
}

impl BiasedModel {
    pub fn new(unreduced: &UnreducedCore, currents: &[f64]) -> Result<Self> {
        let UnreducedCore {
            full,
            core,
            band,
            prior_current,
        } = unreduced;
        let mut solver = unreduced.solver();
        if *prior_current != 0.0 {
            let mut prior = vec![0.0; currents.len()];
            for current in [*prior_current, 0.0] {
                prior[0] = current;
                solver.magnetize(&prior)?;
            }
        }
        for _ in 0..STATIC_PASSES {
            solver.magnetize(currents)?;
        }
        let added = core.reversible_stiffness(solver.field());

        let mut shifts: Vec<f64> = band
            .samples
            .iter()
            .copied()
            .step_by(SAMPLES_PER_SHIFT)
            .collect();
        shifts.push(0.0);
        let blocks = shifts
            .par_iter()
            .map(|&shift| krylov_vectors(full, &added, shift))
            .collect::<Result<Vec<_>>>()?;
        let projection = Projected::new(full, side_by_side(full.size(), blocks))?;
        Ok(Self {
            full: full.clone(),
            stiffness: projection.stiffness_with(full, &added),
            projection,
        })
    }

    pub fn impedance(&self, omega: f64) -> Mat<Complex64> {
        let s = Complex64::new(0.0, omega);
        let weights = damping_weights(&self.full, s);
        let mut matrix = complex_multiple(&self.stiffness, Complex64::ONE);
        for (damping, weight) in self.projection.dampings.iter().zip(weights) {
            matrix += complex_multiple(damping, weight);
        }
        let coupling = &self.projection.coupling;
        let fields = matrix
            .partial_piv_lu()
            .solve(complex_multiple(coupling, Complex64::ONE));
        let mut impedance = complex_multiple(coupling, s).transpose() * fields;
        for (winding, resistance) in self.full.resistance.iter().enumerate() {
            impedance[(winding, winding)] += resistance;
        }
        impedance
    }
}

/// The field of each winding at a shift, and the eddy fields that follow from it in turn.
fn krylov_vectors(full: &FullModel, added: &[(usize, f64)], shift: f64) -> Result<Mat<f64>> {
    let factors = full.factor_stiffened(shift, added)?;
    let count = if shift > 0.0 { MOMENTS } else { 1 };
    let mut moments = vec![factors.solve(full.coupling.as_ref())];
    for last in 0..count - 1 {
        let forces = eddy_forces(full, shift, &moments[last]);
        moments.push(factors.solve(forces.as_ref()));
    }
    Ok(side_by_side(full.size(), moments))
}

fn complex_multiple(matrix: &Mat<f64>, factor: Complex64) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| {
        factor * matrix[(row, column)]
    })
}
