//! Reads and writes the file of one material, as `material fit` makes it.

use std::sync::Arc;

use serde::Deserialize;

use crate::field::spec::magnetic::{FILE_FORMAT, MagneticMaterial};
use crate::report::{Diagnostic, Result, SourceFile, Span};

const HEADING: &str = "\
# A core material, made by `foilspice material fit`. In SI units and °C.
# The pairs are [temperature, value].
";
const REMEDY: &str = "make the file anew with `foilspice material fit`";

/// The one key that every version has.
#[derive(Deserialize)]
struct FileVersion {
    format: Option<u32>,
}

/// Whether this stands for a file, and not for a material of the catalogue.
pub fn is_material_file(name: &str) -> bool {
    name.to_lowercase().ends_with(".toml")
}

pub fn read_material_file(file: &Arc<SourceFile>) -> Result<MagneticMaterial> {
    let start = Span::new(file, 0..0);
    let unreadable = |error: toml::de::Error| {
        let span = Span::new(file, error.span().unwrap_or(0..0));
        let message = format!("this is no valid material file: {}", error.message());
        span.error(message).note(REMEDY)
    };
    let version: FileVersion = toml::from_str(&file.text).map_err(unreadable)?;
    match version.format {
        Some(FILE_FORMAT) => {}
        Some(other) => {
            let error = start.error(format!("this material file has the unknown format {other}"));
            return Err(error.note("use the foilspice that wrote it, or a later one"));
        }
        None => {
            let error = start.error("this is not a material file");
            return Err(error.note("`foilspice material fit` writes one"));
        }
    }
    let material: MagneticMaterial = toml::from_str(&file.text).map_err(unreadable)?;
    let lacks_law = material.law.is_none().then_some("this file has no [law]");
    match material.fault().or(lacks_law) {
        Some(fault) => Err(start.error(fault).note(REMEDY)),
        None => Ok(material),
    }
}

pub fn material_file_text(material: &MagneticMaterial) -> Result<String> {
    let mut versioned = material.clone();
    versioned.format = Some(FILE_FORMAT);
    match toml::to_string(&versioned) {
        Ok(text) => Ok(format!("{HEADING}{text}")),
        Err(error) => Err(Diagnostic::error(format!(
            "cannot write the material: {error}"
        ))),
    }
}
