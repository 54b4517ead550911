//! The saturating field equations with every unknown.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::Core;
use super::newton::Equations;
use crate::field::full::FullModel;
use crate::field::port::FieldHistory;
use crate::linalg::Formula;
use crate::linalg::sparse::Factors;
use crate::report::Result;

pub struct FullEquations {
    history: FieldHistory,
    core: Arc<Core>,
    gain: f64,
    /// The last field, and the linear force if it stays.
    last: [Mat<f64>; 2],
    factors: Option<Factors>,
}

impl FullEquations {
    pub fn new(model: Arc<FullModel>, core: Arc<Core>) -> Self {
        Self { history: FieldHistory::new(model), core, gain: 0.0, last: [Mat::new(), Mat::new()], factors: None }
    }
}

impl Equations for FullEquations {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        (self.gain, self.last) = (formula.gain, [self.history.field(), self.history.force(formula)]);
        Ok(())
    }

    fn drive(&self) -> &Mat<f64> {
        &self.history.model.coupling
    }

    fn linear_force(&self, state: &Mat<f64>) -> Mat<f64> {
        &self.last[1] + self.history.model.apply(self.gain, &(state - &self.last[0]))
    }

    fn core_force(&mut self, state: &Mat<f64>) -> Mat<f64> {
        self.core.force(state.col_as_slice(0))
    }

    fn factor(&mut self, state: &Mat<f64>) -> Result<()> {
        self.factors =
            Some(self.history.model.factor_stiffened(self.gain, &self.core.stiffness(state.col_as_slice(0)))?);
        Ok(())
    }

    fn solve(&self, forces: &Mat<f64>) -> Mat<f64> {
        self.factors.as_ref().map_or(forces.clone(), |factors| factors.solve(forces.as_ref()))
    }

    fn accept(&mut self, formula: &Formula, state: &Mat<f64>, _: &[f64]) {
        self.history.advance(formula, &(state - self.history.field()));
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.history.eddy_loss(part)
    }

    fn impedance(&self, state: &Mat<f64>, omega: f64) -> Result<Mat<Complex64>> {
        self.history.model.impedance(omega, &self.core.stiffness(state.col_as_slice(0)))
    }
}
