//! Rows that come from a data sheet's formula: in place of measurements, or at the temperatures
//! that those leave out.

use crate::field::spec::magnetic::{LossCondition, LossRow, MagneticMaterial};

/// In °C. Makers draw their curves over about this range.
const TEMPERATURES: [f64; 6] = [0.0, 25.0, 50.0, 75.0, 100.0, 120.0];
/// In kelvin. A temperature this near to the measured ones needs no rows of its own.
const NEAR: f64 = 12.0;
/// So many measured rows are carried to each further temperature.
const CARRIED_ROWS: usize = 600;
/// No row is made or carried above this share of the saturation.
const HIGHEST_PEAK: f64 = 0.7;

/// In Hz.
const FERRITE_FREQUENCIES: [f64; 11] = [25e3, 36e3, 50e3, 70e3, 1e5, 14e4, 2e5, 3e5, 5e5, 7e5, 1e6];
const POWDER_FREQUENCIES: [f64; 9] = [1e4, 16e3, 25e3, 4e4, 63e3, 1e5, 16e4, 25e4, 4e5];
/// The rows end here, unless the material is made for higher frequencies.
const USUAL_TOP: f64 = 5e5;
/// In tesla.
const PEAKS: [f64; 11] = [
    0.01, 0.014, 0.02, 0.03, 0.04, 0.056, 0.08, 0.11, 0.15, 0.2, 0.3,
];
/// In W/m³. Data sheets draw their curves between about these losses.
const LOSSES: [f64; 2] = [5e3, 3e6];

/// Sines by the maker's formula. There are none if it gives no formula.
pub fn formula_rows(material: &MagneticMaterial) -> Vec<LossRow> {
    let (frequencies, temperatures): (&[f64], &[f64]) = if material.is_powder() {
        (&POWDER_FREQUENCIES, &[MagneticMaterial::ROOM_TEMPERATURE])
    } else {
        (&FERRITE_FREQUENCIES, &TEMPERATURES)
    };
    let [_, usual_top] = material.steinmetz_band().unwrap_or_default();
    let highest = usual_top.max(USUAL_TOP);
    let mut rows = Vec::new();
    for &temperature in temperatures {
        for &frequency in frequencies
            .iter()
            .filter(|&&frequency| frequency <= highest)
        {
            for peak in PEAKS {
                let condition = LossCondition::sine(frequency, peak, temperature);
                let loss = material.sheet_loss(frequency, peak, temperature);
                let drawn = loss.filter(|loss| (LOSSES[0]..=LOSSES[1]).contains(loss));
                rows.extend(drawn.map(|loss| LossRow { condition, loss }));
            }
        }
    }
    rows.retain(|row| is_unsaturated(material, &row.condition));
    rows
}

/// Measured rows, carried beyond their temperatures by the ratio that the maker's formula gives.
pub fn carried_rows(material: &MagneticMaterial, measured: &[LossRow]) -> Vec<LossRow> {
    let temperatures = measured.iter().map(|row| row.condition.temperature);
    let coldest = temperatures.clone().fold(f64::INFINITY, f64::min);
    let hottest = temperatures.fold(f64::NEG_INFINITY, f64::max);
    let mut rows = Vec::new();
    for temperature in TEMPERATURES {
        let edge = temperature.clamp(coldest, hottest);
        if material.is_powder() || (temperature - edge).abs() < NEAR {
            continue;
        }
        let is_at_edge = |row: &&LossRow| (row.condition.temperature - edge).abs() < NEAR;
        let at_edge: Vec<&LossRow> = measured.iter().filter(is_at_edge).collect();
        let some = at_edge.iter().step_by(at_edge.len().div_ceil(CARRIED_ROWS));
        rows.extend(some.filter_map(|row| carried(material, row, temperature)));
    }
    rows
}

fn carried(material: &MagneticMaterial, row: &LossRow, temperature: f64) -> Option<LossRow> {
    let LossCondition {
        frequency, peak, ..
    } = row.condition;
    let there = material.sheet_loss(frequency, peak, temperature)?;
    let here = material.sheet_loss(frequency, peak, row.condition.temperature)?;
    // The same share of the bias that would saturate the core.
    let saturating_field = |at: f64| material.saturation_at(at) / material.permeability_at(at);
    let field_ratio = saturating_field(temperature) / saturating_field(row.condition.temperature);
    let condition = LossCondition {
        temperature,
        bias: field_ratio * row.condition.bias,
        ..row.condition
    };
    let is_known = there > 0.0 && here > 0.0 && is_unsaturated(material, &condition);
    is_known.then_some(LossRow {
        condition,
        loss: row.loss * there / here,
    })
}

fn is_unsaturated(material: &MagneticMaterial, condition: &LossCondition) -> bool {
    let temperature = condition.temperature;
    material.check_temperature(temperature).is_ok()
        && condition.peak <= HIGHEST_PEAK * material.saturation_at(temperature)
}
