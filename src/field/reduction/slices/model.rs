//! The sliced model up to one rung of the ladder.

use std::sync::Arc;

use super::curves::SliceCurves;
use super::groups::LossGroup;
use super::ladder::Rung;
use super::network::SliceNetwork;
use super::spline::{OddSpline, hermite};

/// A slice's flux may pass its last knot by this share of what the main flux gives it. Leakage takes
/// a limb that is far from saturation that far, and a straight curve serves it. The slices'
/// currents together may pass theirs by the same share.
const SLICE_MARGIN: f64 = 0.05;
/// The last rung itself must count as covered.
const ROUNDING: f64 = 1e-9;

#[derive(Clone)]
pub struct SlicedModel {
    pub(super) network: Arc<SliceNetwork>,
    pub(super) curves: SliceCurves,
    /// What is taken from the stiffness of the main flux before the slices add theirs.
    pub(super) softening: f64,
    pub(super) groups: Arc<[LossGroup]>,
    /// The B of each group, against the core's effective B.
    pub(super) group_densities: Vec<OddSpline>,
    pub(super) region_count: usize,
    /// From the foot of the ladder on.
    pub(super) rungs: Vec<Arc<Rung>>,
}

impl SlicedModel {
    /// The number of its last rung.
    pub fn height(&self) -> usize {
        self.rungs.len() - 1
    }

    pub fn highest_current(&self) -> f64 {
        self.rungs[self.height()].current
    }

    /// The effective B of its last rung.
    pub fn highest_density(&self) -> f64 {
        self.rungs[self.height()].density[0]
    }

    /// Each slice's share of the main flux's gauge.
    pub fn slice_shares(&self) -> &[f64] {
        &self.network.slices.shares
    }

    /// Whether the whole core is one slice.
    pub fn is_whole(&self) -> bool {
        self.network.is_whole
    }

    /// Whether these fluxes of the slices lie below its last rung. One slice cannot see that leakage
    /// adds to B in parts of the core, so for that this much is added to it.
    #[inline]
    pub fn covers(&self, fluxes: &[f64], leakage: f64) -> bool {
        let highest = self.highest_density() * (1.0 + ROUNDING);
        let density = fluxes.iter().sum::<f64>().abs();
        if self.is_whole() {
            return density + leakage <= highest;
        }
        let mut excess = 0.0;
        let slices = self.curves.splines.iter().zip(&self.network.slices.shares);
        for ((spline, share), flux) in slices.zip(fluxes) {
            let [last_flux, last_current] = spline.end();
            let beyond = flux.abs() - last_flux;
            if beyond > SLICE_MARGIN * share * highest {
                return false;
            }
            excess += share * (beyond.max(0.0) * spline.last_slope() - SLICE_MARGIN * last_current);
        }
        density <= highest && excess <= 0.0
    }

    /// The number of the rung below an effective B, or of the last but one.
    pub fn rung_below(&self, density: f64) -> usize {
        let above = self
            .rungs
            .partition_point(|rung| rung.density[0] <= density.abs());
        above.saturating_sub(1).min(self.height().saturating_sub(1))
    }

    /// The static field of an effective B, as the factors of each rung's field and response in turn.
    pub fn rung_factors(&self, density: f64) -> Vec<f64> {
        let below = self.rung_below(density);
        let mut factors = vec![0.0; 2 * below];
        let [start, first_slope] = self.rungs[below].density;
        let Some(above) = self.rungs.get(below + 1) else {
            return vec![0.0, density / first_slope];
        };
        let [end, last_slope] = above.density;
        let width = end - start;
        let along = ((density.abs() - start) / width).min(1.0);
        let beyond = (density.abs() - end).max(0.0);
        let [of_start, of_first_slope, of_end, of_last_slope] = hermite(along);
        let own = [
            of_start,
            width * of_first_slope / first_slope,
            of_end,
            (beyond + width * of_last_slope) / last_slope,
        ];
        factors.extend(own.map(|factor| factor * density.signum()));
        factors
    }
}
