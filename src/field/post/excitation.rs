//! The field of given winding currents, and the densities of current and loss that go with it.

use std::f64::consts::TAU;

use faer::Mat;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::core_loss_map::CoreLossMap;
use super::phasor::VectorPhasor;
use super::view::FieldSample;
use crate::field::fem::{BasisValue, QuadraturePoint, Space, Vector};
use crate::field::geometry::{Block, ConductorKind, Layout, PlacedDevice};
use crate::field::physics::eddy::response;
use crate::field::physics::{
    Conductor, ElectricPotential, FoilTensor, VoltageFunctions, fine_reluctivity, skin_effect,
};
use crate::field::port::static_field;
use crate::field::system::{Assembled, FullModel};
use crate::linalg::dense::column_of;
use crate::report::Result;

pub struct Excitation<'a> {
    layout: &'a Layout,
    pub(super) field: SolvedField,
    /// For each block.
    drives: Vec<BlockDrive>,
    /// For each zone, the loss inside its foils, strands or sheets per square of the flux density.
    fine_losses: Vec<f64>,
    /// For the air around everything, and then for each region.
    core_losses: Vec<Option<CoreLossMap>>,
}

/// The coefficients of a field, as one column each for their real and imaginary parts.
pub(super) struct SolvedField {
    pub omega: f64,
    pub real: Mat<f64>,
    pub imaginary: Mat<f64>,
}

/// What the circuit does to one block.
struct BlockDrive {
    current: Complex64,
    functions: VoltageFunctions,
    /// The coefficient of each. A stranded block has none.
    voltages: Vec<Complex64>,
    /// A strand's R_ac / R_dc.
    skin_factor: f64,
}

/// What a space's functions add up to at one point.
#[derive(Default)]
pub(super) struct LocalField {
    pub zone: usize,
    pub position: Vector,
    /// A
    pub vector_potential: VectorPhasor,
    /// B = curl A
    pub flux_density: VectorPhasor,
    /// That of a conductor's own electric potential, in 3D.
    pub potential_gradient: VectorPhasor,
}

impl SolvedField {
    /// Only a static field saturates.
    fn new(assembled: &Assembled, frequency: f64, currents: &[f64]) -> Result<Self> {
        let full = &assembled.full;
        let omega = TAU * frequency;
        if let Some(core) = &assembled.core
            && frequency == 0.0
        {
            return Ok(Self {
                omega,
                real: column_of(&static_field(full, core, currents)?),
                imaginary: Mat::zeros(full.size(), 1),
            });
        }
        let [real, imaginary] = full.field(omega, &[])?;
        Ok(Self {
            omega,
            real: real * column_of(currents),
            imaginary: imaginary * column_of(currents),
        })
    }

    pub fn coefficient(&self, unknown: usize) -> Complex64 {
        Complex64::new(self.real[(unknown, 0)], self.imaginary[(unknown, 0)])
    }

    /// xᵀ a′, for one column x of `couplings`.
    fn induced_voltage(&self, couplings: &Mat<f64>, column: usize) -> Complex64 {
        let coupling = couplings.col(column).transpose();
        let linked = |field: &Mat<f64>| coupling * field.col(0).subrows(0, couplings.nrows());
        let flux = Complex64::new(linked(&self.real), linked(&self.imaginary));
        Complex64::new(0.0, self.omega) * flux
    }

    /// The current in a block's path, which is one of those that share the winding's.
    fn path_current(&self, full: &FullModel, block: &Block, winding_current: f64) -> Complex64 {
        let paths = &full.paths[block.winding];
        let conductance = paths.loop_conductance();
        let driven_by = |path: usize| {
            conductance[(block.path, path)] * self.induced_voltage(&paths.couplings, path)
        };
        let circulating: Complex64 = (0..conductance.ncols()).map(driven_by).sum();
        paths.dc_shares()[(block.path, 0)] * winding_current - circulating
    }

    /// u = G⁻¹ (Xᵀ a′ + c i), with G⁻¹ as the product of its two roots.
    fn voltages(&self, block: &Block, conductor: &Conductor, current: Complex64) -> Vec<Complex64> {
        let root = &conductor.inverse_root;
        let halfway = |k: usize| {
            self.induced_voltage(&conductor.screening, k) + root[(0, k)] * block.turns * current
        };
        let halfway: Vec<Complex64> = (0..root.ncols()).map(halfway).collect();
        root.row_iter()
            .map(|row| row.iter().zip(&halfway).map(|(a, b)| a * b).sum())
            .collect()
    }
}

impl<'a> Excitation<'a> {
    /// For currents that are in phase, one in each winding.
    pub fn new(
        device: &PlacedDevice,
        layout: &'a Layout,
        assembled: &Assembled,
        frequency: f64,
        currents: &[f64],
    ) -> Result<Self> {
        let field = SolvedField::new(assembled, frequency, currents)?;
        let s = Complex64::new(0.0, field.omega);

        let mut drives = Vec::new();
        for (block, conductor) in layout.blocks.iter().zip(&assembled.conductors.of_blocks) {
            let current = field.path_current(&assembled.full, block, currents[block.winding]);
            let skin_terms = skin_effect(block, &device.settings)?;
            drives.push(BlockDrive {
                current,
                functions: VoltageFunctions::new(layout, block, &device.settings),
                voltages: field.voltages(block, conductor, current),
                skin_factor: 1.0 + response(&skin_terms, s).re,
            });
        }

        let mut fine_losses = Vec::new();
        for zone in 0..layout.zones.len() {
            let thickness = || assembled.discretization.limb_thickness(zone);
            let terms = fine_reluctivity(device, layout, zone, thickness)?;
            fine_losses.push(terms.map_or(0.0, |terms| field.omega * response(&terms, s).im));
        }
        let mut core_losses = vec![None];
        core_losses.extend(
            device
                .regions
                .iter()
                .map(|region| CoreLossMap::new(&region.material, frequency)),
        );
        Ok(Self {
            core_losses,
            layout,
            field,
            drives,
            fine_losses,
        })
    }

