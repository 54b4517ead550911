//! What a ferrite or a powder adds to its middle curve: all of H that depends on the past.
//!
//! - **Stops** (Prandtl and Ishlinskii). Each follows B until it has moved by its radius, and then
//!   slips against friction. They give remanence, and minor loops that close exactly. The radii
//!   shrink to nothing at saturation, where the outer loop closes.
//! - **Relaxations** (Maxwell). Each follows B and decays, so the loss goes on for a while after
//!   the flux has stopped.
//! - **Drags**, in the first and the second power of dB/dt.
//!
//! The last two grow with the level of B and with its swing. Nothing knows that swing beforehand:
//! it is how far B has lately been from its last open reversal, which the slipping stops tell.
//!
//! Every part stores ½ k s² or nothing, and turns the rest of its work into heat. A relaxation's
//! weight multiplies both what drives it and what it gives back, so that holds while weights change.
//!
//! The law is written for a B of `N` components: one for a limb, and two for a point of a 2D mesh.

use std::array::from_fn;

use super::rate_weights::RateWeights;
use crate::field::spec::magnetic::{Hysteresis, RATE_TERMS, RELAXATIONS, STOPS};

/// The swing follows the slips over a path of this many times itself, which is half a period's.
const SWING_PATH: f64 = 2.0;
/// Added to the swing in that path, as a share of the saturation, so that it is never zero.
const LEAST_SWING: f64 = 1e-3;
/// In tesla. It keeps a direction finite where a vector is zero.
const TINY_LENGTH: f64 = 1e-150;

pub struct LossLaw {
    /// 1 / B_s²
    closing: f64,
    least_swing: f64,
    radii: [f64; STOPS],
    stiffnesses: [f64; STOPS],
    /// Twice the distance from each radius to the next smaller. Over the slipping stops, these add
    /// up to the distance from the reversal.
    spans: [f64; STOPS],
    decay_rates: [f64; RELAXATIONS],
    weights: RateWeights,
}

/// What a point remembers. It is all zero in a demagnetized core.
#[derive(Clone, Copy)]
pub struct Memory<const N: usize> {
    pub density: [f64; N],
    /// In tesla. In a periodic flux it settles near half the distance from peak to peak.
    pub swing: f64,
    /// For each component, how far each stop is stretched.
    pub stops: [[f64; STOPS]; N],
    /// Likewise for the relaxations, times the roots of their reluctivities.
    pub relaxations: [[f64; RELAXATIONS]; N],
}

/// What all points share in one step.
#[derive(Clone, Copy, Default)]
pub struct LawStep {
    /// Zero for a step to a static field.
    inverse_length: f64,
    /// The share of each relaxation that outlasts the step.
    decays: [f64; RELAXATIONS],
    /// Likewise for a stretch that comes evenly during the step.
    uptakes: [f64; RELAXATIONS],
}

/// At the end of a step.
pub struct LossResponse<const N: usize> {
    pub field: [f64; N],
    /// The derivative of `field` by B, made symmetric.
    pub tangent: [[f64; N]; N],
    /// The power that the stops turn into heat, in W/m³.
    pub friction_power: f64,
    /// Likewise for each rate term.
    pub rate_powers: [f64; RATE_TERMS],
    /// The stops' heat during the whole step, in J/m³. It knows when each began to slip.
    pub friction_heat: f64,
}

impl<const N: usize> Memory<N> {
    pub const DEMAGNETIZED: Self = Self {
        density: [0.0; N],
        swing: 0.0,
        stops: [[0.0; STOPS]; N],
        relaxations: [[0.0; RELAXATIONS]; N],
    };
}

impl<const N: usize> LossResponse<N> {
    /// All the power that turns into heat, in W/m³. It is never negative.
    #[inline(always)]
    pub fn power(&self) -> f64 {
        self.friction_power + self.rate_powers.iter().sum::<f64>()
    }

    /// Adds `across` to the tangent in every direction, and `along` more in the unit `direction`.
    #[inline(always)]
    fn stiffen(&mut self, across: f64, along: f64, direction: [f64; N]) {
        for (row, entries) in self.tangent.iter_mut().enumerate() {
            entries[row] += across;
            for (entry, component) in entries.iter_mut().zip(direction) {
                *entry += along * direction[row] * component;
            }
        }
    }
}

