//! What `material fit` finds: the law's coefficients at a few temperatures, and where they hold.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::loss_row::LossCondition;

/// The friction is given at every third stop.
pub const FRICTION_KNOTS: usize = 6;
/// Four relaxations, and drags in the first and the second power of dB/dt.
pub const RATE_TERMS: usize = 6;
/// A constant, and the five terms of a quadratic in the swing and the level.
pub const FEATURES: usize = 6;

/// No fitted coefficient comes near this. They are logarithms, so larger ones would overflow.
const LARGEST_COEFFICIENT: f64 = 60.0;
/// A frequency, a peak or a bias may lie outside the fitted range by this factor unremarked.
const RANGE_MARGIN: f64 = 1.25;
/// In kelvin, likewise.
const TEMPERATURE_MARGIN: f64 = 10.0;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct FittedLaw {
    pub source: LawSource,
    /// In Hz. It scales the law's times.
    pub frequency: f64,
    /// Above this share of the saturation, the rate terms no longer follow the level of B.
    pub highest_level: f64,
    pub range: FittedRange,
    /// On rows that were left out of the fit.
    pub errors: Option<FitErrors>,
    /// By rising temperature.
    pub nodes: Vec<LawNode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LawSource {
    Measurements,
    /// Sines by the maker's formula.
    DataSheet,
    /// The data sheet has no formula, so the law is that of the maker's nearest grade.
    SimilarGrade,
}

impl LawSource {
    pub fn description(self) -> &'static str {
        match self {
            Self::Measurements => "measurements",
            Self::DataSheet => "data sheet",
            Self::SimilarGrade => "similar grade",
        }
    }
}

/// That of the rows, in SI units and °C.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct FittedRange {
    pub rows: usize,
    pub frequency: [f64; 2],
    pub peak: [f64; 2],
    pub temperature: [f64; 2],
    /// The largest mean of H. Zero if the effect of a bias was not measured.
    pub bias: f64,
}

/// What lies outside the fitted range.
#[derive(Clone, Copy)]
pub enum Departure {
    Frequency,
    Peak,
    Bias,
    Temperature,
}

/// Relative errors of the loss.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct FitErrors {
    pub rows: usize,
    pub mean: f64,
    pub percentile_95: f64,
}

/// The coefficients at one temperature. Each is the logarithm of a pure number.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct LawNode {
    pub temperature: f64,
    /// The stops' stiffness, from the widest to the narrowest.
    pub friction: [f64; FRICTION_KNOTS],
    /// That of small signals.
    pub viscosity: f64,
    /// For each term, the factor of each feature.
    pub rates: [[f64; FEATURES]; RATE_TERMS],
}

impl LawNode {
    pub const COEFFICIENTS: usize = FRICTION_KNOTS + 1 + RATE_TERMS * FEATURES;
    /// Where the viscosity stands among [`Self::coefficients`].
    pub const VISCOSITY: usize = FRICTION_KNOTS;

    /// Where the factor of a rate term's feature stands among them.
    pub const fn place_of(term: usize, feature: usize) -> usize {
        Self::VISCOSITY + 1 + term * FEATURES + feature
    }

    pub fn coefficients(&self) -> Vec<f64> {
        [
            &self.friction,
            &[self.viscosity][..],
            self.rates.as_flattened(),
        ]
        .concat()
    }

    pub fn from_coefficients(temperature: f64, coefficient: impl Fn(usize) -> f64) -> Self {
        Self {
            temperature,
            friction: from_fn(&coefficient),
            viscosity: coefficient(Self::VISCOSITY),
            rates: from_fn(|term| from_fn(|feature| coefficient(Self::place_of(term, feature)))),
        }
    }
}

impl FittedLaw {
    /// The two nodes around a temperature, each with its share. Beyond the ends, the end has all.
    pub fn node_shares(&self, temperature: f64) -> [(usize, f64); 2] {
        let next = self
            .nodes
            .partition_point(|node| node.temperature < temperature);
        let below = next.saturating_sub(1);
        let above = next.min(self.nodes.len() - 1);
        if below == above {
            return [(below, 1.0), (above, 0.0)];
        }
        let [low, high] = [below, above].map(|node| self.nodes[node].temperature);
        let share = (temperature - low) / (high - low);
        [(below, 1.0 - share), (above, share)]
    }

    pub fn node_at(&self, temperature: f64) -> LawNode {
        let [(below, low_share), (above, high_share)] = self.node_shares(temperature);
        let low = self.nodes[below].coefficients();
        let high = self.nodes[above].coefficients();
        LawNode::from_coefficients(temperature, |k| low_share * low[k] + high_share * high[k])
    }

    /// Those of the rows, and those to which the data sheet extends them.
    pub fn temperatures(&self) -> [f64; 2] {
        let [coldest, hottest] = self.range.temperature;
        let of_nodes = self.nodes.iter().map(|node| node.temperature);
        [
            of_nodes.clone().fold(coldest, f64::min),
            of_nodes.fold(hottest, f64::max),
        ]
    }

    /// The ways in which a condition lies outside what it was fitted for. A bias below
    /// `slight_bias` counts as none.
    pub fn departures(
        &self,
        condition: &LossCondition,
        slight_bias: f64,
    ) -> impl Iterator<Item = Departure> + use<> {
        let [slowest, fastest] = self.range.frequency;
        let [coldest, hottest] = self.temperatures();
        let frequencies = slowest / RANGE_MARGIN..=fastest * RANGE_MARGIN;
        let temperatures = coldest - TEMPERATURE_MARGIN..=hottest + TEMPERATURE_MARGIN;
        let [smallest, largest] = self.range.peak;
        let peaks = smallest / RANGE_MARGIN..=largest * RANGE_MARGIN;
        let strongest_bias = slight_bias.max(RANGE_MARGIN * self.range.bias);
        let checks = [
            (
                Departure::Frequency,
                frequencies.contains(&condition.frequency),
            ),
            (Departure::Peak, peaks.contains(&condition.peak)),
            (Departure::Bias, condition.bias.abs() <= strongest_bias),
            (
                Departure::Temperature,
                temperatures.contains(&condition.temperature),
            ),
        ];
        checks
            .into_iter()
            .filter_map(|(departure, is_within)| (!is_within).then_some(departure))
    }

    /// Whether a law can be made of it.
    pub fn is_valid(&self) -> bool {
        let is_positive = |value: f64| value.is_finite() && value > 0.0;
        let is_span = |[low, high]: [f64; 2]| is_positive(low) && is_positive(high) && low <= high;
        let is_sane = |node: &LawNode| {
            let mut coefficients = node.coefficients().into_iter();
            node.temperature.is_finite() && coefficients.all(|c| c.abs() <= LARGEST_COEFFICIENT)
        };
        is_positive(self.frequency)
            && (0.0..=1.0).contains(&self.highest_level)
            && is_span(self.range.frequency)
            && is_span(self.range.peak)
            && !self.nodes.is_empty()
            && self.nodes.iter().all(is_sane)
            && self
                .nodes
                .is_sorted_by(|a, b| a.temperature < b.temperature)
    }
}
