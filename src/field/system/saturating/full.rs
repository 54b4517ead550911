//! The saturating field equations with every unknown.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::core::Core;
use super::equations::SaturatingEquations;
use super::history::FieldHistory;
use crate::field::physics::material::PointStates;
use crate::field::system::FullModel;
use crate::linalg::Formula;
use crate::linalg::dense::column_of;
use crate::linalg::sparse::Factors;
use crate::report::Result;

#[derive(Clone)]
pub struct FullEquations {
    history: FieldHistory,
    core: Arc<Core>,
    /// Of this step's formula.
    gain: f64,
    /// The field at the start of the step, and the linear force if it stays.
    last_field: Mat<f64>,
    last_force: Mat<f64>,
    /// Room for H at each point of the core.
    strengths: Vec<[f64; 2]>,
    factors: Option<Arc<Factors>>,
}

impl FullEquations {
    pub fn new(model: Arc<FullModel>, core: Arc<Core>) -> Self {
        Self {
            history: FieldHistory::new(model),
            gain: 0.0,
            last_field: Mat::new(),
            last_force: Mat::new(),
            strengths: vec![[0.0; 2]; core.points().count()],
            factors: None,
            core,
        }
    }
}

impl SaturatingEquations for FullEquations {
    type States = PointStates;

    fn demagnetized(&self) -> PointStates {
        self.core.points().demagnetized()
    }

    fn begin(&mut self, formula: &Formula) -> Result<()> {
        self.gain = formula.gain;
        self.last_field = self.history.field();
        self.last_force = self.history.force(formula);
        Ok(())
    }

    fn drive(&self) -> &Mat<f64> {
        &self.history.model().coupling
    }

    fn linear_force(&mut self, field: &[f64], force: &mut [f64]) {
        let change = column_of(field) - &self.last_field;
        let total = &self.last_force + self.history.model().apply(self.gain, &change);
        force.copy_from_slice(total.col_as_slice(0));
    }

    fn core_force(&mut self, states: &mut PointStates, field: &[f64], force: &mut [f64]) {
        self.core.respond(states, field, &mut self.strengths);
        self.core.force(&self.strengths, force);
    }

    fn factor(&mut self, states: &PointStates) -> Result<()> {
        let stiffness = self.core.stiffness(states.tangents());
        let factors = self
            .history
            .model()
            .factor_stiffened(self.gain, &stiffness)?;
        self.factors = Some(Arc::new(factors));
        Ok(())
    }

    fn solve(&self, forces: &Mat<f64>, solutions: &mut Mat<f64>) {
        if let Some(factors) = &self.factors {
            *solutions = factors.solve(forces.as_ref());
        }
    }

    fn accept(&mut self, formula: &Formula, field: &[f64], _currents: &[f64]) {
        let change = column_of(field) - self.history.field();
        self.history.advance(formula, &change);
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.history.eddy_loss(part)
    }

    fn impedance(&self, field: &[f64], omega: f64) -> Result<Mat<Complex64>> {
        let stiffness = self.core.reversible_stiffness(field);
        self.history.model().impedance(omega, &stiffness)
    }
}
