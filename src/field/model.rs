//! A device's model, built from its description: what circuits and the `device` commands use.

use std::f64::consts::TAU;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::conductor::{Class, Conductor};
use super::device::{Device, Kind, Override};
use super::fem::Space;
use super::full::FullModel;
use super::layout::{Layout, homogenized_foils};
use super::mesh::Mesh;
use super::port::{Port, ReducedPort, UnreducedPort};
use super::reduction::{ACCEPTABLE_ERROR, Band, Reduced, reduce};
use super::{MU_0, skin_depth};
use crate::expr::engineering;
use crate::report::{Diagnostic, Result, Severity, SourceFile, Warnings};

/// The paper's model needs this many turns, and foils thinner than this many skin depths.
const FEW_TURNS: usize = 5;
const THICK_FOR_PAPER_MODEL: f64 = 5.0;
/// With eddy currents inside the foils, the homogenized model is tested up to this many skin depths.
const THICK_FOR_HOMOGENIZING: f64 = 6.0;

pub struct Model {
    pub device: Device,
    pub space: Space,
    pub class: Class,
    /// Whether the winding currents are states, even if the model is not passive.
    pub is_inductive: bool,
    /// The largest ‖G − G_e‖ / ‖G‖ of any winding.
    pub conductance_mismatch: f64,
    pub reduced: Option<Arc<Reduced>>,
    pub(super) layout: Layout,
    pub(super) conductors: Vec<Conductor>,
    pub(super) full: Arc<FullModel>,
}

impl Model {
    /// Each setting is a `KEY=VALUE`.
    pub fn load(path: &std::path::Path, settings: &[impl AsRef<str>], warnings: &Warnings) -> Result<Self> {
        let overrides = settings.iter().map(|text| Override::parse(text.as_ref())).collect::<Result<Vec<_>>>()?;
        Self::new(Device::parse(&SourceFile::read(path)?, &overrides)?, warnings)
    }

    pub fn new(device: Device, warnings: &Warnings) -> Result<Self> {
        let (settings, layout) = (&device.settings, Layout::new(&device)?);
        let space = Space::new(Mesh::new(&device, &layout)?, device.symmetry, settings.order, layout.zones.len());
        if space.size == 0 {
            return Err(device.span.error("the mesh has no inner nodes").note("lower `mesh_size`"));
        }
        // One rule for M, X and G. It integrates each voltage function exactly, which makes R exact at DC.
        let integrator = space.integrator((settings.order + 1).max(settings.voltage_functions.div_ceil(2)));
        let conductors = layout.blocks.par_iter().map(|block| Conductor::new(&integrator, &layout, block, settings));
        let conductors = conductors.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?;
        let full = Arc::new(FullModel::new(&device, &layout, &integrator, &conductors)?);

        let is_path_inductive = |winding: usize, path: usize| {
            layout
                .blocks
                .iter()
                .zip(&conductors)
                .any(|(block, conductor)| (block.winding, block.path) == (winding, path) && conductor.is_inductive)
        };
        let is_inductive = layout.blocks.iter().all(|block| is_path_inductive(block.winding, block.path));
        let active = layout.blocks.iter().zip(&conductors).find(|(_, conductor)| !conductor.is_passive);
        let class = match active {
            Some((block, _)) => {
                let warning =
                    block.span.warning("the field model is not passive, so it runs unreduced and may diverge");
                warnings.push(
                    warning
                        .note("G − G_e has a negative eigenvalue")
                        .note("use conductance=stabilized, or leave out classical_quadrature"),
                );
                Class::NotPassive
            }
            None if is_inductive => Class::InductanceLike,
            None => Class::ResistanceLike,
        };
        let reduced = match settings.is_reduced && class != Class::NotPassive {
            true => Some(Arc::new(reduce(&full, &Band::new(settings.max_frequency, slowest_time(&layout, &full)))?)),
            false => None,
        };
        let conductance_mismatch = conductors.iter().map(|conductor| conductor.mismatch).fold(0.0, f64::max);
        let model =
            Self { device, space, class, is_inductive, conductance_mismatch, reduced, layout, conductors, full };
        model.range_warnings().for_each(|warning| warnings.push(warning));
        Ok(model)
    }

    /// The names of the windings, then those of the regions that conduct.
    pub fn parts(&self) -> &[String] {
        &self.layout.parts
    }

    pub fn nodes(&self) -> usize {
        self.space.nodes
    }

    /// What an exported subcircuit leaves out.
    pub fn export_caveats(&self) -> Vec<String> {
        Vec::new()
    }

    /// The real and imaginary parts of the field's coefficients, with these currents in phase.
    pub(super) fn field(&self, frequency: f64, currents: &[f64]) -> Result<[Mat<f64>; 2]> {
        Ok(self
            .full
            .field(TAU * frequency)?
            .map(|unit| unit * Mat::from_fn(currents.len(), 1, |winding, _| currents[winding])))
    }

    /// For each winding with 1 A RMS in it alone, the loss in each part.
    pub fn losses(&self, frequency: f64) -> Result<Vec<Vec<f64>>> {
        let omega = TAU * frequency;
        let mut losses = match &self.reduced {
            Some(reduced) => reduced.eddy_losses(omega),
            None => self.full.eddy_losses(omega)?,
        };
        self.dc_resistance()
            .iter()
            .enumerate()
            .for_each(|(winding, resistance)| losses[winding][winding] += resistance);
        Ok(losses)
    }

