//! A reduced network in time: ξ + τ ξ′ = bᵀ i for each mode, and v = R i + L∞ i′ + Σ b ξ′.

use std::sync::Arc;

use super::reduced::Reduced;
use crate::linalg::dense::{add_scaled, dot};
use crate::linalg::{Formula, History};

/// The past of a network's currents and modes.
#[derive(Clone)]
pub struct NetworkHistory {
    model: Arc<Reduced>,
    currents: Vec<History>,
    modes: Vec<History>,
    gain: f64,
    /// 1 / (1 + gain·τ) for each mode.
    lags: Vec<f64>,
    /// Each mode's rate in this step if no current flowed.
    free_rates: Vec<f64>,
    /// Room for bᵀ i of each mode.
    drives: Vec<f64>,
}

impl NetworkHistory {
    /// At rest.
    pub fn new(model: Arc<Reduced>) -> Self {
        let (order, ports) = model.network.couplings.shape();
        Self {
            model,
            currents: vec![History::default(); ports],
            modes: vec![History::default(); order],
            gain: f64::NAN,
            lags: vec![1.0; order],
            free_rates: vec![0.0; order],
            drives: vec![0.0; order],
        }
    }

    pub fn model(&self) -> &Reduced {
        &self.model
    }

    /// That of the last [`Self::begin`]. Before the first it is NaN, which equals no gain.
    #[inline]
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// Prepares for an attempt at the next time point.
    #[inline]
    pub fn begin(&mut self, formula: &Formula) {
        if formula.gain != self.gain {
            self.gain = formula.gain;
            for (lag, time) in self.lags.iter_mut().zip(&self.model.network.times) {
                *lag = 1.0 / (1.0 + formula.gain * time);
            }
        }
        for ((rate, mode), lag) in self.free_rates.iter_mut().zip(&self.modes).zip(&self.lags) {
            *rate = formula.rate(mode, 0.0) * lag;
        }
    }

    /// The derivative of one port's voltage by the current in another, in this step.
    #[inline]
    pub fn voltage_slope(&self, port: usize, other: usize) -> f64 {
        let network = &self.model.network;
        let products = network.coupling_products(port, other);
        let of_modes: f64 = products
            .zip(&self.lags)
            .map(|(product, lag)| product * lag)
            .sum();
        self.gain * (network.inductance[(port, other)] + of_modes)
    }

    /// A port's voltage at the end of this step, if no current flowed.
    #[inline]
    pub fn free_voltage(&self, formula: &Formula, port: usize) -> f64 {
        let network = &self.model.network;
        let inductances = network.inductance.col_as_slice(port);
        let unscreened = weighted_sum(inductances, &self.currents, |past| formula.rate(past, 0.0));
        unscreened + dot(network.couplings.col_as_slice(port), &self.free_rates)
    }

    /// Writes each mode's value at the end of this step, if no current flowed.
    #[inline]
    pub fn free_modes(&self, values: &mut [f64]) {
        let modes = self.model.network.times.iter().zip(&self.free_rates);
        for (value, (time, rate)) in values.iter_mut().zip(modes) {
            *value = -time * rate;
        }
    }

    /// Ends the step with these currents.
    #[inline(always)]
    pub fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        let network = &self.model.network;
        self.drives.fill(0.0);
        for (port, (past, &current)) in self.currents.iter_mut().zip(currents).enumerate() {
            formula.advance(past, current);
            add_scaled(
                &mut self.drives,
                current,
                network.couplings.col_as_slice(port),
            );
        }
        let driven = self.drives.iter().zip(&self.lags);
        let free = self.free_rates.iter().zip(&network.times);
        for (mode, ((drive, lag), (free_rate, time))) in self.modes.iter_mut().zip(driven.zip(free))
        {
            let rate = formula.gain * drive * lag + free_rate;
            let value = drive - time * rate;
            *mode = History {
                value,
                change: value - mode.value,
                rate,
            };
        }
    }

    /// A port's flux linkage at the last accepted point.
    pub fn flux(&self, port: usize) -> f64 {
        let inductances = self.model.network.inductance.col_as_slice(port);
        let couplings = self.model.network.couplings.col_as_slice(port);
        let unscreened = weighted_sum(inductances, &self.currents, |current| current.value);
        let of_modes = weighted_sum(couplings, &self.modes, |mode| mode.value);
        unscreened + of_modes
    }

    /// The field there, as the factors of the columns of [`Reduced::field`].
    pub fn field_coordinates(&self) -> Vec<f64> {
        let currents = self.currents.iter().map(|current| current.value);
        let rates = self.modes.iter().map(|mode| mode.rate);
        currents.chain(rates).collect()
    }

    /// At the last accepted point, in one part or in all.
    pub fn eddy_loss(&self, part: Option<usize>) -> f64 {
        let Some(part) = part else {
            let modes = self.model.network.times.iter().zip(&self.modes);
            return modes.map(|(time, mode)| time * mode.rate * mode.rate).sum();
        };
        let form = &self.model.losses[part];
        let share = |(column, mode): (usize, &History)| {
            mode.rate * weighted_sum(form.col_as_slice(column), &self.modes, |other| other.rate)
        };
        self.modes.iter().enumerate().map(share).sum()
    }
}

#[inline]
fn weighted_sum(weights: &[f64], pasts: &[History], value: impl Fn(&History) -> f64) -> f64 {
    let pairs = weights.iter().zip(pasts);
    pairs.map(|(weight, past)| weight * value(past)).sum()
}
