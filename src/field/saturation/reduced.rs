//! The reduced saturating model: a linear network with extra ports, closed by the energy at a few points of the core.
//!
//! The extra ports' fluxes z are the coordinates of the core's field, and their currents are −∇W(z).

use std::sync::Arc;

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Accum, Mat, Par, Side};
use num_complex::Complex64;

use super::core::respond;
use super::newton::Equations;
use crate::field::Port;
use crate::field::curve::Curve;
use crate::field::port::ReducedPort;
use crate::field::reduction::Reduced;
use crate::linalg::Formula;
use crate::linalg::dense::column_of;
use crate::report::{Diagnostic, Result, Severity};

/// The stiffness is summed anew when a point's has changed by this share.
const STALE: f64 = 0.06;

type Response = ([f64; 2], [f64; 3]);

/// Weighted points of the core. Each adds the part of its energy that is convex, so any weights keep the model passive.
pub struct Points {
    /// Takes z to both components of B at each point.
    pub densities: Mat<f64>,
    /// The curve, its least reluctivity, and the weight.
    pub sites: Vec<(Arc<Curve>, f64, f64)>,
    /// What the linear model has beyond the least reluctivities, as a quadratic form in z.
    pub surplus: Mat<f64>,
}

pub struct ReducedCore {
    pub network: Arc<Reduced>,
    pub points: Points,
    pub basis: Mat<f64>,
    /// The largest mean square of B that it was built for, with the weights that give it from z.
    pub range: (f64, Vec<f64>),
}

impl Points {
    /// For each point, H and dH/dB beyond the least reluctivity, times the weight.
    pub fn responses(&self, state: &Mat<f64>) -> Vec<Response> {
        let densities = &self.densities * state;
        let response = |((curve, base, weight), density): (&(Arc<Curve>, f64, f64), &[f64; 2])| {
            let (field, slopes) = respond(curve, *base, *density);
            (field.map(|value| weight * value), slopes.map(|value| weight * value))
        };
        self.sites.iter().zip(densities.col_as_slice(0).as_chunks().0).map(response).collect()
    }

    fn force(&self, state: &Mat<f64>, responses: &[Response]) -> Mat<f64> {
        self.densities.transpose() * Mat::from_fn(self.densities.nrows(), 1, |row, _| responses[row / 2].0[row % 2])
            - &self.surplus * state
    }

    pub fn stiffness(&self, state: &Mat<f64>) -> Mat<f64> {
        let lower = self.stiffness_of(&self.responses(state));
        Mat::from_fn(lower.nrows(), lower.ncols(), |a, b| lower[(a.max(b), a.min(b))])
    }

    /// Only the lower triangle.
    fn stiffness_of(&self, responses: &[Response]) -> Mat<f64> {
        let mut stiffened = self.densities.clone();
        for column in 0..stiffened.ncols() {
            for (pair, (_, [xx, xy, yy])) in
                stiffened.col_as_slice_mut(column).as_chunks_mut().0.iter_mut().zip(responses)
            {
                *pair = [xx * pair[0] + xy * pair[1], xy * pair[0] + yy * pair[1]];
            }
        }
        let (mut sum, full) = (-&self.surplus, BlockStructure::Rectangular);
        matmul(
            &mut sum,
            BlockStructure::TriangularLower,
            Accum::Add,
            self.densities.transpose(),
            full,
            &stiffened,
            full,
            1.0,
            Par::Seq,
        );
        sum
    }

    /// Whether no point's stiffness differs enough to slow Newton's method.
    fn are_alike(&self, old: &[Response], new: &[Response]) -> bool {
        let is_alike = |(((_, base, weight), (_, old)), (_, new)): ((&(_, f64, f64), &Response), &Response)| {
            (0..3).map(|k| (new[k] - old[k]).abs()).sum::<f64>() <= STALE * (2.0 * base * weight + old[0] + old[2])
        };
        old.len() == new.len() && self.sites.iter().zip(old).zip(new).all(is_alike)
    }
}

pub(super) fn cholesky(matrix: &Mat<f64>) -> Result<Llt<f64>> {
    let failed = |_| {
        Diagnostic::new(Severity::GaveUp, "the reduced model of the saturating core has no solution")
            .note("use reduction=none")
    };
    matrix.llt(Side::Lower).map_err(failed)
}

