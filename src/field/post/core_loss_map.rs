//! The loss density of a core with hysteresis in a picture, where each point has a sine of its own.

use std::f64::consts::{SQRT_2, TAU};

use crate::field::geometry::Material;
use crate::field::physics::material::MaterialSample;
use crate::field::spec::magnetic::LossCondition;

/// The loss is tabulated at this many peaks, spaced by their square roots up to the saturation.
const PEAKS: usize = 64;

/// What a material's law loses at one frequency, beyond what it has for small signals.
pub struct CoreLossMap {
    saturation: f64,
    /// The loss over the square of the peak.
    factors: Vec<f64>,
}

impl CoreLossMap {
    /// `None` for a direct field, or a material without hysteresis.
    pub fn new(material: &Material, frequency: f64) -> Option<Self> {
        let hysteresis = material.hysteresis.as_deref().filter(|_| frequency > 0.0)?;
        let sample = MaterialSample::with_curve(material.curve.as_deref()?, hysteresis.clone());
        let of_small_signals = 0.5 * hysteresis.viscosity() * (TAU * frequency).powi(2);
        let factor = |number: usize| {
            let peak = hysteresis.saturation * (number as f64 / PEAKS as f64).powi(2);
            let loss = sample.loss(&LossCondition::sine(
                frequency,
                peak,
                hysteresis.node.temperature,
            ));
            (loss / (peak * peak) - of_small_signals).max(0.0)
        };
        Some(Self {
            saturation: hysteresis.saturation,
            factors: std::iter::once(0.0)
                .chain((1..=PEAKS).map(factor))
                .collect(),
        })
    }

    /// In W/m³, for this RMS flux density. One beyond the saturation counts as that.
    pub fn loss(&self, density: f64) -> f64 {
        let peak = (SQRT_2 * density).min(self.saturation);
        let place = PEAKS as f64 * (peak / self.saturation).sqrt();
        let below = (place as usize).min(PEAKS - 1);
        let [low, high] = [self.factors[below], self.factors[below + 1]];
        peak * peak * (low + (place - below as f64) * (high - low))
    }
}
