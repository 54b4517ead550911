//! Warnings for a device that leaves the range of its model.

use super::field_model::FieldModel;
use crate::expr::engineering;
use crate::field::fem::Vector;
use crate::field::geometry::{
    ConductorKind, Imported, Section, TurnLengths, Zone, homogenized_foils,
};
use crate::field::reduction::ACCEPTABLE_ERROR;
use crate::field::{MU_0, skin_depth};
use crate::report::Diagnostic;

/// The paper's model needs this many turns,
const FEWEST_TURNS: usize = 5;
/// and foils thinner than this many skin depths.
const THICKEST_FOR_PAPER_MODEL: f64 = 5.0;
/// With eddy currents inside the foils, the model is tested up to this many skin depths.
const THICKEST_WITH_EDDY_CURRENTS: f64 = 6.0;

/// A sheet has the loss of widely spaced wire within a few percent, up to this many skin depths.
const THICKEST_IN_SPARSE_ROW: f64 = 2.0;

/// What a mesh from a file needs, at order 1 and 2, for a loss within a few percent.
const CELLS_IN_SKIN_DEPTH: [f64; 2] = [8.0, 1.3];
/// A 2D mesh may be graded toward a conductor's surface, so the finest one in this many of its
/// cells count.
const FINEST_CELLS_IN_2D: usize = 10;
/// In 3D, cells that are not aligned with the foils add a false eddy loss wherever they are. So the
/// median counts.
const FINEST_CELLS_IN_3D: usize = 2;

/// A frequency may exceed `max_frequency` by this share, as the end of a sweep does by rounding.
const BAND_ROUNDING: f64 = 1e-9;

impl FieldModel {
    /// A warning if `frequency`, which `what` describes, is past the model's band.
    pub fn band_warning(&self, frequency: f64, what: &str) -> Option<Diagnostic> {
        let max_frequency = self.device.settings.max_frequency;
        let is_past_band = frequency > max_frequency * (1.0 + BAND_ROUNDING);
        if !is_past_band {
            return None;
        }
        let file = self.device.span.file.path.display();
        let limit = engineering(max_frequency, "Hz");
        let message = format!("{what}, but {file} is modelled only up to {limit}");
        let remedy = format!("set max_frequency={frequency:.1e} or more");
        Some(Diagnostic::warning(message).note(remedy))
    }