pub struct ReducedEquations {
    model: Arc<ReducedCore>,
    network: ReducedPort,
    gain: f64,
    /// Q, D and E.
    stiffness: Mat<f64>,
    drive: Mat<f64>,
    bypass: Mat<f64>,
    /// z, and e, if no current flowed.
    free: [Mat<f64>; 2],
    responses: Vec<Response>,
    /// ∇²W, and the responses that it was summed from.
    core: (Mat<f64>, Vec<Response>),
    factors: Option<Llt<f64>>,
}

impl ReducedEquations {
    pub fn new(model: Arc<ReducedCore>) -> Self {
        let drive = Mat::zeros(model.basis.ncols(), model.network.network.resistance.len() - model.basis.ncols());
        let (network, free) = (ReducedPort::new(model.network.clone()), [Mat::new(), Mat::new()]);
        Self {
            model,
            network,
            gain: f64::NAN,
            stiffness: Mat::new(),
            drive,
            bypass: Mat::new(),
            free,
            responses: Vec::new(),
            core: (Mat::new(), Vec::new()),
            factors: None,
        }
    }
}

impl Equations for ReducedEquations {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        let (size, windings) = self.drive.shape();
        if formula.gain != self.gain {
            let inductance = self.model.network.network.inductance_at(formula.gain);
            self.stiffness = cholesky(&inductance.submatrix(windings, windings, size, size).to_owned())?.inverse();
            self.drive = &self.stiffness * inductance.submatrix(windings, 0, size, windings);
            self.bypass = inductance.submatrix(0, 0, windings, windings)
                - inductance.submatrix(0, windings, windings, size) * &self.drive;
            (self.gain, self.factors) = (formula.gain, None);
        }
        let free = self.network.free_fluxes(formula);
        self.free = [
            free.subrows(windings, size).to_owned(),
            free.subrows(0, windings) - self.drive.transpose() * free.subrows(windings, size),
        ];
        Ok(())
    }

    fn drive(&self) -> &Mat<f64> {
        &self.drive
    }

    fn linear_force(&self, state: &Mat<f64>) -> Mat<f64> {
        &self.stiffness * (state - &self.free[0])
    }

    fn core_force(&mut self, state: &Mat<f64>) -> Mat<f64> {
        self.responses = self.model.points.responses(state);
        self.model.points.force(state, &self.responses)
    }

    fn factor(&mut self, _: &Mat<f64>) -> Result<()> {
        let (points, responses) = (&self.model.points, &self.responses);
        if !points.are_alike(&self.core.1, responses) {
            (self.core, self.factors) = ((points.stiffness_of(responses), responses.clone()), None);
        }
        if self.factors.is_none() {
            self.factors = Some(cholesky(&(&self.stiffness + &self.core.0))?);
        }
        Ok(())
    }

    fn solve(&self, forces: &Mat<f64>) -> Mat<f64> {
        self.factors.as_ref().map_or(forces.clone(), |factors| factors.solve(forces))
    }

    fn bypass(&self) -> Option<(&Mat<f64>, &Mat<f64>)> {
        Some((&self.bypass, &self.free[1]))
    }

    fn accept(&mut self, formula: &Formula, state: &Mat<f64>, currents: &[f64]) {
        let extra = self.linear_force(state) - &self.drive * column_of(currents);
        self.network.accept(formula, &[currents, extra.col_as_slice(0)].concat());
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        self.network.eddy_loss(part)
    }

    fn impedance(&self, state: &Mat<f64>, omega: f64) -> Result<Mat<Complex64>> {
        let ((size, windings), network) = (self.drive.shape(), &self.model.network.network);
        let (stiffness, inductance) = (self.model.points.stiffness(state), network.complex_inductance(omega));
        let stiffness = Mat::from_fn(size, size, |row, column| Complex64::from(stiffness[(row, column)]));
        let closed =
            Mat::<Complex64>::identity(size, size) + inductance.submatrix(windings, windings, size, size) * &stiffness;
        let reaction = inductance.submatrix(0, windings, windings, size)
            * stiffness
            * closed.partial_piv_lu().solve(inductance.submatrix(windings, 0, size, windings));
        Ok(Mat::from_fn(windings, windings, |row, column| {
            Complex64::new(0.0, omega) * (inductance[(row, column)] - reaction[(row, column)])
                + if row == column { network.resistance[row] } else { 0.0 }
        }))
    }

    fn basis(&self) -> Option<&Mat<f64>> {
        Some(&self.model.basis)
    }

    fn is_beyond_range(&self, state: &Mat<f64>) -> bool {
        let (largest, weights) = &self.model.range;
        weights.iter().zip(state.col_as_slice(0)).map(|(weight, value)| weight * value * value).sum::<f64>()
            > 1.001 * largest
    }
}
