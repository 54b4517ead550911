//! Chooses the finite elements for a device, and assembles its equations on them.

use std::sync::Arc;

use super::builder::full_model;
use super::conductors::Conductors;
use super::full::FullModel;
use super::saturating::Core;
use crate::field::fem::{EdgeSpace, LagrangeElements, PlaneSpace, PrismSpace, Space};
use crate::field::geometry::{Layout, PlacedDevice, halves_in_3d};
use crate::field::mesh::{Mesh, PrismMesh};
use crate::report::Result;

/// A device's equations, with all that it takes to read fields from their solution.
pub struct Assembled {
    pub discretization: Discretization,
    pub conductors: Conductors,
    pub full: Arc<FullModel>,
    /// If any material saturates.
    pub core: Option<Arc<Core>>,
}

pub enum Discretization {
    Plane(LagrangeElements),
    Volume(EdgeSpace),
    Prisms(PrismSpace),
}

impl Assembled {
    pub fn new(device: &PlacedDevice, layout: &Layout) -> Result<Self> {
        if let Some(halves) = halves_in_3d(device) {
            let mesh = PrismMesh::new(device, layout, halves)?;
            let space = PrismSpace::new(mesh, layout, &device.settings)
                .map_err(|error| error.at(&device.span))?;
            return Self::in_volume(device, layout, space, Discretization::Prisms);
        }
        match &device.imported {
            Some(imported) if device.is_3d() => {
                let space = EdgeSpace::new(imported, layout, device.settings.order)?;
                imported.check_joined()?;
                Self::in_volume(device, layout, space, Discretization::Volume)
            }
            _ => Self::in_plane(device, layout),
        }
    }

    fn in_plane(device: &PlacedDevice, layout: &Layout) -> Result<Self> {
        let settings = &device.settings;
        let mesh = Mesh::new(device, layout)?;
        let elements = LagrangeElements::new(
            mesh,
            device.turn_lengths.clone(),
            settings.order,
            layout.zones.len(),
        );
        if elements.unknown_count == 0 {
            return Err(device
                .span
                .error("the mesh has no inner nodes")
                .note("lower `mesh_size`"));
        }
        // One rule for M, X and G. It integrates each voltage function exactly, which makes R exact
        // at DC.
        let points = (settings.order + 1).max(settings.voltage_functions.div_ceil(2));
        let space = PlaneSpace::new(&elements, points);
        let conductors = Conductors::new(&space, device, layout)?;
        let full = full_model(&space, device, layout, &conductors)?;
        let core = Core::new(device, |zone| space.curls(zone), &full.pencil);
        Ok(Self {
            discretization: Discretization::Plane(elements),
            conductors,
            full: Arc::new(full),
            core: core.map(Arc::new),
        })
    }

    fn in_volume<S: Space>(
        device: &PlacedDevice,
        layout: &Layout,
        space: S,
        keep: fn(S) -> Discretization,
    ) -> Result<Self> {
        let conductors = Conductors::new(&space, device, layout)?;
        let full = full_model(&space, device, layout, &conductors)?;
        Ok(Self {
            discretization: keep(space),
            conductors,
            full: Arc::new(full),
            core: None,
        })
    }
}

impl Discretization {
    /// As [`Space::limb_thickness`].
    pub fn limb_thickness(&self, zone: usize) -> f64 {
        match self {
            Self::Plane(elements) => elements.mesh.thickness(zone),
            Self::Volume(space) => space.limb_thickness(zone),
            Self::Prisms(space) => space.limb_thickness(zone),
        }
    }

    pub fn node_count(&self) -> usize {
        match self {
            Self::Plane(elements) => elements.node_count,
            Self::Volume(space) => space.points.len(),
            Self::Prisms(space) => space.mesh.node_count(),
        }
    }
}
