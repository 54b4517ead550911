//! Nonlinear least squares, by the method of Levenberg and Marquardt.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

const MAX_STEPS: usize = 40;
/// The descent ends when a step gains less than this share of the cost.
const LEAST_GAIN: f64 = 1e-4;
const FIRST_DAMPING: f64 = 1.0;
const MOST_DAMPING: f64 = 1e10;
/// The damping grows by this after a failed step, and falls by it after a good one.
const DAMPING_FACTOR: f64 = 5.0;

/// A sum of squared residuals, with its gradient and Gauss's approximation of its curvature.
pub struct SumOfSquares {
    cost: f64,
    gradient: Mat<f64>,
    /// Its lower triangle.
    curvature: Mat<f64>,
}

impl SumOfSquares {
    pub fn new(size: usize) -> Self {
        Self {
            cost: 0.0,
            gradient: Mat::zeros(size, 1),
            curvature: Mat::zeros(size, size),
        }
    }

    /// Adds `weight` times the square of a residual. Its slopes are by rising place.
    pub fn add(&mut self, weight: f64, residual: f64, slopes: &[(usize, f64)]) {
        self.cost += weight * residual * residual;
        for (number, &(column, slope)) in slopes.iter().enumerate() {
            self.gradient[(column, 0)] += weight * residual * slope;
            let entries = self.curvature.col_as_slice_mut(column);
            for &(row, other) in &slopes[number..] {
                entries[row] += weight * slope * other;
            }
        }
    }

    fn step(&self, damping: f64) -> Option<Mat<f64>> {
        let mut damped = self.curvature.clone();
        for k in 0..damped.nrows() {
            damped[(k, k)] += damping;
        }
        Some(-damped.llt(Side::Lower).ok()?.solve(&self.gradient))
    }
}

/// The point near `start` at which the sum is least. `hold` gives the weight of straying from
/// `start` at each place.
pub fn descend(
    start: &[f64],
    hold: impl Fn(usize) -> f64,
    sum_at: impl Fn(&[f64]) -> SumOfSquares,
) -> Vec<f64> {
    let held_sum_at = |point: &[f64]| {
        let mut sum = sum_at(point);
        for (place, (value, first)) in point.iter().zip(start).enumerate() {
            sum.add(hold(place), value - first, &[(place, 1.0)]);
        }
        sum
    };
    let mut point = start.to_vec();
    let mut sum = held_sum_at(&point);
    let mut damping = FIRST_DAMPING;
    for _ in 0..MAX_STEPS {
        let Some(step) = sum.step(damping).filter(|_| damping < MOST_DAMPING) else {
            break;
        };
        let moves = point.iter().zip(step.col_as_slice(0));
        let trial: Vec<f64> = moves.map(|(value, change)| value + change).collect();
        let trial_sum = held_sum_at(&trial);
        let gain = 1.0 - trial_sum.cost / sum.cost;
        if gain > 0.0 {
            (point, sum) = (trial, trial_sum);
            damping /= DAMPING_FACTOR;
            if gain < LEAST_GAIN {
                break;
            }
        } else {
            damping *= DAMPING_FACTOR;
        }
    }
    point
}