    /// Those that hold however the model is used.
    pub(super) fn range_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (winding, section) in self.device.sections() {
            let name = &self.device.windings[winding].name;
            warnings.extend(self.section_warning(name, section));
        }
        warnings.extend(self.reduction_warning());
        warnings.extend(self.saturation_warning());
        warnings.extend(self.prior_current_warning());
        if let Some(imported) = &self.device.imported {
            for zone in &self.layout.zones {
                warnings.extend(self.coarse_mesh_warning(imported, zone));
            }
        }
        warnings
    }

    /// For a section of the winding with this name.
    fn section_warning(&self, name: &str, section: &Section) -> Option<Diagnostic> {
        match section.kind {
            ConductorKind::Foil { axis } => {
                let problem = self.homogenization_problem(name, section, axis)?;
                let remedy = self.homogenization_remedy();
                Some(section.span.warning(problem).note(format!(
                    "its resistance may be off: {remedy}; `foilspice device verify` measures it"
                )))
            }
            ConductorKind::Stranded {
                strand_diameter: None,
                ..
            } => {
                let problem =
                    format!("winding `{name}` is modelled without skin and proximity loss");
                let warning = section.span.warning(problem);
                Some(warning.note("give its `wire_diameter`, and `strands` for litz wire"))
            }
            ConductorKind::Stranded {
                strand_diameter: Some(diameter),
                is_sparse_row: true,
                ..
            } => self.sparse_row_warning(name, section, diameter),
            ConductorKind::Stranded { .. } | ConductorKind::Solid => None,
        }
    }

    fn sparse_row_warning(&self, name: &str, sheet: &Section, diameter: f64) -> Option<Diagnostic> {
        let depth_at_one_hertz = skin_depth(1.0, MU_0, sheet.conductivity);
        let highest_frequency = (THICKEST_IN_SPARSE_ROW * depth_at_one_hertz / diameter).powi(2);
        if highest_frequency >= self.device.settings.max_frequency {
            return None;
        }
        let limit = engineering(highest_frequency, "Hz");
        let message = format!(
            "the widely spaced turns of winding `{name}` are modelled as a sheet, \
             so above {limit} their loss may be off by 10 to 40 %"
        );
        let is_on_ring = matches!(self.device.turn_lengths, TurnLengths::Radial(_));
        let remedy = if is_on_ring {
            "lower max_frequency if that is enough; the turns on a ring cannot be resolved"
        } else {
            "use foils=resolved, or give the `width` if the turns are wound closely"
        };
        Some(sheet.span.warning(message).note(remedy))
    }

    fn homogenization_problem(&self, name: &str, section: &Section, axis: usize) -> Option<String> {
        if homogenized_foils(section, &self.device).is_empty() {
            return None;
        }
        let settings = &self.device.settings;
        let turns = section.turns as usize;
        let is_solid_conductor = turns <= 1 && settings.voltage_functions <= 1;
        if turns < FEWEST_TURNS && !is_solid_conductor {
            return Some(format!("winding `{name}` has too few turns to homogenize"));
        }
        let skin_depth = skin_depth(settings.max_frequency, MU_0, section.conductivity);
        let depths = section.foil_thickness(axis) / skin_depth;
        let thickest = if settings.in_foil {
            THICKEST_WITH_EDDY_CURRENTS
        } else {
            THICKEST_FOR_PAPER_MODEL
        };
        (depths > thickest).then(|| {
            format!(
                "the foils of winding `{name}` are {depths:.1} skin depths thick at max_frequency"
            )
        })
    }

    fn homogenization_remedy(&self) -> &'static str {
        if self.device.is_3d() && self.device.imported.is_some() {
            "draw each foil as a solid section, or lower max_frequency"
        } else if self.device.settings.in_foil {
            "use foils=resolved, or lower max_frequency"
        } else {
            "use in_foil=true"
        }
    }

    /// A named core keeps its initial permeability in 3D.
    fn saturation_warning(&self) -> Option<Diagnostic> {
        let core = &self.device.part.as_ref()?.core;
        (self.device.is_3d() && core.material.curve.is_some()).then(|| {
            let message = "the 3D model is linear: this core does not saturate in it";
            let warning = core.span.warning(message);
            warning.note(
                "it has only the core loss of small signals; field=\"fast\" has the whole law",
            )
        })
    }

    fn prior_current_warning(&self) -> Option<Diagnostic> {
        let mut materials = self.device.regions.iter().map(|region| &region.material);
        let remembers = materials.any(|material| material.hysteresis.is_some());
        (self.device.settings.prior_current != 0.0 && !remembers).then(|| {
            let message = "`prior_current` has no effect, since this model has no hysteresis";
            let warning = self.device.span.warning(message);
            warning.note("use a material of the catalogue or a fitted one, in a 2D model")
        })
    }

    fn reduction_warning(&self) -> Option<Diagnostic> {
        let error = self.reduced.as_ref()?.error;
        (error > ACCEPTABLE_ERROR).then(|| {
            let message = format!("the reduced model may be off by {:.1} %", 100.0 * error);
            let warning = self.device.span.warning(message);
            warning.note("lower max_frequency, or use reduction=none")
        })
    }

    /// A mesh from a file is not graded for `max_frequency`.
    fn coarse_mesh_warning(&self, imported: &Imported, zone: &Zone) -> Option<Diagnostic> {
        if zone.conductivity <= 0.0 {
            return None;
        }
        let settings = &self.device.settings;
        let cell_size = self.typical_cell_size(imported, zone)?;
        let least_skin_depth = cell_size * CELLS_IN_SKIN_DEPTH[settings.order - 1];
        let depth_at_one_hertz = skin_depth(1.0, 1.0 / zone.reluctivity, zone.conductivity);
        let highest_frequency = (depth_at_one_hertz / least_skin_depth).powi(2);
        let name = &self.parts()[zone.part?];
        (highest_frequency < settings.max_frequency).then(|| {
            let size = engineering(cell_size, "m");
            let limit = engineering(highest_frequency, "Hz");
            let message =
                format!("with cells of {size} in `{name}`, its loss may be far off above {limit}");
            imported.span.warning(message).note(
                "lower max_frequency, or use order=2 and a finer mesh there; \
                 compare two meshes to be sure",
            )
        })
    }

    /// `None` for a zone with no cells of its own in the file.
    fn typical_cell_size(&self, imported: &Imported, zone: &Zone) -> Option<f64> {
        let size_of = |&element: &usize| diameter(imported, element);
        let mut sizes: Vec<f64> = zone.group.iter().map(size_of).collect();
        sizes.sort_by(f64::total_cmp);
        let one_in = if self.device.is_3d() {
            FINEST_CELLS_IN_3D
        } else {
            FINEST_CELLS_IN_2D
        };
        sizes.get(sizes.len() / one_in).copied()
    }
}

/// The largest distance between two nodes of an element.
fn diameter(imported: &Imported, element: usize) -> f64 {
    let nodes = &imported.mesh.elements[element].nodes;
    let position = |node: usize| Vector::from(imported.mesh.points[node]);
    let mut largest: f64 = 0.0;
    for &from in nodes {
        for &to in nodes {
            largest = largest.max((position(from) - position(to)).length());
        }
    }
    largest
}
