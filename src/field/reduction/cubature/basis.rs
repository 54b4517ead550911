//! Chooses the fields on which a saturating device is projected.

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

use super::loss::project_keeping_losses;
use super::snapshots::StaticSnapshot;
use crate::field::MU_0;
use crate::field::reduction::projection::{Projected, eddy_forces, side_by_side};
use crate::field::reduction::saturating::UnreducedCore;
use crate::field::reduction::saturating::cholesky;
use crate::field::system::saturating::Core;
use crate::linalg::dense::{append_columns, eigen, leading_directions, scale_columns};
use crate::report::Result;

/// A response to small currents needs less accuracy than a snapshot, by this weight.
const RESPONSE_WEIGHT: f64 = 0.01;
/// Added to a Gram matrix with a unit diagonal, since the linear fields may depend on each other.
const REGULARIZATION: f64 = 1e-12;
/// A field whose energy would grow by less than this share, were the core air, does not count as
/// being in the core. Each one that counts is an unknown of Newton's method.
const FAINT: f64 = 0.1;

/// The rates at which screening is found, as shares of the band's top.
const SCREENING_RATES: [f64; 2] = [0.5, 0.01];
/// A core with this many times the reluctivity of air takes no flux.
const RIGID: f64 = 1e6;
/// A screening field is left out below this share of the energy of the field that it screens.
const NEGLIGIBLE_SCREENING: f64 = 1e-9;

/// Orthonormal mixes of some fields, which hold all that those have in the core.
pub struct CoreDirections {
    pub mixes: Mat<f64>,
    /// The stiffness that each would have in the core, were that air.
    pub air_stiffness: Vec<f64>,
}

impl CoreDirections {
    /// A small piece of core has only faint directions. It keeps the strongest, or at least one.
    pub fn new(core: &Core, fields: &Mat<f64>) -> Result<Self> {
        let (energies, mixes) = eigen(air_energies(core, fields).as_ref())?;
        let first = energies.split_last().map_or(0, |(strongest, others)| {
            others.partition_point(|&energy| energy <= FAINT * strongest.min(1.0))
        });
        Ok(Self {
            mixes: mixes.subcols(first, energies.len() - first).to_owned(),
            air_stiffness: energies[first..].to_vec(),
        })
    }
}

/// Projects on the `linear` model's fields, on what the snapshots have beyond those by more than
/// `tolerance`, and on what is needed to get their losses right.
pub fn project_on_snapshots(
    unreduced: &UnreducedCore,
    linear: &Mat<f64>,
    snapshots: &[&StaticSnapshot],
    tolerance: f64,
) -> Result<Projected> {
    let enriched = enriched_fields(unreduced, linear, snapshots, tolerance)?;
    let mut fields = Projected::new(&unreduced.full, enriched)?.vectors;
    let in_core = &fields * CoreDirections::new(&unreduced.core, &fields)?.mixes;
    append_columns(&mut fields, screening_fields(unreduced, &in_core)?.as_ref());
    project_keeping_losses(unreduced, fields, snapshots)
}

/// Twice the energy that mixes of these fields would have in a core of air, as a quadratic form.
fn air_energies(core: &Core, fields: &Mat<f64>) -> Mat<f64> {
    let volumes = core.points().volumes();
    let roots: Vec<f64> = volumes
        .iter()
        .map(|volume| (volume / MU_0).sqrt())
        .collect();
    let mut densities = core.densities(fields);
    for column in 0..densities.ncols() {
        let (pairs, _) = densities.col_as_slice_mut(column).as_chunks_mut();
        for ([x, y], root) in pairs.iter_mut().zip(&roots) {
            *x *= root;
            *y *= root;
        }
    }
    densities.transpose() * &densities
}

/// The linear fields, and the fewest mixes of snapshots that hold all snapshots within `tolerance`.
/// That is a proper orthogonal decomposition, in which errors count as if the core were air.
fn enriched_fields(
    unreduced: &UnreducedCore,
    linear: &Mat<f64>,
    snapshots: &[&StaticSnapshot],
    tolerance: f64,
) -> Result<Mat<f64>> {
    let mut fields = linear.clone();
    let mut weights = vec![1.0; linear.ncols()];
    for snapshot in snapshots {
        let block = faer::concat![[
            snapshot.field,
            snapshot.steady_responses,
            snapshot.fast.fields
        ]];
        append_columns(&mut fields, block.as_ref());
        weights.push(1.0);
        weights.resize(fields.ncols(), RESPONSE_WEIGHT);
    }
    let (stored, in_air) = rayon::join(
        || fields.transpose() * unreduced.full.stiffness.apply(&fields),
        || air_energies(&unreduced.core, &fields),
    );
    let gram = stored + in_air;
    let scale = |k: usize| weights[k] / gram[(k, k)].sqrt();
    let scaled_fields = scale_columns(fields.as_ref(), scale);
    let scaled_gram = Mat::from_fn(gram.nrows(), gram.ncols(), |a, b| {
        gram[(a, b)] * scale(a) * scale(b)
    });

    let known = linear.ncols();
    let mixes = leading_directions(&gram_beyond(&scaled_gram, known)?, tolerance.powi(2))?;
    let (linear_fields, snapshot_fields) = scaled_fields.split_at_col(known);
    Ok(faer::concat![[linear_fields, snapshot_fields * mixes]])
}

/// The Gram matrix of what the later fields have beyond the span of the first `known`.
fn gram_beyond(gram: &Mat<f64>, known: usize) -> Result<Mat<f64>> {
    let (of_known, cross, _, of_later) = gram.split_at(known, known);
    let mut of_known = of_known.to_owned();
    for k in 0..known {
        of_known[(k, k)] += REGULARIZATION;
    }
    Ok(of_later - cross.transpose() * cholesky(&of_known)?.solve(cross))
}

/// How the windings screen each of these fields while the flux in the core stands still (Craig and
/// Bampton, 1968). Flux that a saturated core pushes into the window would else pass through the
/// foils. These fields add no shape to that in the core.
fn screening_fields(unreduced: &UnreducedCore, shapes: &Mat<f64>) -> Result<Mat<f64>> {
    let UnreducedCore {
        full, core, band, ..
    } = unreduced;
    let rigid = core.uniform_stiffness(RIGID / MU_0);
    let screen = |share: &f64| {
        let shift = share * band.top();
        let factors = full.factor_stiffened(shift, &rigid)?;
        let fields = factors.solve(eddy_forces(full, shift, shapes).as_ref());
        let energies = fields.transpose() * full.apply(shift, &fields);
        Ok(fields * leading_directions(&energies, NEGLIGIBLE_SCREENING)?)
    };
    let blocks = SCREENING_RATES
        .par_iter()
        .map(screen)
        .collect::<Result<Vec<_>>>()?;
    Ok(side_by_side(shapes.nrows(), blocks))
}
