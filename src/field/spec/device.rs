//! A whole device as plain data, and the checks that need no geometry.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::area::{AreaRole, AreaSpec, check_rect};
use super::magnetic::MagneticMaterial;
use super::material::MaterialSpec;
use super::mesh::MeshSpec;
use super::name::{check_name, signal_name};
use super::named_core::NamedCoreSpec;
use super::origin::{KeyLocator, SpecOrigin};
use super::pot_core::PotCoreSpec;
use super::rect::Rect;
use super::rule::POSITIVE;
use super::settings::{FieldChoice, Settings};
use super::symmetry::Symmetry;
use super::winding::WindingSpec;
use crate::report::Result;

/// Each winding is a port, and the models are dense in their ports.
const MAX_WINDINGS: usize = 64;

/// Completes "it must be left out".
pub const BESIDE_A_SHAPE: &str =
    "where the core has a `shape`, since that gives the whole geometry";

/// What the user said of a device, in SI units. The default is empty, and round about an axis.
#[derive(Clone, Debug, Default)]
pub struct DeviceSpec {
    pub symmetry: Symmetry,
    /// By default the core's outline, or with an open boundary the bounds of all shapes.
    pub domain: Option<Rect>,
    /// Whether air goes on without end beyond the domain. If not, no flux crosses its edge.
    pub is_open: bool,
    pub mesh: Option<MeshSpec>,
    /// `air` is known without being listed.
    pub materials: Vec<MaterialSpec>,
    pub core: Option<PotCoreSpec>,
    /// In place of `core`.
    pub named_core: Option<NamedCoreSpec>,
    /// They cover the core, and later ones cover earlier ones.
    pub regions: Vec<RegionSpec>,
    pub windings: Vec<WindingSpec>,
    pub settings: Settings,
    /// The values that the file's expressions were evaluated with. Changing them has no effect.
    pub parameters: BTreeMap<String, f64>,
    /// The materials that it names by their files, each with the name as written.
    pub fitted_materials: Vec<(String, MagneticMaterial)>,
    /// The files that B-H points and materials were read from, each with a fingerprint.
    pub material_files: Vec<(PathBuf, u64)>,
    pub origin: SpecOrigin,
}

/// An area of one material.
#[derive(Clone, Debug)]
pub struct RegionSpec {
    /// By default its material's.
    pub name: Option<String>,
    /// One of the device's materials, or else of the catalogue.
    pub material: String,
    /// In °C, for a material that follows it.
    pub temperature: Option<f64>,
    pub area: AreaSpec,
    pub origin: SpecOrigin,
}

impl RegionSpec {
    pub fn signal_name(&self) -> Option<String> {
        self.name.as_deref().map(signal_name)
    }

    /// `index` is the region's place in its device, counted from zero.
    pub fn locator(&self, index: usize) -> KeyLocator<'_> {
        self.origin.locator(format!("region {}", index + 1))
    }
}

impl DeviceSpec {
    pub fn locator(&self) -> KeyLocator<'_> {
        self.origin.locator("the device")
    }

    /// Refuses values that are out of range, or that contradict each other.
    pub fn check(&self) -> Result<()> {
        for material in &self.materials {
            material.check()?;
        }
        if let Some(core) = &self.core {
            core.check()?;
        }
        self.check_named_core()?;
        self.check_symmetry()?;
        self.check_mesh()?;
        for (index, region) in self.regions.iter().enumerate() {
            let keys = &region.locator(index);
            region.area.check(AreaRole::Own, keys)?;
            check_name(region.name.as_deref(), keys)?;
        }
        self.check_windings()?;
        self.check_domain()?;
        self.check_settings()
    }

    fn check_named_core(&self) -> Result<()> {
        let keys = self.locator();
        let Some(core) = &self.named_core else {
            if self.settings.field == FieldChoice::ThreeD {
                let error = keys
                    .span_of("core")
                    .error("field=\"3d\" needs a named core");
                return Err(error.note(
                    "give [core] a `shape`, such as \"ETD 34/17/11\", or leave `field` out",
                ));
            }
            return Ok(());
        };
        for (key, is_given) in [
            ("core", self.core.is_some()),
            ("symmetry", self.symmetry != Symmetry::default()),
            ("domain", self.domain.is_some()),
            ("boundary", self.is_open),
            ("regions", !self.regions.is_empty()),
            ("mesh", self.mesh.is_some()),
        ] {
            if is_given {
                return Err(keys.invalid(key, &format!("left out {BESIDE_A_SHAPE}")));
            }
        }
        core.check()
    }

    fn check_symmetry(&self) -> Result<()> {
        let keys = self.locator();
        if self.core.is_some() && self.symmetry != Symmetry::Axisymmetric {
            return Err(keys.invalid("symmetry", "\"axisymmetric\" where there is a `core`"));
        }
        if let Symmetry::Planar { depth } = self.symmetry {
            keys.check_length("depth", depth, POSITIVE)?;
        }
        Ok(())
    }

    pub(super) fn check_mesh(&self) -> Result<()> {
        let keys = &self.locator();
        let Some(mesh) = &self.mesh else {
            if self.symmetry == Symmetry::None {
                return Err(keys.missing("mesh", "\"part.msh\""));
            }
            return Ok(());
        };
        for (key, is_given) in [
            ("domain", self.domain.is_some()),
            ("boundary", self.is_open),
            ("core", self.core.is_some()),
        ] {
            if is_given {
                return Err(keys.invalid(key, "left out where there is a `mesh`"));
            }
        }
        mesh.check(self.symmetry, keys)
    }

    fn check_windings(&self) -> Result<()> {
        let count = self.windings.len();
        if !(1..=MAX_WINDINGS).contains(&count) {
            let span = self.locator().span();
            let error = span.error(format!("the device has {count} windings"));
            let remedy = format!("give it from 1 to {MAX_WINDINGS} [[windings]] tables");
            return Err(error.note(remedy));
        }
        for (index, winding) in self.windings.iter().enumerate() {
            winding.check(index, self.symmetry, self.mesh.is_some())?;
        }
        Ok(())
    }

    fn check_domain(&self) -> Result<()> {
        let Some(domain) = &self.domain else {
            return Ok(());
        };
        let keys = &self.locator();
        check_rect(domain, "domain", keys)?;
        if domain.shortest_side() <= 0.0 {
            return Err(keys.invalid("domain", "a rectangle with some area"));
        }
        if self.symmetry == Symmetry::Axisymmetric && domain.min[0] < 0.0 {
            return Err(keys.invalid("domain", "at radii of zero or more"));
        }
        Ok(())
    }

    fn check_settings(&self) -> Result<()> {
        let keys = &self.locator();
        let settings = &self.settings;
        settings.check(keys)?;

        let sizes_cells = settings.mesh_size.is_some() || settings.mesh_refinement != 1.0;
        let needs_2d = settings.resolves_foils || settings.classical_quadrature.is_some();
        let is_3d = self.symmetry == Symmetry::None;
        if self.mesh.is_some() && (sizes_cells || needs_2d && is_3d) {
            let error = keys.span_of("mesh").error(
                "`mesh_size`, `mesh_refinement` and in 3D `foils` and `classical_quadrature` do \
                 not apply to a mesh from a file",
            );
            return Err(error.note("leave them out, and refine the mesh in Gmsh"));
        }
        Ok(())
    }
}
