//! A saturating device's share of the circuit's Newton iteration.
//!
//! Each iteration eliminates the linearized field and leaves a tangent for the windings. The circuit's currents then give
//! the field's step, which a line search on the convex energy shortens if it overshoots.

use faer::Mat;
use num_complex::Complex64;

use crate::field::Port;
use crate::linalg::dense::{column_of, dot};
use crate::linalg::{Formula, History};
use crate::report::{Diagnostic, Result, Severity};

/// The field has converged when its error is this share of its change in the step, or the next of its size.
const TOLERANCE: f64 = 2e-3;
const FLOOR: f64 = 1e-7;

pub trait Equations: Send {
    /// Sets Q, D and f for this step.
    fn begin(&mut self, formula: &Formula) -> Result<()>;

    fn drive(&self) -> &Mat<f64>;

    /// Q s − f
    fn linear_force(&self, state: &Mat<f64>) -> Mat<f64>;

    /// ∇W
    fn core_force(&mut self, state: &Mat<f64>) -> Mat<f64>;

    /// Factors Q + ∇²W at the state of the last [`Self::core_force`].
    fn factor(&mut self, state: &Mat<f64>) -> Result<()>;

    fn solve(&self, forces: &Mat<f64>) -> Mat<f64>;

    /// E and e of the flux linkages Dᵀ s + E i + e, if they are not zero.
    fn bypass(&self) -> Option<(&Mat<f64>, &Mat<f64>)> {
        None
    }

    fn accept(&mut self, formula: &Formula, state: &Mat<f64>, currents: &[f64]);

    fn eddy_loss(&self, part: Option<usize>) -> f64;

    /// The impedance for small signals around a state.
    fn impedance(&self, state: &Mat<f64>, omega: f64) -> Result<Mat<Complex64>>;

    /// The fields that the state's entries stand for, unless it is the field itself.
    fn basis(&self) -> Option<&Mat<f64>> {
        None
    }

    /// Whether a state lies beyond what the equations were built for.
    fn is_beyond_range(&self, _state: &Mat<f64>) -> bool {
        false
    }
}

pub struct SaturatingPort<E> {
    pub equations: E,
    formula: Formula,
    past: Vec<History>,
    fluxes: Vec<History>,
    /// Where the equations are linearized, and the step from there: without currents, then for each unit current.
    pub state: Mat<f64>,
    steps: Option<Mat<f64>>,
    /// The linear and the core's force there, and the inductance.
    forces: [Mat<f64>; 2],
    inductance: Mat<f64>,
    /// Whether the tangent has been found wanting. Until then it serves, however often other parts make Newton iterate.
    is_stale: bool,
    /// The last state at which the core's force was found, with that force; and that force at the accepted field.
    probed: [Mat<f64>; 2],
    accepted_core_force: Mat<f64>,
    has_left_range: bool,
}

fn inner(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    dot(a.col_as_slice(0), b.col_as_slice(0))
}

impl<E: Equations> SaturatingPort<E> {
    pub fn new(equations: E) -> Self {
        let (size, windings) = equations.drive().shape();
        let (past, fluxes, zero) =
            (vec![History::default(); size], vec![History::default(); windings], Mat::zeros(size, 1));
        let (forces, probed) = ([zero.clone(), zero.clone()], [Mat::new(), zero.clone()]);
        let (state, inductance, formula) = (zero.clone(), Mat::new(), Formula::STEADY);
        Self {
            equations,
            formula,
            past,
            fluxes,
            state,
            steps: None,
            forces,
            inductance,
            is_stale: true,
            probed,
            accepted_core_force: zero,
            has_left_range: false,
        }
    }

    fn core_force(&mut self, state: Mat<f64>) -> &Mat<f64> {
        if state != self.probed[0] {
            self.probed[1] = self.equations.core_force(&state);
            self.probed[0] = state;
        }
        &self.probed[1]
    }

    fn linearize(&mut self, currents: &[f64]) -> Result<()> {
        if self.steps.is_some() {
            let step = self.step(currents);
            let share = self.search(&step, currents);
            self.state += step * share;
        }
        self.forces = [self.equations.linear_force(&self.state), self.core_force(self.state.clone()).clone()];
        self.equations.factor(&self.state)?;
        let (drive, [linear, core]) = (self.equations.drive(), &self.forces);
        let pushes = Mat::from_fn(drive.nrows(), 1 + drive.ncols(), |row, k| {
            if k == 0 { -linear[(row, 0)] - core[(row, 0)] } else { drive[(row, k - 1)] }
        });
        let steps = self.equations.solve(&pushes);
        self.inductance = drive.transpose() * steps.subcols(1, drive.ncols());
        self.equations.bypass().inspect(|bypass| self.inductance += bypass.0);
        (self.steps, self.is_stale) = (Some(steps), false);
        Ok(())
    }

    fn step(&self, currents: &[f64]) -> Mat<f64> {
        let step = |steps: &Mat<f64>| {
            steps * Mat::from_fn(steps.ncols(), 1, |k, _| if k == 0 { 1.0 } else { currents[k - 1] })
        };
        self.steps.as_ref().map_or(Mat::zeros(self.state.nrows(), 1), step)
    }

