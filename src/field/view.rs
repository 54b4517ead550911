//! A plane through a device, with the fields on it, for pictures.

use std::f64::consts::TAU;

use faer::Mat;
use num_complex::Complex64;

use super::conductor::VoltageFunctions;
use super::device::{Kind, Symmetry};
use super::eddy::{self, response};
use super::full::{driving_components, fine_reluctivity};
use super::{Model, Point, Rect};
use crate::report::Result;

/// Magnitudes are RMS values in an alternating field.
#[derive(Clone, Copy, Default)]
pub struct FieldSample {
    /// A place in [`View::materials`].
    pub material: Option<usize>,
    /// Constant along a flux line.
    pub flux: f64,
    pub density: f64,
    /// The mean over metal and insulation, where a winding is homogenized.
    pub current: f64,
    pub loss: f64,
}

pub trait View {
    fn bounds(&self) -> Rect;
    fn conductor_bounds(&self) -> Rect;
    fn axis_names(&self) -> [&'static str; 2];
    /// Each name, with whether it is a winding.
    fn materials(&self) -> Vec<(String, bool)>;
    fn outlines(&self) -> Vec<Vec<Point>>;
    fn mesh_lines(&self) -> Vec<Vec<Point>>;
    fn has_field(&self) -> bool;
    fn is_static(&self) -> bool;
    /// The samples at the centres of a grid's cells, row by row from the bottom.
    fn raster(&self, bounds: Rect, size: [usize; 2]) -> Vec<FieldSample>;
}

/// The grid cells whose centres lie in `rect`, each with its place in the raster and its centre.
pub fn pixels_in(rect: Rect, bounds: Rect, size: [usize; 2]) -> impl Iterator<Item = (usize, Point)> {
    let pitch = [0, 1].map(|axis| bounds.extent(axis) / size[axis] as f64);
    let range = move |axis: usize| {
        let place = |at: f64| (((at - bounds.min[axis]) / pitch[axis] - 0.5).ceil().max(0.0) as usize).min(size[axis]);
        place(rect.min[axis])..place(rect.max[axis])
    };
    let centre = move |axis: usize, place: usize| bounds.min[axis] + (place as f64 + 0.5) * pitch[axis];
    range(1)
        .flat_map(move |row| range(0).map(move |column| (row * size[0] + column, [centre(0, column), centre(1, row)])))
}

/// What one block's current density and loss need, beyond the field.
struct Drive {
    current: Complex64,
    /// The coefficients of its voltage functions.
    voltages: Vec<Complex64>,
    /// Loss per square of the flux density, and a strand's R_ac / R_dc.
    fine_loss: f64,
    skin_factor: f64,
}

pub struct PlaneView<'a> {
    model: &'a Model,
    omega: f64,
    /// The real and imaginary parts of the coefficients; empty if there is no field.
    field: Vec<Mat<f64>>,
    drives: Vec<Drive>,
    material_of_zone: Vec<Option<usize>>,
    materials: Vec<(String, bool)>,
}

