//! One row's loss, as a function of the coefficients near those with which it was run in time.

use std::array::from_fn;

use crate::field::physics::material::sample::{LoopStep, MaterialSample};
use crate::field::spec::magnetic::{
    FEATURES, LawNode, LossCondition, MOST_FRICTION, RATE_TERMS, STOPS, knot_shares,
};

/// In W/m³. It keeps the logarithm of a loss finite.
const TINY_LOSS: f64 = 1e-30;

/// A number for each coefficient of one node.
pub type NodeSlopes = [f64; LawNode::COEFFICIENTS];

pub struct RowModel {
    /// The coefficients of the run.
    node: LawNode,
    /// What each stop would lose if it had the whole initial reluctivity.
    stop_losses: [f64; STOPS],
    viscous_loss: f64,
    rate_losses: [f64; RATE_TERMS],
    /// For each rate term, the mean of each feature, weighted by the term's heat.
    features: [[f64; FEATURES]; RATE_TERMS],
    /// The loss that a sample reports, over the sum of these parts.
    correction: f64,
    /// How far B is from zero for much of the period, as a share of the saturation.
    pub level: f64,
}

impl RowModel {
    pub fn new(sample: &MaterialSample, condition: &LossCondition) -> Self {
        let hysteresis = &sample.hysteresis;
        let mut model = Self {
            node: hysteresis.node,
            stop_losses: [0.0; STOPS],
            viscous_loss: 0.0,
            rate_losses: [0.0; RATE_TERMS],
            features: [[0.0; FEATURES]; RATE_TERMS],
            correction: 1.0,
            level: 0.0,
        };
        let (means, middle) = sample.with_closed_loop(condition, |closed| {
            let means = closed.run(|step| model.add_step(sample, step, condition.frequency));
            (means, closed.middle())
        });
        for (features, loss) in model.features.iter_mut().zip(model.rate_losses) {
            *features = features.map(|sum| sum / (loss + TINY_LOSS));
        }
        model.stop_losses = model.stop_losses.map(|loss| loss.max(0.0));
        model.level = (middle.abs() + 0.5 * condition.peak) / hysteresis.saturation;
        let (log_sum, _) = model.log_loss(&hysteresis.node);
        model.correction = (means.loss + TINY_LOSS) / log_sum.exp();
        model
    }

    fn add_step(&mut self, sample: &MaterialSample, step: &LoopStep, frequency: f64) {
        let hysteresis = &sample.hysteresis;
        let change = step.new.density[0] - step.old.density[0];
        for (stop, loss) in self.stop_losses.iter_mut().enumerate() {
            let stretch = 0.5 * (step.old.stops[0][stop] + step.new.stops[0][stop]);
            *loss += frequency * hysteresis.initial_reluctivity * stretch * change;
        }
        self.viscous_loss += frequency * hysteresis.viscosity() * change * change / step.length;

        let features = hysteresis.features(step.old.swing, step.old.density[0].abs());
        for (term, power) in step.response.rate_powers.into_iter().enumerate() {
            let loss = frequency * step.length * power;
            self.rate_losses[term] += loss;
            for (sum, feature) in self.features[term].iter_mut().zip(features) {
                *sum += loss * feature;
            }
        }
    }

    /// The logarithm of the loss with these coefficients, and its derivative by each.
    pub fn log_loss(&self, node: &LawNode) -> (f64, NodeSlopes) {
        let (friction, mut slopes) = sum_over_stops(node, &self.stop_losses);
        let viscous = self.viscous_loss * (node.viscosity - self.node.viscosity).exp();
        slopes[LawNode::VISCOSITY] = viscous;
        let mut total = friction + viscous + TINY_LOSS;
        for (term, features) in self.features.iter().enumerate() {
            let changes: [f64; FEATURES] =
                from_fn(|k| (node.rates[term][k] - self.node.rates[term][k]) * features[k]);
            let loss = self.rate_losses[term] * changes.iter().sum::<f64>().exp();
            total += loss;
            for (k, feature) in features.iter().enumerate() {
                slopes[LawNode::place_of(term, k)] = loss * feature;
            }
        }
        (
            (self.correction * total).ln(),
            slopes.map(|slope| slope / total),
        )
    }
}

/// The sum of a value for each stop times its share of the reluctivity, and the derivatives of that.
pub fn sum_over_stops(node: &LawNode, values: &[f64; STOPS]) -> (f64, NodeSlopes) {
    let shares = node.friction_shares();
    let sum: f64 = shares
        .iter()
        .zip(values)
        .map(|(share, value)| share * value)
        .sum();
    let mut slopes = [0.0; LawNode::COEFFICIENTS];
    for (stop, (share, value)) in shares.iter().zip(values).enumerate() {
        // What one stop gains, all of them give up in part.
        let slope = share * (value - sum / MOST_FRICTION);
        for (knot, knot_share) in knot_shares(stop) {
            slopes[knot] += knot_share * slope;
        }
    }
    (sum, slopes)
}
