//! Finds a material by its name or its file, and makes samples of it.

use std::path::{Path, PathBuf};

use crate::api::catalogue::no_such_material;
use crate::field::{MagneticMaterial, MaterialSample, is_material_file, read_material_file};
use crate::report::{Result, SourceFile};

pub struct NamedMaterial {
    pub data: MagneticMaterial,
    /// `None` for one of the catalogue.
    pub file: Option<PathBuf>,
}

impl NamedMaterial {
    pub fn find(name: &str) -> Result<Self> {
        if let Some(listed) = MagneticMaterial::find(name) {
            return Ok(Self {
                data: listed.clone(),
                file: None,
            });
        }
        let path = Path::new(name);
        if !is_material_file(name) && !path.is_file() {
            return Err(
                no_such_material(name).note("`foilspice materials` lists those that are built in")
            );
        }
        Ok(Self {
            data: read_material_file(&SourceFile::read(path)?)?,
            file: Some(path.into()),
        })
    }

    pub fn sample(&self, temperature: f64) -> Result<MaterialSample> {
        MaterialSample::new(&self.data, self.data.hysteresis(temperature)?)
    }
}
