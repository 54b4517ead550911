//! Joins the weak forms and the conductor models of a device to its [`FullModel`].
//!
//! The unknowns are those of the space, and then one for each mode of the skin effect in strands.

use faer::Mat;
use rayon::prelude::*;

use super::conductors::{Conductors, conducting_zones, zones_of_part};
use super::full::{Damping, FullModel};
use super::operator::{FieldOperator, bordered};
use super::paths::Paths;
use crate::field::fem::{Functions, Space, bilinear};
use crate::field::geometry::{Block, Layout, PlacedDevice};
use crate::field::physics::eddy::EddyTerm;
use crate::field::physics::{Conductor, fine_reluctivity, forms, skin_effect};
use crate::linalg::dense::append_columns;
use crate::linalg::sparse::{Sparse, column, from_columns};
use crate::report::Result;

/// The response s, which M̄ has.
const TIME_DERIVATIVE: EddyTerm = EddyTerm {
    gain: 1.0,
    time: 0.0,
};

pub fn full_model(
    space: &impl Space,
    device: &PlacedDevice,
    layout: &Layout,
    conductors: &Conductors,
) -> Result<FullModel> {
    let builder = FullModelBuilder {
        space,
        device,
        layout,
        conductors,
        skin_modes: skin_modes(device, layout, conductors)?,
    };
    builder.build()
}

/// An eddy-current loop inside the strands of a block: ξ + time · ξ′ = coupling · i.
struct SkinMode<'a> {
    block: &'a Block,
    coupling: f64,
    time: f64,
}

fn skin_modes<'a>(
    device: &PlacedDevice,
    layout: &'a Layout,
    conductors: &Conductors,
) -> Result<Vec<SkinMode<'a>>> {
    let mut modes = Vec::new();
    for (block, conductor) in layout.blocks.iter().zip(&conductors.of_blocks) {
        for term in skin_effect(block, &device.settings)? {
            modes.push(SkinMode {
                block,
                coupling: (conductor.resistance * term.gain).sqrt(),
                time: term.time,
            });
        }
    }
    Ok(modes)
}

struct FullModelBuilder<'a, S> {
    space: &'a S,
    device: &'a PlacedDevice,
    layout: &'a Layout,
    conductors: &'a Conductors,
    skin_modes: Vec<SkinMode<'a>>,
}