impl<'a> PlaneView<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut materials: Vec<(String, bool)> =
            model.device.windings.iter().map(|winding| (winding.name.clone(), true)).collect();
        let material = |(number, zone): (usize, &super::layout::Zone)| match number
            .checked_sub(1)
            .and_then(|region| model.device.regions.get(region))
        {
            Some(region) if region.material.name != "air" => {
                let known =
                    materials.iter().position(|known| known.0 == region.name && !known.1).unwrap_or(materials.len());
                materials.extend((known == materials.len()).then(|| (region.name.clone(), false)));
                Some(known)
            }
            _ => zone.block.and(zone.part),
        };
        let material_of_zone = model.layout.zones.iter().enumerate().map(material).collect();
        Self { model, omega: 0.0, field: Vec::new(), drives: Vec::new(), material_of_zone, materials }
    }

    /// With these currents in the windings, all in phase.
    pub fn with_field(mut self, frequency: f64, currents: &[f64]) -> Result<Self> {
        let (model, omega) = (self.model, TAU * frequency);
        self.field = model.field(frequency, currents)?.into();
        let rate = |vectors: &Mat<f64>, column: usize| {
            let linked = |part: &Mat<f64>| vectors.col(column).transpose() * part.col(0).subrows(0, vectors.nrows());
            Complex64::new(0.0, omega) * Complex64::new(linked(&self.field[0]), linked(&self.field[1]))
        };
        let mut drives = Vec::new();
        for (block, conductor) in model.layout.blocks.iter().zip(&model.conductors) {
            let (paths, root) = (&model.full.paths[block.winding], &conductor.inverse_root);
            let loops = paths.loop_conductance();
            let circulating: Complex64 =
                (0..loops.ncols()).map(|other| loops[(block.path, other)] * rate(&paths.couplings, other)).sum();
            let current = paths.dc_shares()[(block.path, 0)] * currents[block.winding] - circulating;
            let scaled: Vec<Complex64> = (0..root.ncols())
                .map(|k| rate(&conductor.screening, k) + root[(0, k)] * block.turns * current)
                .collect();
            let voltages = (0..root.nrows())
                .map(|function| scaled.iter().enumerate().map(|(k, value)| root[(function, k)] * value).sum())
                .collect();
            let s = Complex64::new(0.0, omega);
            let fine_loss = fine_reluctivity(&model.device, &model.layout, block)?
                .map_or(0.0, |terms| omega * response(&terms, s).im);
            let skin = match block.kind {
                Kind::Stranded { strand_diameter: Some(diameter) } => {
                    eddy::strand_impedance(diameter, block.conductivity, model.device.settings.max_frequency)?
                }
                _ => Vec::new(),
            };
            drives.push(Drive { current, voltages, fine_loss, skin_factor: 1.0 + response(&skin, s).re });
        }
        Ok(Self { omega, drives, ..self })
    }

    pub fn sample(&self, cell: usize, place: Point) -> FieldSample {
        let (model, zone_number) = (self.model, self.model.space.mesh.cells[cell].zone);
        let (material, zone) = (self.material_of_zone[zone_number], &model.layout.zones[zone_number]);
        let [real, imaginary] = &self.field[..] else { return FieldSample { material, ..FieldSample::default() } };
        let ((at, real), (_, imaginary)) = (
            model.space.evaluate(cell, place, real.col_as_slice(0)),
            model.space.evaluate(cell, place, imaginary.col_as_slice(0)),
        );
        let squares = [0, 1].map(|axis| real.curl[axis].powi(2) + imaginary.curl[axis].powi(2));
        let induced = Complex64::new(0.0, -self.omega) * Complex64::new(real.value, imaginary.value);
        let (current, loss) = match zone.block.map(|block| (&model.layout.blocks[block], &self.drives[block])) {
            None => (zone.conductivity * induced.norm(), zone.conductivity * induced.norm_sqr()),
            Some((block, drive)) => {
                let weights = driving_components(block);
                let fine = drive.fine_loss * (weights[0] * squares[0] + weights[1] * squares[1]);
                let functions = VoltageFunctions::new(&model.layout, block, &model.device.settings);
                let applied: Complex64 = functions
                    .at(&at)
                    .zip(&drive.voltages)
                    .map(|(function, voltage)| function * voltage * at.winding)
                    .sum();
                let current = match block.kind {
                    Kind::Stranded { .. } => (drive.current * block.turns / zone.shape.area()).norm(),
                    _ => zone.conductivity * (applied + induced).norm(),
                };
                (current, drive.skin_factor * current * current / (block.fill_factor * block.conductivity) + fine)
            }
        };
        FieldSample {
            material,
            flux: real.value / at.winding,
            density: (squares[0] + squares[1]).sqrt(),
            current,
            loss,
        }
    }

    /// The point itself, and its mirror image if only half the device is meshed.
    fn images(&self) -> impl Iterator<Item = impl Fn(Point) -> Point> {
        let (mesh, middle) = (&self.model.space.mesh, self.model.device.domain.middle(1));
        [1.0, -1.0]
            .into_iter()
            .take(1 + usize::from(mesh.is_mirrored))
            .map(move |side| move |[x, y]: Point| [x, middle + side * (y - middle)])
    }
}

