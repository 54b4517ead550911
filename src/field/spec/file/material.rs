//! Reads the `[materials]` tables, and the files that materials name.

use std::path::PathBuf;
use std::sync::Arc;

use super::bh_file::read_bh_file;
use super::conductivity::read_conductivity;
use super::material_file::{is_material_file, read_material_file};
use super::table::TomlTable;
use super::value::TomlValue;
use crate::field::spec::{DeviceSpec, MaterialSpec, Steinmetz};
use crate::report::{Result, SourceFile, fingerprint, locate};

const KEYS: [&str; 8] = [
    "mu_r",
    "bh",
    "conductivity",
    "metal",
    "temperature",
    "sheet_thickness",
    "stacking_factor",
    "steinmetz",
];

/// Each file of B-H points that is read joins `material_files`, with its fingerprint.
pub fn read_materials(
    root: &TomlTable,
    material_files: &mut Vec<(PathBuf, u64)>,
) -> Result<Vec<MaterialSpec>> {
    let mut materials = Vec::new();
    if let Some(table) = root.optional("materials", TomlTable::of)? {
        for value in table.values() {
            materials.push(read_material(&value, material_files)?);
        }
    }
    Ok(materials)
}

fn read_material(
    value: &TomlValue,
    material_files: &mut Vec<(PathBuf, u64)>,
) -> Result<MaterialSpec> {
    let table = TomlTable::of(value)?;
    table.allow_only(&KEYS)?;
    let mut material = MaterialSpec {
        name: value.key.into(),
        conductivity: read_conductivity(&table)?.unwrap_or_default(),
        temperature: table.optional("temperature", TomlValue::number)?,
        stacking_factor: table.optional("stacking_factor", TomlValue::number)?,
        sheet_thickness: table.optional("sheet_thickness", TomlValue::length)?,
        bh_points: table.optional("bh", |value| read_bh_points(value, material_files))?,
        relative_permeability: table.optional("mu_r", TomlValue::number)?,
        steinmetz: None,
        origin: table.origin(),
    };
    if let Some(coefficients) = table.optional("steinmetz", TomlTable::of)? {
        material.steinmetz = Some(read_steinmetz(&coefficients)?);
        material.origin = table.with_fallback(&coefficients).origin();
    }
    Ok(material)
}

/// From a list of pairs, or from the file that the value names.
fn read_bh_points(
    value: &TomlValue,
    material_files: &mut Vec<(PathBuf, u64)>,
) -> Result<Vec<[f64; 2]>> {
    let Some(name) = value.as_text() else {
        let pairs = value.list()?;
        return pairs.iter().map(|pair| pair.numbers("[H, B]")).collect();
    };
    read_bh_file(&read_beside(value, name, material_files)?)
}

/// Adds the table's `material` to the device's fitted ones, if it is the name of a file.
pub fn read_fitted_material(table: &TomlTable, device: &mut DeviceSpec) -> Result<()> {
    let Some(value) = table.get("material") else {
        return Ok(());
    };
    let name = value.text()?.trim();
    let is_own = device
        .materials
        .iter()
        .any(|own| own.name.eq_ignore_ascii_case(name));
    let is_known = device
        .fitted_materials
        .iter()
        .any(|(known, _)| known == name);
    if is_material_file(name) && !is_own && !is_known {
        let file = read_beside(&value, name, &mut device.material_files)?;
        device
            .fitted_materials
            .push((name.into(), read_material_file(&file)?));
    }
    Ok(())
}

/// Reads the file that a value names, and adds it to `files` with its fingerprint.
fn read_beside(
    value: &TomlValue,
    name: &str,
    files: &mut Vec<(PathBuf, u64)>,
) -> Result<Arc<SourceFile>> {
    let path = locate(&value.span.file, name);
    let file = SourceFile::read(&path).map_err(|error| error.at(&value.span))?;
    files.push((path, fingerprint([file.text.as_bytes()].into_iter())));
    Ok(file)
}

fn read_steinmetz(table: &TomlTable) -> Result<Steinmetz> {
    table.allow_only(&["k", "alpha", "beta"])?;
    Ok(Steinmetz {
        factor: table.require("k", "1.5")?.number()?,
        alpha: table.require("alpha", "1.4")?.number()?,
        beta: table.require("beta", "2.5")?.number()?,
    })
}
