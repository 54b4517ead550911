//! The flux density all over a device's cores, and the core loss that follows from its waveforms.

use faer::Mat;
use rayon::prelude::*;

use super::igse::{FluxRamp, loss_per_period};
use crate::field::fem::{CellCurls, LagrangeElements, PlaneSpace, PointCurls, level_exceeded};
use crate::field::geometry::{Material, PlacedDevice, Steinmetz};
use crate::linalg::sparse::{Sparse, column, from_columns, transposed_product};
use crate::report::{Diagnostic, Result, suggest};

/// The field is singular at a core's inner corners, so its peak is taken as the level that this
/// share of the volume exceeds. Less would make it depend on the mesh.
const PEAK_SHARE: f64 = 0.01;
/// Gauss points each way in a cell. Each point has a waveform of its own, so more cost in
/// proportion.
const POINTS_EACH_WAY: usize = 2;

pub struct CoreProbe {
    points: Vec<ProbePoint>,
    /// Takes the field's coordinates to B. It has two columns for each point, one for each axis.
    flux_map: Sparse,
    /// Whether any of its materials has.
    pub has_hysteresis: bool,
}

#[derive(Clone)]
struct ProbePoint {
    /// Of the magnetic material itself, without the space between sheets.
    volume: f64,
    steinmetz: Option<Steinmetz>,
}

impl CoreProbe {
    /// For the magnetic regions with this name, or for all. The coordinates are the field's
    /// coefficients, of which there are `unknown_count`.
    pub fn in_regions(
        device: &PlacedDevice,
        elements: &LagrangeElements,
        unknown_count: usize,
        name: Option<&str>,
    ) -> Result<Self> {
        let space = PlaneSpace::new(elements, POINTS_EACH_WAY);
        let mut points = Vec::new();
        let mut columns = Vec::new();
        let mut has_hysteresis = false;
        // The regions' zones follow that of the air around everything.
        for (zone, region) in (1..).zip(&device.regions) {
            let material = &region.material;
            if !is_core(material) || name.is_some_and(|name| name != region.name) {
                continue;
            }
            has_hysteresis |= material.hysteresis.is_some();
            for cell in space.curls(zone) {
                for point in &cell.points {
                    points.push(ProbePoint {
                        volume: point.volume * material.stacking_factor,
                        steinmetz: material.steinmetz,
                    });
                    columns.extend([0, 1].map(|axis| flux_column(&cell, point, axis, material)));
                }
            }
        }
        if points.is_empty() {
            return Err(no_such_region(device, name));
        }
        Ok(Self {
            points,
            flux_map: from_columns(unknown_count, columns),
            has_hysteresis,
        })
    }

    /// The same probe for coordinates in a basis, whose fields are the columns.
    pub fn in_basis(&self, basis: &Mat<f64>) -> Self {
        let densities = transposed_product(&self.flux_map, basis);
        let columns = densities
            .row_iter()
            .map(|row| row.iter().copied().enumerate());
        Self {
            points: self.points.clone(),
            flux_map: from_columns(basis.ncols(), columns),
            has_hysteresis: self.has_hysteresis,
        }
    }

    /// Whether any of its materials has Steinmetz's coefficients.
    pub fn has_loss(&self) -> bool {
        self.points.iter().any(|point| point.steinmetz.is_some())
    }

    /// How many coordinates it can take.
    pub fn size(&self) -> usize {
        self.flux_map.rows()
    }

    /// Coordinates that are left out at the end are zero.
    fn flux_density(&self, point: usize, coordinates: &[f64]) -> [f64; 2] {
        [0, 1].map(|axis| {
            column(&self.flux_map, 2 * point + axis)
                .map_while(|(row, value)| Some(value * coordinates.get(row)?))
                .sum()
        })
    }

    /// The largest flux density, but for that at sharp corners.
    pub fn peak(&self, coordinates: &[f64]) -> f64 {
        let level_and_volume = |(index, point): (usize, &ProbePoint)| {
            let [x, y] = self.flux_density(index, coordinates);
            ((x * x + y * y).sqrt(), point.volume)
        };
        let samples = self.points.iter().enumerate().map(level_and_volume);
        level_exceeded(samples.collect(), PEAK_SHARE)
    }

    /// The mean loss over these times, each with its coordinates.
    pub fn loss(&self, history: &[(f64, Vec<f64>)]) -> f64 {
        let [(start, _), .., (end, _)] = history else {
            return 0.0;
        };
        // Summed in order afterwards, so that the result does not depend on the threads.
        let energies: Vec<f64> = (0..self.points.len())
            .into_par_iter()
            .map(|point| self.energy_lost(point, history))
            .collect();
        energies.iter().sum::<f64>() / (end - start)
    }

    /// A rotating field counts as two that alternate along its principal axes.
    fn energy_lost(&self, point: usize, history: &[(f64, Vec<f64>)]) -> f64 {
        let ProbePoint { volume, steinmetz } = self.points[point];
        let Some(material) = steinmetz else {
            return 0.0;
        };
        let densities: Vec<[f64; 2]> = history
            .iter()
            .map(|(_, coordinates)| self.flux_density(point, coordinates))
            .collect();
        let changes = Mat::from_fn(history.len() - 1, 2, |step, axis| {
            densities[step + 1][axis] - densities[step][axis]
        });
        let time = |step: usize| history[step].0;
        let loss_along = |[x, y]: [f64; 2]| {
            let ramp = |step: usize| FluxRamp {
                change: x * changes[(step, 0)] + y * changes[(step, 1)],
                duration: time(step + 1) - time(step),
            };
            loss_per_period(material, (0..changes.nrows()).map(ramp).collect())
        };
        let [major, minor] = principal_axes(&changes);
        volume * (loss_along(major) + loss_along(minor))
    }
}

fn is_core(material: &Material) -> bool {
    material.is_magnetic() || material.steinmetz.is_some()
}

fn no_such_region(device: &PlacedDevice, name: Option<&str>) -> Diagnostic {
    let regions = device.regions.iter();
    let cores = regions.filter(|region| is_core(&region.material));
    let nearest = suggest(name.unwrap_or_default(), cores.map(|region| &region.name));
    Diagnostic::error("the device has no such magnetic region").note(nearest)
}

/// What each unknown adds to one component of B at a point, within the sheets if there are any.
fn flux_column(
    cell: &CellCurls,
    point: &PointCurls,
    axis: usize,
    material: &Material,
) -> Vec<(usize, f64)> {
    let in_sheets = |curl: &[f64; 2]| curl[axis] / material.stacking_factor;
    let values = point.curls.iter().map(in_sheets);
    let mut entries: Vec<(usize, f64)> = cell.unknowns.iter().copied().zip(values).collect();
    entries.sort_by_key(|&(unknown, _)| unknown);
    entries
}

/// The unit vectors along which these rows spread most and least.
fn principal_axes(vectors: &Mat<f64>) -> [[f64; 2]; 2] {
    let spread = vectors.transpose() * vectors;
    let angle = 0.5 * f64::atan2(2.0 * spread[(0, 1)], spread[(0, 0)] - spread[(1, 1)]);
    let (sine, cosine) = angle.sin_cos();
    [[cosine, sine], [-sine, cosine]]
}
