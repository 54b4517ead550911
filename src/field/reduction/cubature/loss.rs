//! Holds the reduced saturating model to the full one's loss at each snapshot.
//!
//! An ungapped core stores thousands of times the energy of its window. So a basis that is judged
//! by energy alone can leave a false field there, which makes a false loss in the foils.

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

use super::snapshots::StaticSnapshot;
use crate::field::reduction::projection::Projected;
use crate::field::reduction::saturating::{UnreducedCore, cholesky, real_weights};
use crate::linalg::dense::{append_columns, project};
use crate::report::Result;

/// The basis gets a snapshot's fast responses if it misses that one's loss by more than this share.
const TOLERANCE: f64 = 0.02;

/// Projects on these fields, and on the responses of the snapshots whose loss they miss, the worst
/// first.
pub fn project_keeping_losses(
    unreduced: &UnreducedCore,
    mut fields: Mat<f64>,
    snapshots: &[&StaticSnapshot],
) -> Result<Projected> {
    let mut unchecked = snapshots.to_vec();
    loop {
        let projection = Projected::new(&unreduced.full, fields)?;
        unchecked = missed_snapshots(unreduced, &projection, &unchecked)?;
        let Some(worst) = unchecked.pop() else {
            return Ok(projection);
        };
        fields = projection.vectors;
        append_columns(&mut fields, worst.fast.fields.as_ref());
    }
}

/// The snapshots whose loss a projection misses. The worst comes last.
fn missed_snapshots<'a>(
    unreduced: &UnreducedCore,
    projection: &Projected,
    snapshots: &[&'a StaticSnapshot],
) -> Result<Vec<&'a StaticSnapshot>> {
    let errors = snapshots
        .par_iter()
        .map(|snapshot| projected_loss_error(unreduced, projection, snapshot))
        .collect::<Result<Vec<f64>>>()?;
    let mut missed: Vec<usize> = (0..errors.len())
        .filter(|&k| errors[k] > TOLERANCE)
        .collect();
    missed.sort_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    Ok(missed.into_iter().map(|k| snapshots[k]).collect())
}

/// The relative error of the loss on a basis, with the snapshot's own stiffness in the core.
fn projected_loss_error(
    unreduced: &UnreducedCore,
    projection: &Projected,
    snapshot: &StaticSnapshot,
) -> Result<f64> {
    let full = &unreduced.full;
    let added = unreduced
        .core
        .virgin_stiffness(snapshot.field.col_as_slice(0));
    let mut matrix = projection.stiffness_with(full, &added);
    for (damping, weight) in projection
        .dampings
        .iter()
        .zip(real_weights(full, snapshot.fast.shift))
    {
        matrix += damping * weight;
    }
    let responses = cholesky(&matrix)?.solve(&projection.coupling);
    let square_in = |damping: &Mat<f64>| project(damping.as_ref(), responses.as_ref());
    let squares = projection.dampings.iter().map(square_in);
    Ok(snapshot.fast.error_of_squares(full, squares))
}
