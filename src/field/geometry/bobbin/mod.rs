//! Winds a named core.
//!
//! ```text
//!                        ┌─ concentric: foil and wire, from the post outward ─┐
//! DeviceSpec ──▶ coils ──┼─ board: tracks, from the lower plate upward ───────┼──▶ Wound
//!                        └─ toroid: wire, all the way round a ring ───────────┘
//! ```
//!
//! A coil is the turns of one section at one position. The coils are laid in the order of their
//! positions, each as a list of placed sections, and then joined in the order of the file. `window`
//! holds the room and the usual bobbin, and `wire` chooses the model of a layer of wire.

mod board;
mod coil;
mod concentric;
mod toroid;
mod window;
mod wire;

use std::f64::consts::PI;

use self::coil::{Coil, CoilConductor, coils_by_position};
use self::toroid::annulus_area;
use self::window::BobbinWindow;
use crate::field::geometry::core::{CoreSolid, NamedCore};
use crate::field::geometry::{Section, Winding};
use crate::field::spec::DeviceSpec;
use crate::report::Result;

#[derive(Clone, Debug)]
pub struct Wound {
    /// On a pair of halves each section's shape is its cross-section, in distance from the core's
    /// former and in z, and it has that former. On a ring it is its cut along the axis, in r and z,
    /// and each layer is a section in the hole with its return side outside.
    pub windings: Vec<Winding>,
    /// The share of the window that is metal.
    pub fill: f64,
}

/// For a 3D model, every section is a rectangle.
pub fn wind(spec: &DeviceSpec, core: &NamedCore) -> Result<Wound> {
    let mut windings = empty_windings(spec, core)?;
    let coils = coils_by_position(spec)?;
    let is_printed = |coil: &Coil| matches!(coil.conductor, CoilConductor::Tracks(_));
    let laid = match &core.solid {
        CoreSolid::Ring(ring) => toroid::lay(&coils, ring)?,
        CoreSolid::Halves(halves) if coils.iter().any(is_printed) => {
            board::lay(&coils, &BobbinWindow::of(halves))?
        }
        CoreSolid::Halves(halves) => {
            concentric::lay(&coils, &BobbinWindow::of(halves), &spec.settings)?
        }
    };

    let mut in_file_order: Vec<(&Coil, Vec<Section>)> = coils.iter().zip(laid).collect();
    in_file_order.sort_by_key(|(coil, _)| coil.number);
    for (coil, mut sections) in in_file_order {
        if let CoreSolid::Halves(halves) = &core.solid {
            for section in &mut sections {
                section.former = halves.former;
            }
        }
        let paths = &mut windings[coil.winding].paths;
        paths.resize_with(coil.path + 1, Vec::new);
        paths[coil.path].extend(sections);
    }

    let fill = fill(&windings, &core.solid);
    Ok(Wound { windings, fill })
}

/// Each winding has a loss signal under its name, and so has a core that conducts.
fn empty_windings(device: &DeviceSpec, core: &NamedCore) -> Result<Vec<Winding>> {
    let mut windings: Vec<Winding> = Vec::new();
    for (index, spec) in device.windings.iter().enumerate() {
        let name = spec.signal_name(index);
        let is_the_cores = name == "core" && core.material.has_loss();
        if is_the_cores || windings.iter().any(|winding| winding.name == name) {
            let span = spec.locator(index).span_of("name");
            let error = span.error(format!("the name `{name}` is taken"));
            return Err(error.note("give each winding a name of its own"));
        }
        let paths = Vec::new();
        windings.push(Winding { name, paths });
    }
    Ok(windings)
}

fn fill(windings: &[Winding], solid: &CoreSolid) -> f64 {
    let sections = windings.iter().flat_map(Winding::sections);
    match solid {
        CoreSolid::Halves(halves) => {
            let metal = sections.map(|section| section.fill_factor * section.shape.area());
            metal.sum::<f64>() / (halves.window_width * halves.window_height)
        }
        CoreSolid::Ring(ring) => {
            let in_hole = sections.filter(|side| !side.is_return);
            let metal = in_hole.map(|side| side.fill_factor * annulus_area(side.shape.bounds));
            metal.sum::<f64>() / (PI * ring.inner_radius * ring.inner_radius)
        }
    }
}
