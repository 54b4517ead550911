//! The core's force and stiffness from its few points, as every time step needs them.

use std::sync::Arc;

use super::points::ProjectedPoints;
use crate::field::physics::material::{MaterialPoints, PointStates, ReluctivityTensor};
use crate::field::reduction::saturating::CoreSampler;
use crate::linalg::{Columns, Small, Symmetric};

/// A point's share of the stiffness is renewed when it has changed by this much. A staler one costs
/// iterations, and a fresher one costs inversions. The converged field does not depend on it.
const STALE_SHARE: f64 = 0.03;

/// The matrices of the points, laid out for small products.
struct SamplerMaps {
    material: MaterialPoints,
    /// From z to B at the points.
    to_densities: Small,
    /// From the weighted H at the points, followed by z, to the force.
    to_force: Small,
    /// The rows of `to_densities`.
    shapes: Columns,
    /// For each point, the trace of the part of its weighted tangent that the law leaves out.
    base_traces: Vec<f64>,
}

#[derive(Clone)]
pub struct PointSampler {
    maps: Arc<SamplerMaps>,
    /// Room for B or H at the points, followed by z.
    values: Vec<f64>,
    /// Near ∇²W at the last force.
    stiffness: Symmetric,
    /// The weighted tangent with which each point is in `stiffness`.
    summed_tangents: Vec<ReluctivityTensor>,
}

impl PointSampler {
    pub fn new(points: &ProjectedPoints) -> Self {
        let densities = &points.densities;
        let stiffness = -&points.surplus;
        let traces = points
            .material
            .of_each_law(|law| 2.0 * law.least_reluctivity());
        let weighted = traces.iter().zip(points.material.volumes());
        let maps = SamplerMaps {
            material: points.material.clone(),
            to_densities: Small::new(densities.as_ref()),
            to_force: Small::new(faer::concat![[densities.transpose(), stiffness]].as_ref()),
            shapes: Columns::new(densities.transpose()),
            base_traces: weighted.map(|(trace, weight)| trace * weight).collect(),
        };
        Self {
            maps: Arc::new(maps),
            values: vec![0.0; densities.nrows() + densities.ncols()],
            stiffness: Symmetric::new(stiffness.as_ref()),
            summed_tangents: vec![ReluctivityTensor::default(); points.material.count()],
        }
    }
}

impl CoreSampler for PointSampler {
    type States = PointStates;

    fn demagnetized(&self) -> PointStates {
        self.maps.material.demagnetized()
    }

    fn force(&mut self, states: &mut PointStates, coordinates: &[f64], force: &mut [f64]) {
        let material = &self.maps.material;
        let (components, copy) = self.values.split_at_mut(2 * material.count());
        copy.copy_from_slice(coordinates);
        self.maps.to_densities.apply(coordinates, components);
        let (values, _) = components.as_chunks_mut();
        material.respond(states, values);
        for ([x, y], weight) in values.iter_mut().zip(material.volumes()) {
            *x *= weight;
            *y *= weight;
        }
        self.maps.to_force.apply(&self.values, force);
    }

    fn renew_stiffness(&mut self, states: &PointStates) -> bool {
        let material = &self.maps.material;
        let fresh = states.tangents().iter().zip(material.volumes());
        let summed = self.summed_tangents.iter_mut().zip(&self.maps.base_traces);
        let mut has_changed = false;
        for (point, ((tangent, &weight), (old, base_trace))) in fresh.zip(summed).enumerate() {
            let new = tangent.scaled(weight);
            let change = [new.xx - old.xx, new.xy - old.xy, new.yy - old.yy];
            let change_size: f64 = change.iter().map(|entry| entry.abs()).sum();
            let trace = base_trace + old.xx + old.yy;
            if change_size > STALE_SHARE * trace {
                let components = [2 * point, 2 * point + 1];
                self.stiffness
                    .add_products(&self.maps.shapes, components, change);
                *old = new;
                has_changed = true;
            }
        }
        has_changed
    }

    fn stiffness(&self) -> &Symmetric {
        &self.stiffness
    }
}
