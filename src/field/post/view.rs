//! A plane through a device, with the fields on it: all that pictures and exports see of a model.

use crate::field::geometry::{Point, Rect};

/// The fields at a point. In an alternating field, magnitudes are RMS values.
#[derive(Clone, Copy, Default)]
pub struct FieldSample {
    /// A place in [`View::materials`].
    pub material: Option<usize>,
    /// Constant along a flux line. It is zero in 3D.
    pub flux: f64,
    /// The size of the flux density.
    pub density: f64,
    /// The part of the flux density that is in phase with the currents.
    pub vector: [f64; 3],
    /// The size of the current density. Where a winding is homogenized, it is the mean over metal
    /// and insulation.
    pub current: f64,
    /// Per volume.
    pub loss: f64,
}

impl FieldSample {
    /// Of the samples of one cell, with weights that sum to one.
    pub fn mean(weighted: impl Iterator<Item = (Self, f64)>) -> Self {
        let mut mean = Self::default();
        for (sample, weight) in weighted {
            mean.material = sample.material;
            mean.flux += weight * sample.flux;
            mean.density += weight * sample.density;
            for (sum, component) in mean.vector.iter_mut().zip(sample.vector) {
                *sum += weight * component;
            }
            mean.current += weight * sample.current;
            mean.loss += weight * sample.loss;
        }
        mean
    }
}

/// A mesh with the mean of the fields in each cell.
pub struct Grid {
    pub points: Vec<[f64; 3]>,
    /// Each with its corners, as places in `points`.
    pub cells: Vec<(Vec<usize>, FieldSample)>,
    /// Whether the cells are tetrahedra, wedges and hexahedra, with their corners in VTK's order.
    pub is_solid: bool,
}

pub trait View {
    /// What a picture of the whole device shows.
    fn bounds(&self) -> Rect;

    /// What a close-up of all that conducts shows.
    fn conductor_bounds(&self) -> Rect;

    /// Likewise for all that has a loss.
    fn loss_bounds(&self) -> Rect {
        self.conductor_bounds()
    }

    fn axis_names(&self) -> [&'static str; 2];

    /// Each name, with whether it is a winding.
    fn materials(&self) -> &[(String, bool)];

    /// The borders of the materials, as lines through their points.
    fn outlines(&self) -> Vec<Vec<Point>>;

    fn mesh_lines(&self) -> Vec<Vec<Point>>;

    /// The angular frequency of the field, if there is one.
    fn omega(&self) -> Option<f64>;

    /// The whole mesh, also in 3D.
    fn grid(&self) -> Grid;

    /// The samples at the centres of `size` pixels across `bounds`, row by row from the bottom.
    fn raster(&self, bounds: Rect, size: [usize; 2]) -> Vec<FieldSample>;
}

/// The pixels of a raster whose centres lie in `rect`, each with its index and its centre.
pub fn pixels_in(
    rect: Rect,
    bounds: Rect,
    size: [usize; 2],
) -> impl Iterator<Item = (usize, Point)> {
    let pitch = [0, 1].map(|axis| bounds.extent(axis) / size[axis] as f64);
    let centre = move |axis: usize, k: usize| bounds.min[axis] + (k as f64 + 0.5) * pitch[axis];
    let first_from = |axis: usize, coordinate: f64| {
        let in_pixels = (coordinate - bounds.min[axis]) / pitch[axis] - 0.5;
        (in_pixels.ceil().max(0.0) as usize).min(size[axis])
    };
    let columns = first_from(0, rect.min[0])..first_from(0, rect.max[0]);
    let rows = first_from(1, rect.min[1])..first_from(1, rect.max[1]);
    let pixel = move |row: usize, column: usize| {
        (row * size[0] + column, [centre(0, column), centre(1, row)])
    };
    rows.flat_map(move |row| columns.clone().map(move |column| pixel(row, column)))
}
