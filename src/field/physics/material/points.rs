//! The points at which a core's laws are evaluated, and what those points remember.

use std::ops::Range;
use std::sync::Arc;

use super::law::{MaterialLaw, PointRun, STEADY_STEP};
use super::tensor::ReluctivityTensor;

/// A point that stands for some of a core's volume.
#[derive(Clone, Copy)]
pub struct MaterialPoint {
    /// Counts only the regions that have a law.
    pub region: usize,
    pub volume: f64,
}

/// The points of a core, with the law of each region.
#[derive(Clone)]
pub struct MaterialPoints {
    laws: Vec<Arc<dyn MaterialLaw>>,
    /// For each region, the reluctivity that its responses leave out.
    base_reluctivities: Vec<f64>,
    regions: Vec<usize>,
    volumes: Vec<f64>,
    spans: Vec<RegionSpan>,
}

/// Consecutive points of one region, and where their states lie.
#[derive(Clone)]
struct RegionSpan {
    region: usize,
    points: Range<usize>,
    states: Range<usize>,
}

/// The states of all points in one run of a circuit, and the results of their last response.
#[derive(Clone)]
pub struct PointStates {
    step: f64,
    accepted: Vec<f64>,
    trial: Vec<f64>,
    hints: Vec<usize>,
    tangents: Vec<ReluctivityTensor>,
    /// For each region, in watts.
    trial_losses: Vec<f64>,
    losses: Vec<f64>,
}

impl MaterialPoints {
    /// The responses leave out the reluctivity that `base` gives for each law.
    pub fn new(
        laws: Vec<Arc<dyn MaterialLaw>>,
        base: impl Fn(&dyn MaterialLaw) -> f64,
        points: &[MaterialPoint],
    ) -> Self {
        Self {
            base_reluctivities: laws.iter().map(|law| base(law.as_ref())).collect(),
            regions: points.iter().map(|point| point.region).collect(),
            volumes: points.iter().map(|point| point.volume).collect(),
            spans: region_spans(&laws, points),
            laws,
        }
    }

    pub fn laws(&self) -> &[Arc<dyn MaterialLaw>] {
        &self.laws
    }

    pub fn count(&self) -> usize {
        self.volumes.len()
    }

    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    pub fn point(&self, number: usize) -> MaterialPoint {
        MaterialPoint {
            region: self.regions[number],
            volume: self.volumes[number],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = MaterialPoint> {
        (0..self.count()).map(|number| self.point(number))
    }

    /// A property of the law at each point. It is worked out once for each region.
    pub fn of_each_law(&self, property: impl Fn(&dyn MaterialLaw) -> f64) -> Vec<f64> {
        let values: Vec<f64> = self.laws.iter().map(|law| property(law.as_ref())).collect();
        self.regions.iter().map(|&region| values[region]).collect()
    }

    /// The states of a core that has never been magnetized.
    pub fn demagnetized(&self) -> PointStates {
        let size = self.spans.last().map_or(0, |span| span.states.end);
        PointStates {
            step: STEADY_STEP,
            accepted: vec![0.0; size],
            trial: vec![0.0; size],
            hints: vec![0; self.count()],
            tangents: vec![ReluctivityTensor::default(); self.count()],
            trial_losses: vec![0.0; self.laws.len()],
            losses: vec![0.0; self.laws.len()],
        }
    }

    /// The states of a core that rests at these flux densities, so that a small change meets only
    /// what is reversible.
    pub fn at_rest(&self, densities: &[[f64; 2]]) -> PointStates {
        let mut states = self.demagnetized();
        for span in self.spans.iter().filter(|span| !span.states.is_empty()) {
            let law = &self.laws[span.region];
            let of_points = states.accepted[span.states.clone()].chunks_mut(law.state_size());
            for (state, &density) in of_points.zip(&densities[span.points.clone()]) {
                law.rest_at(density, state);
            }
        }
        states
    }

    /// The same points and base reluctivities, with only the middle curve of each law.
    pub fn without_memory(&self) -> Self {
        let middle = |law: &Arc<dyn MaterialLaw>| match law.parts() {
            Some((curve, _)) => curve,
            None => law.clone(),
        };
        let laws: Vec<_> = self.laws.iter().map(middle).collect();
        let points: Vec<MaterialPoint> = self.iter().collect();
        Self {
            spans: region_spans(&laws, &points),
            laws,
            ..self.clone()
        }
    }

    /// Turns B at each point into H. The tangents and the trial states are left in `states`.
    #[inline]
    pub fn respond(&self, states: &mut PointStates, values: &mut [[f64; 2]]) {
        states.trial_losses.fill(0.0);
        for span in &self.spans {
            let run = PointRun {
                volumes: &self.volumes[span.points.clone()],
                values: &mut values[span.points.clone()],
                tangents: &mut states.tangents[span.points.clone()],
                states: &states.accepted[span.states.clone()],
                new_states: &mut states.trial[span.states.clone()],
                hints: &mut states.hints[span.points.clone()],
            };
            let law = &self.laws[span.region];
            let base = self.base_reluctivities[span.region];
            states.trial_losses[span.region] += law.respond_along(run, states.step, base);
        }
    }
}

fn region_spans(laws: &[Arc<dyn MaterialLaw>], points: &[MaterialPoint]) -> Vec<RegionSpan> {
    let mut spans = Vec::new();
    let mut first_point = 0;
    let mut first_state = 0;
    for neighbours in points.chunk_by(|a, b| a.region == b.region) {
        let region = neighbours[0].region;
        let state_count = neighbours.len() * laws[region].state_size();
        spans.push(RegionSpan {
            region,
            points: first_point..first_point + neighbours.len(),
            states: first_state..first_state + state_count,
        });
        first_point += neighbours.len();
        first_state += state_count;
    }
    spans
}

impl PointStates {
    /// Starts an attempt at a step of this length, from the accepted states.
    #[inline]
    pub fn begin(&mut self, step: f64) {
        self.step = step;
    }

    /// dH/dB at each point in the last response, less the base reluctivity.
    #[inline]
    pub fn tangents(&self) -> &[ReluctivityTensor] {
        &self.tangents
    }

    /// Commits the trial states and the heat of the last response.
    #[inline]
    pub fn accept(&mut self) {
        self.accepted.copy_from_slice(&self.trial);
        self.losses.copy_from_slice(&self.trial_losses);
    }

    /// For each region, the power that turns into heat at the last accepted point.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }
}
