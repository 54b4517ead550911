//! The fields of a 2D device on its cross-section.

use super::excitation::{Excitation, LocalField};
use super::palette::Palette;
use super::phasor::VectorPhasor;
use super::view::{FieldSample, Grid, View, pixels_in};
use crate::field::fem::{LagrangeElements, PlaneSpace};
use crate::field::geometry::{Layout, PlacedDevice, Point, Rect, Symmetry, TurnLengths, Zone};
use crate::field::mesh::Mesh;

/// The air shown around a device without walls, as a share of its size. More shows more of the
/// stray field, and the device smaller.
const OPEN_AIR_MARGIN: f64 = 0.4;
/// The room around the conductors in a close-up, as a share of their shorter side.
const CLOSE_UP_MARGIN: f64 = 0.05;
/// The innermost of three Gauss points lies at this share of a cell's width.
const AXIS_MARGIN: f64 = 0.1127;

pub struct PlaneView<'a> {
    device: &'a PlacedDevice,
    layout: &'a Layout,
    space: PlaneSpace<'a>,
    excitation: Option<Excitation<'a>>,
    palette: Palette,
}

/// A copy of the mesh in the picture.
#[derive(Clone, Copy, PartialEq)]
enum MeshCopy {
    Meshed,
    /// The lower half of a device of which only the upper is meshed.
    Mirrored,
}

impl<'a> PlaneView<'a> {
    pub fn new(
        device: &'a PlacedDevice,
        layout: &'a Layout,
        elements: &'a LagrangeElements,
        excitation: Option<Excitation<'a>>,
    ) -> Self {
        Self {
            device,
            layout,
            // Nothing is integrated over it, so any rule will do.
            space: PlaneSpace::new(elements, 1),
            excitation,
            palette: Palette::new(device, layout),
        }
    }

    fn mesh(&self) -> &Mesh {
        &self.space.elements.mesh
    }

    fn copies(&self) -> &'static [MeshCopy] {
        if self.mesh().is_mirrored {
            &[MeshCopy::Meshed, MeshCopy::Mirrored]
        } else {
            &[MeshCopy::Meshed]
        }
    }

    /// Maps a point of the mesh into a copy, or back.
    fn image(&self, copy: MeshCopy, [x, y]: Point) -> Point {
        let middle = self.device.domain.middle(1);
        let height = y - middle;
        match copy {
            MeshCopy::Meshed => [x, middle + height],
            MeshCopy::Mirrored => [x, middle - height],
        }
    }

    /// These edges of the mesh, in every copy.
    fn lines(&self, edges: &[[usize; 2]]) -> Vec<Vec<Point>> {
        let mut lines = Vec::new();
        for &copy in self.copies() {
            for ends in edges {
                let line = ends.map(|end| self.image(copy, self.mesh().points[end]));
                lines.push(line.to_vec());
            }
        }
        lines
    }

    /// Where to read B for a point that is nearer to the axis than any quadrature point. B is the
    /// flux function's slope over r. The slope should vanish on the axis, but only those points hold
    /// it there, and what is left of it would show as a streak.
    fn place_off_axis(&self, cell: usize, [radius, height]: Point) -> Option<Point> {
        let mesh = self.mesh();
        let radii = mesh.cells[cell]
            .corners()
            .iter()
            .map(|&corner| mesh.points[corner][0]);
        let nearest = AXIS_MARGIN * radii.fold(0.0, f64::max);
        if self.device.symmetry != Symmetry::Axisymmetric || radius >= nearest {
            return None;
        }
        self.space.elements.locate(cell, [nearest, height])
    }

    /// At a place of a cell's reference shape.
    fn sample(&self, cell: usize, place: Point) -> FieldSample {
        let material = self.palette.of_zone[self.mesh().cells[cell].zone];
        let Some(excitation) = &self.excitation else {
            return FieldSample {
                material,
                ..FieldSample::default()
            };
        };
        let elements = self.space.elements;
        let field = &excitation.field;
        let (point, mut real) = elements.evaluate(cell, place, field.real.col_as_slice(0));
        let (_, mut imaginary) = elements.evaluate(cell, place, field.imaginary.col_as_slice(0));
        if let Some(beside) = self.place_off_axis(cell, [point.position.x, point.position.y]) {
            for (value, part) in [(&mut real, &field.real), (&mut imaginary, &field.imaginary)] {
                value.curl = elements.evaluate(cell, beside, part.col_as_slice(0)).1.curl;
            }
        }
        let local = LocalField {
            zone: point.zone,
            position: point.position,
            vector_potential: VectorPhasor {
                real: real.value,
                imaginary: imaginary.value,
            },
            flux_density: VectorPhasor {
                real: real.curl,
                imaginary: imaginary.curl,
            },
            potential_gradient: VectorPhasor::default(),
        };

        let symmetry = self.device.symmetry;
        let winding_function = 1.0
            / self
                .device
                .turn_lengths
                .at([point.position.x, point.position.y]);
        // Around an axis the turns run into the plane, and in a planar model out of it.
        let in_phase = if symmetry == Symmetry::Axisymmetric {
            real.curl
        } else {
            -real.curl
        };
        FieldSample {
            material,
            flux: real.value.z / winding_function,
            vector: [in_phase.x, in_phase.y, 0.0],
            ..excitation.sample(&self.space, &local)
        }
    }

    fn close_up(&self, is_shown: fn(&Zone) -> bool) -> Rect {
        let shown = self.layout.zones.iter().filter(|zone| is_shown(zone));
        let corners = shown.flat_map(|zone| [zone.shape.bounds.min, zone.shape.bounds.max]);
        let tight = Rect::around(corners);
        let loose = tight.grown(CLOSE_UP_MARGIN * tight.shortest_side());
        let whole = self.bounds();
        Rect {
            min: [0, 1].map(|axis| loose.min[axis].max(whole.min[axis])),
            max: [0, 1].map(|axis| loose.max[axis].min(whole.max[axis])),
        }
    }

    fn cell_mean(&self, cell: usize) -> FieldSample {
        let rule = self.space.elements.rule_for_mean(cell);
        FieldSample::mean(rule.map(|(place, weight)| (self.sample(cell, place), weight)))
    }
}

