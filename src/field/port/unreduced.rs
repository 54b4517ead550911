//! The full model in time. Each term s·g/(1 + sτ) of a damping filters the field: z + τ z′ = a.

use std::sync::Arc;

use faer::Mat;

use super::{Companion, Port};
use crate::field::full::FullModel;
use crate::linalg::dense::dot;
use crate::linalg::sparse::Factors;
use crate::linalg::{Formula, History};
use crate::report::Result;

/// Memory for the factors of recent step lengths.
const CACHE_BYTES: usize = 100 << 20;

struct Factored {
    gain: f64,
    factors: Factors,
    /// The field of a unit current in each winding.
    unit_fields: Mat<f64>,
}

pub struct UnreducedPort {
    model: Arc<FullModel>,
    field: Vec<History>,
    /// The filtered field of each damping and term; empty where τ is zero and it is the field itself.
    filtered: Vec<Vec<Vec<History>>>,
    /// The most recently used comes last.
    cache: Vec<Factored>,
    /// How the field would change in this step if no current flowed.
    free_change: Mat<f64>,
    companion: Companion,
}

impl UnreducedPort {
    pub fn new(model: Arc<FullModel>) -> Self {
        let states = |time: f64| vec![History::default(); if time > 0.0 { model.size() } else { 0 }];
        Self {
            field: states(1.0),
            filtered: model
                .dampings
                .iter()
                .map(|damping| damping.terms.iter().map(|term| states(term.time)).collect())
                .collect(),
            cache: Vec::new(),
            free_change: Mat::zeros(model.size(), 1),
            companion: Companion::new(model.resistance.len()),
            model,
        }
    }

    fn factor(&mut self, gain: f64) -> Result<()> {
        let factored = match self.cache.iter().position(|known| (known.gain - gain).abs() <= 1e-9 * gain) {
            Some(place) => self.cache.remove(place),
            None => {
                let factors = self.model.factor(gain)?;
                Factored { gain, unit_fields: factors.solve(self.model.coupling.as_ref()), factors }
            }
        };
        if self.cache.len() > 2 && self.cache.len() * factored.factors.bytes() > CACHE_BYTES {
            self.cache.remove(0);
        }
        self.cache.push(factored);
        Ok(())
    }

    fn states<'a>(&'a self, filtered: &'a [History]) -> &'a [History] {
        if filtered.is_empty() { &self.field } else { filtered }
    }

    fn vector(&self, entry: impl Fn(usize) -> f64) -> Mat<f64> {
        Mat::from_fn(self.field.len(), 1, |row, _| entry(row))
    }
}

impl Port for UnreducedPort {
    fn begin(&mut self, formula: &Formula) -> Result<()> {
        self.factor(formula.gain)?;
        // Solving for the change, not the new field, keeps the rates accurate in the shortest steps.
        let mut force = self.model.stiffness.apply(&self.vector(|row| self.field[row].value));
        for (damping, filtered) in self.model.dampings.iter().zip(&self.filtered) {
            force += damping.operator.apply(&self.vector(|row| {
                let rate = |filtered: &[History]| formula.rate(&self.states(filtered)[row], self.field[row].value);
                damping
                    .terms
                    .iter()
                    .zip(filtered)
                    .map(|(term, filtered)| term.gain * rate(filtered) / (1.0 + formula.gain * term.time))
                    .sum()
            }));
        }
        let (factored, coupling) = (&self.cache[self.cache.len() - 1], &self.model.coupling);
        self.free_change = -factored.factors.solve(force.as_ref());
        let free_rate = self.vector(|row| formula.gain * self.free_change[(row, 0)] + formula.drift(&self.field[row]));
        for (winding, slopes) in self.companion.slopes.chunks_exact_mut(coupling.ncols()).enumerate() {
            let linked = |field: &[f64]| dot(coupling.col_as_slice(winding), field);
            self.companion.offsets[winding] = linked(free_rate.col_as_slice(0));
            slopes
                .iter_mut()
                .enumerate()
                .for_each(|(other, slope)| *slope = formula.gain * linked(factored.unit_fields.col_as_slice(other)));
        }
        Ok(())
    }

    fn respond(&self, currents: &[f64], voltages: &mut [f64], slopes: &mut [f64]) {
        self.companion.respond(currents, voltages, slopes);
    }

    fn accept(&mut self, formula: &Formula, currents: &[f64]) {
        let Some(factored) = self.cache.last() else { return };
        let change =
            &self.free_change + &factored.unit_fields * Mat::from_fn(currents.len(), 1, |winding, _| currents[winding]);
        self.field
            .iter_mut()
            .zip(change.col_as_slice(0))
            .for_each(|(state, change)| formula.advance(state, state.value + change));
        for (damping, filtered) in self.model.dampings.iter().zip(&mut self.filtered) {
            for (term, states) in damping.terms.iter().zip(filtered) {
                for (state, field) in states.iter_mut().zip(&self.field) {
                    let rate = formula.rate(state, field.value) / (1.0 + formula.gain * term.time);
                    let value = field.value - term.time * rate;
                    *state = History { value, change: value - state.value, rate };
                }
            }
        }
    }

    fn eddy_loss(&self, part: Option<usize>) -> f64 {
        let dampings = self
            .model
            .dampings
            .iter()
            .zip(&self.filtered)
            .filter(|(damping, _)| part.is_none_or(|part| part == damping.part));
        let terms = dampings
            .flat_map(|(damping, filtered)| damping.terms.iter().zip(filtered).map(move |term| (damping, term)));
        let losses = terms.map(|(damping, (term, filtered))| {
            let rates = self.vector(|row| self.states(filtered)[row].rate);
            term.gain * dot(rates.col_as_slice(0), damping.operator.apply(&rates).col_as_slice(0))
        });
        losses.sum()
    }

    fn prefers_few_step_lengths(&self) -> bool {
        true
    }
}
