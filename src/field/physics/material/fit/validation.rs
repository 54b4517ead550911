//! Fits a law, and measures its error on rows that it was not fitted to.

use std::sync::Arc;

use super::rounds::{fit_law, quantile};
use super::sheet_rows::formula_rows;
use crate::field::physics::material::sample::{MaterialSample, on_samples};
use crate::field::spec::magnetic::{
    FitErrors, FittedLaw, LawSource, LossCondition, LossRow, MagneticMaterial,
};
use crate::report::{Diagnostic, Result, Severity};

/// The rows are dealt into this many folds, and each is left out in turn.
const FOLDS: usize = 4;
/// With this many frequencies, whole ones are left out. That is the harder test.
const FEWEST_FREQUENCIES: usize = 5;
/// Frequencies within this ratio of each other are one.
const SAME_FREQUENCY: f64 = 1.02;

/// The material's law, from measured rows or else from its data sheet's formula.
pub fn fit(material: &MagneticMaterial, measured: Option<&[LossRow]>) -> Result<FittedLaw> {
    let (rows, source) = match measured {
        Some(rows) => (rows.to_vec(), LawSource::Measurements),
        None => (formula_rows(material), LawSource::DataSheet),
    };
    if rows.is_empty() {
        let message = format!(
            "the data sheet of {} has no formula for the loss",
            material.name
        );
        return Err(Diagnostic::error(message).note("give a table of losses"));
    }
    let mut law = fit_law(material, &rows, source)?;
    if !law.is_valid() {
        let error = Diagnostic::new(Severity::GaveUp, "no law fits these rows");
        return Err(error.note("check their units: hertz, tesla, and watts per cubic metre"));
    }
    law.errors = left_out_errors(material, &rows, source)?;
    Ok(law)
}

/// `None` if there is only one row.
fn left_out_errors(
    material: &MagneticMaterial,
    rows: &[LossRow],
    source: LawSource,
) -> Result<Option<FitErrors>> {
    let folds = folds(rows);
    let mut found = Vec::new();
    let mut wanted = Vec::new();
    for fold in 0..FOLDS {
        let rows_where = |is_left_out: bool| -> Vec<LossRow> {
            let chosen = rows
                .iter()
                .zip(&folds)
                .filter(|&(_, &own)| (own == fold) == is_left_out);
            chosen.map(|(row, _)| *row).collect()
        };
        let kept = rows_where(false);
        let left_out = rows_where(true);
        if kept.is_empty() || left_out.is_empty() {
            continue;
        }
        let law = Arc::new(fit_law(material, &kept, source)?);
        let conditions: Vec<LossCondition> = left_out.iter().map(|row| row.condition).collect();
        let sample_at = |at: f64| MaterialSample::new(material, material.with_law(&law, at));
        found.extend(on_samples(&conditions, sample_at, MaterialSample::loss)?);
        wanted.extend(left_out.iter().map(|row| row.loss));
    }
    Ok(relative_errors(&found, &wanted))
}

/// The fold of each row.
fn folds(rows: &[LossRow]) -> Vec<usize> {
    let mut frequencies: Vec<f64> = rows.iter().map(|row| row.condition.frequency).collect();
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup_by(|next, kept| *next < SAME_FREQUENCY * *kept);
    let fold = |(number, row): (usize, &LossRow)| {
        if frequencies.len() < FEWEST_FREQUENCIES {
            return number % FOLDS;
        }
        frequencies.partition_point(|&listed| listed <= row.condition.frequency) % FOLDS
    };
    rows.iter().enumerate().map(fold).collect()
}

/// `None` if there are no losses.
pub fn relative_errors(found: &[f64], wanted: &[f64]) -> Option<FitErrors> {
    let pairs = found.iter().zip(wanted);
    let errors: Vec<f64> = pairs
        .map(|(found, wanted)| (found / wanted - 1.0).abs())
        .collect();
    let to_four_places = |share: f64| (share * 1e4).round() / 1e4;
    (!errors.is_empty()).then(|| FitErrors {
        rows: errors.len(),
        mean: to_four_places(errors.iter().sum::<f64>() / errors.len() as f64),
        percentile_95: to_four_places(quantile(errors, 0.95)),
    })
}
