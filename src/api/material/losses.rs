//! A material's loss for each row of a table.

use std::path::Path;

use super::named::NamedMaterial;
use crate::field::{
    FitErrors, LossCondition, LossTable, MagneticMaterial, MaterialSample, on_samples,
    relative_errors,
};
use crate::report::{Diagnostic, Result, SourceFile};

pub(crate) struct MaterialLosses {
    pub headings: Vec<String>,
    /// The cells of each row, and its loss in W/m³.
    pub rows: Vec<(Vec<String>, f64)>,
    /// If every row has a measured loss.
    pub errors: Option<FitErrors>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn material_losses(name: &str, rows: &Path) -> Result<MaterialLosses> {
    let material = NamedMaterial::find(name)?;
    let table = LossTable::read(&SourceFile::read(rows)?)?;
    let conditions = table.conditions()?;
    check_conditions(&material.data, &table, &conditions)?;

    let read = |sample: &MaterialSample, condition: &LossCondition| {
        (sample.loss(condition), sample.hysteresis.covers(condition))
    };
    let results = on_samples(&conditions, |at| material.sample(at), read)?;
    let (losses, is_covered): (Vec<f64>, Vec<bool>) = results.into_iter().unzip();

    let mut warnings = Vec::from_iter(table.unused_columns());
    if let Some(first) = is_covered.iter().position(|&is_covered| !is_covered) {
        let count = is_covered.iter().filter(|&&is_covered| !is_covered).count();
        let message = format!(
            "{} was not fitted for {count} of the {} rows, such as this one",
            material.data.name,
            conditions.len()
        );
        let warning = table.span_of(first).warning(message);
        warnings.push(warning.note("their loss is less sure; `material info` gives the range"));
    }
    let measured = table.rows().unwrap_or_default();
    let measured: Vec<f64> = measured.iter().map(|row| row.loss).collect();
    Ok(MaterialLosses {
        headings: table.headings.clone(),
        errors: relative_errors(&losses, &measured),
        rows: table.cells().zip(losses).collect(),
        warnings,
    })
}

/// Refuses a row that the material cannot have, as when its B is in millitesla.
pub fn check_conditions(
    material: &MagneticMaterial,
    table: &LossTable,
    conditions: &[LossCondition],
) -> Result<()> {
    for (row, condition) in conditions.iter().enumerate() {
        let span = table.span_of(row);
        let temperature = condition.temperature;
        material
            .check_temperature(temperature)
            .map_err(|error| error.at(span))?;
        let saturation = material.saturation_at(temperature);
        if condition.peak > saturation {
            let name = &material.name;
            let message = format!("this peak is above the saturation of {name}, {saturation:.3} T");
            return Err(span
                .error(message)
                .note("the peak is half of the swing of B"));
        }
    }
    Ok(())
}
