//! Watches a run of the reduced saturating model for the two ways in which it can be wrong.
//!
//! The core may saturate beyond the snapshots. Or a small ripple may sit on a sharp knee, where the
//! few points give the slope of H(B) poorly; so the ripples on which a transient has dwelt are
//! repeated with the full model.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::model::ReducedCore;
use crate::field::system::saturating::{SaturatingEquations, SaturatingSolver};
use crate::linalg::Formula;
use crate::report::Result;

/// Above this relative error of a ripple's inductance, the user is warned.
const INDUCTANCE_LIMIT: f64 = 0.03;
/// The square of B may pass the trained range by this factor, as it can at the last snapshot.
const RANGE_MARGIN: f64 = 1.001;
/// A run is cut into windows, each with one swing. Each is as long as the steps so far divided by
/// the first number, and at least the second, so that it is likely to span a period.
const WINDOWS: usize = 32;
const SHORTEST_WINDOW: usize = 100;
/// Ripples count as one if the squares of their B are within this ratio.
const SAME_DEPTH: f64 = 1.05;
/// So many are checked: those with the most steps.
const CHECKED_RIPPLES: usize = 8;
/// A swing in which the square of B falls to this share is covered by the training's own check.
const WIDE_SWING: f64 = 0.25;
/// A smaller relative change of the currents counts as none.
const LEAST_SWING: f64 = 1e-4;
/// Both ends of a swing are solved this often, which polishes them, since they differ little.
const STATIC_PASSES: usize = 3;

/// One accepted point of a run.
#[derive(Clone)]
struct SwingEnd {
    square_density: f64,
    currents: Vec<f64>,
}

/// The points at which the core was least and most magnetized.
#[derive(Clone)]
struct CoreSwing {
    low: SwingEnd,
    high: SwingEnd,
}

impl SwingEnd {
    fn set(&mut self, square_density: f64, currents: &[f64]) {
        self.square_density = square_density;
        self.currents.copy_from_slice(currents);
    }
}

impl CoreSwing {
    fn at(square_density: f64, currents: &[f64]) -> Self {
        let end = SwingEnd {
            square_density,
            currents: currents.to_vec(),
        };
        Self {
            low: end.clone(),
            high: end,
        }
    }

    fn include(&mut self, square_density: f64, currents: &[f64]) {
        if square_density < self.low.square_density {
            self.low.set(square_density, currents);
        } else if square_density > self.high.square_density {
            self.high.set(square_density, currents);
        }
    }

    /// How much each current differs between the ends.
    fn current_changes(&self) -> Vec<f64> {
        let pairs = self.high.currents.iter().zip(&self.low.currents);
        pairs.map(|(high, low)| high - low).collect()
    }

    /// Whether it is neither wide nor none at all.
    fn is_small_ripple(&self) -> bool {
        let sizes = self.high.currents.iter().map(|current| current.abs());
        let least = LEAST_SWING * sizes.fold(0.0, f64::max);
        let moves = self
            .current_changes()
            .iter()
            .any(|change| change.abs() > least);
        moves && self.low.square_density > WIDE_SWING * self.high.square_density
    }

    /// Δi · Δλ between the static fields at both ends.
    fn work(&self, mut solver: SaturatingSolver<impl SaturatingEquations>) -> Result<f64> {
        let changes = self.current_changes();
        let mut linked_at = |end: &SwingEnd| -> Result<f64> {
            for _ in 0..STATIC_PASSES {
                solver.magnetize(&end.currents)?;
            }
            Ok(solver.weighted_flux(&changes))
        };
        let high = linked_at(&self.high)?;
        let low = linked_at(&self.low)?;
        Ok(high - low)
    }
}

#[derive(Clone)]
pub struct Audit {
    model: Arc<ReducedCore>,
    has_left_range: bool,
    /// Counts the steps in time.
    steps: usize,
    window_end: usize,
    this_window: Option<CoreSwing>,
    /// By their depth: the steps spent there, and the last swing.
    ripples: BTreeMap<i64, (usize, CoreSwing)>,
}

impl Audit {
    pub fn new(model: Arc<ReducedCore>) -> Self {
        Self {
            model,
            has_left_range: false,
            steps: 0,
            window_end: 0,
            this_window: None,
            ripples: BTreeMap::new(),
        }
    }

    /// Takes note of an accepted point.
    pub fn note(&mut self, formula: &Formula, coordinates: &[f64], currents: &[f64]) {
        let square_density = self.model.square_density(coordinates);
        self.has_left_range |= square_density > RANGE_MARGIN * self.model.trained_range;
        let is_transient = formula.gain > 0.0;
        if !is_transient {
            return;
        }
        if self.steps == self.window_end {
            self.close_window();
            self.window_end += SHORTEST_WINDOW.max(self.steps / WINDOWS);
        }
        self.steps += 1;
        match &mut self.this_window {
            Some(swing) => swing.include(square_density, currents),
            None => self.this_window = Some(CoreSwing::at(square_density, currents)),
        }
    }

    /// Why the run so far may be inaccurate, as a sentence that lacks only the part's name.
    pub fn accuracy_warning(&self) -> Option<String> {
        if self.has_left_range {
            return Some("saturates beyond the range of its reduced model".into());
        }
        let mut ended = self.clone();
        ended.close_window();
        let mut ripples: Vec<_> = ended.ripples.into_values().collect();
        ripples.sort_by_key(|&(steps, _)| std::cmp::Reverse(steps));
        ripples.truncate(CHECKED_RIPPLES);
        let checks = ripples
            .par_iter()
            .map(|(_, ripple)| self.inductance_error(ripple));
        let Ok(errors) = checks.collect::<Result<Vec<f64>>>() else {
            return Some(
                "has a reduced model that could not be checked against the full one".into(),
            );
        };
        let error = errors
            .into_iter()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        (error.abs() > INDUCTANCE_LIMIT).then(|| {
            format!(
                "dwells near its core's knee, where its reduced model's inductance is off by \
                 {:+.0} %",
                100.0 * error
            )
        })
    }

    fn close_window(&mut self) {
        let Some(swing) = self.this_window.take().filter(CoreSwing::is_small_ripple) else {
            return;
        };
        let depth = swing.high.square_density.log(SAME_DEPTH).round() as i64;
        let before = self.ripples.get(&depth).map_or(0, |&(steps, _)| steps);
        let steps = SHORTEST_WINDOW.max(self.steps / WINDOWS);
        self.ripples.insert(depth, (before + steps, swing));
    }

    fn inductance_error(&self, swing: &CoreSwing) -> Result<f64> {
        let wanted = swing.work(self.model.unreduced.solver())?;
        let reduced = self.model.solver();
        Ok(swing.work(reduced)? / wanted - 1.0)
    }
}
