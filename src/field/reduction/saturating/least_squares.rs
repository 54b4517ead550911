//! Least squares with few, positive weights, by an active set (Lawson and Hanson, 1974).

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

use super::cholesky::cholesky;
use crate::linalg::dense::column_of;
use crate::report::Result;

/// The fit ends with this many columns, or after as many rounds. Each column is a point of the core
/// that every time step evaluates.
const MAX_COLUMNS: usize = 400;
/// The ranks of the columns that join in one round. Several at once save rounds. Neighbouring
/// points score alike, so the ranks are spread out.
const JOINING_RANKS: [usize; 4] = [0, 3, 24, 81];
/// A round that leaves more than this share of the residual ends the fit.
const STAGNATION: f64 = 0.9999;
/// Added to the unit diagonal of the normal equations, since columns may depend on each other.
const REGULARIZATION: f64 = 1e-12;
/// Fewer are not worth waking a thread for.
const COLUMNS_PER_TASK: usize = 256;
/// Lets a column of zeros be divided by its norm.
const TINY_NORM: f64 = 1e-100;

/// One column's share of a mix.
pub struct ColumnWeight {
    pub column: usize,
    pub weight: f64,
}

/// A sparse, positive mix of the columns that comes within `tolerance` of the last one, if it can.
pub fn positive_least_squares(system: &Mat<f64>, tolerance: f64) -> Result<Vec<ColumnWeight>> {
    let mut fit = PositiveFit::new(system);
    for _ in 0..MAX_COLUMNS {
        let error = fit.residual.norm_l2();
        if error <= tolerance || fit.mix.len() >= MAX_COLUMNS {
            break;
        }
        fit.refit_with(&fit.joining_columns())?;
        if fit.residual.norm_l2() > STAGNATION * error {
            break;
        }
    }
    Ok(fit.mix)
}

struct PositiveFit<'a> {
    system: &'a Mat<f64>,
    /// Of each column but the last.
    norms: Vec<f64>,
    mix: Vec<ColumnWeight>,
    residual: Mat<f64>,
}

impl<'a> PositiveFit<'a> {
    fn new(system: &'a Mat<f64>) -> Self {
        let count = system.ncols() - 1;
        let norm = |column: usize| system.col(column).norm_l2() + TINY_NORM;
        Self {
            system,
            norms: (0..count).map(norm).collect(),
            mix: Vec::new(),
            residual: system.subcols(count, 1).to_owned(),
        }
    }

    /// Some of the unused columns that point most nearly along the residual.
    fn joining_columns(&self) -> Vec<usize> {
        let count = self.norms.len();
        let gains: Vec<f64> = (0..count)
            .into_par_iter()
            .with_min_len(COLUMNS_PER_TASK)
            .map(|column| self.system.col(column).transpose() * self.residual.col(0))
            .collect();
        let is_unused = |column: usize| self.mix.iter().all(|share| share.column != column);
        let mut ranked: Vec<usize> = (0..count)
            .filter(|&column| gains[column] > 0.0 && is_unused(column))
            .collect();
        let score = |column: usize| gains[column] / self.norms[column];
        ranked.sort_by(|&a, &b| score(b).total_cmp(&score(a)));
        JOINING_RANKS
            .iter()
            .filter_map(|&rank| ranked.get(rank).copied())
            .collect()
    }

    /// Finds the best positive weights for the columns of the mix and these further ones.
    fn refit_with(&mut self, joining: &[usize]) -> Result<()> {
        // The fit works on columns of unit length.
        let mut columns = Vec::new();
        let mut weights = Vec::new();
        for share in &self.mix {
            columns.push(share.column);
            weights.push(share.weight * self.norms[share.column]);
        }
        columns.extend(joining);
        weights.resize(columns.len(), 0.0);
        let mut basis = Mat::zeros(self.system.nrows(), columns.len());
        for (k, &column) in columns.iter().enumerate() {
            basis
                .col_mut(k)
                .copy_from(self.system.col(column) * (1.0 / self.norms[column]));
        }

        let target = self.system.subcols(self.norms.len(), 1);
        let gram = basis.transpose() * &basis;
        improve_weights(&gram, &(basis.transpose() * target), &mut weights)?;
        self.residual = target - basis * column_of(&weights);

        self.mix.clear();
        for (column, weight) in columns.into_iter().zip(weights) {
            if weight > 0.0 {
                let weight = weight / self.norms[column];
                self.mix.push(ColumnWeight { column, weight });
            }
        }
        Ok(())
    }
}

/// Moves toward the least-squares weights, and drops each one that would turn negative on the way.
fn improve_weights(gram: &Mat<f64>, products: &Mat<f64>, weights: &mut [f64]) -> Result<()> {
    let mut active: Vec<usize> = (0..weights.len()).collect();
    loop {
        let goals = unconstrained_weights(gram, products, &active)?;
        let share_to_zero = |k: usize| weights[active[k]] / (weights[active[k]] - goals[k]);
        let first_to_vanish = (0..active.len())
            .filter(|&k| goals[k] < 0.0)
            .min_by(|&a, &b| share_to_zero(a).total_cmp(&share_to_zero(b)));
        let share = first_to_vanish.map_or(1.0, share_to_zero);
        for (&place, goal) in active.iter().zip(&goals) {
            weights[place] += share * (goal - weights[place]);
        }
        let Some(dropped) = first_to_vanish else {
            return Ok(());
        };
        let place = active.remove(dropped);
        weights[place] = 0.0;
    }
}

/// Solves the normal equations of the active columns.
fn unconstrained_weights(
    gram: &Mat<f64>,
    products: &Mat<f64>,
    active: &[usize],
) -> Result<Vec<f64>> {
    let count = active.len();
    let mut normal = Mat::from_fn(count, count, |a, b| gram[(active[a], active[b])]);
    for k in 0..count {
        normal[(k, k)] += REGULARIZATION;
    }
    let right_side = Mat::from_fn(count, 1, |k, _| products[(active[k], 0)]);
    let weights = cholesky(&normal)?.solve(right_side);
    Ok(weights.col_as_slice(0).to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_sparse_positive_rule_that_integrates_polynomials() {
        let place = |column: usize| column as f64 / 100.0 - 1.0;
        let integral = |power: usize| (1.0 + (-1f64).powi(power as i32)) / (power + 1) as f64;
        let system = Mat::from_fn(6, 202, |power, column| {
            if column < 201 {
                place(column).powi(power as i32)
            } else {
                integral(power)
            }
        });
        let mix = positive_least_squares(&system, 1e-8).unwrap();
        assert!(mix.len() <= 10, "{} points", mix.len());
        assert!(mix.iter().all(|share| share.weight > 0.0));
        for power in 0..6 {
            let term = |share: &ColumnWeight| share.weight * system[(power, share.column)];
            let sum: f64 = mix.iter().map(term).sum();
            assert!((sum - integral(power)).abs() < 1e-8);
        }
    }

    #[test]
    fn leaves_out_a_column_that_would_need_a_negative_weight() {
        let system = faer::mat![[1.0, 1.0, 1.0], [0.0, 1.0, -1.0]];
        let mix = positive_least_squares(&system, 0.0).unwrap();
        assert_eq!(mix.len(), 1);
        assert_eq!(mix[0].column, 0);
        assert!((mix[0].weight - 1.0).abs() < 1e-10);
    }
}
