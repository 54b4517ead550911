//! Checks a run of the sliced model against the full one, wherever in saturation it has been.
//!
//! The curves are exact for a direct current in the main winding. They may be less so with currents
//! in the others, or for the eddy loss. So the run's states are sorted by the rung below them, and
//! some from the top down, and that where it stayed longest, are solved again.

use std::sync::Arc;

use rayon::prelude::*;

use super::core::SlicedCore;
use super::model::SlicedModel;
use super::sampler::SliceSampler;
use super::statics::StaticProblem;
use crate::field::reduction::saturating::{FastResponses, UnreducedCore, closed_inductance};
use crate::linalg::dense::{add_scaled, dot};
use crate::report::Result;

/// Above these relative errors, the user is warned.
const INDUCTANCE_LIMIT: f64 = 0.03;
const LOSS_LIMIT: f64 = 0.05;
/// The loss is compared at this share of the band's top.
const LOSS_RATE: f64 = 0.1;
/// From the highest rung of a run down, at least every so many is checked.
const WIDEST_SPACING: usize = 8;
/// The full model is solved to this share of the current between two rungs.
const TOLERANCE: f64 = 0.02;
/// The reduced one is solved this often, which polishes it.
const STATIC_PASSES: usize = 3;
/// Leakage flux adds no loss to the core. That is said if its peak is above this share of the main
/// flux's, and above this many tesla.
const LEAKAGE_SHARE: f64 = 0.4;
const LEAST_LEAKAGE: f64 = 0.02;

/// The states of a run above one rung.
#[derive(Clone, Default)]
struct RungVisits {
    steps: usize,
    /// Of the one with the most leakage, turned so that its main flux is positive.
    currents: Vec<f64>,
    leakage: f64,
}

#[derive(Clone, Default)]
pub struct SliceAudit {
    /// Only a core of many slices needs them.
    visits: Vec<RungVisits>,
    highest_density: f64,
    highest_leakage: f64,
    has_left_range: bool,
}

/// Relative to the full model.
#[derive(Clone, Copy, Default)]
pub(super) struct SliceErrors {
    pub inductance: f64,
    pub loss: f64,
}

impl SliceAudit {
    /// Takes note of an accepted point, with its effective B.
    #[inline]
    pub fn note(&mut self, core: &SlicedCore, model: &SlicedModel, density: f64, currents: &[f64]) {
        let leakage = core.leakage(currents);
        self.highest_density = self.highest_density.max(density.abs());
        self.highest_leakage = self.highest_leakage.max(leakage);
        if model.is_whole() {
            return;
        }
        let rung = model.rung_below(density);
        if self.visits.len() <= rung {
            self.visits.resize_with(rung + 1, RungVisits::default);
        }
        let visits = &mut self.visits[rung];
        visits.steps += 1;
        if visits.currents.is_empty() || leakage > visits.leakage {
            visits.currents = currents
                .iter()
                .map(|current| current * density.signum())
                .collect();
            visits.leakage = leakage;
        }
    }

    /// The run has gone beyond the ladder's last rung.
    pub fn note_beyond_range(&mut self) {
        self.has_left_range = true;
    }

    /// Why the run so far may be inaccurate, as a sentence that lacks only the part's name.
    pub fn accuracy_warning(&self, core: &SlicedCore, model: &Arc<SlicedModel>) -> Option<String> {
        if self.has_left_range {
            return Some("saturates beyond the range of its reduced model".into());
        }
        let check = |&rung: &usize| errors_at(core, model, rung, &self.visits[rung].currents);
        let Ok(errors) = self
            .checked_rungs()
            .par_iter()
            .map(check)
            .collect::<Result<Vec<_>>>()
        else {
            return Some(
                "has a reduced model that could not be checked against the full one".into(),
            );
        };
        let worst = |of: fn(&SliceErrors) -> f64| errors.iter().map(of).fold(0.0, f64::max);
        for (name, error, limit) in [
            (
                "inductance",
                worst(|errors| errors.inductance),
                INDUCTANCE_LIMIT,
            ),
            ("eddy loss", worst(|errors| errors.loss), LOSS_LIMIT),
        ] {
            if error > limit {
                let percent = 100.0 * error;
                return Some(format!(
                    "saturates, and there its reduced model's {name} is off by {percent:.0} %"
                ));
            }
        }
        let is_leaky =
            self.highest_leakage > LEAST_LEAKAGE.max(LEAKAGE_SHARE * self.highest_density);
        (is_leaky && !model.groups.is_empty()).then(|| {
            "has much leakage flux in its core, whose loss its reduced model leaves out".into()
        })
    }

    fn checked_rungs(&self) -> Vec<usize> {
        let visited: Vec<usize> = (0..self.visits.len())
            .filter(|&rung| self.visits[rung].steps > 0)
            .collect();
        let longest = visited.iter().max_by_key(|&&rung| self.visits[rung].steps);
        let spacing = visited.len().div_ceil(2).clamp(1, WIDEST_SPACING);
        let spread = visited.iter().rev().step_by(spacing);
        let mut rungs: Vec<usize> = spread.chain(longest).copied().collect();
        rungs.sort_unstable();
        rungs.dedup();
        rungs
    }
}

/// At a rung's magnetizing current, and with these currents in the other windings.
pub(super) fn errors_at(
    core: &SlicedCore,
    model: &Arc<SlicedModel>,
    number: usize,
    currents: &[f64],
) -> Result<SliceErrors> {
    let UnreducedCore { full, band, .. } = &core.unreduced;
    let winding = core.main.winding;
    let [rung, above] = [number, number + 1].map(|number| &model.rungs[number]);
    let mut currents = currents.to_vec();
    currents[winding] += rung.current - core.main.magnetizing_current(&currents);

    let mut guess = rung.field.clone();
    for (other, &current) in currents.iter().enumerate() {
        add_scaled(&mut guess, current, core.residues.col_as_slice(other));
    }
    let problem = StaticProblem {
        full,
        core: &core.static_core,
        currents: currents.clone(),
        winding,
        flux: 0.0,
        reluctance: 0.0,
        tolerance: TOLERANCE * (above.current - rung.current),
    };
    let solution = problem.solve(guess)?;
    let wanted = dot(full.coupling.col_as_slice(winding), &solution.response);
    let fast = FastResponses::new(full, LOSS_RATE * band.top(), &solution.stiffness)?;

    let mut solver = core.solver(SliceSampler::without_memory(model.clone()));
    for _ in 0..STATIC_PASSES {
        solver.magnetize(&currents)?;
    }
    let stiffness = solver.equations().sampler.last_stiffness();
    let network = &model.network.linear.network;
    let found = closed_inductance(network, &stiffness, 0.0)[(winding, winding)];
    Ok(SliceErrors {
        inductance: (found / wanted - 1.0).abs(),
        loss: fast.error_of_network(full, network, &stiffness),
    })
}
