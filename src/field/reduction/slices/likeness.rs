//! Judges how well currents in the slices stand for a field of the saturated core.
//!
//! What they miss is a force ρ on the core's surface. Its whole energy is ρᵀK⁻¹ρ, but most of that is
//! fine detail beside the core, which no winding sees. So the part of it that eddy currents would
//! screen counts more.

use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::field::reduction::saturating::{cholesky, positive_least_squares};
use crate::field::system::FullModel;
use crate::linalg::dense::{column_of, dot};
use crate::report::Result;

pub struct Likeness {
    /// Of the errors of the slices' currents, as the transpose of its Cholesky factor.
    norm: Mat<f64>,
    /// The best currents are the first times the main winding's, less the second times the field.
    per_ampere: Vec<f64>,
    per_field: Mat<f64>,
}

impl Likeness {
    /// `probes` are the fields by whose work each slice's force is judged.
    pub fn new(
        full: &FullModel,
        winding: usize,
        gauges: &Mat<f64>,
        probes: &Mat<f64>,
    ) -> Result<Self> {
        let factors = cholesky(&(gauges.transpose() * probes))?;
        let per_ampere = factors.solve(probes.transpose() * full.coupling.subcols(winding, 1));
        let per_field = factors.solve(full.stiffness.apply(probes).transpose());
        Ok(Self {
            norm: factors.L().transpose().to_owned(),
            per_ampere: per_ampere.col_as_slice(0).to_vec(),
            per_field: per_field.transpose().to_owned(),
        })
    }

    /// For the static field of this current in the main winding.
    pub fn best_currents(&self, current: f64, field: &[f64]) -> Vec<f64> {
        let of_slice = |(slice, own): (usize, &f64)| {
            own * current - dot(self.per_field.col_as_slice(slice), field)
        };
        self.per_ampere.iter().enumerate().map(of_slice).collect()
    }

    /// The currents nearest to these that are zero unless a slice is free, and never negative.
    pub fn nearest_rise(&self, wanted: &[f64], is_free: &[bool]) -> Result<Vec<f64>> {
        let count = wanted.len();
        let target = &self.norm * column_of(wanted);
        let system = Mat::from_fn(count, count + 1, |row, slice| match is_free.get(slice) {
            None => target[(row, 0)],
            Some(true) => self.norm[(row, slice)],
            Some(false) => 0.0,
        });
        let mut rises = vec![0.0; count];
        for share in positive_least_squares(&system, 0.0)? {
            rises[share.column] = share.weight;
        }
        Ok(rises)
    }
}
