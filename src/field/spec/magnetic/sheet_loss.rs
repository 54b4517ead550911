//! The formulas by which makers give the loss under a sine.

use serde::{Deserialize, Serialize};

use crate::field::spec::steinmetz::Steinmetz;

/// In °C. Below it the loss is held, since N30's polynomial of the temperature would turn negative.
const COLDEST: f64 = 0.0;

/// Steinmetz's law, times a polynomial of the temperature.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SteinmetzBand {
    factor: f64,
    alpha: f64,
    beta: f64,
    /// By rising power.
    temperature_terms: [f64; 3],
    /// The lowest and the highest frequency for which it was fitted.
    pub band: [f64; 2],
}

/// The formula of Micrometals: f / (a/B³ + b/B^2.3 + c/B^1.65) + d f² B².
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct IronPowderLoss {
    /// a, b and c
    hysteresis: [f64; 3],
    /// d
    eddy: f64,
}

impl SteinmetzBand {
    pub fn at(&self, temperature: f64) -> Steinmetz {
        let temperature = temperature.max(COLDEST);
        let [constant, linear, square] = self.temperature_terms;
        Steinmetz {
            factor: self.factor * (constant + temperature * (linear + temperature * square)),
            alpha: self.alpha,
            beta: self.beta,
        }
    }

    /// By what ratio a frequency lies outside the band. It is 1 inside.
    pub fn distance(&self, frequency: f64) -> f64 {
        let [low, high] = self.band;
        (low / frequency).max(frequency / high).max(1.0)
    }
}

impl IronPowderLoss {
    /// In W/m³, from hertz and peak tesla.
    pub fn density(&self, frequency: f64, peak: f64) -> f64 {
        let [a, b, c] = self.hysteresis;
        let per_cycle = 1.0 / (a / peak.powi(3) + b / peak.powf(2.3) + c / peak.powf(1.65));
        frequency * per_cycle + self.eddy * (frequency * peak).powi(2)
    }
}
