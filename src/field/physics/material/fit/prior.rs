//! What is expected of a law before any row is seen: a usual ferrite, smooth in temperature, with
//! the outer loop and the small-signal loss of its data sheet.

use std::sync::Arc;

use super::descent::SumOfSquares;
use super::row_model::{NodeSlopes, sum_over_stops};
use crate::field::spec::magnetic::{
    FEATURES, FRICTION_KNOTS, FittedLaw, LawNode, MagneticMaterial, RATE_TERMS, STOPS,
};

/// Rounded means of the laws that were fitted to MagNet's power ferrites. The last three features
/// are those of the level, which about doubles the rate terms under a strong bias.
const USUAL_FERRITE: LawNode = LawNode {
    temperature: MagneticMaterial::ROOM_TEMPERATURE,
    friction: [-1.0, -1.1, -1.6, -2.2, -2.7, -3.2],
    viscosity: -6.4,
    rates: [
        [-2.2, 0.3, -0.8, 1.4, 0.0, -1.1],
        [-2.7, 0.5, -1.2, 1.4, 0.0, -1.1],
        [-3.6, 0.8, -0.8, 1.4, 0.0, -1.1],
        [-3.0, -0.3, -1.0, 1.4, 0.0, -1.1],
        [-5.5, -0.2, -0.4, 1.4, 0.0, -1.1],
        [-6.9, -0.3, 0.3, 1.4, 0.0, -1.1],
    ],
};
const FIRST_LEVEL_FEATURE: usize = 3;
/// Below this relative permeability a material is taken for a powder, whose loss a bias hardly moves.
const LEAST_FERRITE_PERMEABILITY: f64 = 300.0;

// How far each kind of coefficient is expected to stray.
/// The narrowest stops lose too little for the rows to show them, and must not take up what is left.
const FRICTION_SPREADS: [f64; FRICTION_KNOTS] = [2.0, 2.0, 2.0, 1.5, 0.7, 0.3];
const VISCOSITY_SPREAD: f64 = 0.7;
const FEATURE_SPREADS: [f64; FEATURES] = [1.3, 0.8, 0.7, 1.0, 0.7, 1.0];
/// For those of the level, if no row has a bias.
const FROZEN_SPREAD: f64 = 1e-3;
/// Of the friction's second differences from knot to knot.
const FRICTION_BEND: f64 = 0.7;
/// Of each coefficient from one node to the next, over so many kelvin.
const DRIFT: f64 = 0.4;
const DRIFT_SPAN: f64 = 25.0;

/// A data sheet's outer loop is run at about 10 kHz. A slow one has this share of its width.
const SLOW_SHARE_OF_COERCIVITY: f64 = 0.7;
/// The bounds of the stops' share of the reluctivity, whatever the remanence asks for.
const FRICTION_SHARES: [f64; 2] = [0.25, 0.6];
/// That share in a ferrite whose data sheet has no outer loop.
const USUAL_FRICTION_SHARE: f64 = 0.5;
// The expected errors of the logarithms of a data sheet's figures.
const COERCIVITY_SPREAD: f64 = 0.05;
const SHARE_SPREAD: f64 = 0.04;
const USUAL_SHARE_SPREAD: f64 = 0.2;
const LAG_SPREAD: f64 = 0.1;

pub struct Prior<'a> {
    material: &'a MagneticMaterial,
    /// Gives the nodes' temperatures and the law's frequency.
    law: Arc<FittedLaw>,
    mean: Vec<f64>,
    spreads: Vec<f64>,
}

fn is_ferrite(material: &MagneticMaterial) -> bool {
    material.permeability_at(MagneticMaterial::ROOM_TEMPERATURE) >= LEAST_FERRITE_PERMEABILITY
}

/// The usual coefficients, with every loss raised by the exponential of `shift`.
pub fn usual_node(material: &MagneticMaterial, temperature: f64, shift: f64) -> LawNode {
    let mut node = LawNode {
        temperature,
        ..USUAL_FERRITE
    };
    // The stops cannot grow much beyond what they have.
    node.friction = node.friction.map(|weight| weight + shift.min(0.0));
    node.viscosity += shift;
    for factors in &mut node.rates {
        factors[0] += shift;
        if !is_ferrite(material) {
            factors[FIRST_LEVEL_FEATURE..].fill(0.0);
        }
    }
    node
}

