//! Newton's method for the field, one iteration at a time.
//!
//! Each iteration eliminates the linearized field, and leaves a tangent between the windings'
//! currents and their flux linkages. Whoever drives the windings picks the currents. Those give the
//! field's Newton step, which a line search on the convex energy shortens if it overshoots.

use faer::Mat;
use num_complex::Complex64;

use super::equations::{CoreStates, SaturatingEquations};
use super::iterate::{FieldIterate, TangentLoads};
use crate::field::physics::material::STEADY_STEP;
use crate::linalg::dense::{add_scaled, dot};
use crate::linalg::{Formula, History};
use crate::report::{Diagnostic, Result, Severity};

/// The field has converged when its error is this share of its change in the time step.
const CHANGE_TOLERANCE: f64 = 2e-3;
/// Or this share of its size, for a field that hardly changes.
const SIZE_TOLERANCE: f64 = 1e-7;
/// Or when the error has this energy in joules, for a field that is zero.
const NEGLIGIBLE_ENERGY: f64 = 1e-30;

/// The line search ends where the energy rises by no more than the first share of its slope at the
/// start, and, short of the whole step, falls by no more than the second. Narrower bounds take more
/// evaluations of the core, and wider ones more of Newton's iterations.
const STEEPEST_RISE: f64 = 0.7;
const STEEPEST_FALL: f64 = 0.3;
const MAX_BISECTIONS: usize = 25;

/// A static field that takes more iterations than this is given up.
const MAX_STATIC_ITERATIONS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum TangentStatus {
    /// The time step has none yet.
    Missing,
    /// It serves, however often other parts of the circuit make Newton's method iterate.
    Valid,
    /// The next iteration moves the field and takes a new one.
    Stale,
}

/// The field of a saturating device in time, and the states of its core.
#[derive(Clone)]
pub struct SaturatingSolver<E: SaturatingEquations> {
    equations: E,
    states: E::States,
    formula: Formula,
    /// The length of the last accepted time step.
    last_step: f64,
    past_field: Vec<History>,
    past_fluxes: Vec<History>,

    accepted: FieldIterate,
    /// Where the equations are linearized.
    anchor: FieldIterate,
    /// The last field that was tried.
    trial: FieldIterate,
    /// Whether the trial's forces, and the trial states of the core, are those of its field.
    is_trial_evaluated: bool,

    tangent: TangentStatus,
    /// On the anchor: its own force reversed, then the force of a unit current in each winding.
    loads: TangentLoads,
    /// Row by row, each winding's flux linkage along the tangent: without currents, then for each
    /// unit current.
    linkages: Mat<f64>,
    /// From the anchor, for the last currents.
    newton_step: Vec<f64>,
    /// On the trial: its unbalanced force, then its change of force in this time step.
    errors: TangentLoads,
}

impl<E: SaturatingEquations> SaturatingSolver<E> {
    /// At rest, with the core demagnetized.
    pub fn new(equations: E) -> Self {
        let (size, windings) = equations.drive().shape();
        Self {
            states: equations.demagnetized(),
            equations,
            formula: Formula::STEADY,
            last_step: 0.0,
            past_field: vec![History::default(); size],
            past_fluxes: vec![History::default(); windings],
            accepted: FieldIterate::zero(size),
            anchor: FieldIterate::zero(size),
            trial: FieldIterate::zero(size),
            is_trial_evaluated: false,
            tangent: TangentStatus::Missing,
            loads: TangentLoads::zero(size, 1 + windings),
            linkages: Mat::zeros(windings, 1 + windings),
            newton_step: vec![0.0; size],
            errors: TangentLoads::zero(size, 2),
        }
    }

