//! Places a whole spec, and checks that its parts can exist together.

use std::path::PathBuf;
use std::sync::Arc;

use super::footprint::Footprint;
use super::material::KnownMaterials;
use super::named::place_named;
use super::pot_core::PotCore;
use super::winding::WindingRoom;
use super::{Imported, PlacedDevice, Rect, Region, Section, Symmetry, TurnLengths, Winding};
use crate::field::spec::{AreaRole, DeviceSpec};
use crate::report::{Result, Span};

/// A shape on the domain's edge may overshoot by this share of the domain, in rounding.
const DOMAIN_TOLERANCE: f64 = 1e-9;

/// The bounds of a part, which the domain must hold.
struct PartBounds {
    rect: Rect,
    span: Span,
}

/// The device that `spec` describes, or what is wrong with it. No file is read.
pub fn place(spec: &DeviceSpec) -> Result<PlacedDevice> {
    spec.check()?;
    let materials = KnownMaterials::new(spec)?;
    if let Some(core) = &spec.named_core {
        return place_named(spec, core, &materials);
    }
    let mut core = match &spec.core {
        Some(core) => Some(PotCore::new(core, &materials)?),
        None => None,
    };
    let imported = match &spec.mesh {
        Some(mesh) => Some(Imported::new(mesh, spec)?),
        None => None,
    };

    let mut regions = core.as_ref().map(PotCore::regions).unwrap_or_default();
    let mut bounds = Vec::new();
    for index in 0..spec.regions.len() {
        let (region, span) = place_region(spec, index, &materials, imported.as_ref())?;
        let rect = region.shape.bounds;
        bounds.push(PartBounds { rect, span });
        regions.push(region);
    }
    // A sweep may take a gap down to zero.
    regions.retain(|region| region.shape.bounds.shortest_side() > 0.0);

    let room = WindingRoom {
        core: core.as_mut(),
        imported: imported.as_ref(),
    };
    let windings = place_windings(spec, room, &regions)?;
    for section in windings.iter().flat_map(Winding::sections) {
        bounds.push(PartBounds {
            rect: section.shape.bounds,
            span: section.span.clone(),
        });
    }

    let domain = match &imported {
        Some(imported) => Rect::around(imported.plane_points()),
        None => built_in_domain(spec, core.as_ref(), bounds)?,
    };
    let device = PlacedDevice {
        span: spec.locator().span(),
        symmetry: spec.symmetry,
        turn_lengths: TurnLengths::Symmetric(spec.symmetry),
        part: None,
        domain,
        is_open: spec.is_open,
        regions,
        windings,
        settings: spec.settings.clone(),
        parameters: spec.parameters.clone(),
        imported: imported.map(Arc::new),
        attachments: attachments(spec),
    };
    check_sections(&device)?;
    check_return_sides(&device)?;
    Ok(device)
}

/// The spec's region at `index`, and where its area is given.
fn place_region(
    device: &DeviceSpec,
    index: usize,
    materials: &KnownMaterials,
    imported: Option<&Imported>,
) -> Result<(Region, Span)> {
    let spec = &device.regions[index];
    let keys = &spec.locator(index);
    let material = materials.find(&spec.material, spec.temperature, None, keys)?;
    let Footprint { shape, group, span } =
        Footprint::new(&spec.area, AreaRole::Own, imported, keys)?;

    let needs_2d = material.curve.is_some() || material.steinmetz.is_some();
    if needs_2d && device.symmetry == Symmetry::None {
        let error = span.error("`bh` and `steinmetz` are not supported in 3D");
        return Err(error.note("give this material a `mu_r`, or use a 2D model"));
    }
    let region = Region {
        name: spec.signal_name().unwrap_or_else(|| material.name.clone()),
        material,
        shape,
        group,
    };
    Ok((region, span))
}

