//! A sliced core in a run, which takes a higher model whenever its flux outgrows the last.
//!
//! The run asks for each model itself, even where another has built it already. So its iterations do
//! not depend on what other runs have done.

use std::collections::VecDeque;
use std::sync::Arc;

use super::core_model::CoreModel;
use super::interface::FieldBasis;
use crate::field::reduction::{
    ReducedEquations, SliceAudit, SliceSampler, SlicedCore, SlicedModel,
};
use crate::field::system::saturating::SaturatingSolver;
use crate::linalg::Formula;
use crate::linalg::dense::dot;
use crate::report::Result;

/// So many steps are kept, for the network of many slices to go through when it takes over. They
/// span some tens of periods, in which all eddy currents that matter forget what came before.
const TRAIL_STEPS: usize = 2048;

type SlicedSolver = SaturatingSolver<ReducedEquations<SliceSampler>>;

#[derive(Clone)]
pub struct GrowingCore {
    core: Arc<SlicedCore>,
    /// The one that a run starts with.
    lowest: Arc<SlicedModel>,
    /// Whether the last field that converged lay beyond the model.
    is_outgrown: bool,
    /// Whether the ladder has no rung above the model's.
    is_highest: bool,
    trail: Trail,
    audit: SliceAudit,
}

/// The last steps of a core that is still one slice.
#[derive(Clone, Default)]
struct Trail {
    formulas: VecDeque<Formula>,
    /// For each step, those of the windings and then the core's.
    currents: VecDeque<f64>,
    /// Whether earlier steps have been dropped.
    is_cut: bool,
}

impl Trail {
    #[inline]
    fn push(&mut self, formula: &Formula, port_currents: &[f64]) {
        if self.formulas.len() == TRAIL_STEPS {
            self.formulas.pop_front();
            self.currents.drain(..port_currents.len());
            self.is_cut = true;
        }
        self.formulas.push_back(*formula);
        self.currents.extend(port_currents);
    }

    /// Takes a solver at rest through these steps. Each slice gets the current of the whole core.
    fn replay(mut self, solver: &mut SlicedSolver, windings: usize) {
        // Where the trail is cut, it starts from rest at its first currents.
        if let Some(first) = self.formulas.front_mut().filter(|_| self.is_cut) {
            *first = Formula::STEADY;
        }
        let ports = solver.equations().port_currents().len();
        let steps = self.currents.make_contiguous().chunks(windings + 1);
        for (formula, of_step) in self.formulas.iter().zip(steps) {
            let mut currents = of_step.to_vec();
            currents.resize(ports, of_step[windings]);
            let fluxes = solver.equations_mut().follow(formula, &currents);
            let (of_windings, of_slices) = fluxes.split_at(windings);
            solver.follow(formula, of_slices, of_windings);
        }
    }
}

impl GrowingCore {
    pub fn new(core: Arc<SlicedCore>) -> Self {
        Self {
            lowest: core.lowest_model(),
            core,
            is_outgrown: false,
            is_highest: false,
            trail: Trail::default(),
            audit: SliceAudit::default(),
        }
    }

    /// The next model that covers either the tried flux or the current. Only one of the two can be
    /// trusted, since the last model went on straight where the core saturates.
    fn higher_model(
        &mut self,
        solver: &SlicedSolver,
        currents: &[f64],
    ) -> Result<Arc<SlicedModel>> {
        let density = solver.trial_field().iter().sum::<f64>().abs();
        let current = self.core.main.magnetizing_current(currents).abs();
        let mut model = model_of(solver).clone();
        while let Some(higher) = self.core.model(model.height() + 1)? {
            model = higher;
            if model.highest_density() >= density || model.highest_current() >= current {
                return Ok(model);
            }
        }
        self.is_highest = true;
        Ok(model)
    }

    /// A solver for many slices, in the state of this one for the whole core.
    fn sliced_solver(&mut self, whole: &SlicedSolver, model: Arc<SlicedModel>) -> SlicedSolver {
        let windings = self.core.main.per_ampere.len();
        let mut solver = self.core.solver(SliceSampler::new(model));
        std::mem::take(&mut self.trail).replay(&mut solver, windings);
        let states = solver
            .equations()
            .sampler
            .carry_over(whole.states(), solver.field());
        solver.adopt(states, &vec![whole.core_force()[0]; solver.field().len()]);
        solver
    }
}

fn model_of(solver: &SlicedSolver) -> &Arc<SlicedModel> {
    solver.equations().sampler.model()
}

impl CoreModel for GrowingCore {
    type Equations = ReducedEquations<SliceSampler>;

    fn solver(&self) -> SlicedSolver {
        self.core.solver(SliceSampler::new(self.lowest.clone()))
    }

    #[inline]
    fn covers(&mut self, solver: &SlicedSolver, currents: &[f64]) -> bool {
        let is_covered =
            || model_of(solver).covers(solver.trial_field(), self.core.leakage(currents));
        self.is_outgrown = !self.is_highest && !is_covered();
        !self.is_outgrown
    }

    #[inline]
    fn prepare(&mut self, solver: &mut SlicedSolver, currents: &[f64]) -> Result<()> {
        if !std::mem::take(&mut self.is_outgrown) {
            return Ok(());
        }
        let formula = solver.formula();
        let model = self.higher_model(solver, currents)?;
        if model_of(solver).is_whole() && !model.is_whole() {
            *solver = self.sliced_solver(solver, model);
        } else {
            solver.equations_mut().sampler.raise_to(model);
        }
        solver.begin(&formula)
    }

    #[inline]
    fn note(&mut self, solver: &SlicedSolver, formula: &Formula, currents: &[f64]) {
        let model = model_of(solver);
        if model.is_whole() {
            self.trail.push(formula, solver.equations().port_currents());
        }
        if self.is_highest && !model.covers(solver.field(), 0.0) {
            self.audit.note_beyond_range();
        }
        self.audit
            .note(&self.core, model, solver.field().iter().sum(), currents);
    }

    #[inline]
    fn main_flux(&self, solver: &SlicedSolver) -> [f64; 2] {
        [
            solver.field().iter().sum(),
            dot(model_of(solver).slice_shares(), solver.core_force()),
        ]
    }

    fn field(&self, solver: &SlicedSolver) -> Vec<f64> {
        let windings = self.core.main.per_ampere.len();
        let factors = model_of(solver).rung_factors(solver.field().iter().sum());
        [&solver.equations().port_currents()[..windings], &factors].concat()
    }

    fn field_basis(&self) -> FieldBasis<'_> {
        FieldBasis::Growing(self.core.clone())
    }

    fn accuracy_warning(&self, solver: &SlicedSolver) -> Option<String> {
        self.audit.accuracy_warning(&self.core, model_of(solver))
    }
}
