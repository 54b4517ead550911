//! Fits a material to a table of losses, and writes its file.

use std::path::{Path, PathBuf};

use super::losses::check_conditions;
use super::named::NamedMaterial;
use super::sheet::MaterialSheet;
use crate::field::{LossTable, MagneticMaterial, fit, is_material_file, material_file_text};
use crate::output::{PendingFile, check_not_input, commit_all};
use crate::report::{Diagnostic, Result, SourceFile};

pub(crate) struct FitRequest {
    /// Without it, the data sheet's formula gives the rows.
    pub rows: Option<PathBuf>,
    pub basis: FitBasis,
    pub output: PathBuf,
}

/// Where the figures come from that losses do not show.
pub(crate) enum FitBasis {
    /// They hold at every temperature.
    Figures { permeability: f64, saturation: f64 },
    /// A material, by its name or its file.
    DataSheet(String),
}

/// Returns the new material's sheet, and any warnings.
pub(crate) fn fit_material(request: &FitRequest) -> Result<(MaterialSheet, Vec<Diagnostic>)> {
    let output = &request.output;
    if !is_material_file(&output.to_string_lossy()) {
        let error = Diagnostic::error(format!("{} does not end in .toml", output.display()));
        return Err(error.note("a device tells a material's file from its name by that"));
    }
    let NamedMaterial {
        data: mut material,
        file,
    } = request.basis.material(output)?;
    let inputs: Vec<PathBuf> = request.rows.iter().chain(&file).cloned().collect();
    check_not_input(output, &inputs)?;
    drop(PendingFile::create(output)?);

    let mut warnings = Vec::new();
    let mut measured = None;
    if let Some(path) = &request.rows {
        let table = LossTable::read(&SourceFile::read(path)?)?;
        measured = Some(table.rows()?);
        check_conditions(&material, &table, &table.conditions()?)?;
        warnings.extend(table.unused_columns());
    }
    material.law = Some(fit(&material, measured.as_deref())?);

    let text = material_file_text(&material)?;
    let sheet = MaterialSheet::of(material, MagneticMaterial::ROOM_TEMPERATURE)?;
    commit_all(
        vec![PendingFile::with_contents(output, text.as_bytes())?],
        &inputs,
    )?;
    Ok((sheet, warnings))
}

impl FitBasis {
    /// It is named after the file that it will be written to.
    fn material(&self, output: &Path) -> Result<NamedMaterial> {
        let name = output.file_stem().unwrap_or_default().to_string_lossy();
        let mut material = match self {
            Self::DataSheet(sheet) => NamedMaterial::find(sheet)?,
            &Self::Figures {
                permeability,
                saturation,
            } => NamedMaterial {
                data: MagneticMaterial::new(&name, permeability, saturation),
                file: None,
            },
        };
        material.data.name = name.into();
        match material.data.fault() {
            Some(fault) => Err(Diagnostic::error(fault).note("check --mu-r and --saturation")),
            None => Ok(material),
        }
    }
}
