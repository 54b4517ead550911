//! Fits a law to one set of rows, in rounds that each run the rows in time once.

use std::sync::Arc;

use super::descent::{SumOfSquares, descend};
use super::prior::{Prior, usual_node};
use super::row_model::RowModel;
use super::sheet_rows::carried_rows;
use crate::expr::round_to_two_digits;
use crate::field::physics::material::sample::{MaterialSample, on_samples};
use crate::field::spec::magnetic::{
    FRICTION_KNOTS, FittedLaw, FittedRange, LawNode, LawSource, LossCondition, LossRow,
    MagneticMaterial,
};
use crate::report::Result;

/// For each round, how firmly it holds the friction near that with which the rows were run. The
/// friction moves the level of B under a bias, which a row's model does not foresee. So it comes to
/// rest first.
const FRICTION_HOLDS: [f64; 8] = [3.0, 1.0, 1.0, 3.0, 10.0, 100.0, 1e4, 1e6];
/// Likewise for the other coefficients, in every round.
const RATE_HOLD: f64 = 0.5;
/// A round runs at most this many rows, spread evenly. More would not change the law.
const MOST_ROWS: usize = 12_000;

/// The error that is expected of a row's logarithm.
const ROW_SPREAD: f64 = 0.06;
/// The errors of many rows are not independent, so those of a node count as at most this many.
const INDEPENDENT_ROWS: f64 = 500.0;
/// Beyond this error a row pulls no harder, so a slip in one does not bend the law (Huber).
const OUTLIER: f64 = 0.15;

/// In kelvin. Temperatures that are closer share a node.
const NODE_SPACING: f64 = 12.0;
/// The effect of a bias counts as measured if this share of the rows has one.
const BIASED_SHARE: f64 = 0.05;
/// The rate terms follow the level up to that of this share of the rows, within these bounds.
const LEVEL_QUANTILE: f64 = 0.99;
const HIGHEST_LEVELS: [f64; 2] = [0.65, 1.0];
/// The coefficients are rounded to one part in this many.
const ROUNDING: f64 = 1e3;

pub fn fit_law(
    material: &MagneticMaterial,
    given: &[LossRow],
    source: LawSource,
) -> Result<FittedLaw> {
    let mut rows = spread_evenly(given);
    if source == LawSource::Measurements {
        rows.extend(carried_rows(material, &rows));
    }
    let mut law = FittedLaw {
        source,
        frequency: usual_frequency(given),
        highest_level: HIGHEST_LEVELS[0],
        range: range_of(material, given),
        errors: None,
        nodes: Vec::new(),
    };
    let temperatures = node_temperatures(&rows);
    let usual_nodes = |shift: f64| {
        let nodes = temperatures
            .iter()
            .map(|&at| usual_node(material, at, shift));
        nodes.collect()
    };

    law.nodes = usual_nodes(0.0);
    let misses = misses(&law, &rows, &run_rows(material, &law, &rows)?);
    let shift = -quantile(misses, 0.5);
    law.nodes = usual_nodes(shift);

    let prior = Prior::new(material, &law, shift);
    for hold in FRICTION_HOLDS {
        let models = run_rows(material, &law, &rows)?;
        law.nodes = improved_nodes(&law, &rows, &models, &prior, hold);
        if law.range.bias > 0.0 && hold == FRICTION_HOLDS[1] {
            let levels = models.iter().map(|model| model.level).collect();
            let level = quantile(levels, LEVEL_QUANTILE);
            law.highest_level = rounded(level.clamp(HIGHEST_LEVELS[0], HIGHEST_LEVELS[1]));
        }
    }
    for node in &mut law.nodes {
        let coefficients = node.coefficients();
        *node = LawNode::from_coefficients(node.temperature, |k| rounded(coefficients[k]));
    }
    Ok(law)
}

fn run_rows(
    material: &MagneticMaterial,
    law: &FittedLaw,
    rows: &[LossRow],
) -> Result<Vec<RowModel>> {
    let law = Arc::new(law.clone());
    let conditions: Vec<LossCondition> = rows.iter().map(|row| row.condition).collect();
    let sample_at =
        |temperature| MaterialSample::new(material, material.with_law(&law, temperature));
    on_samples(&conditions, sample_at, RowModel::new)
}

/// The logarithm of the law's loss over each row's.
fn misses(law: &FittedLaw, rows: &[LossRow], models: &[RowModel]) -> Vec<f64> {
    let miss = |(row, model): (&LossRow, &RowModel)| {
        let (log_loss, _) = model.log_loss(&law.node_at(row.condition.temperature));
        log_loss - row.loss.ln()
    };
    rows.iter().zip(models).map(miss).collect()
}

