//! Compares the reduced saturating model with the full one, away from its snapshots.

use faer::Mat;

use super::points::ProjectedPoints;
use super::training::{TrainedCore, train};
use crate::field::reduction::tests::{FERRITE, choke};
use crate::linalg::dense::{column_of, eigen};

fn trained_choke() -> TrainedCore {
    let model = choke(FERRITE, &[]);
    let linear = model.reduced.as_ref().unwrap();
    train(
        &model.unreduced_core(model.core().unwrap()).unwrap(),
        linear,
    )
    .unwrap()
}

/// ∇W, but for the part that is summed exactly.
fn force(points: &ProjectedPoints, coordinates: &Mat<f64>) -> Mat<f64> {
    let responses = points.virgin_responses(coordinates);
    let strengths: Vec<f64> = responses
        .iter()
        .flat_map(|response| response.field)
        .collect();
    points.densities.transpose() * column_of(&strengths)
}

#[test]
fn few_points_give_the_force_of_all_and_the_full_models_flux() {
    let TrainedCore { model, errors } = trained_choke();
    assert!(errors.beyond_limits().is_empty());
    let all = ProjectedPoints::all(&model.unreduced.core, &model.basis);
    assert!(10 * model.points.material.count() < all.material.count());

    let mut reduced = model.solver();
    let mut full = model.unreduced.solver();
    for current in [13.0, 47.0, 83.0, 170.0, 900.0] {
        for _ in 0..2 {
            reduced.magnetize(&[current]).unwrap();
            full.magnetize(&[current]).unwrap();
        }
        let flux_error = reduced.flux(0) / full.flux(0) - 1.0;
        assert!(flux_error.abs() < 2e-3, "{current} A: {flux_error}");

        // The work of the force along the field, relative to that of the winding.
        let coordinates = column_of(reduced.field());
        let missed = force(&model.points, &coordinates) - force(&all, &coordinates);
        let work_error = (coordinates.transpose() * missed)[(0, 0)] / (current * full.flux(0));
        assert!(work_error.abs() < 0.02, "{current} A: {work_error}");
    }
}

#[test]
fn the_energy_is_convex_even_far_from_the_snapshots() {
    let model = trained_choke().model;
    assert!(
        model
            .points
            .material
            .volumes()
            .iter()
            .all(|&weight| weight > 0.0)
    );
    assert!(model.linear.network.times.iter().all(|&time| time > 0.0));
    let size = model.basis.ncols();
    for exponent in -6..2 {
        let entry = |row: usize, _| 10f64.powi(exponent) * (row as f64 + f64::from(exponent)).sin();
        let stiffness = model.points.virgin_stiffness(&Mat::from_fn(size, 1, entry));
        let (values, _) = eigen((stiffness + Mat::<f64>::identity(size, size)).as_ref()).unwrap();
        assert!(values[0] > 0.0, "{values:?}");
    }
}
