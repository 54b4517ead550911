//! Compares a finished model with the full one at every snapshot.

use std::sync::Arc;

use super::model::ReducedCore;
use super::snapshots::StaticSnapshot;
use crate::field::system::FullModel;
use crate::linalg::dense::column_of;
use crate::report::Result;

/// Above these errors a larger model is tried, and the user is warned if that misses them too.
const CURRENT_LIMIT: f64 = 0.02;
const LOSS_LIMIT: f64 = 0.1;

/// The largest relative errors over the snapshots.
#[derive(Clone, Copy, Default)]
pub struct TrainingErrors {
    /// For a given flux.
    pub current: f64,
    pub loss: f64,
}

impl TrainingErrors {
    pub fn measure(model: &Arc<ReducedCore>, all_series: &[Vec<StaticSnapshot>]) -> Result<Self> {
        let mut worst = Self::default();
        for series in all_series {
            let mut solver = model.solver();
            for snapshot in series {
                solver.magnetize(&snapshot.currents)?;
                let flux = solver.weighted_flux(&snapshot.currents);
                let current = current_error(&model.unreduced.full, snapshot, flux);
                let stiffness = model.points.virgin_stiffness(&column_of(solver.field()));
                let network = &model.linear.network;
                let loss =
                    snapshot
                        .fast
                        .error_of_network(&model.unreduced.full, network, &stiffness);
                worst.current = worst.current.max(current);
                worst.loss = worst.loss.max(loss);
            }
        }
        Ok(worst)
    }

    /// The larger error, as a share of its limit.
    pub fn share_of_limit(self) -> f64 {
        f64::max(self.current / CURRENT_LIMIT, self.loss / LOSS_LIMIT)
    }

    /// The name and the error of each quantity that the user should be warned of.
    pub fn beyond_limits(self) -> Vec<(&'static str, f64)> {
        let mut beyond = Vec::new();
        if self.current > CURRENT_LIMIT {
            beyond.push(("current", self.current));
        }
        if self.loss > LOSS_LIMIT {
            beyond.push(("loss", self.loss));
        }
        beyond
    }
}

/// The share by which the snapshot's currents i must change for the full model to give this i · λ.
fn current_error(full: &FullModel, snapshot: &StaticSnapshot, flux: f64) -> f64 {
    let currents = column_of(&snapshot.currents);
    let force = &full.coupling * &currents;
    let true_flux = force.transpose() * &snapshot.field;
    let slope = force.transpose() * &snapshot.steady_responses * &currents;
    ((flux - true_flux[(0, 0)]) / slope[(0, 0)]).abs()
}