impl<S: Space> FullModelBuilder<'_, S> {
    /// Joins all unknowns of each cell that saturates. Some pairs cancel in the linear stiffness,
    /// but not in the tangent, which differs along and across the flux.
    fn core_pattern(&self) -> Option<Sparse> {
        let saturating = self.device.saturating_regions();
        let zones: Vec<usize> = saturating.map(|(zone, ..)| zone).collect();
        if zones.is_empty() {
            return None;
        }
        Some(bilinear(self.space, &zones, Functions::Unknowns, |_| {
            |_, _| 1.0
        }))
    }

    fn build(&self) -> Result<FullModel> {
        let parts = self.layout.parts.len();
        let windings = 0..self.device.windings.len();
        let paths: Vec<Paths> = windings.map(|winding| self.paths(winding)).collect();

        let dampings_by_part = || {
            (0..parts)
                .into_par_iter()
                .map(|part| self.dampings(part, paths.get(part)))
                .collect::<Result<Vec<_>>>()
        };
        let (stiffness, dampings) = rayon::join(|| self.stiffness(), dampings_by_part);
        let dampings: Vec<Damping> = dampings?.into_iter().flatten().collect();

        let mut coupling = Mat::zeros(self.size(), 0);
        for paths in &paths {
            let of_winding = &paths.couplings * paths.dc_shares();
            append_columns(&mut coupling, of_winding.as_ref());
        }

        let mut operators = vec![&stiffness];
        operators.extend(dampings.iter().map(|damping| &damping.operator));
        Ok(FullModel {
            pencil: bordered(
                self.space,
                self.size(),
                &operators,
                self.core_pattern().as_ref(),
            )?,
            stiffness,
            dampings,
            coupling,
            resistance: paths.iter().map(Paths::resistance).collect(),
            paths,
            parts,
        })
    }

    fn size(&self) -> usize {
        self.space.unknown_count() + self.skin_modes.len()
    }

    fn blocks_of(&self, winding: usize) -> impl Iterator<Item = (&Block, &Conductor)> {
        let blocks = self.layout.blocks.iter().zip(&self.conductors.of_blocks);
        blocks.filter(move |(block, _)| block.winding == winding)
    }

    /// The blocks of a path are in series, so their resistances and couplings add.
    fn paths(&self, winding: usize) -> Paths {
        let count = self.device.windings[winding].paths.len();
        let field_size = self.space.unknown_count();
        let mut resistances = vec![0.0; count];
        let mut couplings = Mat::zeros(self.size(), count);
        for (block, conductor) in self.blocks_of(winding) {
            resistances[block.path] += conductor.resistance;
            let mut coupling = couplings.submatrix_mut(0, block.path, field_size, 1);
            coupling += &conductor.coupling;
        }
        for (k, mode) in self.skin_modes.iter().enumerate() {
            if mode.block.winding == winding {
                couplings[(field_size + k, mode.block.path)] = mode.coupling;
            }
        }
        Paths {
            resistances,
            couplings,
        }
    }

    /// K
    fn stiffness(&self) -> FieldOperator {
        let zones = Vec::from_iter(0..self.layout.zones.len());
        let stiffness = forms::stiffness(self.space, self.layout, &zones, Functions::Unknowns);
        self.with_skin_modes(stiffness, |_| 1.0)
    }

    /// A part's share of M̄, then an S for each of its zones that has fine eddy currents. `paths`
    /// are the part's, if it is a winding.
    fn dampings(&self, part: usize, paths: Option<&Paths>) -> Result<Vec<Damping>> {
        let mut dampings = vec![Damping {
            part,
            operator: self.mass(part, paths)?,
            terms: vec![TIME_DERIVATIVE],
        }];
        for zone in zones_of_part(self.layout, part) {
            let thickness = || self.space.limb_thickness(zone);
            let Some(terms) = fine_reluctivity(self.device, self.layout, zone, thickness)? else {
                continue;
            };
            let matrix = forms::fine_stiffness(self.space, self.layout, zone, Functions::Unknowns);
            dampings.push(Damping {
                part,
                operator: self.with_skin_modes(matrix, |_| 0.0),
                terms,
            });
        }
        Ok(dampings)
    }

    /// M̄ of one part: M, less the currents that its voltage functions and potentials forbid, and
    /// with those that circulate among its parallel paths.
    fn mass(&self, part: usize, paths: Option<&Paths>) -> Result<FieldOperator> {
        let zones = conducting_zones(self.layout, part);
        let matrix = forms::mass(self.space, self.layout, &zones, Functions::Unknowns);
        let own_time = |mode: &SkinMode| {
            if mode.block.winding == part {
                mode.time
            } else {
                0.0
            }
        };
        let mut mass = self.with_skin_modes(matrix, own_time);
        mass.potentials = self.conductors.potentials_in(&zones);
        if let Some(paths) = paths {
            let screenings = self
                .blocks_of(part)
                .map(|(_, conductor)| &conductor.screening);
            mass.set_outer_products(screenings, &paths.loops()?);
        }
        Ok(mass)
    }

    /// Extends a matrix of the space by the skin modes, which have only a diagonal.
    fn with_skin_modes(
        &self,
        matrix: Sparse,
        diagonal: impl Fn(&SkinMode) -> f64,
    ) -> FieldOperator {
        if self.skin_modes.is_empty() {
            return matrix.into();
        }
        let field_size = matrix.cols();
        let extended_column = |index: usize| {
            let mode = index.checked_sub(field_size).map(|k| &self.skin_modes[k]);
            column(&matrix, index).chain(mode.map(|mode| (index, diagonal(mode))))
        };
        from_columns(self.size(), (0..self.size()).map(extended_column)).into()
    }
}
