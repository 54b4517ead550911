//! A few points with positive weights that stand for the whole core (Farhat, Avery, Chapman and Cortial, 2014).

use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use rayon::prelude::*;

use super::points::{Points, Site};
use super::reduced::cholesky;
use crate::report::Result;

/// Of the forces, as the root mean square over the training states.
const TOLERANCE: f64 = 4e-3;
/// An error in the stiffness matters this much, relative to one in the force.
const STIFFNESS_WEIGHT: f64 = 0.03;
const MAX_CANDIDATES: usize = 1500;
const MAX_POINTS: usize = 400;
const POINTS_PER_ROUND: usize = 4;

/// A solution of the reduced equations with all points.
pub struct Trained {
    pub state: Mat<f64>,
    /// The windings' force, and Q + ∇²W.
    pub pushed: Mat<f64>,
    pub tangent: Mat<f64>,
}

pub fn select(all: &Points, states: &[Trained]) -> Result<Points> {
    // Seven is coprime to the number of points in a cell, so the candidates lie all over their cells.
    let count = all.sites.len();
    let candidates: Vec<usize> =
        (0..count).filter(|site| count <= MAX_CANDIDATES || 7 * site % count.div_ceil(MAX_CANDIDATES) == 0).collect();
    let blocks = states
        .par_iter()
        .enumerate()
        .map(|(number, state)| conditions(all, &candidates, state, number))
        .collect::<Result<Vec<_>>>()?;
    let height = blocks[0].nrows();
    let mut system = Mat::zeros(height * blocks.len(), candidates.len() + 1);
    blocks
        .into_iter()
        .enumerate()
        .for_each(|(number, block)| system.subrows_mut(number * height, height).copy_from(block));
    let weights = positive_least_squares(&system, TOLERANCE * (states.len() as f64).sqrt())?;
    let site = |&(candidate, factor): &(usize, f64)| {
        let site = &all.sites[candidates[candidate]];
        Site { weight: factor * site.weight, ..site.clone() }
    };
    let densities = Mat::from_fn(2 * weights.len(), all.densities.ncols(), |row, k| {
        all.densities[(2 * candidates[weights[row / 2].0] + row % 2, k)]
    });
    Ok(Points { densities, sites: weights.iter().map(site).collect(), surplus: all.surplus.clone() })
}

/// What each candidate adds to the force, and to the stiffness in two directions, with the true sums as a last column.
/// All are in the norm of the tangent, relative to the windings' force.
fn conditions(all: &Points, candidates: &[usize], trained: &Trained, number: usize) -> Result<Mat<f64>> {
    let (factors, size) = (cholesky(&trained.tangent)?, trained.state.nrows());
    let mut whitened = faer::concat![[all.densities.transpose(), trained.pushed]];
    solve_lower_triangular_in_place(factors.L(), whitened.as_mut(), faer::Par::Seq);
    let (whitened, pushed) = (whitened.subcols(0, all.densities.nrows()), whitened.col(all.densities.nrows()));
    // One direction is that of more current. The other differs from state to state, so that none is left soft.
    let directions = Mat::from_fn(size, 2, |k, which| {
        if which == 0 { pushed[k] } else { (((k + 1) * (k + 3) * (2 * number + 5)) as f64).sin() }
    });
    let (moved, responses) = (whitened.transpose() * &directions, all.responses(&trained.state));
    let fields = Mat::from_fn(moved.nrows(), 3, |row, which| match (which, responses[row / 2]) {
        (0, (field, _)) => field[row % 2] / pushed.norm_l2(),
        (_, (_, slopes)) => {
            let change = slopes[row % 2] * moved[(row - row % 2, which - 1)]
                + slopes[1 + row % 2] * moved[(row - row % 2 + 1, which - 1)];
            STIFFNESS_WEIGHT * change / directions.col(which - 1).norm_l2()
        }
    });
    let sums = whitened * &fields;
    Ok(Mat::from_fn(3 * size, candidates.len() + 1, |row, column| {
        match (candidates.get(column), row % size, row / size) {
            (Some(site), k, which) => {
                whitened[(k, 2 * site)] * fields[(2 * site, which)]
                    + whitened[(k, 2 * site + 1)] * fields[(2 * site + 1, which)]
            }
            (None, k, which) => sums[(k, which)],
        }
    }))
}

