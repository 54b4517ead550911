//! What Newton's method needs of a model with a saturating core, be it full or reduced.

use faer::Mat;
use num_complex::Complex64;

use crate::field::physics::material::PointStates;
use crate::linalg::Formula;
use crate::report::Result;

/// The flux that passes by the coordinates of a reduced field s, so that the windings link
/// Dᵀ s + E i + e.
pub struct DirectLinkage<'a> {
    /// E
    pub inductance: &'a Mat<f64>,
    /// e
    pub fluxes: &'a [f64],
}

/// What a core remembers. Each iteration of a step starts from the accepted states, and writes
/// trial states.
pub trait CoreStates: Clone + Send + Sync {
    /// Starts an attempt at a step of this length.
    fn begin(&mut self, step: f64);

    /// Commits the trial states.
    fn accept(&mut self);

    /// For each region, the power that turns into heat at the last accepted point.
    fn losses(&self) -> &[f64];
}

impl CoreStates for PointStates {
    #[inline]
    fn begin(&mut self, step: f64) {
        PointStates::begin(self, step);
    }

    #[inline]
    fn accept(&mut self) {
        PointStates::accept(self);
    }

    fn losses(&self) -> &[f64] {
        PointStates::losses(self)
    }
}

/// Q s − f + ∇W(s) = D i, for one time step after another.
pub trait SaturatingEquations: Clone + Send + Sync + 'static {
    type States: CoreStates;

    /// Those of a core that has never been magnetized.
    fn demagnetized(&self) -> Self::States;

    /// Sets Q, D and f for this step.
    fn begin(&mut self, formula: &Formula) -> Result<()>;

    /// D, with a column for each winding.
    fn drive(&self) -> &Mat<f64>;

    /// `None` if the windings link only Dᵀ s.
    fn direct_linkage(&self) -> Option<DirectLinkage<'_>> {
        None
    }

    /// Q s − f
    fn linear_force(&mut self, field: &[f64], force: &mut [f64]);

    /// ∇W. The points' tangents and trial states are left in `states`.
    fn core_force(&mut self, states: &mut Self::States, field: &[f64], force: &mut [f64]);

    /// Factors Q + ∇²W, with the tangents that the last [`Self::core_force`] left.
    fn factor(&mut self, states: &Self::States) -> Result<()>;

    /// Solves with those factors.
    fn solve(&self, forces: &Mat<f64>, solutions: &mut Mat<f64>);

    /// Moves the past of the linear part on to this field and these currents.
    fn accept(&mut self, formula: &Formula, field: &[f64], currents: &[f64]);

    /// At the last accepted point, in one part or in all.
    fn eddy_loss(&self, part: Option<usize>) -> f64;

    /// The impedance for small signals around the last accepted point, which has this field.
    fn impedance(&self, field: &[f64], omega: f64) -> Result<Mat<Complex64>>;
}