    /// Prepares for an attempt at the next time point.
    pub fn begin(&mut self, formula: &Formula) -> Result<()> {
        self.formula = *formula;
        self.states.begin(self.step_length().unwrap_or(STEADY_STEP));

        // The first guess is the field at which the formula gives the last rate again.
        let span = if formula.gain > 0.0 {
            1.0 / formula.gain
        } else {
            0.0
        };
        for (guess, past) in self.anchor.field.iter_mut().zip(&self.past_field) {
            *guess = past.value + span * (past.rate - formula.drift(past));
        }
        self.newton_step.fill(0.0);
        self.tangent = TangentStatus::Missing;
        self.is_trial_evaluated = false;

        self.equations.begin(formula)?;
        let accepted = &mut self.accepted;
        self.equations
            .linear_force(&accepted.field, &mut accepted.linear_force);
        Ok(())
    }

    /// `None` for a static field. Every formula gives time itself a rate of one, which fixes it.
    fn step_length(&self) -> Option<f64> {
        let time = History {
            value: 0.0,
            change: self.last_step,
            rate: 1.0,
        };
        let gain = self.formula.gain;
        (gain > 0.0).then(|| (1.0 - self.formula.drift(&time)) / gain)
    }

    /// Takes a Newton step for these currents and linearizes there, unless the tangent serves.
    pub fn update_tangent(&mut self, currents: &[f64]) -> Result<()> {
        match self.tangent {
            TangentStatus::Valid => return Ok(()),
            TangentStatus::Missing => self.move_trial(0.0),
            TangentStatus::Stale => self.search_line(currents),
        }
        std::mem::swap(&mut self.anchor, &mut self.trial);
        self.equations.factor(&self.states)?;
        self.solve_loads();
        self.find_linkages();
        self.tangent = TangentStatus::Valid;
        self.is_trial_evaluated = false;
        Ok(())
    }

    fn solve_loads(&mut self) {
        let drive = self.equations.drive();
        let forces = &mut self.loads.forces;
        for (load, force) in forces
            .col_as_slice_mut(0)
            .iter_mut()
            .zip(self.anchor.forces())
        {
            *load = -force;
        }
        for winding in 0..drive.ncols() {
            forces
                .col_as_slice_mut(1 + winding)
                .copy_from_slice(drive.col_as_slice(winding));
        }
        self.equations.solve(forces, &mut self.loads.changes);
    }

    fn find_linkages(&mut self) {
        let drive = self.equations.drive();
        let direct = self.equations.direct_linkage();
        let changes = &self.loads.changes;
        for winding in 0..drive.ncols() {
            let linked = |field: &[f64]| dot(drive.col_as_slice(winding), field);
            let flux = direct.as_ref().map_or(0.0, |direct| direct.fluxes[winding]);
            let at_anchor = linked(&self.anchor.field) + flux;
            self.linkages[(winding, 0)] = linked(changes.col_as_slice(0)) + at_anchor;
            for other in 0..drive.ncols() {
                let through_field = linked(changes.col_as_slice(1 + other));
                let inductance = direct
                    .as_ref()
                    .map_or(0.0, |direct| direct.inductance[(winding, other)]);
                self.linkages[(winding, 1 + other)] = through_field + inductance;
            }
        }
    }

    fn find_newton_step(&mut self, currents: &[f64]) {
        let changes = &self.loads.changes;
        self.newton_step.copy_from_slice(changes.col_as_slice(0));
        for (winding, &current) in currents.iter().enumerate() {
            add_scaled(
                &mut self.newton_step,
                current,
                changes.col_as_slice(1 + winding),
            );
        }
    }

    /// Moves the trial to this share of the Newton step, and finds the forces there.
    fn move_trial(&mut self, share: f64) {
        let trial = &mut self.trial;
        let line = self.anchor.field.iter().zip(&self.newton_step);
        let mut has_moved = false;
        for (value, (start, step)) in trial.field.iter_mut().zip(line) {
            let new = start + share * step;
            has_moved |= new != *value;
            *value = new;
        }
        if has_moved || !self.is_trial_evaluated {
            self.equations
                .linear_force(&trial.field, &mut trial.linear_force);
            self.equations
                .core_force(&mut self.states, &trial.field, &mut trial.core_force);
            self.is_trial_evaluated = true;
        }
    }