impl<'a> Prior<'a> {
    pub fn new(material: &'a MagneticMaterial, law: &FittedLaw, shift: f64) -> Self {
        let mut feature_spreads = FEATURE_SPREADS;
        if law.range.bias == 0.0 {
            feature_spreads[FIRST_LEVEL_FEATURE..].fill(FROZEN_SPREAD);
        }
        let spreads = LawNode {
            temperature: 0.0,
            friction: FRICTION_SPREADS,
            viscosity: VISCOSITY_SPREAD,
            rates: [feature_spreads; RATE_TERMS],
        };
        Self {
            material,
            law: Arc::new(law.clone()),
            mean: usual_node(material, 0.0, shift).coefficients(),
            spreads: spreads.coefficients(),
        }
    }

    /// Adds how unexpected these nodes are.
    pub fn add_to(&self, sum: &mut SumOfSquares, nodes: &[LawNode]) {
        // The nodes share one expectation, which counts once.
        let share = 1.0 / nodes.len() as f64;
        for (number, node) in nodes.iter().enumerate() {
            let first = number * LawNode::COEFFICIENTS;
            for (k, value) in node.coefficients().into_iter().enumerate() {
                let weight = share / self.spreads[k].powi(2);
                sum.add(weight, value - self.mean[k], &[(first + k, 1.0)]);
            }
            for (k, knots) in node.friction.windows(3).enumerate() {
                let slopes = [
                    (first + k, 1.0),
                    (first + k + 1, -2.0),
                    (first + k + 2, 1.0),
                ];
                let bend = knots[0] - 2.0 * knots[1] + knots[2];
                sum.add(FRICTION_BEND.powi(-2), bend, &slopes);
            }
            self.add_outer_loop(sum, node, first);
            self.add_lag(sum, node, first);
        }
        for (number, pair) in nodes.windows(2).enumerate() {
            add_drift(sum, [&pair[0], &pair[1]], number * LawNode::COEFFICIENTS);
        }
    }

    /// The coercivity fixes the stops' strength, and the remanence what they leave to the curve.
    fn add_outer_loop(&self, sum: &mut SumOfSquares, node: &LawNode, first: usize) {
        let mut add = |values: [f64; STOPS], wanted: f64, spread: f64| {
            let (value, slopes): (f64, NodeSlopes) = sum_over_stops(node, &values);
            let of_knot = |knot: usize| (first + knot, slopes[knot] / value);
            let slopes: Vec<_> = (0..FRICTION_KNOTS).map(of_knot).collect();
            sum.add(spread.powi(-2), (value / wanted).ln(), &slopes);
        };
        let hysteresis = self.material.with_law(&self.law, node.temperature);
        let reluctivity = hysteresis.initial_reluctivity;
        let Some([coercivity, remanence]) = self.material.outer_loop_at(node.temperature) else {
            if is_ferrite(self.material) {
                add([1.0; STOPS], USUAL_FRICTION_SHARE, USUAL_SHARE_SPREAD);
            }
            return;
        };
        let slow_coercivity = SLOW_SHARE_OF_COERCIVITY * coercivity;
        add(
            hysteresis.radii(),
            slow_coercivity / reluctivity,
            COERCIVITY_SPREAD,
        );
        if is_ferrite(self.material) {
            let [least, most] = FRICTION_SHARES;
            let share = 1.0 - coercivity / remanence / reluctivity;
            add([1.0; STOPS], share.clamp(least, most), SHARE_SPREAD);
        }
    }

    /// A data sheet gives it for room temperature. The other nodes follow by their drift.
    fn add_lag(&self, sum: &mut SumOfSquares, node: &LawNode, first: usize) {
        let is_at_room = (node.temperature - MagneticMaterial::ROOM_TEMPERATURE).abs() < DRIFT_SPAN;
        if let Some(lag) = self.material.lag.filter(|&lag| is_at_room && lag > 0.0) {
            let miss = node.viscosity - (lag * self.law.frequency).ln();
            sum.add(
                LAG_SPREAD.powi(-2),
                miss,
                &[(first + LawNode::VISCOSITY, 1.0)],
            );
        }
    }
}

/// `first` is the place of the colder node's first coefficient.
fn add_drift(sum: &mut SumOfSquares, [colder, warmer]: [&LawNode; 2], first: usize) {
    let weight = DRIFT_SPAN / (warmer.temperature - colder.temperature) / DRIFT.powi(2);
    let pairs = colder.coefficients().into_iter().zip(warmer.coefficients());
    for (k, (cold, warm)) in pairs.enumerate() {
        let slopes = [(first + k, -1.0), (first + LawNode::COEFFICIENTS + k, 1.0)];
        sum.add(weight, warm - cold, &slopes);
    }
}
