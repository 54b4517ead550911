//! Weighted points of the core, as functions of the reduced coordinates z.
//!
//! Each point adds only what its law has beyond its least reluctivity. That part of the energy is
//! convex, so any positive weights keep the model passive. The rest is summed exactly.

use faer::Mat;

use crate::field::physics::material::{
    MaterialLaw, MaterialPoint, MaterialPoints, ReluctivityTensor,
};
use crate::field::system::saturating::Core;
use crate::linalg::dense::scale_columns;

pub struct ProjectedPoints {
    /// Their responses leave out the least reluctivity, and their volumes are the weights.
    pub material: MaterialPoints,
    /// Takes z to both components of B at each point.
    pub densities: Mat<f64>,
    /// What the linear model has beyond the least reluctivities, as a quadratic form in z.
    pub surplus: Mat<f64>,
}

/// H and dH/dB at a point, beyond the least reluctivity and times the point's weight.
pub struct WeightedResponse {
    pub field: [f64; 2],
    pub tangent: ReluctivityTensor,
}

/// One point out of many, with the factor by which its weight grows to stand for the others.
pub struct ChosenPoint {
    pub number: usize,
    pub factor: f64,
}

impl ProjectedPoints {
    /// Every quadrature point of the core. `basis` has the field of each coordinate.
    pub fn all(core: &Core, basis: &Mat<f64>) -> Self {
        let densities = core.densities(basis);
        let volumes = core.points().volumes();
        let spare = |law: &dyn MaterialLaw| law.initial_reluctivity() - law.least_reluctivity();
        let spares = core.points().of_each_law(spare);
        let weight = |row: usize| volumes[row / 2] * spares[row / 2];
        let points: Vec<MaterialPoint> = core.points().iter().collect();
        Self {
            material: beyond_least_reluctivity(core.points(), &points),
            surplus: scale_columns(densities.transpose(), weight) * &densities,
            densities,
        }
    }

    pub fn subset(&self, chosen: &[ChosenPoint]) -> Self {
        let mut points = Vec::new();
        for choice in chosen {
            let mut point = self.material.point(choice.number);
            point.volume *= choice.factor;
            points.push(point);
        }
        let densities = Mat::from_fn(2 * chosen.len(), self.densities.ncols(), |row, column| {
            self.densities[(2 * chosen[row / 2].number + row % 2, column)]
        });
        Self {
            material: beyond_least_reluctivity(&self.material, &points),
            densities,
            surplus: self.surplus.clone(),
        }
    }

    /// At each point, for a field on the initial magnetization curve.
    pub fn virgin_responses(&self, coordinates: &Mat<f64>) -> Vec<WeightedResponse> {
        let mut components = &self.densities * coordinates;
        let (values, _) = components.col_as_slice_mut(0).as_chunks_mut();
        let mut states = self.material.demagnetized();
        self.material.respond(&mut states, values);
        let responses = values.iter().zip(states.tangents());
        responses
            .zip(self.material.volumes())
            .map(|((field, tangent), &weight)| WeightedResponse {
                field: field.map(|component| weight * component),
                tangent: tangent.scaled(weight),
            })
            .collect()
    }

    /// ∇²W there.
    pub fn virgin_stiffness(&self, coordinates: &Mat<f64>) -> Mat<f64> {
        let responses = self.virgin_responses(coordinates);
        let mut stiffened = self.densities.clone();
        for column in 0..stiffened.ncols() {
            let (pairs, _) = stiffened.col_as_slice_mut(column).as_chunks_mut();
            for (pair, response) in pairs.iter_mut().zip(&responses) {
                *pair = response.tangent.times(*pair);
            }
        }
        self.densities.transpose() * stiffened - &self.surplus
    }
}

/// These points, with the laws of the `original` ones.
fn beyond_least_reluctivity(original: &MaterialPoints, points: &[MaterialPoint]) -> MaterialPoints {
    MaterialPoints::new(
        original.laws().to_vec(),
        |law| law.least_reluctivity(),
        points,
    )
}
