//! A linear device in time, as its reduced network.

use std::sync::Arc;

use super::companion::Companion;
use super::interface::{FieldBasis, Port};
use super::state::PortState;
use crate::field::reduction::{NetworkHistory, Reduced};
use crate::linalg::Formula;
use crate::report::Result;

#[derive(Clone)]
pub struct ReducedPort {
    network: NetworkHistory,
    companion: Companion,
}

impl ReducedPort {
    pub fn new(model: Arc<Reduced>) -> Self {
        Self {
            companion: Companion::new(model.network.couplings.ncols()),
            network: NetworkHistory::new(model),
        }
    }
}

impl Port for ReducedPort {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        let is_new_gain = formula.gain != self.network.gain();
        self.network.begin(formula);
        if is_new_gain {
            self.companion
                .set_slopes(|winding, other| self.network.voltage_slope(winding, other));
        }
        self.companion
            .set_offsets(|winding| self.network.free_voltage(formula, winding));
        Ok(())
    }

    fn respond(
        &mut self,
        currents: &[f64],
        voltages: &mut [f64],
        slopes: &mut [f64],
    ) -> Result<()> {
        self.companion.respond(currents, voltages, slopes);
        Ok(())
    }

    fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        self.network.accept(formula, currents);
    }

    fn save(&self) -> PortState {
        PortState::of(self)
    }

    fn restore(&mut self, state: &PortState) {
        state.copy_to(self);
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.network.eddy_loss(part)
    }

    fn flux(&self, winding: usize) -> f64 {
        self.network.flux(winding)
    }

    fn field(&self) -> Vec<f64> {
        self.network.field_coordinates()
    }

    fn field_basis(&self) -> FieldBasis<'_> {
        FieldBasis::Fixed(&self.network.model().field)
    }
}
