//! What a material is, and how far its law can be trusted.

use super::named::NamedMaterial;
use crate::api::catalogue::kind_of;
use crate::field::{FittedLaw, MagneticMaterial};
use crate::report::Result;

/// At one temperature, in SI units and °C.
pub(crate) struct MaterialSheet {
    pub name: String,
    /// Empty if it is not known.
    pub maker: String,
    pub kind: &'static str,
    pub temperature: f64,
    pub permeability: f64,
    pub saturation: f64,
    /// Of the law's outer loop, run slowly.
    pub coercivity: f64,
    pub remanence: f64,
    pub law: FittedLaw,
}

impl MaterialSheet {
    pub(super) fn of(data: MagneticMaterial, temperature: f64) -> Result<Self> {
        let material = NamedMaterial { data, file: None };
        let sample = material.sample(temperature)?;
        let hysteresis = &sample.hysteresis;
        Ok(Self {
            kind: kind_of(&material.data),
            temperature,
            permeability: material.data.permeability_at(temperature),
            saturation: hysteresis.saturation,
            coercivity: hysteresis.coercivity(),
            remanence: sample.remanence(),
            law: FittedLaw::clone(&hysteresis.law),
            name: material.data.name,
            maker: material.data.maker,
        })
    }
}

/// `name` is one of the catalogue, or a file.
pub(crate) fn material_sheet(name: &str, temperature: f64) -> Result<MaterialSheet> {
    MaterialSheet::of(NamedMaterial::find(name)?.data, temperature)
}