    pub fn unknowns(&self) -> usize {
        self.full.size()
    }

    pub fn dc_resistance(&self) -> &[f64] {
        &self.full.resistance
    }

    pub fn dc_inductance(&self) -> Result<Mat<f64>> {
        let inductance = match &self.reduced {
            Some(reduced) => reduced.network.dc_inductance(),
            None => self.full.coupling.transpose() * self.full.factor(0.0)?.solve(self.full.coupling.as_ref()),
        };
        Ok((&inductance + inductance.transpose()) * 0.5)
    }

    pub fn impedance(&self, frequency: f64) -> Result<Mat<Complex64>> {
        let impedance = match &self.reduced {
            Some(reduced) => reduced.network.impedance(TAU * frequency),
            None => self.full.impedance(TAU * frequency)?,
        };
        if !impedance.is_all_finite() {
            return Err(Diagnostic::new(
                Severity::GaveUp,
                format!("the device has no finite impedance at {frequency:e} Hz"),
            ));
        }
        Ok(Mat::from_fn(impedance.nrows(), impedance.ncols(), |row, column| {
            0.5 * (impedance[(row, column)] + impedance[(column, row)])
        }))
    }

    /// The device in time, at rest.
    pub fn port(&self) -> Box<dyn Port> {
        match &self.reduced {
            Some(reduced) => Box::new(ReducedPort::new(reduced.clone())),
            None => Box::new(UnreducedPort::new(self.full.clone())),
        }
    }

    /// A warning if `frequency`, which `what` describes, is past the model's band.
    pub fn band_warning(&self, frequency: f64, what: &str) -> Option<Diagnostic> {
        let top = self.device.settings.max_frequency;
        (frequency > top * (1.0 + 1e-9)).then(|| {
            let file = self.device.span.file.path.display();
            Diagnostic::warning(format!("{what}, but {file} is modelled only up to {}", engineering(top, "Hz")))
                .note(format!("set max_frequency={frequency:.1e} or more"))
        })
    }

    fn range_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let settings = &self.device.settings;
        let sections = self.device.sections().filter_map(|(winding, section)| {
            let name = &self.device.windings[winding].name;
            let axis = match section.kind {
                Kind::Foil { axis } if !homogenized_foils(section.turns as usize, settings).is_empty() => axis,
                Kind::Stranded { strand_diameter: None } => {
                    let warning =
                        section.span.warning(format!("winding `{name}` is modelled without skin and proximity loss"));
                    return Some(warning.note("give its `wire_diameter`, and `strands` for litz wire"));
                }
                _ => return None,
            };
            let depths = section.foil_thickness(axis) / skin_depth(settings.max_frequency, MU_0, section.conductivity);
            let remedy =
                if settings.in_foil { "use foils=resolved, or lower max_frequency" } else { "use in_foil=true" };
            let problem = match (section.turns as usize, settings.in_foil) {
                (turns @ ..FEW_TURNS, _) if settings.voltage_functions > 1 || turns > 1 => {
                    format!("winding `{name}` has too few turns to homogenize")
                }
                (_, in_foil) if depths > if in_foil { THICK_FOR_HOMOGENIZING } else { THICK_FOR_PAPER_MODEL } => {
                    format!("the foils of winding `{name}` are {depths:.1} skin depths thick at max_frequency")
                }
                _ => return None,
            };
            Some(
                section
                    .span
                    .warning(problem)
                    .note(format!("its resistance may be off: {remedy}; `foilspice device verify` measures it")),
            )
        });
        let unconverged = self.reduced.iter().filter(|reduced| reduced.error > ACCEPTABLE_ERROR).map(|reduced| {
            let warning =
                self.device.span.warning(format!("the reduced model may be off by {:.1} %", 100.0 * reduced.error));
            warning.note("lower max_frequency, or use reduction=none")
        });
        sections.chain(unconverged)
    }
}

/// A rough bound on the slowest eddy-current time constant, which only places the shifts of the reduction.
fn slowest_time(layout: &Layout, full: &FullModel) -> f64 {
    let diffusion = |conductivity: f64, reluctivity: f64, area: f64| conductivity * area / (8.0 * reluctivity);
    let of_part = |part: usize| -> f64 {
        let zones = layout.zones.iter().filter(|zone| zone.part == Some(part));
        zones.map(|zone| diffusion(zone.conductivity, zone.reluctivity, zone.shape.area())).sum()
    };
    // Currents circulate among parallel paths even where these are stranded.
    let has_loops = full.paths.iter().any(|paths| paths.resistances.len() > 1);
    let fine = full.dampings.iter().flat_map(|damping| &damping.terms).map(|term| term.time);
    let loops = layout
        .blocks
        .iter()
        .filter(|_| has_loops)
        .map(|block| diffusion(block.conductivity, 1.0 / MU_0, layout.zones[block.zone].shape.area()));
    (0..layout.parts.len()).map(of_part).chain(fine).chain(loops).fold(0.0, f64::max)
}