    /// For each zone, the coefficients of its conductor's electric potential, by function.
    pub(super) fn potentials_by_zone(
        &self,
        assembled: &Assembled,
    ) -> Vec<FxHashMap<usize, Complex64>> {
        let mut potentials = vec![FxHashMap::default(); self.layout.zones.len()];
        for potential in &assembled.conductors.potentials {
            let coefficients = self.solve_potential(potential);
            let by_function = potential.functions.iter().copied().zip(coefficients);
            for &zone in &potential.zones {
                potentials[zone].extend(by_function.clone());
            }
        }
        potentials
    }

    /// At a point in 3D, from the numbers and values of its cell's functions, and from the
    /// potential in its zone.
    pub(super) fn sample_in_volume(
        &self,
        space: &impl Space,
        point: &QuadraturePoint,
        functions: impl Iterator<Item = (u32, BasisValue)>,
        potential: &FxHashMap<usize, Complex64>,
    ) -> FieldSample {
        let mut local = LocalField {
            zone: point.zone,
            position: point.position,
            ..LocalField::default()
        };
        for (number, basis) in functions {
            let function = number as usize;
            if function < space.unknown_count() {
                let factor = self.field.coefficient(function);
                local.vector_potential.add_multiple(factor, basis.value);
                local.flux_density.add_multiple(factor, basis.curl);
            } else if let Some(&factor) = potential.get(&function) {
                local.potential_gradient.add_multiple(factor, basis.value);
            }
        }
        self.sample(space, &local)
    }

    /// The coefficient of each of the potential's functions.
    fn solve_potential(&self, potential: &ElectricPotential) -> Vec<Complex64> {
        let s = Complex64::new(0.0, self.field.omega);
        let unknowns = 0..potential.with_field.rows();
        let rates: Vec<Complex64> = unknowns.map(|k| s * self.field.coefficient(k)).collect();
        let mut zones = potential.zones.iter();
        let block = zones.find_map(|&zone| self.layout.zones[zone].block);
        let voltages = block.map_or(&[][..], |block| &self.drives[block].voltages);
        let solution = potential.solve(&as_two_columns(&rates), &as_two_columns(voltages));
        solution
            .row_iter()
            .map(|row| Complex64::new(row[0], row[1]))
            .collect()
    }

    /// The densities of flux, current and loss. The material and the flux are left to the view.
    pub(super) fn sample(&self, space: &impl Space, local: &LocalField) -> FieldSample {
        let current = self.current_density(space, local);
        let along_foils = FoilTensor::projection(space, self.layout, local.zone, local.position);
        let driving_square = local.flux_density.times(&along_foils).square();
        let ohmic_loss = self.resistivity(local.zone) * current * current;
        let density = local.flux_density.square().sqrt();
        let core_map = self.core_losses.get(local.zone).and_then(Option::as_ref);
        let core_loss = core_map.map_or(0.0, |map| map.loss(density));
        FieldSample {
            density,
            vector: local.flux_density.real.to_array(),
            current,
            loss: ohmic_loss + self.fine_losses[local.zone] * driving_square + core_loss,
            ..FieldSample::default()
        }
    }

    /// The size of J. In strands it is even, and elsewhere J = σ (Σ u_k p_k ζ − A′ − grad φ).
    fn current_density(&self, space: &impl Space, local: &LocalField) -> f64 {
        let zone = &self.layout.zones[local.zone];
        let mut source_field = VectorPhasor::default();
        if let Some(number) = zone.block {
            let block = &self.layout.blocks[number];
            let drive = &self.drives[number];
            if matches!(block.kind, ConductorKind::Stranded { .. }) {
                let area = space.section_area(local.zone, &zone.shape);
                return (drive.current * block.turns / area).norm();
            }
            let frame = space.frame(&block.former, local.position);
            for (function, voltage) in drive.functions.at(&frame).zip(&drive.voltages) {
                source_field.add_multiple(function * voltage, frame.winding_function());
            }
        }
        let electric_field = source_field
            .minus(local.vector_potential.rate(self.field.omega))
            .minus(local.potential_gradient);
        let conductivity = FoilTensor::conductivity(space, self.layout, local.zone, local.position);
        electric_field.times(&conductivity).length()
    }

    /// The loss per square of the mean current density.
    fn resistivity(&self, zone: usize) -> f64 {
        let zone = &self.layout.zones[zone];
        let Some(number) = zone.block else {
            // Finite in an insulator, so that its current of zero gives no loss.
            return 1.0 / zone.conductivity.max(f64::MIN_POSITIVE);
        };
        let block = &self.layout.blocks[number];
        self.drives[number].skin_factor / (block.fill_factor * block.conductivity)
    }
}

/// The real parts, and the imaginary parts.
fn as_two_columns(values: &[Complex64]) -> Mat<f64> {
    Mat::from_fn(values.len(), 2, |row, column| match column {
        0 => values[row].re,
        _ => values[row].im,
    })
}