    /// Moves the trial along the Newton step, to where the energy has all but stopped falling.
    fn search_line(&mut self, currents: &[f64]) {
        self.find_newton_step(currents);
        let work = self.work(&self.newton_step, currents);
        let first_slope = (self.anchor.slope_along(&self.newton_step) - work).abs();
        let mut too_short = 0.0;
        let mut too_long = 1.0;
        let mut share = 1.0;
        for _ in 0..MAX_BISECTIONS {
            self.move_trial(share);
            let slope = self.trial.slope_along(&self.newton_step) - work;
            let is_far_enough = share == 1.0 || slope >= -STEEPEST_FALL * first_slope;
            if slope <= STEEPEST_RISE * first_slope && is_far_enough {
                return;
            }
            if slope > 0.0 {
                too_long = share;
            } else {
                too_short = share;
            }
            share = 0.5 * (too_short + too_long);
        }
    }

    /// i · Dᵀ s
    fn work(&self, field: &[f64], currents: &[f64]) -> f64 {
        let drive = self.equations.drive();
        let of_winding =
            |(winding, current): (usize, &f64)| current * dot(drive.col_as_slice(winding), field);
        currents.iter().enumerate().map(of_winding).sum()
    }

    /// A winding's flux linkage along the tangent.
    fn linkage(&self, winding: usize, currents: &[f64]) -> f64 {
        let share = |(other, current): (usize, &f64)| current * self.linkages[(winding, 1 + other)];
        let driven: f64 = currents.iter().enumerate().map(share).sum();
        self.linkages[(winding, 0)] + driven
    }

    /// The rate of that linkage.
    pub fn voltage(&self, winding: usize, currents: &[f64]) -> f64 {
        self.formula
            .rate(&self.past_fluxes[winding], self.linkage(winding, currents))
    }

    /// The derivative of one winding's voltage by the current in another.
    pub fn voltage_slope(&self, winding: usize, other: usize) -> f64 {
        self.formula.gain * self.linkages[(winding, 1 + other)]
    }

    /// Whether the field that the tangent gives for these currents is within tolerance.
    ///
    /// Errors are compared as forces, in the norm of the tangent. That keeps the current accurate
    /// deep in saturation.
    pub fn has_converged(&mut self, currents: &[f64]) -> bool {
        self.find_newton_step(currents);
        self.move_trial(1.0);
        self.solve_errors(currents);
        let error = self.errors.energy(0);
        let change = self.errors.energy(1);
        let size = self.work(&self.trial.field, currents).abs();
        let allowed = CHANGE_TOLERANCE.powi(2) * change + SIZE_TOLERANCE.powi(2) * size;
        let has_converged = error <= allowed + NEGLIGIBLE_ENERGY;
        if self.tangent != TangentStatus::Missing {
            // A static field is polished by further iterations, each of which must move it.
            let serves_on = has_converged && self.formula.gain != 0.0;
            self.tangent = if serves_on {
                TangentStatus::Valid
            } else {
                TangentStatus::Stale
            };
        }
        has_converged
    }

    fn solve_errors(&mut self, currents: &[f64]) {
        let unbalanced = self.errors.forces.col_as_slice_mut(0);
        for (entry, force) in unbalanced.iter_mut().zip(self.trial.forces()) {
            *entry = force;
        }
        for (winding, current) in currents.iter().enumerate() {
            add_scaled(
                unbalanced,
                -current,
                self.equations.drive().col_as_slice(winding),
            );
        }
        let changes = self.errors.forces.col_as_slice_mut(1);
        let pairs = self.trial.forces().zip(self.accepted.forces());
        for (change, (new, old)) in changes.iter_mut().zip(pairs) {
            *change = new - old;
        }
        self.equations
            .solve(&self.errors.forces, &mut self.errors.changes);
    }

