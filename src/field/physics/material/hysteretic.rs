//! The whole law of a ferrite or a powder at a point of a 2D mesh: its middle curve and its losses.

use std::sync::Arc;

use super::curve::BhCurve;
use super::law::{LawResponse, MaterialLaw};
use super::loss_law::{LossLaw, Memory};
use crate::field::spec::magnetic::{Hysteresis, RELAXATIONS, STOPS};

/// B and the swing, then the stops and the relaxations for both components.
const STATE_SIZE: usize = 3 + 2 * STOPS + 2 * RELAXATIONS;

pub struct HystereticLaw {
    curve: Arc<BhCurve>,
    losses: Arc<LossLaw>,
    /// Of all stops, while they stick.
    stiffness: f64,
}

impl HystereticLaw {
    pub fn new(curve: Arc<BhCurve>, hysteresis: &Hysteresis) -> Self {
        Self {
            curve,
            losses: Arc::new(LossLaw::new(hysteresis)),
            stiffness: hysteresis.stiffness(),
        }
    }
}

fn read_memory(state: &[f64]) -> Memory<2> {
    let mut memory = Memory::DEMAGNETIZED;
    let (stops, relaxations) = state[3..].split_at(2 * STOPS);
    memory.density = [state[0], state[1]];
    memory.swing = state[2];
    memory.stops.as_flattened_mut().copy_from_slice(stops);
    memory
        .relaxations
        .as_flattened_mut()
        .copy_from_slice(relaxations);
    memory
}

fn write_memory(memory: &Memory<2>, state: &mut [f64]) {
    state[..2].copy_from_slice(&memory.density);
    state[2] = memory.swing;
    let (stops, relaxations) = state[3..].split_at_mut(2 * STOPS);
    stops.copy_from_slice(memory.stops.as_flattened());
    relaxations.copy_from_slice(memory.relaxations.as_flattened());
}

impl MaterialLaw for HystereticLaw {
    fn state_size(&self) -> usize {
        STATE_SIZE
    }

    fn respond(
        &self,
        density: [f64; 2],
        step: f64,
        base_reluctivity: f64,
        state: &[f64],
        new_state: &mut [f64],
        hint: &mut usize,
    ) -> LawResponse {
        let mut memory = Memory::DEMAGNETIZED;
        let law_step = self.losses.step(step);
        let lossy = self
            .losses
            .respond(&law_step, &read_memory(state), density, &mut memory);
        write_memory(&memory, new_state);

        let mut response = self
            .curve
            .respond(density, step, base_reluctivity, &[], &mut [], hint);
        let [[xx, xy], [_, yy]] = lossy.tangent;
        response.field[0] += lossy.field[0];
        response.field[1] += lossy.field[1];
        response.tangent.xx += xx;
        response.tangent.xy += xy;
        response.tangent.yy += yy;
        response.power = lossy.power();
        response
    }

    fn rest_at(&self, density: [f64; 2], state: &mut [f64]) {
        let memory = Memory {
            density,
            ..Memory::DEMAGNETIZED
        };
        write_memory(&memory, state);
    }

    fn initial_reluctivity(&self) -> f64 {
        self.curve.initial_reluctivity() + self.stiffness
    }

    fn least_reluctivity(&self) -> f64 {
        self.curve
            .least_slope_less(|density| self.losses.softening(density))
    }

    fn knee(&self) -> f64 {
        self.curve.knee()
    }

    fn parts(&self) -> Option<(Arc<dyn MaterialLaw>, Arc<LossLaw>)> {
        Some((self.curve.clone(), self.losses.clone()))
    }
}
