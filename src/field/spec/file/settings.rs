//! Reads `[model]`, and the overrides of its keys.
//!
//! Ranges are checked at once, because only here is it known which line or override set a value.

use super::overrides::Override;
use super::table::TomlTable;
use super::value::TomlValue;
use crate::field::spec::rule::POSITIVE;
use crate::field::spec::settings::{
    CLASSICAL_QUADRATURE, Conductance, FieldChoice, MAX_FREQUENCY, MESH_REFINEMENT, ORDER,
    Settings, VOLTAGE_FUNCTIONS, WINDING_CELLS,
};
use crate::report::{Diagnostic, Result, suggest};

pub const SETTING_KEYS: [&str; 13] = [
    "field",
    "conductance",
    "classical_quadrature",
    "voltage_functions",
    "in_foil",
    "foils",
    "reduction",
    "max_frequency",
    "order",
    "mesh_size",
    "mesh_refinement",
    "winding_cells",
    "prior_current",
];
const CONDUCTANCES: [(&str, Conductance); 2] = [
    ("stabilized", Conductance::Stabilized),
    ("classical", Conductance::Classical),
];
const FIELDS: [(&str, FieldChoice); 2] = [("fast", FieldChoice::Fast), ("3d", FieldChoice::ThreeD)];
const RESOLVES_FOILS: [(&str, bool); 2] = [("homogenized", false), ("resolved", true)];
const IS_REDUCED: [(&str, bool); 2] = [("auto", true), ("none", false)];

pub fn read_settings(root: &TomlTable, overrides: &[Override]) -> Result<Settings> {
    let mut settings = Settings::default();
    if let Some(table) = root.optional("model", TomlTable::of)? {
        table.allow_only(&SETTING_KEYS)?;
        for value in table.values() {
            apply(&value, &mut settings)?;
        }
    }
    for given in overrides {
        if !root.scope.parameters.contains_key(&given.key) {
            apply(&TomlValue::of_override(given, root.scope), &mut settings)?;
        }
    }
    Ok(settings)
}

fn apply(value: &TomlValue, settings: &mut Settings) -> Result<()> {
    match value.key {
        "field" => settings.field = value.choice(&FIELDS)?,
        "conductance" => settings.conductance = value.choice(&CONDUCTANCES)?,
        "classical_quadrature" => {
            settings.classical_quadrature = Some(value.whole(CLASSICAL_QUADRATURE)?);
        }
        "voltage_functions" => settings.voltage_functions = value.whole(VOLTAGE_FUNCTIONS)?,
        "in_foil" => settings.in_foil = value.flag()?,
        "foils" => settings.resolves_foils = value.choice(&RESOLVES_FOILS)?,
        "reduction" => settings.is_reduced = value.choice(&IS_REDUCED)?,
        "max_frequency" => settings.max_frequency = value.number_within(MAX_FREQUENCY)?,
        "order" => settings.order = value.whole(ORDER)?,
        "mesh_size" => settings.mesh_size = Some(value.number_within(POSITIVE)? * value.scope.unit),
        "mesh_refinement" => settings.mesh_refinement = value.number_within(MESH_REFINEMENT)?,
        "winding_cells" => settings.winding_cells = value.whole(WINDING_CELLS)?,
        "prior_current" => settings.prior_current = value.number()?,
        _ => return Err(unknown_override(value)),
    }
    Ok(())
}

fn unknown_override(value: &TomlValue) -> Diagnostic {
    let key = value.key;
    let parameters = value.scope.parameters.keys().map(String::as_str);
    let error = value.span.error(format!("unknown device setting `{key}`"));
    error.note(suggest(key, parameters.chain(SETTING_KEYS)))
}