    /// Ends the time step with the field that the tangent gives for these currents.
    pub fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        self.find_newton_step(currents);
        self.move_trial(1.0);
        for (past, &value) in self.past_field.iter_mut().zip(&self.trial.field) {
            formula.advance(past, value);
        }
        for winding in 0..currents.len() {
            let linkage = self.linkage(winding, currents);
            formula.advance(&mut self.past_fluxes[winding], linkage);
        }
        self.accepted.field.copy_from_slice(&self.trial.field);
        self.accepted
            .linear_force
            .copy_from_slice(&self.trial.linear_force);
        self.accepted
            .core_force
            .copy_from_slice(&self.trial.core_force);
        self.last_step = self.step_length().unwrap_or(0.0);
        self.equations.accept(formula, &self.trial.field, currents);
        self.states.accept();
        self.is_trial_evaluated = false;
    }

    /// Moves on to the static field of these currents, from that of the last ones.
    pub fn magnetize(&mut self, currents: &[f64]) -> Result<()> {
        if self.tangent == TangentStatus::Missing {
            self.begin(&Formula::STEADY)?;
        }
        for _ in 0..MAX_STATIC_ITERATIONS {
            self.update_tangent(currents)?;
            if self.has_converged(currents) {
                self.accept(&Formula::STEADY, currents);
                return Ok(());
            }
        }
        let problem = "the field of the saturating core does not converge";
        Err(Diagnostic::new(Severity::GaveUp, problem)
            .note("look for a sharp corner in its B-H table"))
    }

    pub fn equations(&self) -> &E {
        &self.equations
    }

    /// For a change to the core that leaves the accepted point as it is. The step must begin anew.
    pub fn equations_mut(&mut self) -> &mut E {
        &mut self.equations
    }

    pub fn states(&self) -> &E::States {
        &self.states
    }

    /// That of the last [`Self::begin`].
    pub fn formula(&self) -> Formula {
        self.formula
    }

    /// Takes a step that was solved elsewhere into the past. It ended with this field and these
    /// flux linkages. The equations must have followed it already.
    pub fn follow(&mut self, formula: &Formula, field: &[f64], fluxes: &[f64]) {
        self.formula = *formula;
        self.last_step = self.step_length().unwrap_or(0.0);
        let pasts = self.past_field.iter_mut().chain(&mut self.past_fluxes);
        for (past, &value) in pasts.zip(field.iter().chain(fluxes)) {
            formula.advance(past, value);
        }
        self.accepted.field.copy_from_slice(field);
    }

    /// Gives the core these states and this force at the point that was last followed.
    pub fn adopt(&mut self, states: E::States, core_force: &[f64]) {
        self.states = states;
        self.accepted.core_force.copy_from_slice(core_force);
    }

    /// The field that was last tried.
    pub fn trial_field(&self) -> &[f64] {
        &self.trial.field
    }

    /// ∇W at the last accepted point.
    pub fn core_force(&self) -> &[f64] {
        &self.accepted.core_force
    }

    /// The length of the last accepted step, or zero if that was to a static field.
    pub fn last_step(&self) -> f64 {
        self.last_step
    }

    /// At the last accepted point.
    pub fn field(&self) -> &[f64] {
        &self.accepted.field
    }

    /// A winding's flux linkage at the last accepted point.
    pub fn flux(&self, winding: usize) -> f64 {
        self.past_fluxes[winding].value
    }

    /// The sum of all flux linkages there, each with its weight.
    pub fn weighted_flux(&self, weights: &[f64]) -> f64 {
        let pairs = weights.iter().zip(&self.past_fluxes);
        pairs.map(|(weight, flux)| weight * flux.value).sum()
    }

    /// For each region of the core, the loss of its law at the last accepted point.
    pub fn core_losses(&self) -> &[f64] {
        self.states.losses()
    }

    /// For small signals around the last accepted point.
    pub fn impedance(&self, omega: f64) -> Result<Mat<Complex64>> {
        self.equations.impedance(self.field(), omega)
    }

    /// The field's change for a unit current in each winding, along the last tangent.
    pub fn unit_responses(&self) -> Mat<f64> {
        self.loads
            .changes
            .subcols(1, self.past_fluxes.len())
            .to_owned()
    }
}