impl View for PlaneView<'_> {
    fn bounds(&self) -> Rect {
        let domain = self.device.domain;
        if !self.device.is_open {
            return domain;
        }
        let mut bounds = domain.grown(OPEN_AIR_MARGIN * domain.longest_side());
        // Around an axis, the mesh ends at it.
        bounds.min[0] = bounds.min[0].max(self.mesh().bounds.min[0]);
        bounds
    }

    fn conductor_bounds(&self) -> Rect {
        self.close_up(|zone| zone.block.is_some() || zone.conductivity > 0.0)
    }

    fn loss_bounds(&self) -> Rect {
        self.close_up(|zone| zone.part.is_some())
    }

    fn axis_names(&self) -> [&'static str; 2] {
        match self.device.turn_lengths {
            TurnLengths::Symmetric(Symmetry::Axisymmetric) => ["r", "z"],
            TurnLengths::Patched(_) => ["← open side · window →", "z"],
            _ => ["x", "y"],
        }
    }

    fn materials(&self) -> &[(String, bool)] {
        &self.palette.names
    }

    fn outlines(&self) -> Vec<Vec<Point>> {
        let borders = self.mesh().borders(|zone| self.palette.region_of(zone));
        let mut lines = self.lines(&borders);
        // A winding's outline would hide the current at its surface.
        if self.excitation.is_none() {
            for (_, section) in self.device.sections() {
                let corners = &section.shape.corners;
                lines.push(corners.iter().chain(corners.first()).copied().collect());
            }
        }
        lines
    }

    fn mesh_lines(&self) -> Vec<Vec<Point>> {
        self.lines(&Vec::from_iter(self.mesh().edges().into_keys()))
    }

    fn omega(&self) -> Option<f64> {
        Some(self.excitation.as_ref()?.field.omega)
    }

    fn grid(&self) -> Grid {
        let mut points = Vec::new();
        let mut cells = Vec::new();
        for &copy in self.copies() {
            let first_point = points.len();
            for &point in &self.mesh().points {
                let [x, y] = self.image(copy, point);
                points.push([x, y, 0.0]);
            }
            for (number, cell) in self.mesh().cells.iter().enumerate() {
                let mut mean = self.cell_mean(number);
                if copy == MeshCopy::Mirrored {
                    mean.vector[0] = -mean.vector[0];
                }
                let corners = cell.corners().iter().map(|corner| first_point + corner);
                cells.push((corners.collect(), mean));
            }
        }
        Grid {
            points,
            cells,
            is_solid: false,
        }
    }

    fn raster(&self, bounds: Rect, size: [usize; 2]) -> Vec<FieldSample> {
        let mesh = self.mesh();
        let mut samples = vec![FieldSample::default(); size[0] * size[1]];
        for &copy in self.copies() {
            for (number, cell) in mesh.cells.iter().enumerate() {
                let corners = cell.corners().iter();
                let rect = Rect::around(corners.map(|&k| self.image(copy, mesh.points[k])));
                for (pixel, centre) in pixels_in(rect, bounds, size) {
                    let in_mesh = self.image(copy, centre);
                    if let Some(place) = self.space.elements.locate(number, in_mesh) {
                        samples[pixel] = self.sample(number, place);
                    }
                }
            }
        }
        samples
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::field::{FieldModel, read_device};
    use crate::report::{SourceFile, Warnings};

    const FREQUENCY: f64 = 2e4;

    /// Of an axisymmetric device whose cells are rectangles.
    fn total_loss(grid: &Grid) -> f64 {
        let mut total = 0.0;
        for (corners, sample) in &grid.cells {
            let corners = corners.iter().map(|&corner| grid.points[corner]);
            let rect = Rect::around(corners.map(|[r, z, _]| [r, z]));
            total += sample.loss * TAU * rect.middle(0) * rect.extent(0) * rect.extent(1);
        }
        total
    }

    #[test]
    fn the_drawn_loss_density_adds_up_to_the_resistance() {
        let names = [
            "gapped_inductor",
            "litz_and_foil_transformer",
            "interleaved_transformer",
        ];
        for name in names {
            let file = SourceFile::read(format!("devices/{name}.toml").as_ref()).unwrap();
            let device = read_device(&file, &[]).unwrap();
            let model = FieldModel::new(device, &Warnings::default()).unwrap();
            let mut currents = vec![0.0; model.dc_resistance().len()];
            currents[0] = 1.0;

            let view = model.view(Some((FREQUENCY, &currents)), None).unwrap();
            let loss = total_loss(&view.grid());
            let resistance = model.impedance(FREQUENCY).unwrap()[(0, 0)].re;
            assert!(
                (loss / resistance - 1.0).abs() < 0.005,
                "{name}: {loss} {resistance}"
            );
        }
    }
}
