//! The cells of a mesh that have a material law: their force and stiffness beyond the linear model.

use std::sync::Arc;

use faer::Mat;

use crate::field::fem::CellCurls;
use crate::field::geometry::PlacedDevice;
use crate::field::physics::material::{
    BhCurve, HystereticLaw, MaterialLaw, MaterialPoint, MaterialPoints, PointStates,
    ReluctivityTensor, STEADY_STEP,
};
use crate::linalg::sparse::Pencil;

/// The lower triangle of the largest cell, a quadrilateral of second order with nine unknowns.
const MOST_PAIRS: usize = 9 * 10 / 2;

/// All regions of a device that have a material law.
#[derive(Clone)]
pub struct Core {
    region_names: Vec<String>,
    cells: Arc<[CoreCell]>,
    /// The quadrature points, cell by cell. Their responses leave out the initial reluctivity.
    points: MaterialPoints,
}

#[derive(Clone)]
struct CoreCell {
    unknowns: Vec<usize>,
    /// At each quadrature point, the curl of each unknown's basis function.
    curls: Vec<Vec<[f64; 2]>>,
    positions: Vec<[f64; 2]>,
    /// Where each pair of its unknowns, up to the diagonal, stands in the pencil.
    places: Vec<usize>,
}

impl CoreCell {
    fn new(cell: CellCurls, pencil: &Pencil) -> Self {
        let mut places = Vec::new();
        for (k, &row) in cell.unknowns.iter().enumerate() {
            for &column in &cell.unknowns[..=k] {
                let place = pencil.place(row, column);
                places.push(place.expect("the pencil has room for every cell of the core"));
            }
        }
        Self {
            unknowns: cell.unknowns,
            positions: cell.points.iter().map(|point| point.position).collect(),
            curls: cell.points.into_iter().map(|point| point.curls).collect(),
            places,
        }
    }
}

impl Core {
    /// `None` if no material has a law.
    pub fn new(
        device: &PlacedDevice,
        curls_in_zone: impl Fn(usize) -> Vec<CellCurls>,
        pencil: &Pencil,
    ) -> Option<Self> {
        let mut region_names = Vec::new();
        let mut laws: Vec<Arc<dyn MaterialLaw>> = Vec::new();
        let mut cells = Vec::new();
        let mut points = Vec::new();
        for (zone, region, table) in device.saturating_regions() {
            for cell in curls_in_zone(zone) {
                points.extend(cell.points.iter().map(|point| MaterialPoint {
                    region: laws.len(),
                    volume: point.volume,
                }));
                cells.push(CoreCell::new(cell, pencil));
            }
            region_names.push(region.name.clone());
            let curve = Arc::new(BhCurve::new(table));
            laws.push(match &region.material.hysteresis {
                Some(hysteresis) => Arc::new(HystereticLaw::new(curve, hysteresis)),
                None => curve,
            });
        }
        if cells.is_empty() {
            return None;
        }
        Some(Self {
            region_names,
            cells: cells.into(),
            points: MaterialPoints::new(laws, |law| law.initial_reluctivity(), &points),
        })
    }

    /// The same cells with another law, which must have the same initial reluctivity.
    #[cfg(test)]
    pub fn with_law(&self, law: Arc<dyn MaterialLaw>) -> Self {
        let laws = vec![law; self.region_names.len()];
        let points: Vec<MaterialPoint> = self.points.iter().collect();
        Self {
            points: MaterialPoints::new(laws, |law| law.initial_reluctivity(), &points),
            ..self.clone()
        }
    }

    /// The same cells with only the middle curve of each law.
    pub fn without_memory(&self) -> Self {
        Self {
            points: self.points.without_memory(),
            ..self.clone()
        }
    }

    /// In the order in which the points count the regions.
    pub fn region_names(&self) -> &[String] {
        &self.region_names
    }

    pub fn points(&self) -> &MaterialPoints {
        &self.points
    }

    /// For each point, the unknowns of its cell and their curls there.
    fn point_curls(&self) -> impl Iterator<Item = (&[usize], &[[f64; 2]])> {
        self.cells.iter().flat_map(|cell| {
            let unknowns = cell.unknowns.as_slice();
            cell.curls
                .iter()
                .map(move |curls| (unknowns, curls.as_slice()))
        })
    }

    /// For each point, the unknowns of its cell and where it lies.
    pub fn point_places(&self) -> impl Iterator<Item = (&[usize], [f64; 2])> {
        self.cells.iter().flat_map(|cell| {
            let unknowns = cell.unknowns.as_slice();
            cell.positions
                .iter()
                .map(move |&position| (unknowns, position))
        })
    }

    /// B at each point.
    pub fn densities_of(&self, field: &[f64]) -> Vec<[f64; 2]> {
        let mut densities = vec![[0.0; 2]; self.points.count()];
        self.find_densities(field, &mut densities);
        densities
    }

