//! Builds the reduced saturating model from the linear one's fields and from static snapshots.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::basis::{CoreDirections, project_on_snapshots};
use super::model::ReducedCore;
use super::points::ProjectedPoints;
use super::selection::{TrainingState, select_points};
use super::snapshots::{StaticSnapshot, take_snapshots};
use super::validation::TrainingErrors;
use crate::field::reduction::modes::{Modes, diagonalize};
use crate::field::reduction::reduced::Reduced;
use crate::field::reduction::saturating::UnreducedCore;
use crate::field::reduction::saturating::excited_loops;
use crate::field::system::saturating::SaturatingEquations;
use crate::linalg::dense::{append_columns, column_of};
use crate::report::Result;

struct TrainingTolerances {
    /// Of the snapshots' fields in the basis. It sets the number of coordinates.
    field: f64,
    /// Of the forces that the points sum to. It sets the number of points.
    force: f64,
}

/// These are tried first, since the time of a step grows with the coordinates and the points.
const QUICK: TrainingTolerances = TrainingTolerances {
    field: 4e-3,
    force: 1.4e-2,
};
/// These serve only where the quick model has an error beyond its limit.
const THOROUGH: TrainingTolerances = TrainingTolerances {
    field: 2e-3,
    force: 1.5e-3,
};

/// Neighbouring states excite the same loops, so only one in so many chooses them.
const STATE_STRIDE: usize = 3;

/// A saturating device's reduced model, and how well it matches the full one.
#[derive(Clone)]
pub struct TrainedCore {
    pub model: Arc<ReducedCore>,
    pub errors: TrainingErrors,
}

/// `linear` is the reduced model of the same device for small signals at zero current.
pub fn train(unreduced: &UnreducedCore, linear: &Reduced) -> Result<TrainedCore> {
    let series = take_snapshots(unreduced, &linear.network.dc_inductance())?;
    let attempt = |tolerances: &TrainingTolerances| -> Result<TrainedCore> {
        let (dense, modes) = project_with_all_points(unreduced, linear, &series, tolerances.field)?;
        let model = Arc::new(thin_out(
            Arc::new(dense),
            &modes,
            &series,
            tolerances.force,
        )?);
        let errors = TrainingErrors::measure(&model, &series)?;
        Ok(TrainedCore { model, errors })
    };
    let quick = attempt(&QUICK)?;
    if quick.errors.share_of_limit() <= 1.0 {
        return Ok(quick);
    }
    let thorough = attempt(&THOROUGH)?;
    Ok(std::cmp::min_by(quick, thorough, |a, b| {
        a.errors
            .share_of_limit()
            .total_cmp(&b.errors.share_of_limit())
    }))
}

/// A model for static fields, with every point of the core and no eddy currents, and all the modes
/// that its network could have.
fn project_with_all_points(
    unreduced: &UnreducedCore,
    linear: &Reduced,
    series: &[Vec<StaticSnapshot>],
    tolerance: f64,
) -> Result<(ReducedCore, Modes)> {
    let UnreducedCore {
        full, core, band, ..
    } = unreduced;
    let snapshots: Vec<&StaticSnapshot> = series.iter().flatten().collect();
    let mut projection = project_on_snapshots(unreduced, &linear.field, &snapshots, tolerance)?;

    // Each direction of the field in the core gets a port of its own.
    let directions = CoreDirections::new(core, &projection.vectors)?;
    append_columns(&mut projection.coupling, directions.mixes.as_ref());
    let modes = diagonalize(full, &projection, band)?;

    let basis = &projection.vectors * &directions.mixes;
    let no_loops = Mat::zeros(modes.network.times.len(), 0);
    let model = ReducedCore {
        linear: Arc::new(modes.on_loops(&no_loops)?),
        points: ProjectedPoints::all(core, &basis),
        basis,
        air_stiffness: directions.air_stiffness,
        trained_range: 0.0,
        unreduced: unreduced.clone(),
    };
    Ok((model, modes))
}

/// The model with few of the `dense` one's points, and with the eddy currents that matter.
fn thin_out(
    dense: Arc<ReducedCore>,
    modes: &Modes,
    all_series: &[Vec<StaticSnapshot>],
    tolerance: f64,
) -> Result<ReducedCore> {
    let solved = all_series
        .par_iter()
        .map(|series| training_states(&dense, series))
        .collect::<Result<Vec<_>>>()?;
    let states: Vec<TrainingState> = solved.into_iter().flatten().collect();
    let points = select_points(&dense.points, &states, &dense.air_stiffness, tolerance)?;
    let stiffness_in = |state: &TrainingState| points.virgin_stiffness(&state.coordinates);
    let stiffnesses: Vec<_> = states
        .iter()
        .step_by(STATE_STRIDE)
        .map(stiffness_in)
        .collect();
    let UnreducedCore { full, band, .. } = &dense.unreduced;
    let loops = excited_loops(&modes.network, full.resistance.len(), &stiffnesses, band)?;
    let depth = |state: &TrainingState| dense.square_density(state.coordinates.col_as_slice(0));
    Ok(ReducedCore {
        linear: Arc::new(modes.on_loops(&loops)?),
        points,
        basis: dense.basis.clone(),
        air_stiffness: dense.air_stiffness.clone(),
        trained_range: states.iter().map(depth).fold(0.0, f64::max),
        unreduced: dense.unreduced.clone(),
    })
}

/// Solves a reduced model for the currents of each snapshot in turn.
fn training_states(
    model: &Arc<ReducedCore>,
    series: &[StaticSnapshot],
) -> Result<Vec<TrainingState>> {
    let size = model.basis.ncols();
    let mut solver = model.solver();
    let mut states = Vec::new();
    for snapshot in series {
        solver.magnetize(&snapshot.currents)?;
        let coordinates = column_of(solver.field());
        // The basis is orthonormal in K, so at DC Q is the identity.
        let tangent =
            model.points.virgin_stiffness(&coordinates) + Mat::<f64>::identity(size, size);
        states.push(TrainingState {
            coordinates,
            winding_force: solver.equations().drive() * column_of(&snapshot.currents),
            tangent,
        });
    }
    Ok(states)
}
