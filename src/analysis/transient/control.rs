//! Step control: predicts the next point, estimates the local error from the miss, and watches for ringing.

use crate::circuit::{Circuit, Options, Pair};
use crate::linalg::{Formula, History};

/// The error is judged against a state's recent peak, which fades by this factor in each step.
const PEAK_MEMORY: f64 = 0.999;
const RATE_MEMORY: f64 = 0.8;
/// Nothing is resolved below this many amperes, since leakage and rounding live there.
const LEAST_CURRENT: f64 = 1e-10;

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Euler,
    Gear,
    Trapezoidal,
}

/// One attempted step, with the factors that depend only on the lengths.
#[derive(Clone, Copy)]
pub struct Step {
    pub length: f64,
    pub rule: Rule,
    pub formula: Formula,
    earlier: [f64; 2],
    /// How many steps there have been since the last corner, up to 2.
    known: usize,
    inverse: f64,
    inverse_span: f64,
    /// The local error per miss of the predictor.
    error_share: f64,
}

impl Step {
    pub fn new(length: f64, rule: Rule, earlier: [f64; 2], known: usize) -> Self {
        let (span, whole) = (length + earlier[0], length + earlier[0] + earlier[1]);
        let (formula, error_share) = match rule {
            Rule::Euler => (Formula::euler(length), length / span),
            // With two points the predictor is a line, whose miss far overstates a second-order rule's error.
            Rule::Gear if known < 2 => (Formula::bdf2(length, earlier[0]), 0.25 * length / span),
            Rule::Gear => (Formula::bdf2(length, earlier[0]), length * span / ((length + span) * whole)),
            Rule::Trapezoidal => (Formula::trapezoidal(length), length * length / (2.0 * span * whole)),
        };
        let inverse_span = if known == 0 { 0.0 } else { 1.0 / span };
        Self { length, rule, formula, earlier, known, inverse: 1.0 / length, inverse_span, error_share }
    }

    #[inline]
    pub fn is(&self, length: f64, rule: Rule, earlier: [f64; 2], known: usize) -> bool {
        self.length == length && self.rule == rule && self.earlier == earlier && self.known == known
    }

    /// By how much the step may change for its error to be a safe share of the tolerance.
    pub fn growth(&self, error: f64) -> f64 {
        0.85 / if self.rule == Rule::Euler || self.known < 2 { error.sqrt() } else { error.cbrt() }
    }
}

/// The first two divided differences of a quantity.
#[derive(Clone, Copy, Default)]
struct Trend {
    slope: f64,
    bend: f64,
}

impl Trend {
    #[inline]
    fn rise(self, step: &Step) -> f64 {
        step.length * (self.slope + (step.length + step.earlier[0]) * self.bend)
    }

    #[inline]
    fn after(self, change: f64, step: &Step) -> Self {
        let slope = change * step.inverse;
        Self { slope, bend: (slope - self.slope) * step.inverse_span }
    }
}

struct Watch {
    pair: Pair,
    floor: f64,
    value: f64,
    rate: f64,
    trend: Trend,
    peak: f64,
    peak_rate: f64,
    /// The trapezoidal rule's rate less the one that the values imply, and how often in a row that changed sign.
    wobble: f64,
    reversals: u8,
}

pub struct Verdict {
    /// Relative to the tolerance.
    pub error: f64,
    /// Whether a state's slope broke within the step, so that the trapezoidal rule would overshoot and ring.
    pub has_kink: bool,
}

pub struct Control {
    trends: Vec<Trend>,
    watches: Vec<Watch>,
    relative: f64,
}

