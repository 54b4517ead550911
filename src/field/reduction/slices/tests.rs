//! Compares the sliced model with the full one between its rungs, and checks that it is convex.

use std::sync::Arc;

use faer::Mat;

use super::core::SlicedCore;
use super::model::SlicedModel;
use super::sampler::SliceSampler;
use crate::field::reduction::saturating::{CoreSampler, closed_inductance};
use crate::field::reduction::tests::{FERRITE, choke};
use crate::field::system::saturating::MainFlux;
use crate::linalg::dense::eigen;

/// With its highest model.
fn sliced_choke() -> (SlicedCore, Arc<SlicedModel>) {
    let model = choke(FERRITE, &[]);
    let unreduced = model.unreduced_core(model.core().unwrap()).unwrap();
    let linear = model.reduced.clone().unwrap();
    let main = MainFlux::new(
        &unreduced.full,
        &unreduced.core,
        &linear.field.subcols(0, 1).to_owned(),
    );
    assert!(SlicedCore::suits(&unreduced, &linear, &main));
    let core = SlicedCore::new(unreduced, linear, Arc::new(main)).unwrap();
    let highest = (0..)
        .map_while(|height| core.model(height).unwrap())
        .last()
        .unwrap();
    (core, highest)
}

#[test]
fn between_its_rungs_it_has_the_full_models_flux_and_inductance() {
    let (core, model) = sliced_choke();
    assert!(core.lowest_model().is_whole() && !model.is_whole());
    let mut sliced = core.solver(SliceSampler::new(model.clone()));
    let mut full = core.unreduced.solver();
    let mut errors = Vec::new();
    for pair in model.rungs.windows(2) {
        let current = 0.7 * pair[0].current + 0.3 * pair[1].current;
        for _ in 0..3 {
            sliced.magnetize(&[current]).unwrap();
            full.magnetize(&[current]).unwrap();
        }
        let flux_error = sliced.flux(0) / full.flux(0) - 1.0;
        assert!(flux_error.abs() < 1e-3, "{current} A: {flux_error}");

        let stiffness = sliced.equations().sampler.last_stiffness();
        let inductance = closed_inductance(&model.network.linear.network, &stiffness, 0.0);
        let wanted = core.unreduced.full.coupling.transpose() * full.unit_responses();
        let error = inductance[(0, 0)] / wanted[(0, 0)] - 1.0;
        // Where a whole limb passes the table's last corner, the inductance jumps.
        let is_jump = pair[1].current < 1.01 * pair[0].current;
        if !is_jump {
            errors.push(error.abs());
        }
    }
    errors.sort_by(f64::total_cmp);
    assert!(errors[errors.len() * 9 / 10] < 0.03, "{errors:?}");
    assert!(errors[errors.len() - 1] < 0.06, "{errors:?}");
}

#[test]
fn the_energy_is_convex_even_far_from_the_rungs() {
    let (_, model) = sliced_choke();
    let count = model.slice_shares().len();
    let permeance = model.network.linear.network.dc_inductance();
    let root = permeance
        .submatrix(1, 1, count, count)
        .llt(faer::Side::Lower)
        .unwrap();
    let mut sampler = SliceSampler::new(model);
    let mut states = sampler.demagnetized();
    for exponent in -5..2 {
        let flux = |slice: usize| 10f64.powi(exponent) * (slice as f64 + f64::from(exponent)).sin();
        let fluxes: Vec<f64> = (0..count).map(flux).collect();
        sampler.force(&mut states, &fluxes, &mut vec![0.0; count]);
        let relative = root.L().transpose() * sampler.last_stiffness() * root.L();
        let (values, _) = eigen((relative + Mat::<f64>::identity(count, count)).as_ref()).unwrap();
        assert!(values[0] > 0.0, "{values:?}");
    }
}
