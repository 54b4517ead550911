//! Static fields of the full model, by Newton's method from a good guess.
//!
//! Where a gapped core saturates, the flux hardly tells the current. Where an ungapped one does, the
//! current hardly tells the flux. So the winding is fed along a load line, which is well posed for both.

use faer::Mat;

use crate::field::physics::material::PointStates;
use crate::field::system::FullModel;
use crate::field::system::saturating::Core;
use crate::linalg::dense::{add_scaled, column_of, dot};
use crate::report::{Diagnostic, Result, Severity};

const MAX_ITERATIONS: usize = 100;
/// The line search ends where the energy's slope is within this share of that at its start.
const FLAT_ENOUGH: f64 = 0.25;
const MAX_BISECTIONS: usize = 30;

/// A field in which one winding's current follows a load line, and the others' are given.
pub struct StaticProblem<'a> {
    pub full: &'a FullModel,
    /// It must have no memory.
    pub core: &'a Core,
    /// Where the load line passes through `flux`.
    pub currents: Vec<f64>,
    pub winding: usize,
    pub flux: f64,
    /// By how much that winding's current falls for each weber more. Zero holds it.
    pub reluctance: f64,
    /// In amperes. The field has converged when it is as near as this much current would take it.
    pub tolerance: f64,
}

pub struct StaticSolution {
    pub field: Vec<f64>,
    /// In the winding with the load line.
    pub current: f64,
    /// The field's change for a small current in that winding.
    pub response: Vec<f64>,
    /// The core's stiffness there, by its places in the pencil.
    pub stiffness: Vec<(usize, f64)>,
}

/// A field and its unbalanced force, with the room to find that.
struct StaticIterate {
    field: Vec<f64>,
    /// K times the field.
    linear_force: Vec<f64>,
    force: Vec<f64>,
    strengths: Vec<[f64; 2]>,
    states: PointStates,
}

impl StaticProblem<'_> {
    pub fn solve(&self, guess: Vec<f64>) -> Result<StaticSolution> {
        let drive = self.drive();
        let mut iterate = self.iterate_at(guess);
        for _ in 0..MAX_ITERATIONS {
            let stiffness = self.core.stiffness(iterate.states.tangents());
            let loads = Mat::from_fn(drive.len(), 2, |row, k| {
                [-iterate.force[row], drive[row]][k]
            });
            let changes = self
                .full
                .factor_stiffened(0.0, &stiffness)?
                .solve(loads.as_ref());
            let mut step = changes.col_as_slice(0).to_vec();
            let response = changes.col_as_slice(1);
            let inductance = dot(drive, response);
            let fall = self.reluctance * dot(drive, &step) / (1.0 + self.reluctance * inductance);
            add_scaled(&mut step, -fall, response);

            let first_slope = dot(&iterate.force, &step);
            if -first_slope <= inductance * self.tolerance.powi(2) {
                add_scaled(&mut iterate.field, 1.0, &step);
                return Ok(StaticSolution {
                    current: self.current(&iterate.field),
                    field: iterate.field,
                    response: response.to_vec(),
                    stiffness,
                });
            }
            self.search_line(&mut iterate, &step, first_slope);
        }
        let problem = "the field of the saturating core does not converge";
        Err(Diagnostic::new(Severity::GaveUp, problem)
            .note("look for a sharp corner in its B-H table"))
    }

    /// What keeps a field from being the solution.
    pub fn unbalanced_force(&self, field: Vec<f64>) -> Vec<f64> {
        self.iterate_at(field).force
    }

    fn iterate_at(&self, field: Vec<f64>) -> StaticIterate {
        let mut iterate = StaticIterate {
            linear_force: self.stiffened(&field),
            force: vec![0.0; field.len()],
            field,
            strengths: vec![[0.0; 2]; self.core.points().count()],
            states: self.core.points().demagnetized(),
        };
        self.find_force(&mut iterate);
        iterate
    }

    fn drive(&self) -> &[f64] {
        self.full.coupling.col_as_slice(self.winding)
    }

    fn current(&self, field: &[f64]) -> f64 {
        self.currents[self.winding] - self.reluctance * (dot(self.drive(), field) - self.flux)
    }

    fn stiffened(&self, field: &[f64]) -> Vec<f64> {
        self.full
            .stiffness
            .apply(&column_of(field))
            .col_as_slice(0)
            .to_vec()
    }

    fn find_force(&self, iterate: &mut StaticIterate) {
        let StaticIterate {
            field,
            linear_force,
            force,
            strengths,
            states,
        } = iterate;
        self.core.respond(states, field, strengths);
        self.core.force(strengths, force);
        add_scaled(force, 1.0, linear_force);
        for (winding, &given) in self.currents.iter().enumerate() {
            let current = if winding == self.winding {
                self.current(field)
            } else {
                given
            };
            add_scaled(force, -current, self.full.coupling.col_as_slice(winding));
        }
    }

    /// Moves along the step to where the energy has all but stopped falling.
    fn search_line(&self, iterate: &mut StaticIterate, step: &[f64], first_slope: f64) {
        let stiffened = self.stiffened(step);
        let mut too_short = 0.0;
        let mut too_long = f64::INFINITY;
        let mut reached = 0.0;
        let mut share = 1.0;
        for _ in 0..MAX_BISECTIONS {
            add_scaled(&mut iterate.field, share - reached, step);
            add_scaled(&mut iterate.linear_force, share - reached, &stiffened);
            reached = share;
            self.find_force(iterate);
            let slope = dot(&iterate.force, step);
            if slope.abs() <= -FLAT_ENOUGH * first_slope {
                return;
            }
            if slope > 0.0 {
                too_long = share;
            } else {
                too_short = share;
            }
            share = (0.5 * (too_short + too_long)).min(1.5 * share);
        }
    }
}