impl Control {
    pub fn new(circuit: &Circuit, options: &Options) -> Self {
        let tolerances = &options.tolerances;
        let mut pairs: Vec<Pair> = circuit.states.iter().map(|state| state.pair).collect();
        pairs.sort_by_key(|pair| pair.ends());
        pairs.dedup();
        let watch = |pair: Pair| {
            let floor = if circuit.unknowns[pair.ends()[0]].is_node() { tolerances.voltage } else { tolerances.current.max(LEAST_CURRENT) };
            Watch { pair, floor, value: 0.0, rate: 0.0, trend: Trend::default(), peak: 0.0, peak_rate: 0.0, wobble: 0.0, reversals: 0 }
        };
        let trends = vec![Trend::default(); circuit.unknowns.len()];
        Self { trends, watches: pairs.into_iter().map(watch).collect(), relative: tolerances.relative * options.truncation }
    }

    /// Forgets the past, which says nothing beyond a corner.
    pub fn restart(&mut self, x: &[f64], rates: &[f64]) {
        self.trends.fill(Trend::default());
        for watch in &mut self.watches {
            (watch.value, watch.rate, watch.trend) = (watch.pair.across(x), watch.pair.across(rates), Trend::default());
            (watch.peak, watch.reversals) = (watch.peak.max(watch.value.abs()), 0);
        }
    }

    #[inline]
    pub fn predict(&self, step: &Step, past: &[History], x: &mut [f64]) {
        for ((value, past), trend) in x.iter_mut().zip(past).zip(&self.trends) {
            *value = past.value + trend.rise(step);
        }
    }

    #[inline]
    pub fn judge(&self, step: &Step, x: &[f64], rates: &[f64]) -> Verdict {
        let mut verdict = Verdict { error: 0.0, has_kink: false };
        for watch in &self.watches {
            let value = watch.pair.across(x);
            let (change, tolerance) = (value - watch.value, self.relative * larger(watch.peak, value.abs()) + watch.floor);
            let error = match (step.known, step.rule) {
                (0, _) => (0.5 * (change - step.length * watch.rate)).abs().min(change.abs()),
                (_, Rule::Euler) => step.error_share * (change - step.length * watch.trend.slope).abs(),
                _ => step.error_share * (change - watch.trend.rise(step)).abs(),
            };
            if error > verdict.error * tolerance {
                verdict.error = error / tolerance;
            }
            if step.rule == Rule::Trapezoidal {
                let (rate, trend) = (watch.pair.across(rates), watch.trend.after(change, step));
                let wobble = (rate - trend.slope - step.length * trend.bend).abs();
                verdict.has_kink |= wobble > 0.08 * larger(watch.peak_rate, rate.abs()) && wobble * step.length > 1e-3 * tolerance;
            }
        }
        verdict
    }

    /// Call this before the solver's own `accept`. Returns whether some state is ringing.
    #[inline]
    pub fn accept(&mut self, step: &Step, past: &[History], x: &[f64], rates: &[f64]) -> bool {
        for ((trend, past), value) in self.trends.iter_mut().zip(past).zip(x) {
            *trend = trend.after(value - past.value, step);
        }
        let mut is_ringing = false;
        for watch in &mut self.watches {
            let (value, rate) = (watch.pair.across(x), watch.pair.across(rates));
            (watch.trend, watch.value, watch.rate) = (watch.trend.after(value - watch.value, step), value, rate);
            watch.peak = larger(PEAK_MEMORY * watch.peak, value.abs());
            watch.peak_rate = larger(RATE_MEMORY * watch.peak_rate + f64::MIN_POSITIVE, rate.abs());
            let wobble = if step.rule == Rule::Trapezoidal { rate - watch.trend.slope - step.length * watch.trend.bend } else { 0.0 };
            let is_audible = wobble.abs() > 1e-3 * watch.peak_rate && wobble.abs() * step.length > 1e-9 * watch.peak + 1e-6 * watch.floor;
            watch.reversals = if is_audible && wobble * watch.wobble < 0.0 { watch.reversals.saturating_add(1) } else { 0 };
            watch.wobble = wobble;
            is_ringing |= watch.reversals >= 2;
        }
        is_ringing
    }
}

/// `f64::max` without its care for NaN, which costs time here.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
