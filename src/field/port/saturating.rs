//! A device in time whose core follows a material law.
//!
//! The field takes one Newton step in each of the circuit's iterations, so both converge together.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::core_model::CoreModel;
use super::interface::{FieldBasis, Port};
use super::range_watch::RangeWatch;
use super::state::PortState;
use crate::field::spec::magnetic::Hysteresis;
use crate::field::system::saturating::{MainFlux, SaturatingEquations, SaturatingSolver};
use crate::linalg::Formula;
use crate::report::Result;

/// What a port knows of its core, whichever model it steps.
pub struct CoreFacts {
    pub main: Arc<MainFlux>,
    /// For each region of the core, the part that its heat counts toward, if it has one.
    pub region_parts: Vec<Option<usize>>,
    /// Of each material that has one.
    pub hystereses: Vec<Arc<Hysteresis>>,
}

#[derive(Clone)]
pub struct SaturatingPort<M: CoreModel> {
    solver: SaturatingSolver<M::Equations>,
    model: M,
    facts: Arc<CoreFacts>,
    /// The core's effective B and H at the last accepted point.
    core_point: [f64; 2],
    watch: RangeWatch,
}

impl<M: CoreModel> SaturatingPort<M> {
    /// At rest, with the core demagnetized.
    pub fn new(model: M, facts: CoreFacts) -> Self {
        Self {
            solver: model.solver(),
            model,
            watch: RangeWatch::new(&facts.hystereses),
            facts: Arc::new(facts),
            core_point: [0.0; 2],
        }
    }

    #[inline]
    fn find_core_point(&mut self) {
        let main = &self.facts.main;
        let [density, force] = self.model.main_flux(&self.solver);
        let step = self.solver.last_step();
        let rate = if step > 0.0 {
            (density - self.core_point[0]) / step
        } else {
            0.0
        };
        let field = (main.stiffness * density + force) / main.volume + main.viscosity * rate;
        self.core_point = [density, field];
    }
}

impl<M: CoreModel> Port for SaturatingPort<M> {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        self.solver.begin(formula)
    }

    fn respond(
        &mut self,
        currents: &[f64],
        voltages: &mut [f64],
        slopes: &mut [f64],
    ) -> Result<()> {
        self.model.prepare(&mut self.solver, currents)?;
        self.solver.update_tangent(currents)?;
        let rows = slopes.chunks_exact_mut(currents.len());
        for (winding, (voltage, row)) in voltages.iter_mut().zip(rows).enumerate() {
            *voltage = self.solver.voltage(winding, currents);
            for (other, slope) in row.iter_mut().enumerate() {
                *slope = self.solver.voltage_slope(winding, other);
            }
        }
        Ok(())
    }

    fn holds(&mut self, currents: &[f64]) -> bool {
        self.solver.has_converged(currents) && self.model.covers(&self.solver, currents)
    }

    fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        self.solver.accept(formula, currents);
        self.model.note(&self.solver, formula, currents);
        self.find_core_point();
        let loss = self.solver.core_losses().iter().sum();
        self.watch
            .note(self.solver.last_step(), self.core_point, loss);
    }

    fn save(&self) -> PortState {
        PortState::of(self)
    }

    fn restore(&mut self, state: &PortState) {
        state.copy_to(self);
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        let mut loss = self.solver.equations().eddy_loss(part);
        for (&own_part, core_loss) in self
            .facts
            .region_parts
            .iter()
            .zip(self.solver.core_losses())
        {
            if part.is_none() || part == own_part {
                loss += core_loss;
            }
        }
        loss
    }

    fn flux(&self, winding: usize) -> f64 {
        self.solver.flux(winding)
    }

    fn core_point(&self) -> Option<[f64; 2]> {
        Some(self.core_point)
    }

    fn field(&self) -> Vec<f64> {
        self.model.field(&self.solver)
    }

    fn field_basis(&self) -> FieldBasis<'_> {
        self.model.field_basis()
    }

    fn biased_impedance(&self, omega: f64) -> Option<Result<Mat<Complex64>>> {
        Some(self.solver.impedance(omega))
    }

    fn accuracy_warning(&self) -> Option<String> {
        self.model.accuracy_warning(&self.solver)
    }

    fn range_warning(&self) -> Option<String> {
        self.watch.warning()
    }
}