impl LossLaw {
    pub fn new(hysteresis: &Hysteresis) -> Self {
        let radii = hysteresis.radii();
        Self {
            closing: hysteresis.saturation.powi(-2),
            least_swing: LEAST_SWING * hysteresis.saturation,
            radii,
            stiffnesses: hysteresis.stiffnesses(),
            spans: from_fn(|stop| 2.0 * (radii[stop] - radii.get(stop + 1).unwrap_or(&0.0))),
            decay_rates: hysteresis.relaxation_times().map(f64::recip),
            weights: RateWeights::new(hysteresis),
        }
    }

    /// A step of this many seconds, which is infinite for one to a static field.
    #[inline]
    pub fn step(&self, length: f64) -> LawStep {
        let lags = self.decay_rates.map(|rate| rate * length);
        let losses = lags.map(|lag| -(-lag).exp_m1());
        LawStep {
            inverse_length: 1.0 / length,
            decays: losses.map(|lost| 1.0 - lost),
            uptakes: from_fn(|term| losses[term] / lags[term]),
        }
    }

    /// The most by which the shrinking stops lower dH/dB at this flux density.
    pub fn softening(&self, density: f64) -> f64 {
        let stops = self.stiffnesses.iter().zip(self.radii);
        let coercivity: f64 = stops.map(|(stiffness, radius)| stiffness * radius).sum();
        -coercivity * self.opening_slope(density)
    }

    /// The share of its radius that a stop has at this flux density.
    #[inline(always)]
    fn opening(&self, level: f64) -> f64 {
        (1.0 - self.closing * level * level).max(0.0)
    }

    #[inline(always)]
    fn opening_slope(&self, level: f64) -> f64 {
        if self.opening(level) > 0.0 {
            -2.0 * self.closing * level
        } else {
            0.0
        }
    }

    /// Takes a point from `old` to this flux density, which moves evenly during the step.
    #[inline(always)]
    pub fn respond<const N: usize>(
        &self,
        step: &LawStep,
        old: &Memory<N>,
        density: [f64; N],
        new: &mut Memory<N>,
    ) -> LossResponse<N> {
        let mut response = LossResponse {
            field: [0.0; N],
            tangent: [[0.0; N]; N],
            friction_power: 0.0,
            rate_powers: [0.0; RATE_TERMS],
            friction_heat: 0.0,
        };
        let change = from_fn(|axis| density[axis] - old.density[axis]);
        new.density = density;
        let reach = self.move_stops(step, old, change, new, &mut response);
        self.add_rate_terms(step, old, change, new, &mut response);

        // In saturation the stops tell nothing, so there the swing is kept.
        let opening = self.opening(length(density));
        let path = SWING_PATH * (old.swing + self.least_swing);
        let swing = (path * old.swing + opening * reach) / (path + opening * length(change));
        new.swing = if step.inverse_length > 0.0 {
            swing
        } else {
            0.0
        };
        response
    }