/// A sparse, positive mix of the columns that comes within `tolerance` of the last one (Lawson and Hanson, 1974).
fn positive_least_squares(system: &Mat<f64>, tolerance: f64) -> Result<Vec<(usize, f64)>> {
    let count = system.ncols() - 1;
    let sizes: Vec<f64> = (0..count).map(|column| system.col(column).norm_l2() + 1e-100).collect();
    let (mut chosen, mut residual) = (Vec::<(usize, f64)>::new(), system.subcols(count, 1).to_owned());
    for _ in 0..MAX_POINTS {
        if residual.norm_l2() <= tolerance || chosen.len() >= MAX_POINTS {
            break;
        }
        let gains = system.transpose() * &residual;
        let mut best: Vec<usize> = (0..count)
            .filter(|&column| gains[(column, 0)] > 0.0 && chosen.iter().all(|known| known.0 != column))
            .collect();
        best.sort_by(|&a, &b| (gains[(b, 0)] / sizes[b]).total_cmp(&(gains[(a, 0)] / sizes[a])));
        // Neighbours score alike, so the newcomers are spread over the ranks.
        let newcomers = (0..POINTS_PER_ROUND).filter_map(|rank| best.get(rank.pow(3) * 3));
        let columns: Vec<usize> = chosen.iter().map(|known| known.0).chain(newcomers.copied()).collect();
        let mut basis = Mat::zeros(system.nrows(), columns.len());
        columns
            .iter()
            .enumerate()
            .for_each(|(k, &column)| basis.col_mut(k).copy_from(system.col(column) * (1.0 / sizes[column])));
        let (gram, wanted) = (basis.transpose() * &basis, basis.transpose() * system.subcols(count, 1));
        let mut weights: Vec<f64> =
            (0..columns.len()).map(|k| chosen.get(k).map_or(0.0, |known| known.1 * sizes[known.0])).collect();
        keep_positive(&gram, &wanted, &mut weights)?;
        let before = std::mem::replace(
            &mut residual,
            system.subcols(count, 1) - basis * crate::linalg::dense::column_of(&weights),
        );
        chosen = columns
            .into_iter()
            .zip(weights)
            .filter(|point| point.1 > 0.0)
            .map(|(column, weight)| (column, weight / sizes[column]))
            .collect();
        if residual.norm_l2() > 0.9999 * before.norm_l2() {
            break;
        }
    }
    Ok(chosen)
}

/// Moves toward the least-squares weights, and drops each one that would turn negative on the way.
fn keep_positive(gram: &Mat<f64>, wanted: &Mat<f64>, weights: &mut [f64]) -> Result<()> {
    let mut active: Vec<usize> = (0..weights.len()).collect();
    loop {
        let normal = Mat::from_fn(active.len(), active.len(), |a, b| {
            gram[(active[a], active[b])] + if a == b { 1e-12 } else { 0.0 }
        });
        let target = cholesky(&normal)?.solve(Mat::from_fn(active.len(), 1, |k, _| wanted[(active[k], 0)]));
        let shares = (0..active.len())
            .filter(|&k| target[(k, 0)] < 0.0)
            .map(|k| (k, weights[active[k]] / (weights[active[k]] - target[(k, 0)])));
        let first = shares.min_by(|a, b| a.1.total_cmp(&b.1));
        active.iter().enumerate().for_each(|(k, &place)| {
            weights[place] += first.map_or(1.0, |first| first.1) * (target[(k, 0)] - weights[place])
        });
        let Some((dropped, _)) = first else { return Ok(()) };
        weights[active.remove(dropped)] = 0.0;
    }
}
