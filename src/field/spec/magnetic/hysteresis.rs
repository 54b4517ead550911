//! A material's law at one temperature: its coefficients as quantities with units.
//!
//! docs/materials.md has the equations, and `physics/material` steps them in time.

use std::array::from_fn;
use std::sync::Arc;

use super::fitted_law::{Departure, FittedLaw, LawNode};
pub use super::fitted_law::{FEATURES, FRICTION_KNOTS, RATE_TERMS};
use super::loss_row::LossCondition;

/// Each is narrower than the one before by √2. Wider spacing would show as waves in the loss.
pub const STOPS: usize = 16;
pub const RELAXATIONS: usize = 4;
/// The stops have at most this share of the initial reluctivity. That keeps H rising with B on
/// every branch of a loop.
pub const MOST_FRICTION: f64 = 0.72;

/// The widest stop's radius, as a share of the saturation. A wider one would shrink faster than B
/// moves, and minor loops would not close.
const WIDEST_STOP: f64 = 0.5;
/// In periods of the law's frequency.
const RELAXATION_TIMES: [f64; RELAXATIONS] = [0.015625, 0.0625, 0.25, 1.0];
/// These two centre the features on a usual excitation, as shares of the saturation and its square.
const USUAL_SWING: f64 = 0.2;
const USUAL_SQUARE_LEVEL: f64 = 1.0 / 3.0;
/// The features follow the swing this factor beyond the fitted peaks.
const SWING_MARGIN: f64 = 1.25;
/// The rate terms fade out below this swing, as a share of the saturation.
const FADING_SWING: f64 = 0.01;
/// Above this one they fall with its square. A loop that runs into saturation is hardly wider than one
/// that stops short of it, as the coercivities of data sheets show.
const WIDEST_SWING: f64 = 0.55;
/// They also fade between these levels, since a saturated core has no walls left to move.
const FADING_LEVELS: [f64; 2] = [1.0, 1.15];

#[derive(Clone, Debug, PartialEq)]
pub struct Hysteresis {
    pub material: String,
    /// In tesla.
    pub saturation: f64,
    /// Of small signals in a demagnetized core.
    pub initial_reluctivity: f64,
    /// In S/m, for the eddy currents of a large core.
    pub conductivity: f64,
    /// In A/m. A bias below it counts as none.
    pub slight_bias: f64,
    pub law: Arc<FittedLaw>,
    /// The law's coefficients at the material's temperature.
    pub node: LawNode,
}

/// The two knots of the friction around a stop, each with its share.
pub fn knot_shares(stop: usize) -> [(usize, f64); 2] {
    let stops_per_knot = (STOPS - 1) / (FRICTION_KNOTS - 1);
    let below = (stop / stops_per_knot).min(FRICTION_KNOTS - 2);
    let share = (stop - below * stops_per_knot) as f64 / stops_per_knot as f64;
    [(below, 1.0 - share), (below + 1, share)]
}

impl LawNode {
    /// Each stop's share of the initial reluctivity.
    pub fn friction_shares(&self) -> [f64; STOPS] {
        let weights: [f64; STOPS] = from_fn(|stop| {
            let knots = knot_shares(stop).map(|(knot, share)| share * self.friction[knot]);
            (knots[0] + knots[1]).exp()
        });
        let total = 1.0 + weights.iter().sum::<f64>();
        weights.map(|weight| MOST_FRICTION * weight / total)
    }
}

impl Hysteresis {
    /// In tesla, at B = 0.
    pub fn radii(&self) -> [f64; STOPS] {
        from_fn(|stop| WIDEST_STOP * self.saturation * 0.5f64.powf(0.5 * stop as f64))
    }

    /// The reluctivity of each stop while it sticks.
    pub fn stiffnesses(&self) -> [f64; STOPS] {
        let shares = self.node.friction_shares();
        shares.map(|share| share * self.initial_reluctivity)
    }

    /// That of all stops together.
    pub fn stiffness(&self) -> f64 {
        self.stiffnesses().iter().sum()
    }

    /// Half the width of the outer loop, run slowly.
    pub fn coercivity(&self) -> f64 {
        let stops = self.stiffnesses().into_iter().zip(self.radii());
        stops.map(|(stiffness, radius)| stiffness * radius).sum()
    }

    /// The H of the stops, once B has risen slowly from a demagnetized core.
    pub fn virgin_friction(&self, density: f64) -> f64 {
        let opening = (1.0 - (density / self.saturation).powi(2)).max(0.0);
        let stops = self.stiffnesses().into_iter().zip(self.radii());
        stops
            .map(|(stiffness, radius)| stiffness * density.min(opening * radius))
            .sum()
    }

    /// H over dB/dt, for small signals.
    pub fn viscosity(&self) -> f64 {
        self.initial_reluctivity / self.law.frequency * self.node.viscosity.exp()
    }

    pub fn relaxation_times(&self) -> [f64; RELAXATIONS] {
        RELAXATION_TIMES.map(|periods| periods / self.law.frequency)
    }

    /// What the logarithms of the rate terms are linear in. Both arguments are in tesla.
    pub fn features(&self, swing: f64, level: f64) -> [f64; FEATURES] {
        let [smallest, largest] = self.law.range.peak;
        let swing = swing.clamp(smallest / SWING_MARGIN, largest * SWING_MARGIN);
        let size = (swing / (USUAL_SWING * self.saturation)).ln();
        let level = (level / self.saturation).min(self.law.highest_level);
        let depth = level * level / USUAL_SQUARE_LEVEL;
        let half_squares = [size, depth].map(|value| 0.5 * value * value);
        [
            1.0,
            size,
            half_squares[0],
            depth,
            depth * size,
            half_squares[1],
        ]
    }

    /// The reluctivity of each relaxation, and then H over the first and the second power of dB/dt.
    pub fn rate_weights(&self, swing: f64, level: f64) -> [f64; RATE_TERMS] {
        let [start, end] = FADING_LEVELS;
        let unsaturated = ((end - level / self.saturation) / (end - start)).clamp(0.0, 1.0);
        let narrowing = (WIDEST_SWING * self.saturation / swing).min(1.0).powi(2);
        let strength = unsaturated * narrowing * swing / (swing + FADING_SWING * self.saturation);
        let period = 1.0 / self.law.frequency;
        let units = [
            1.0,
            1.0,
            1.0,
            1.0,
            period,
            period * period / self.saturation,
        ];
        let features = self.features(swing, level);
        from_fn(|term| {
            let factors = self.node.rates[term].iter().zip(features);
            let exponent: f64 = factors.map(|(factor, feature)| factor * feature).sum();
            self.initial_reluctivity * units[term] * strength * exponent.exp()
        })
    }

    /// Whether the law was fitted near this condition.
    pub fn covers(&self, condition: &LossCondition) -> bool {
        self.departures(condition).next().is_none()
    }

    pub fn departures(&self, condition: &LossCondition) -> impl Iterator<Item = Departure> + use<> {
        self.law.departures(condition, self.slight_bias)
    }
}
