//! The force and the stiffness of a sliced core, as every time step needs them.

use std::sync::Arc;

use faer::Mat;

use super::model::SlicedModel;
use crate::field::physics::material::{LawStep, Memory};
use crate::field::reduction::saturating::CoreSampler;
use crate::field::system::saturating::CoreStates;
use crate::linalg::Symmetric;
use crate::linalg::dense::vectorized;

/// The stiffness is renewed when that of the main flux has changed by this share. A staler one costs
/// iterations, and a fresher one costs inversions. The converged field does not depend on it.
const STALE_SHARE: f64 = 0.01;

#[derive(Clone)]
pub struct SliceSampler {
    model: Arc<SlicedModel>,
    /// If not, the core follows the middle of its loops.
    has_memory: bool,
    /// The piece that each slice's spline was last read on, and then each group's.
    pieces: Vec<usize>,
    /// ∇²W at the last force is this diagonal, and one stiffness on the sum of all fluxes.
    slopes: Vec<f64>,
    common_slope: f64,
    stiffness: Symmetric,
    /// The same two, as they are in `stiffness`.
    summed_slopes: Vec<f64>,
    summed_common_slope: f64,
}

#[derive(Clone)]
pub struct GroupStates {
    step: f64,
    /// For each region, and the length of step that they were worked out for.
    law_steps: Vec<LawStep>,
    prepared_step: f64,
    accepted: Vec<Memory<1>>,
    trial: Vec<Memory<1>>,
    /// For each region.
    trial_losses: Vec<f64>,
    losses: Vec<f64>,
}

impl CoreStates for GroupStates {
    #[inline]
    fn begin(&mut self, step: f64) {
        self.step = step;
    }

    #[inline]
    fn accept(&mut self) {
        std::mem::swap(&mut self.accepted, &mut self.trial);
        std::mem::swap(&mut self.losses, &mut self.trial_losses);
    }

    fn losses(&self) -> &[f64] {
        &self.losses
    }
}

impl SliceSampler {
    pub fn new(model: Arc<SlicedModel>) -> Self {
        let count = model.curves.splines.len();
        Self {
            has_memory: true,
            pieces: vec![0; count + model.groups.len()],
            slopes: vec![0.0; count],
            common_slope: 0.0,
            stiffness: Symmetric::new(Mat::zeros(count, count).as_ref()),
            summed_slopes: vec![0.0; count],
            summed_common_slope: f64::NAN,
            model,
        }
    }

    pub(super) fn without_memory(model: Arc<SlicedModel>) -> Self {
        Self {
            has_memory: false,
            ..Self::new(model)
        }
    }

    pub fn model(&self) -> &Arc<SlicedModel> {
        &self.model
    }

    /// Goes on with a higher model on the same network.
    pub fn raise_to(&mut self, model: Arc<SlicedModel>) {
        self.model = model;
    }

    /// The same memories, with each group's B moved to where this model has it for these fluxes.
    pub fn carry_over(&self, states: &GroupStates, fluxes: &[f64]) -> GroupStates {
        let mut carried = states.clone();
        for (memory, spline) in carried.accepted.iter_mut().zip(&self.model.group_densities) {
            let [density, _] = spline.at(fluxes.iter().sum(), &mut 0);
            memory.density = [density];
        }
        carried
    }

    /// ∇²W at the last force.
    pub(super) fn last_stiffness(&self) -> Mat<f64> {
        let count = self.slopes.len();
        Mat::from_fn(count, count, |row, column| {
            self.common_slope + f64::from(row == column) * self.slopes[row]
        })
    }

    /// The groups' force on the main flux, and its slope.
    #[inline(always)]
    fn memory_force(&mut self, states: &mut GroupStates, density: f64) -> [f64; 2] {
        let groups = &self.model.groups;
        if states.prepared_step != states.step {
            states.prepared_step = states.step;
            for alike in groups.chunk_by(|a, b| a.region == b.region) {
                states.law_steps[alike[0].region] = alike[0].law.step(states.step);
            }
        }
        states.trial_losses.fill(0.0);
        let mut force = 0.0;
        let mut slope = 0.0;
        let splines = self
            .model
            .group_densities
            .iter()
            .zip(&mut self.pieces[self.slopes.len()..]);
        let memories = states.accepted.iter().zip(&mut states.trial);
        for ((group, (spline, piece)), (old, new)) in groups.iter().zip(splines).zip(memories) {
            let [own, gearing] = spline.at(density, piece);
            let response = group
                .law
                .respond(&states.law_steps[group.region], old, [own], new);
            force += group.volume * gearing * response.field[0];
            slope += group.volume * gearing * gearing * response.tangent[0][0];
            states.trial_losses[group.region] += group.volume * response.power();
        }
        [force, slope]
    }
}

impl CoreSampler for SliceSampler {
    type States = GroupStates;

    fn demagnetized(&self) -> GroupStates {
        let memories = vec![Memory::DEMAGNETIZED; self.model.groups.len()];
        let regions = self.model.region_count;
        GroupStates {
            step: f64::NAN,
            law_steps: vec![LawStep::default(); regions],
            prepared_step: f64::NAN,
            accepted: memories.clone(),
            trial: memories,
            trial_losses: vec![0.0; regions],
            losses: vec![0.0; regions],
        }
    }

    #[inline]
    fn force(&mut self, states: &mut GroupStates, fluxes: &[f64], force: &mut [f64]) {
        let density: f64 = fluxes.iter().sum();
        let mut common = -self.model.softening * density;
        self.common_slope = -self.model.softening;
        if self.has_memory && !self.model.groups.is_empty() {
            let [of_memory, slope] = vectorized(
                #[inline(always)]
                || self.memory_force(states, density),
            );
            common += of_memory;
            self.common_slope += slope;
        }
        let splines = self.model.curves.splines.iter().zip(&mut self.pieces);
        let outputs = force.iter_mut().zip(&mut self.slopes);
        for (((spline, piece), &flux), (force, slope)) in splines.zip(fluxes).zip(outputs) {
            let [current, own_slope] = spline.at(flux, piece);
            *force = common + current;
            *slope = own_slope;
        }
    }

    #[inline]
    fn renew_stiffness(&mut self, _: &GroupStates) -> bool {
        let mut change = (self.common_slope - self.summed_common_slope).abs();
        let mut total = self.model.network.main_stiffness + self.common_slope;
        let slopes = self.slopes.iter().zip(&self.summed_slopes);
        for ((slope, summed), share) in slopes.zip(self.model.slice_shares()) {
            change += share * share * (slope - summed).abs();
            total += share * share * slope;
        }
        if change < STALE_SHARE * total {
            return false;
        }
        self.stiffness
            .set_diagonal_on(self.common_slope, &self.slopes);
        self.summed_slopes.copy_from_slice(&self.slopes);
        self.summed_common_slope = self.common_slope;
        true
    }

    fn stiffness(&self) -> &Symmetric {
        &self.stiffness
    }
}
