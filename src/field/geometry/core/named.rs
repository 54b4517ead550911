//! Puts a shape, its gaps and its material together.

use super::effective::EffectiveSize;
use super::solid::{CoreHalves, CoreRing, CoreSolid};
use crate::field::geometry::material::{KnownMaterials, Material};
use crate::field::spec::catalogue::CoreFamily;
use crate::field::spec::named_core::NamedCoreSpec;
use crate::field::spec::{CoreMaterial, KeyLocator};
use crate::report::{Result, Span};

/// The default residual gap is this share of the root of the effective area: 1 µm for each mm.
const RESIDUAL_GAP_SHARE: f64 = 1e-3;

/// Its post lies along z and is centred on the origin, and its mid-plane is z = 0.
#[derive(Clone, Debug)]
pub struct NamedCore {
    pub name: String,
    /// As in the catalogue, such as "ETD".
    pub family: &'static str,
    pub span: Span,
    pub solid: CoreSolid,
    /// At the core's temperature. Its table is the one that saturates.
    pub material: Material,
    /// As the user wrote it. `None` if the core has only a permeability.
    pub material_name: Option<String>,
    pub effective: EffectiveSize,
}

impl NamedCore {
    pub fn new(spec: &NamedCoreSpec, materials: &KnownMaterials) -> Result<Self> {
        let keys = &spec.locator();
        let shape = spec.shape()?;
        let effective = EffectiveSize::of(&shape);
        let solid = if shape.family == CoreFamily::Ring {
            CoreSolid::Ring(CoreRing::new(&shape))
        } else {
            let default_residual = RESIDUAL_GAP_SHARE * effective.area.sqrt();
            let halves = CoreHalves::new(&shape, &spec.gaps, default_residual)
                .map_err(|error| error.at(&keys.span_of("dimensions")))?;
            CoreSolid::Halves(halves)
        };
        let family = Some(shape.family);
        let mut material = materials.of_core(&spec.material, spec.temperature, family, keys)?;
        check_eddy_currents(&material, shape.family, keys)?;
        let limbs = limbs(&solid, &effective);
        material.viscosity = material.viscosity.map(|linear| linear.in_limbs(&limbs));
        Ok(Self {
            name: shape.name,
            family: shape.family.name(),
            span: keys.span_of("shape"),
            solid,
            material,
            material_name: match &spec.material {
                CoreMaterial::Named(name) => Some(name.trim().into()),
                CoreMaterial::Ideal { .. } => None,
            },
            effective,
        })
    }
}

/// Each kind of limb's share of the flux path, and the sides of its cross-section.
fn limbs(solid: &CoreSolid, size: &EffectiveSize) -> Vec<(f64, [f64; 2])> {
    match solid {
        CoreSolid::Ring(ring) => vec![(1.0, [ring.outer_radius - ring.inner_radius, ring.height])],
        // The flux returns through two limbs as thick as the plates, and the post is both together.
        CoreSolid::Halves(halves) => {
            let thickness = 0.5 * (halves.height - halves.window_height);
            let width = 0.5 * size.area / thickness;
            let post_share = (halves.window_height + thickness) / size.length;
            vec![
                (post_share, [2.0 * thickness, width]),
                (1.0 - post_share, [thickness, width]),
            ]
        }
    }
}

/// Sections through a core cannot follow its eddy currents. Those of thin sheets are local, so they
/// are right in the model of a ring, which has the true flux density and volume everywhere.
fn check_eddy_currents(material: &Material, family: CoreFamily, keys: &KeyLocator) -> Result<()> {
    let message = if material.conductivity > 0.0 {
        "a named core cannot conduct"
    } else if material.lamination.is_some() && family != CoreFamily::Ring {
        "of the named cores, only a ring can be laminated"
    } else {
        return Ok(());
    };
    Err(keys.span_of("material").error(message).note(
        "leave out the material's conductivity and give its loss by `steinmetz`, or draw the \
         core with [[regions]]",
    ))
}