    /// Returns the distance from the last open reversal, integrated along the step's path.
    #[inline(always)]
    fn move_stops<const N: usize>(
        &self,
        step: &LawStep,
        old: &Memory<N>,
        change: [f64; N],
        new: &mut Memory<N>,
        response: &mut LossResponse<N>,
    ) -> f64 {
        let level = length(new.density);
        let outward = unit(new.density);
        let opening = self.opening(level);
        let opening_change = opening - self.opening(length(old.density));
        let opening_slope = self.opening_slope(level);

        // Each stop writes its own terms, without a branch, so that several move at once.
        let mut reaches = [0.0; STOPS];
        let mut works = [0.0; STOPS];
        let mut fields = [[0.0; STOPS]; N];
        let mut heats = [0.0; STOPS];
        let mut tangents = [[[0.0; STOPS]; N]; N];
        for stop in 0..STOPS {
            let stiffness = self.stiffnesses[stop];
            let radius = self.radii[stop];
            let limit = opening * radius;
            let pulled: [f64; N] = from_fn(|axis| old.stops[axis][stop] + change[axis]);
            let pull = length(pulled);
            let direction = unit(pulled);
            let slip = positive_part(pull - limit);
            let slips = slip > 0.0;
            reaches[stop] = self.spans[stop] * slip;
            heats[stop] = stiffness * (limit - 0.5 * radius * opening_change) * slip;
            // It may have stuck for some of the step, but at the end it slips at this pace.
            let pace = positive_part(dot(direction, change) - radius * opening_change);
            works[stop] = if slips { stiffness * limit * pace } else { 0.0 };

            let turning = if N > 1 {
                limit / (pull + TINY_LENGTH)
            } else {
                0.0
            };
            let shrinking = radius * opening_slope * dot(direction, outward);
            let across = stiffness * if slips { turning } else { 1.0 };
            let along = stiffness * if slips { shrinking - turning } else { 0.0 };
            for row in 0..N {
                let stretch = if slips {
                    limit * direction[row]
                } else {
                    pulled[row]
                };
                new.stops[row][stop] = stretch;
                fields[row][stop] = stiffness * stretch;
                for column in 0..N {
                    let own = if row == column { across } else { 0.0 };
                    tangents[row][column][stop] = own + along * direction[row] * direction[column];
                }
            }
        }
        response.field = fields.map(sum);
        response.tangent = tangents.map(|row| row.map(sum));
        response.friction_power = sum(works) * step.inverse_length;
        response.friction_heat = sum(heats);
        opening * sum(reaches)
    }

    /// The weights are those at the start of the step, so H stays the gradient of a convex function.
    #[inline(always)]
    fn add_rate_terms<const N: usize>(
        &self,
        step: &LawStep,
        old: &Memory<N>,
        change: [f64; N],
        new: &mut Memory<N>,
        response: &mut LossResponse<N>,
    ) {
        let weights = self.weights.at(old.swing, length(old.density));
        let mut stiffness = 0.0;
        for (term, &root) in weights[..RELAXATIONS].iter().enumerate() {
            let uptake = root * step.uptakes[term];
            stiffness += root * uptake;
            for (axis, change) in change.into_iter().enumerate() {
                let stretch = step.decays[term] * old.relaxations[axis][term] + uptake * change;
                new.relaxations[axis][term] = stretch;
                response.field[axis] += root * stretch;
                response.rate_powers[term] += self.decay_rates[term] * stretch * stretch;
            }
        }

        let rate = change.map(|component| component * step.inverse_length);
        let speed = length(rate);
        let linear = weights[RELAXATIONS];
        let quadratic = weights[RELAXATIONS + 1] * speed;
        for (field, component) in response.field.iter_mut().zip(rate) {
            *field += (linear + quadratic) * component;
        }
        response.rate_powers[RELAXATIONS] = linear * speed * speed;
        response.rate_powers[RELAXATIONS + 1] = quadratic * speed * speed;
        let across = stiffness + (linear + quadratic) * step.inverse_length;
        response.stiffen(across, quadratic * step.inverse_length, unit(change));
    }
}

#[inline(always)]
fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

#[inline(always)]
fn length<const N: usize>(vector: [f64; N]) -> f64 {
    if N == 1 {
        vector[0].abs()
    } else {
        dot(vector, vector).sqrt()
    }
}

#[inline(always)]
fn unit<const N: usize>(vector: [f64; N]) -> [f64; N] {
    if N == 1 {
        return vector.map(|component| 1f64.copysign(component));
    }
    let scale = 1.0 / (length(vector) + TINY_LENGTH);
    vector.map(|component| scale * component)
}

/// `f64::max` with zero, without its care for NaN.
#[inline(always)]
fn positive_part(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// By halves, which can be added in vector registers.
#[inline(always)]
fn sum(mut terms: [f64; STOPS]) -> f64 {
    for halving in 1..=STOPS.ilog2() {
        let half = STOPS >> halving;
        for k in 0..half {
            terms[k] += terms[k + half];
        }
    }
    terms[0]
}