    /// The share of a step at which the energy has all but stopped falling.
    fn search(&mut self, step: &Mat<f64>, currents: &[f64]) -> f64 {
        let pushed = inner(step, &(self.equations.drive() * column_of(currents)));
        let [start, end] = [&self.forces[0], &self.equations.linear_force(&(&self.state + step))]
            .map(|force| inner(step, force) - pushed);
        let (first, mut range, mut share) = ((start + inner(step, &self.forces[1])).abs(), [0.0, 1.0], 1.0);
        for _ in 0..25 {
            let slope = start + share * (end - start) + inner(step, self.core_force(&self.state + step * share));
            if slope <= 0.7 * first && (share == 1.0 || slope >= -0.3 * first) {
                break;
            }
            range[usize::from(slope > 0.0)] = share;
            share = 0.5 * (range[0] + range[1]);
        }
        share
    }

    fn linkages(&self, state: &Mat<f64>, currents: &[f64]) -> Mat<f64> {
        let linked = self.equations.drive().transpose() * state;
        self.equations
            .bypass()
            .into_iter()
            .fold(linked, |linked, (inductance, offset)| linked + inductance * column_of(currents) + offset)
    }

    /// The static field of these currents, found from that of the last ones.
    pub fn magnetize(&mut self, currents: &[f64]) -> Result<()> {
        let (mut voltages, mut slopes) = (vec![0.0; currents.len()], vec![0.0; currents.len().pow(2)]);
        if self.steps.is_none() {
            self.begin(&Formula::STEADY)?;
        }
        for _ in 0..200 {
            self.respond(currents, &mut voltages, &mut slopes)?;
            if self.holds(currents) {
                self.accept(&Formula::STEADY, currents);
                return Ok(());
            }
        }
        Err(Diagnostic::new(Severity::GaveUp, "the field of the saturating core does not converge")
            .note("look for a sharp corner in its B-H table"))
    }

    pub fn accepted(&self) -> Mat<f64> {
        Mat::from_fn(self.past.len(), 1, |k, _| self.past[k].value)
    }
}

impl<E: Equations> Port for SaturatingPort<E> {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        let ahead =
            |past: &History| if formula.gain > 0.0 { (past.rate - formula.drift(past)) / formula.gain } else { 0.0 };
        self.state = Mat::from_fn(self.past.len(), 1, |k, _| self.past[k].value + ahead(&self.past[k]));
        (self.formula, self.steps, self.is_stale) = (*formula, None, true);
        self.equations.begin(formula)
    }

    fn respond(&mut self, currents: &[f64], voltages: &mut [f64], slopes: &mut [f64]) -> Result<()> {
        if self.is_stale {
            self.linearize(currents)?;
        }
        let linkages = self.linkages(&(&self.state + self.step(currents)), currents);
        for (row, (voltage, slopes)) in voltages.iter_mut().zip(slopes.chunks_exact_mut(currents.len())).enumerate() {
            *voltage = self.formula.rate(&self.fluxes[row], linkages[(row, 0)]);
            slopes
                .iter_mut()
                .enumerate()
                .for_each(|(column, slope)| *slope = self.formula.gain * self.inductance[(row, column)]);
        }
        Ok(())
    }

    fn holds(&mut self, currents: &[f64]) -> bool {
        let (state, pushed) = (&self.state + self.step(currents), self.equations.drive() * column_of(currents));
        let (linear, before, work) = (
            self.equations.linear_force(&state),
            self.equations.linear_force(&self.accepted()),
            inner(&state, &pushed),
        );
        self.core_force(state);
        // Errors are compared as forces, in the norm of the tangent. That keeps the current accurate deep in saturation.
        let forces = Mat::from_fn(linear.nrows(), 2, |row, which| {
            let total = linear[(row, 0)] + self.probed[1][(row, 0)];
            total - if which == 0 { pushed[(row, 0)] } else { before[(row, 0)] + self.accepted_core_force[(row, 0)] }
        });
        let solved = self.equations.solve(&forces);
        let [error, change] = [0, 1].map(|which| dot(forces.col_as_slice(which), solved.col_as_slice(which)));
        // An operating point is polished by further iterations, each of which must move the field.
        let holds = error <= TOLERANCE.powi(2) * change + FLOOR.powi(2) * work.abs() + 1e-30;
        self.is_stale = !holds || self.formula.gain == 0.0;
        holds
    }

    fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        let state = &self.state + self.step(currents);
        let linkages = self.linkages(&state, currents);
        for (past, values) in [(&mut self.past, &state), (&mut self.fluxes, &linkages)] {
            past.iter_mut().zip(values.col_as_slice(0)).for_each(|(past, &value)| formula.advance(past, value));
        }
        self.accepted_core_force = self.core_force(state.clone()).clone();
        self.has_left_range |= self.equations.is_beyond_range(&state);
        self.equations.accept(formula, &state, currents);
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.equations.eddy_loss(part)
    }

    fn flux(&self, winding: usize) -> f64 {
        self.fluxes[winding].value
    }

    fn field(&self) -> Vec<f64> {
        self.past.iter().map(|past| past.value).collect()
    }

    fn field_basis(&self) -> Option<&Mat<f64>> {
        self.equations.basis()
    }

    fn biased_impedance(&self, omega: f64) -> Option<Result<Mat<Complex64>>> {
        Some(self.equations.impedance(&self.accepted(), omega))
    }

    fn has_left_range(&self) -> bool {
        self.has_left_range
    }
}
