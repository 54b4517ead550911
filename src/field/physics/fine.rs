//! Which eddy currents below the scale of the mesh each zone and block of a device has.

use super::eddy::{self, EddyTerm};
use crate::field::MU_0;
use crate::field::geometry::{Block, ConductorKind, Lamination, Layout, PlacedDevice, Symmetry};
use crate::field::spec::Settings;
use crate::report::Result;

/// What eddy currents inside a zone's foils, strands, sheets or limbs add to its reluctivity, if
/// anything. `limb_thickness` gives that of the zone.
pub fn fine_reluctivity(
    device: &PlacedDevice,
    layout: &Layout,
    zone: usize,
    limb_thickness: impl FnOnce() -> f64,
) -> Result<Option<Vec<EddyTerm>>> {
    let max_frequency = device.settings.max_frequency;
    // The regions' zones follow that of the air around everything.
    let region = zone.checked_sub(1).and_then(|k| device.regions.get(k));
    let zone = &layout.zones[zone];
    if let Some(region) = region
        && let Some(sheets) = region.material.lamination
    {
        let stacking_factor = region.material.stacking_factor;
        return sheet_reluctivity(sheets, stacking_factor, zone.reluctivity, max_frequency)
            .map(Some);
    }
    if let Some(viscosity) = region.and_then(|region| region.material.viscosity) {
        let depth = match device.symmetry {
            Symmetry::Planar { depth } => depth,
            _ => f64::INFINITY,
        };
        let gain = viscosity.total(|| [limb_thickness(), depth]);
        return Ok(Some(vec![EddyTerm { gain, time: 0.0 }]));
    }
    let Some(block) = zone.block else {
        return Ok(None);
    };
    let block = &layout.blocks[block];
    let fill_factor = block.fill_factor;
    let terms = match block.kind {
        ConductorKind::Foil { axis } if device.settings.in_foil => {
            let thickness = fill_factor * zone.shape.bounds.extent(axis) / block.turns.abs();
            eddy::foil_reluctivity(thickness, fill_factor, block.conductivity, max_frequency)?
        }
        ConductorKind::Stranded {
            strand_diameter: Some(diameter),
            ..
        } => eddy::strand_reluctivity(diameter, fill_factor, block.conductivity, max_frequency)?,
        _ => return Ok(None),
    };
    Ok(Some(terms))
}

/// Sheets are foils that are magnetic: they carry a larger share of the flux, and have a smaller
/// skin depth. `reluctivity` is that of the whole stack.
fn sheet_reluctivity(
    sheets: Lamination,
    stacking_factor: f64,
    reluctivity: f64,
    max_frequency: f64,
) -> Result<Vec<EddyTerm>> {
    let stack_permeability = 1.0 / (MU_0 * reluctivity);
    let sheet_permeability = (stack_permeability - 1.0 + stacking_factor) / stacking_factor;
    let share_of_flux = (stacking_factor * sheet_permeability / stack_permeability).min(1.0);
    let mut terms = eddy::foil_reluctivity(
        sheets.thickness,
        share_of_flux,
        sheet_permeability * sheets.conductivity,
        max_frequency,
    )?;
    for term in &mut terms {
        term.gain /= stack_permeability;
    }
    Ok(terms)
}

/// Z(s)/R − 1 for the skin effect in a block's strands. Other blocks have no terms.
pub fn skin_effect(block: &Block, settings: &Settings) -> Result<Vec<EddyTerm>> {
    match block.kind {
        ConductorKind::Stranded {
            strand_diameter: Some(diameter),
            row_time,
            ..
        } => {
            let mut terms =
                eddy::strand_impedance(diameter, block.conductivity, settings.max_frequency)?;
            // The last term is a plain inductance.
            if let Some(last) = terms.last_mut() {
                last.gain += row_time;
            }
            Ok(terms)
        }
        _ => Ok(Vec::new()),
    }
}
