//! Materials as the field sees them: at their temperature, and averaged over any sheets.

use std::sync::Arc;

use super::Steinmetz;
use super::viscosity::Viscosity;
use crate::field::constants::MU_0;
use crate::field::spec::catalogue::CoreFamily;
use crate::field::spec::magnetic::{Hysteresis, MagneticMaterial};
use crate::field::spec::{BhTable, CoreMaterial, DeviceSpec, KeyLocator, MaterialSpec};
use crate::report::{Diagnostic, Result, suggest};

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// In lower case.
    pub name: String,
    /// At zero field, and as the mean over any sheets and the space between them.
    pub relative_permeability: f64,
    /// In bulk, so zero for sheets.
    pub conductivity: f64,
    /// With hysteresis, it runs through the middle of the loops.
    pub curve: Option<Arc<BhTable>>,
    pub hysteresis: Option<Arc<Hysteresis>>,
    /// The loss of small signals, in a material with hysteresis.
    pub viscosity: Option<Viscosity>,
    pub lamination: Option<Lamination>,
    pub stacking_factor: f64,
    pub steinmetz: Option<Steinmetz>,
}

/// The sheets of a laminated material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamination {
    pub thickness: f64,
    pub conductivity: f64,
}

impl Material {
    pub fn air() -> Self {
        Self {
            name: "air".into(),
            relative_permeability: 1.0,
            conductivity: 0.0,
            curve: None,
            hysteresis: None,
            viscosity: None,
            lamination: None,
            stacking_factor: 1.0,
            steinmetz: None,
        }
    }

    fn new(spec: &MaterialSpec) -> Result<Self> {
        let stacking_factor = spec.stacking_factor.unwrap_or(1.0);
        let mut material = Self {
            name: spec.name.to_lowercase(),
            stacking_factor,
            steinmetz: spec.steinmetz,
            ..Self::air()
        };

        let conductivity = spec.conductivity.at(spec.temperature);
        if let Some(thickness) = spec.sheet_thickness {
            material.lamination = Some(Lamination {
                thickness,
                conductivity,
            });
        } else {
            material.conductivity = conductivity;
        }

        if let Some(points) = &spec.bh_points {
            let curve = BhTable::new(points, stacking_factor)
                .map_err(|error| error.at(&spec.locator().span_of("bh")))?;
            material.relative_permeability = 1.0 / (MU_0 * curve.initial_reluctivity());
            material.curve = Some(Arc::new(curve));
        } else if let Some(of_sheets) = spec.relative_permeability {
            material.relative_permeability = 1.0 + stacking_factor * (of_sheets - 1.0);
        }
        Ok(material)
    }

    /// A ferrite or a powder at a temperature, in a core of this family.
    fn magnetic(
        material: &MagneticMaterial,
        temperature: f64,
        family: Option<CoreFamily>,
    ) -> Result<Self> {
        let hysteresis = material.hysteresis(temperature)?;
        let points = material.middle_curve(&hysteresis, family.map(CoreFamily::name));
        let curve = BhTable::new(&points, 1.0)?;
        let reluctivity = curve.initial_reluctivity() + hysteresis.stiffness();
        Ok(Self {
            name: material.name.to_lowercase(),
            relative_permeability: 1.0 / (MU_0 * reluctivity),
            curve: Some(Arc::new(curve)),
            viscosity: Some(Viscosity::new(&hysteresis)),
            hysteresis: Some(Arc::new(hysteresis)),
            steinmetz: material.steinmetz_at(temperature),
            ..Self::air()
        })
    }

    pub fn is_magnetic(&self) -> bool {
        self.relative_permeability != 1.0 || self.curve.is_some()
    }

    /// Whether a circuit feels a loss in it.
    pub fn has_loss(&self) -> bool {
        self.conductivity > 0.0 || self.lamination.is_some() || self.viscosity.is_some()
    }
}

/// The materials that a device's core and regions can name.
pub struct KnownMaterials<'a> {
    /// Air, and those that the device describes.
    own: Vec<Material>,
    fitted: &'a [(String, MagneticMaterial)],
}

impl<'a> KnownMaterials<'a> {
    /// A name may come twice only if it means the same.
    pub fn new(device: &'a DeviceSpec) -> Result<Self> {
        let mut own = vec![Material::air()];
        for spec in &device.materials {
            let material = Material::new(spec)?;
            let clashes = |known: &Material| known.name == material.name && *known != material;
            if own.iter().any(clashes) {
                let message = format!("there is a material `{}` already", material.name);
                let error = spec.locator().span().error(message);
                return Err(error.note("give this one another name"));
            }
            own.push(material);
        }
        Ok(Self {
            own,
            fitted: &device.fitted_materials,
        })
    }

    /// One of the device's own, or else one of a file or of the catalogue. `keys` are those of the
    /// part whose `material` is `name`.
    pub fn find(
        &self,
        name: &str,
        temperature: Option<f64>,
        family: Option<CoreFamily>,
        keys: &KeyLocator,
    ) -> Result<Material> {
        let name = name.trim();
        if let Some(own) = self.own.iter().find(|own| own.name == name.to_lowercase()) {
            refuse_temperature(temperature, keys)?;
            return Ok(own.clone());
        }
        let of_file = self.fitted.iter().find(|(file, _)| file == name);
        let Some(material) = of_file
            .map(|(_, material)| material)
            .or(MagneticMaterial::find(name))
        else {
            return Err(self.unknown(name).at(&keys.span_of("material")));
        };
        keys.check_finite("temperature", temperature.as_slice())?;
        let temperature = temperature.unwrap_or(MagneticMaterial::ROOM_TEMPERATURE);
        Material::magnetic(material, temperature, family)
            .map_err(|error| error.at(&keys.span_of("temperature")))
    }

    /// That of a core with these `keys`.
    pub fn of_core(
        &self,
        choice: &CoreMaterial,
        temperature: Option<f64>,
        family: Option<CoreFamily>,
        keys: &KeyLocator,
    ) -> Result<Material> {
        match *choice {
            CoreMaterial::Named(ref name) => self.find(name, temperature, family, keys),
            CoreMaterial::Ideal {
                relative_permeability,
            } => {
                refuse_temperature(temperature, keys)?;
                Ok(Material {
                    name: "core".into(),
                    relative_permeability,
                    ..Material::air()
                })
            }
        }
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let name = name.to_lowercase();
        let own = self.own.iter().map(|material| &material.name);
        let listed = MagneticMaterial::all().iter().map(|listed| &listed.name);
        Diagnostic::error(format!("unknown material `{name}`"))
            .note(suggest(&name, own.chain(listed)))
            .note(format!("or define it under [materials.{name}]"))
            .note("`foilspice materials` lists those that are built in")
    }
}

fn refuse_temperature(temperature: Option<f64>, keys: &KeyLocator) -> Result<()> {
    if temperature.is_none() {
        return Ok(());
    }
    let wanted = "left out, since only a material of the catalogue or a fitted one follows it";
    Err(keys.invalid("temperature", wanted))
}
