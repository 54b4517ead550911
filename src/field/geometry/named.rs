//! Places a device whose core has a name: winds it, and lays out the model that it asks for.

use std::sync::Arc;

use super::bobbin::wind;
use super::core::{CoreSolid, NamedCore};
use super::material::KnownMaterials;
use super::part::NamedPart;
use super::turn_length::TurnLengths;
use super::{Group, Material, PlacedDevice, Rect, Region, Symmetry, ring, two_sections};
use crate::field::spec::named_core::NamedCoreSpec;
use crate::field::spec::{DeviceSpec, FieldChoice};
use crate::report::Result;

pub fn place_named(
    spec: &DeviceSpec,
    core: &NamedCoreSpec,
    materials: &KnownMaterials,
) -> Result<PlacedDevice> {
    let core = NamedCore::new(core, materials)?;
    let wound = wind(spec, &core)?;
    let part = Arc::new(NamedPart { core, wound });
    let mut device = PlacedDevice {
        span: spec.locator().span(),
        symmetry: Symmetry::None,
        turn_lengths: TurnLengths::Symmetric(Symmetry::None),
        domain: Rect::around([[0.0; 2]]),
        is_open: false,
        regions: Vec::new(),
        windings: Vec::new(),
        settings: spec.settings.clone(),
        parameters: spec.parameters.clone(),
        imported: None,
        part: Some(part.clone()),
        attachments: spec.material_files.clone(),
    };
    match (&part.core.solid, spec.settings.field) {
        (CoreSolid::Halves(halves), FieldChoice::ThreeD) if halves.is_symmetric => {
            let outline = halves.plan(1.0).plate;
            let reach = Rect::around(outline).longest_side() / 2.0;
            device.domain = Rect {
                min: [0.0, -halves.height / 2.0],
                max: [reach, halves.height / 2.0],
            };
            device.windings = part.wound.windings.clone();
            device.regions = vec![linear_core(&part.core, device.domain)];
        }
        (_, FieldChoice::ThreeD) => {
            let message = format!("there is no 3D model of the {} family", part.core.family);
            return Err(part.core.span.error(message).note("use field=\"fast\""));
        }
        (CoreSolid::Halves(halves), FieldChoice::Fast) => {
            two_sections::lay_out(&mut device, &part, halves);
        }
        (CoreSolid::Ring(solid), FieldChoice::Fast) => ring::lay_out(&mut device, &part, solid)?,
    }
    Ok(device)
}

/// In 3D the core keeps its initial permeability. Its shape only bounds it.
fn linear_core(core: &NamedCore, bounds: Rect) -> Region {
    Region {
        name: "core".into(),
        material: Material {
            curve: None,
            hysteresis: None,
            steinmetz: None,
            ..core.material.clone()
        },
        shape: bounds.into(),
        group: Group::new(),
    }
}