    /// The force of the core on a field, were it linear with its initial reluctivity.
    pub fn initial_force(&self, field: &[f64]) -> Vec<f64> {
        let mut strengths = self.densities_of(field);
        let reluctivities = self.points.of_each_law(|law| law.initial_reluctivity());
        for (strength, reluctivity) in strengths.iter_mut().zip(reluctivities) {
            *strength = strength.map(|density| reluctivity * density);
        }
        let mut force = vec![0.0; field.len()];
        self.force(&strengths, &mut force);
        force
    }

    /// Writes B at each point.
    fn find_densities(&self, field: &[f64], densities: &mut [[f64; 2]]) {
        for ((unknowns, curls), density) in self.point_curls().zip(densities) {
            let mut sum = [0.0; 2];
            for (&unknown, [x, y]) in unknowns.iter().zip(curls) {
                sum[0] += field[unknown] * x;
                sum[1] += field[unknown] * y;
            }
            *density = sum;
        }
    }

    /// For each field, a column with both components of B at each point.
    pub fn densities(&self, fields: &Mat<f64>) -> Mat<f64> {
        let mut densities = Mat::zeros(2 * self.points.count(), fields.ncols());
        for column in 0..fields.ncols() {
            let (pairs, _) = densities.col_as_slice_mut(column).as_chunks_mut();
            self.find_densities(fields.col_as_slice(column), pairs);
        }
        densities
    }

    /// Writes H at each point. The tangents and the trial states are left in `states`.
    pub fn respond(&self, states: &mut PointStates, field: &[f64], strengths: &mut [[f64; 2]]) {
        self.find_densities(field, strengths);
        self.points.respond(states, strengths);
    }

    /// ∇W, from H at each point.
    pub fn force(&self, strengths: &[[f64; 2]], force: &mut [f64]) {
        force.fill(0.0);
        let weighted = strengths.iter().zip(self.points.volumes());
        for ((unknowns, curls), ([x, y], volume)) in self.point_curls().zip(weighted) {
            for (&unknown, curl) in unknowns.iter().zip(curls) {
                force[unknown] += volume * (x * curl[0] + y * curl[1]);
            }
        }
    }

    /// ∇²W from dH/dB at each point, as (place in the pencil, value).
    pub fn stiffness(&self, tangents: &[ReluctivityTensor]) -> Vec<(usize, f64)> {
        let mut entries = Vec::with_capacity(MOST_PAIRS * self.cells.len());
        let mut weighted = tangents.iter().zip(self.points.volumes());
        for cell in self.cells.iter() {
            let mut triangle = [0.0; MOST_PAIRS];
            for (curls, (&tangent, &volume)) in cell.curls.iter().zip(&mut weighted) {
                add_point_stiffness(&mut triangle, curls, tangent, volume);
            }
            entries.extend(cell.places.iter().copied().zip(triangle));
        }
        entries
    }

    /// The stiffness at a field that is reached slowly from these states.
    fn static_stiffness(&self, mut states: PointStates, field: &[f64]) -> Vec<(usize, f64)> {
        let mut strengths = vec![[0.0; 2]; self.points.count()];
        states.begin(STEADY_STEP);
        self.respond(&mut states, field, &mut strengths);
        self.stiffness(states.tangents())
    }

    /// The stiffness at a field on the initial magnetization curve.
    pub fn virgin_stiffness(&self, field: &[f64]) -> Vec<(usize, f64)> {
        self.static_stiffness(self.points.demagnetized(), field)
    }

    /// The stiffness that a small signal meets at a field, whatever the past.
    pub fn reversible_stiffness(&self, field: &[f64]) -> Vec<(usize, f64)> {
        self.static_stiffness(self.points.at_rest(&self.densities_of(field)), field)
    }

    /// The stiffness of one reluctivity throughout.
    pub fn uniform_stiffness(&self, reluctivity: f64) -> Vec<(usize, f64)> {
        let tangent = ReluctivityTensor::isotropic(reluctivity);
        self.stiffness(&vec![tangent; self.points.count()])
    }
}

/// Adds one point's share to the lower triangle of its cell, row by row.
#[inline]
fn add_point_stiffness(
    triangle: &mut [f64; MOST_PAIRS],
    curls: &[[f64; 2]],
    tangent: ReluctivityTensor,
    volume: f64,
) {
    let mut entries = triangle.iter_mut();
    for (row, &curl) in curls.iter().enumerate() {
        let [x, y] = tangent.times(curl).map(|strength| volume * strength);
        for (other, entry) in curls[..=row].iter().zip(&mut entries) {
            *entry += x * other[0] + y * other[1];
        }
    }
}