impl View for PlaneView<'_> {
    fn bounds(&self) -> Rect {
        let (device, walls) = (&self.model.device, self.model.space.mesh.bounds);
        let wide = device.domain.grown(0.4 * device.domain.longest_side());
        if device.is_open { wide.strip(0, wide.min[0].max(walls.min[0]), wide.max[0]) } else { device.domain }
    }

    fn conductor_bounds(&self) -> Rect {
        let conductors = self.model.layout.zones.iter().filter(|zone| zone.part.is_some());
        let tight = Rect::around(conductors.flat_map(|zone| [zone.shape.bounds.min, zone.shape.bounds.max]));
        let (loose, whole) = (tight.grown(0.05 * tight.shortest_side()), self.bounds());
        Rect {
            min: [0, 1].map(|axis| loose.min[axis].max(whole.min[axis])),
            max: [0, 1].map(|axis| loose.max[axis].min(whole.max[axis])),
        }
    }

    fn axis_names(&self) -> [&'static str; 2] {
        if self.model.device.symmetry == Symmetry::Axisymmetric { ["r", "z"] } else { ["x", "y"] }
    }

    fn materials(&self) -> Vec<(String, bool)> {
        self.materials.clone()
    }

    fn outlines(&self) -> Vec<Vec<Point>> {
        let mesh = &self.model.space.mesh;
        let borders = mesh.borders(|zone| self.material_of_zone[zone].filter(|&material| !self.materials[material].1));
        let regions = self
            .images()
            .flat_map(|image| borders.iter().map(move |ends| ends.map(|end| image(mesh.points[end])).to_vec()));
        let closed = |corners: &[Point]| corners.iter().chain(corners.first()).copied().collect();
        regions
            .chain(
                self.model
                    .device
                    .sections()
                    .filter(|_| !self.has_field())
                    .map(|(_, section)| closed(&section.shape.corners)),
            )
            .collect()
    }

    fn mesh_lines(&self) -> Vec<Vec<Point>> {
        let mesh = &self.model.space.mesh;
        let edges = mesh.edges();
        self.images()
            .flat_map(|image| edges.keys().map(move |ends| ends.map(|end| image(mesh.points[end])).to_vec()))
            .collect()
    }

    fn has_field(&self) -> bool {
        !self.field.is_empty()
    }

    fn is_static(&self) -> bool {
        self.omega == 0.0
    }

    fn raster(&self, bounds: Rect, size: [usize; 2]) -> Vec<FieldSample> {
        let (space, mut samples) = (&self.model.space, vec![FieldSample::default(); size[0] * size[1]]);
        for image in self.images() {
            for (number, cell) in space.mesh.cells.iter().enumerate() {
                let rect = Rect::around(cell.corners().iter().map(|&corner| image(space.mesh.points[corner])));
                for (pixel, centre) in pixels_in(rect, bounds, size) {
                    space
                        .locate(number, image(centre))
                        .into_iter()
                        .for_each(|place| samples[pixel] = self.sample(number, place));
                }
            }
        }
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::device::Device;
    use crate::report::{SourceFile, Warnings};

    #[test]
    fn the_drawn_loss_density_adds_up_to_the_resistance() {
        for name in ["gapped_inductor", "litz_and_foil_transformer", "interleaved_transformer"] {
            let file = SourceFile::read(format!("devices/{name}.toml").as_ref()).unwrap();
            let model = Model::new(Device::parse(&file, &[]).unwrap(), &Warnings::default()).unwrap();
            let currents: Vec<f64> = (0..model.dc_resistance().len()).map(|k| f64::from(k == 0)).collect();
            let view = PlaneView::new(&model).with_field(2e4, &currents).unwrap();
            let mesh = &model.space.mesh;
            let in_cell = |cell: usize| {
                let rect = Rect::around(mesh.cells[cell].corners().iter().map(|&corner| mesh.points[corner]));
                let places = (0..400).map(|k| [k % 20, k / 20].map(|step| (f64::from(step) + 0.5) / 20.0));
                let rings =
                    places.map(|place| view.sample(cell, place).loss * TAU * (rect.min[0] + place[0] * rect.extent(0)));
                rings.sum::<f64>() * rect.extent(0) * rect.extent(1) / 400.0
            };
            let total = (0..mesh.cells.len()).map(in_cell).sum::<f64>() * if mesh.is_mirrored { 2.0 } else { 1.0 };
            let resistance = model.impedance(2e4).unwrap()[(0, 0)].re;
            assert!((total / resistance - 1.0).abs() < 0.005, "{name}: {total} {resistance}");
        }
    }
}
