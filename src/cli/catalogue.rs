//! `cores` and `materials`: the catalogue, as a table or as JSON.

use serde_json::{Map, Value, json};

use super::arguments::{CoresArguments, MaterialsArguments};
use super::console::Console;
use crate::api::{CoreFilter, ListedCore, ListedMaterial, Result, list_cores, list_materials};

/// In metres. Data sheets give cores in millimetres, and so do these commands.
const MILLIMETRE: f64 = 1e-3;
const SIGNIFICANT_DIGITS: i32 = 4;

const CORE_HEADINGS: [&str; 7] = [
    "shape",
    "Ae mm²",
    "le mm",
    "Ve mm³",
    "window mm",
    "window mm²",
    "also called",
];
const MATERIAL_HEADINGS: [&str; 8] = [
    "material",
    "kind",
    "maker",
    "initial µr",
    "saturation",
    "resistivity",
    "Curie point",
    "law from",
];

pub fn cores(arguments: &CoresArguments, console: &Console) -> Result<()> {
    let in_metres = |size: Option<f64>, power| size.map(|size| size * MILLIMETRE.powi(power));
    let cores = list_cores(&CoreFilter {
        pattern: arguments.pattern.join(" "),
        min_area: in_metres(arguments.min_area, 2),
        min_window_area: in_metres(arguments.min_window, 2),
        max_volume: in_metres(arguments.max_volume, 3),
    })?;
    if arguments.json {
        let entries: Value = cores.iter().map(core_json).collect();
        return console.print(&format!("{entries:#}\n"));
    }
    console.print(&table(&CORE_HEADINGS, cores.iter().map(core_row)))?;
    match cores.as_slice() {
        [] => console.remark("No shape has these sizes."),
        [only] => console.print(&dimensions_line(only))?,
        _ => {}
    }
    Ok(())
}

pub fn materials(arguments: &MaterialsArguments, console: &Console) -> Result<()> {
    let temperature = arguments.temperature;
    let materials = list_materials(&arguments.pattern.join(" "), temperature)?;
    if arguments.json {
        let entry = |material| material_json(material, temperature);
        let entries: Value = materials.iter().map(entry).collect();
        return console.print(&format!("{entries:#}\n"));
    }
    let table = table(&MATERIAL_HEADINGS, materials.iter().map(material_row));
    console.print(&format!("At {temperature} °C\n{table}"))
}

fn core_json(core: &ListedCore) -> Value {
    let by_letter = |sizes: &[(&str, f64)]| -> Map<String, Value> {
        let entries = sizes.iter();
        entries
            .map(|&(letter, size)| (letter.into(), size.into()))
            .collect()
    };
    json!({
        "name": core.name,
        "aliases": core.aliases,
        "family": core.family,
        "effective_area_m2": core.effective_area,
        "effective_length_m": core.effective_length,
        "effective_volume_m3": core.effective_volume,
        "window_width_m": core.window_width,
        "window_height_m": core.window_height,
        "window_area_m2": core.window_area,
        "dimensions_m": by_letter(&core.lengths),
        "angles_deg": by_letter(&core.angles),
    })
}

fn core_row(core: &ListedCore) -> Vec<String> {
    let width = in_millimetres(core.window_width, 1);
    let window = if core.family == "T" {
        format!("ø {width}")
    } else {
        format!("{width} × {}", in_millimetres(core.window_height, 1))
    };
    vec![
        core.name.clone(),
        in_millimetres(core.effective_area, 2),
        in_millimetres(core.effective_length, 1),
        in_millimetres(core.effective_volume, 3),
        window,
        in_millimetres(core.window_area, 2),
        core.aliases.join(", "),
    ]
}

/// As a device file in millimetres would have it.
fn dimensions_line(core: &ListedCore) -> String {
    let mut entries = Vec::new();
    for &(letter, length) in &core.lengths {
        entries.push(format!("{letter} = {}", in_millimetres(length, 1)));
    }
    for (letter, degrees) in &core.angles {
        entries.push(format!("{letter} = {degrees}"));
    }
    format!("\ndimensions = {{ {} }}\n", entries.join(", "))
}

fn material_json(material: &ListedMaterial, temperature: f64) -> Value {
    let steinmetz = material.loss.as_ref().map(|loss| {
        json!({ "k": loss.factor, "alpha": loss.alpha, "beta": loss.beta, "band_hz": loss.band })
    });
    json!({
        "name": material.name,
        "kind": material.kind,
        "maker": material.maker,
        "temperature_c": temperature,
        "mu_r": material.permeability,
        "saturation_t": material.saturation,
        "resistivity_ohm_m": material.resistivity,
        "curie_temperature_c": material.curie_temperature,
        "steinmetz": steinmetz,
        "law_source": material.law_source,
    })
}

fn material_row(material: &ListedMaterial) -> Vec<String> {
    vec![
        material.name.into(),
        material.kind.into(),
        material.maker.into(),
        format!("{:.0}", material.permeability),
        format!("{:.3} T", material.saturation),
        format!("{:.1} Ω·m", material.resistivity),
        format!("{} °C", material.curie_temperature),
        material.law_source.into(),
    ]
}

/// A size in metres to this `power`, as a plain decimal in millimetres to that power.
pub fn in_millimetres(size: f64, power: i32) -> String {
    let value = size / MILLIMETRE.powi(power);
    let whole_digits = value.abs().log10().floor().max(0.0) as i32 + 1;
    let decimals = (SIGNIFICANT_DIGITS - whole_digits).max(0) as usize;
    format!("{value:.decimals$}")
}

/// The first and the last column hold names, and stand at the left. The others stand at the right.
fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut lines = vec![headings.iter().map(|&heading| heading.into()).collect()];
    lines.extend(rows);
    let width_of = |column: usize| {
        let lengths = lines
            .iter()
            .map(|line: &Vec<String>| line[column].chars().count());
        lengths.max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..headings.len()).map(width_of).collect();

    let mut text = String::new();
    for line in &lines {
        let mut cells = Vec::new();
        for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
            cells.push(if column == 0 || column + 1 == widths.len() {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            });
        }
        text += cells.join("  ").trim_end();
        text.push('\n');
    }
    text
}
