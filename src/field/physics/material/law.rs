//! What a core material must tell the field equations.

use std::sync::Arc;

use super::loss_law::LossLaw;
use super::tensor::ReluctivityTensor;

/// The length of the step to a static field, in which all rates vanish.
pub const STEADY_STEP: f64 = f64::INFINITY;

/// A law's answer at one point, at the end of a step.
pub struct LawResponse {
    /// H, less the base reluctivity times B.
    pub field: [f64; 2],
    /// The derivative of `field` by B, with the state at the start of the step held fixed.
    pub tangent: ReluctivityTensor,
    /// What turns into heat, in W/m³. It is never negative.
    pub power: f64,
}

/// Neighbouring points that share a law. Each slice has an entry, or a state, for each point.
pub struct PointRun<'a> {
    pub volumes: &'a [f64],
    /// B on the way in, and H on the way out.
    pub values: &'a mut [[f64; 2]],
    pub tangents: &'a mut [ReluctivityTensor],
    pub states: &'a [f64],
    pub new_states: &'a mut [f64],
    pub hints: &'a mut [usize],
}

/// A magnetic material, which may remember its past.
///
/// Within one step, H must be the gradient of a convex function of B, since the field is found by
/// minimizing an energy.
pub trait MaterialLaw: Send + Sync {
    /// How many numbers a point remembers. They are all zero in a demagnetized core.
    fn state_size(&self) -> usize;

    /// Takes a point from `state` to the flux density `density` in `step` seconds, and writes its
    /// `new_state`.
    ///
    /// The linear equations hold `base_reluctivity` already, so the response leaves that out. The
    /// `hint` starts at zero and stays with the point. It may speed up a search, but must not
    /// change the result.
    fn respond(
        &self,
        density: [f64; 2],
        step: f64,
        base_reluctivity: f64,
        state: &[f64],
        new_state: &mut [f64],
        hint: &mut usize,
    ) -> LawResponse;

    /// Writes the state of a point that rests at this flux density, inside all its loops.
    fn rest_at(&self, _density: [f64; 2], _state: &mut [f64]) {}

    /// dH/dB of the demagnetized material, which is the reluctivity of the linear model.
    fn initial_reluctivity(&self) -> f64;

    /// The least dH/dB in any state.
    fn least_reluctivity(&self) -> f64;

    /// The flux density at which saturation sets in. It places the snapshots of a reduced model.
    fn knee(&self) -> f64;

    /// If it has a memory: the curve in the middle of its loops, and what it adds to that.
    fn parts(&self) -> Option<(Arc<dyn MaterialLaw>, Arc<LossLaw>)> {
        None
    }

    /// Responds at each point of a run, and returns their loss in watts.
    ///
    /// This is compiled for each law with [`Self::respond`] inlined, so a whole run costs one
    /// dynamic call.
    fn respond_along(&self, run: PointRun, step: f64, base_reluctivity: f64) -> f64 {
        let size = self.state_size();
        let inputs = run.volumes.iter().zip(run.hints);
        let outputs = run.values.iter_mut().zip(run.tangents);
        let mut loss = 0.0;
        for (point, ((volume, hint), (value, tangent))) in inputs.zip(outputs).enumerate() {
            let state = &run.states[point * size..][..size];
            let new_state = &mut run.new_states[point * size..][..size];
            let response = self.respond(*value, step, base_reluctivity, state, new_state, hint);
            *value = response.field;
            *tangent = response.tangent;
            loss += volume * response.power;
        }
        loss
    }
}