fn place_windings(
    device: &DeviceSpec,
    mut room: WindingRoom,
    regions: &[Region],
) -> Result<Vec<Winding>> {
    let mut windings: Vec<Winding> = Vec::new();
    for (index, spec) in device.windings.iter().enumerate() {
        // Windings and the regions that conduct each have a loss signal under their name.
        let name = spec.signal_name(index);
        let has_signal = |region: &Region| region.name == name && region.material.has_loss();
        if windings.iter().any(|winding| winding.name == name) || regions.iter().any(has_signal) {
            let span = spec.locator(index).span_of("name");
            let error = span.error(format!("the name `{name}` is taken"));
            return Err(error.note("give each winding a name of its own"));
        }
        let paths = room.paths(spec, index)?;
        windings.push(Winding { name, paths });
    }
    Ok(windings)
}

/// The domain of the built-in mesh, which must hold the core and all other `parts`.
fn built_in_domain(
    spec: &DeviceSpec,
    core: Option<&PotCore>,
    mut parts: Vec<PartBounds>,
) -> Result<Rect> {
    if let Some(core) = core {
        parts.push(PartBounds {
            rect: core.outline,
            span: core.span.clone(),
        });
    }
    let domain = match (spec.domain, core) {
        (Some(domain), _) => domain,
        (None, _) if spec.is_open => around_all(&parts, spec.symmetry),
        (None, Some(core)) => core.outline,
        (None, None) => return Err(spec.locator().missing("domain", "[0, -20, 30, 20]")),
    };
    let room = domain.grown(DOMAIN_TOLERANCE * domain.longest_side());
    for PartBounds { rect, span } in &parts {
        if !room.contains(rect.min) || !room.contains(rect.max) {
            let error = span.error("this shape reaches outside the domain");
            return Err(error.note("move it inside, or enlarge `domain`"));
        }
    }
    Ok(domain)
}

/// Around an axis, it starts at the axis.
fn around_all(parts: &[PartBounds], symmetry: Symmetry) -> Rect {
    let mut all = Rect::around(parts.iter().flat_map(|part| [part.rect.min, part.rect.max]));
    if symmetry == Symmetry::Axisymmetric {
        all.min[0] = 0.0;
    }
    all
}

fn attachments(spec: &DeviceSpec) -> Vec<(PathBuf, u64)> {
    let mut files = spec.material_files.clone();
    if let Some(mesh) = &spec.mesh {
        files.push((mesh.file.path.clone(), mesh.file.fingerprint));
    }
    files
}

/// Refuses sections that overlap, or that touch the axis.
fn check_sections(device: &PlacedDevice) -> Result<()> {
    for (index, (winding, section)) in device.sections().enumerate() {
        let name = &device.windings[winding].name;
        for (other_winding, other) in device.sections().take(index) {
            if !other.overlaps(section) {
                continue;
            }
            let message = if other_winding == winding {
                format!("two sections of winding `{name}` overlap")
            } else {
                let other_name = &device.windings[other_winding].name;
                format!("windings `{other_name}` and `{name}` overlap")
            };
            let error = other.span.error(message).at(&section.span);
            return Err(error.note("move them apart; they may touch"));
        }
        if device.symmetry == Symmetry::Axisymmetric && section.shape.bounds.min[0] <= 0.0 {
            let message = format!("winding `{name}` touches the axis, where a turn has no length");
            let error = section.span.error(message);
            return Err(error.note("start it at a radius above zero"));
        }
    }
    Ok(())
}

/// In an open plane, the field of a net current falls too slowly to have a finite energy.
fn check_return_sides(device: &PlacedDevice) -> Result<()> {
    if !device.is_open || device.symmetry == Symmetry::Axisymmetric {
        return Ok(());
    }
    let signed_turns = |section: &Section| section.direction * section.turns;
    for path in device.windings.iter().flat_map(|winding| &winding.paths) {
        // Turns are whole numbers, so their sum is exact.
        let net_turns: f64 = path.iter().map(signed_turns).sum();
        if net_turns != 0.0 {
            let error = path[0].span.error(
                "in an open planar model, a winding without a return side has infinite inductance",
            );
            return Err(error.note("give it a `return_rect`, or close the boundary"));
        }
    }
    Ok(())
}