fn improved_nodes(
    law: &FittedLaw,
    rows: &[LossRow],
    models: &[RowModel],
    prior: &Prior,
    friction_hold: f64,
) -> Vec<LawNode> {
    let nodes_of = |point: &[f64]| -> Vec<LawNode> {
        let each = law.nodes.iter().zip(point.chunks(LawNode::COEFFICIENTS));
        each.map(|(node, own)| LawNode::from_coefficients(node.temperature, |k| own[k]))
            .collect()
    };
    let weights = row_weights(law, rows, &misses(law, rows, models));
    let sum_at = |point: &[f64]| {
        let trial = FittedLaw {
            nodes: nodes_of(point),
            ..law.clone()
        };
        let mut sum = SumOfSquares::new(point.len());
        for ((row, model), &weight) in rows.iter().zip(models).zip(&weights) {
            add_row(&mut sum, &trial, row, model, weight);
        }
        prior.add_to(&mut sum, &trial.nodes);
        sum
    };
    let start: Vec<f64> = law.nodes.iter().flat_map(LawNode::coefficients).collect();
    let hold = |place: usize| {
        let is_friction = place % LawNode::COEFFICIENTS < FRICTION_KNOTS;
        if is_friction {
            friction_hold
        } else {
            RATE_HOLD
        }
    };
    nodes_of(&descend(&start, hold, sum_at))
}

fn add_row(sum: &mut SumOfSquares, law: &FittedLaw, row: &LossRow, model: &RowModel, weight: f64) {
    let temperature = row.condition.temperature;
    let (log_loss, node_slopes) = model.log_loss(&law.node_at(temperature));
    let mut slopes = Vec::with_capacity(2 * LawNode::COEFFICIENTS);
    for (node, share) in law.node_shares(temperature) {
        if share > 0.0 {
            let places = node * LawNode::COEFFICIENTS..;
            slopes.extend(places.zip(node_slopes.map(|slope| share * slope)));
        }
    }
    sum.add(weight, log_loss - row.loss.ln(), &slopes);
}

fn row_weights(law: &FittedLaw, rows: &[LossRow], misses: &[f64]) -> Vec<f64> {
    let mut counts = vec![0.0; law.nodes.len()];
    for row in rows {
        for (node, share) in law.node_shares(row.condition.temperature) {
            counts[node] += share;
        }
    }
    let weight = |(row, miss): (&LossRow, &f64)| {
        let shares = law.node_shares(row.condition.temperature);
        let neighbours: f64 = shares
            .iter()
            .map(|&(node, share)| share * counts[node])
            .sum();
        let independence = (INDEPENDENT_ROWS / neighbours).min(1.0);
        independence * (OUTLIER / miss.abs()).min(1.0) / ROW_SPREAD.powi(2)
    };
    rows.iter().zip(misses).map(weight).collect()
}

/// Multiples of the golden ratio have no period, whatever order the rows are in.
fn spread_evenly(rows: &[LossRow]) -> Vec<LossRow> {
    let share = MOST_ROWS as f64 / rows.len() as f64;
    let golden = 0.5 * (5f64.sqrt() - 1.0);
    let is_taken = |(number, _): &(usize, &LossRow)| (*number as f64 * golden).fract() < share;
    let taken = rows.iter().enumerate().filter(is_taken);
    taken.map(|(_, row)| *row).collect()
}

/// The mean of each group of the rows' temperatures.
fn node_temperatures(rows: &[LossRow]) -> Vec<f64> {
    let mut all: Vec<f64> = rows.iter().map(|row| row.condition.temperature).collect();
    all.sort_by(f64::total_cmp);
    let mut nodes = Vec::new();
    let mut rest = all.as_slice();
    while let Some(&coldest) = rest.first() {
        let (group, warmer) =
            rest.split_at(rest.partition_point(|&at| at < coldest + NODE_SPACING));
        nodes.push(rounded(group.iter().sum::<f64>() / group.len() as f64));
        rest = warmer;
    }
    nodes.dedup();
    nodes
}

/// The rows' geometric mean, to two digits.
fn usual_frequency(rows: &[LossRow]) -> f64 {
    let logarithms = rows.iter().map(|row| row.condition.frequency.ln());
    let mean = (logarithms.sum::<f64>() / rows.len() as f64).exp();
    round_to_two_digits(mean)
}

fn range_of(material: &MagneticMaterial, rows: &[LossRow]) -> FittedRange {
    let span = |of: fn(&LossCondition) -> f64| {
        let values = rows.iter().map(|row| of(&row.condition));
        [
            values.clone().fold(f64::INFINITY, f64::min),
            values.fold(f64::NEG_INFINITY, f64::max),
        ]
    };
    let has_bias = |row: &&LossRow| {
        row.condition.bias.abs() > material.slight_bias_at(row.condition.temperature)
    };
    let biased = rows.iter().filter(has_bias).count();
    let [_, strongest_bias] = span(|condition| condition.bias.abs());
    let is_bias_measured = biased as f64 >= BIASED_SHARE * rows.len() as f64;
    FittedRange {
        rows: rows.len(),
        frequency: span(|condition| condition.frequency),
        peak: span(|condition| condition.peak),
        temperature: span(|condition| condition.temperature),
        bias: if is_bias_measured {
            strongest_bias
        } else {
            0.0
        },
    }
}

/// The value that this share of them lies below. There must be at least one.
pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let place = (share * values.len() as f64) as usize;
    values[place.min(values.len() - 1)]
}

fn rounded(value: f64) -> f64 {
    (value * ROUNDING).round() / ROUNDING
}
