//! Checks that the catalogue's laws have their data sheets' figures.

use super::{BhCurve, HystereticLaw, MaterialLaw, STEADY_STEP};
use crate::field::constants::MU_0;
use crate::field::spec::BhTable;
use crate::field::spec::catalogue::CoreFamily;
use crate::field::spec::magnetic::MagneticMaterial;

fn law_of(name: &str, temperature: f64, family: Option<CoreFamily>) -> HystereticLaw {
    let material = MagneticMaterial::find(name).unwrap();
    let hysteresis = material.hysteresis(temperature).unwrap();
    let table = BhTable::new(
        &material.middle_curve(&hysteresis, family.map(CoreFamily::name)),
        1.0,
    );
    let table = table.unwrap_or_else(|error| panic!("{name} at {temperature}: {error}"));
    HystereticLaw::new(BhCurve::new(&table).into(), &hysteresis)
}

/// The flux density that a field gives a demagnetized core, and the relative permeability of small
/// signals there.
fn state_at(law: &HystereticLaw, field: f64) -> [f64; 2] {
    let respond = |density, state: &[f64]| {
        law.respond(
            [density, 0.0],
            STEADY_STEP,
            0.0,
            state,
            &mut state.to_vec(),
            &mut 0,
        )
    };
    let mut state = vec![0.0; law.state_size()];
    let mut low = 0.0;
    let mut high = 4.0;
    while high - low > 1e-9 {
        let middle = (low + high) / 2.0;
        if respond(middle, &state).field[0] < field {
            low = middle;
        } else {
            high = middle;
        }
    }
    law.rest_at([low, 0.0], &mut state);
    [low, 1.0 / (MU_0 * respond(low, &state).tangent.xx)]
}

#[test]
fn every_material_has_a_rising_curve_from_the_cold_to_its_curie_point() {
    for material in MagneticMaterial::all() {
        for temperature in [
            -60.0,
            25.0,
            100.0,
            material.curie_temperature.unwrap() - 1e-6,
        ] {
            let law = law_of(&material.name, temperature, None);
            assert!(law.least_reluctivity() > 0.0 && material.fault().is_none());
            let initial = 1.0 / (MU_0 * law.initial_reluctivity());
            let share = initial / material.permeability_at(temperature);
            assert!(
                (share - 1.0).abs() < 1e-3,
                "{} at {temperature}",
                material.name
            );
            let factor = material.steinmetz_at(temperature).map(|law| law.factor);
            assert!(
                factor.is_none_or(|factor| factor > 0.0),
                "{}",
                material.name
            );
        }
    }
}

#[test]
fn a_ferrite_saturates_as_its_data_sheet_says() {
    // TDK gives 490 mT and 390 mT for N87, at 1200 A/m.
    for [temperature, saturation] in [[25.0, 0.49], [100.0, 0.39]] {
        let [density, _] = state_at(&law_of("N87", temperature, None), 1200.0);
        assert!((density / saturation - 1.0).abs() < 0.02, "{density}");
    }
}

#[test]
fn a_powder_follows_its_makers_law_of_bias() {
    // The law of Magnetics for rings of Kool Mµ 60, with H in A/m.
    let makers = |field: f64| 0.6 / (0.01 + 6.3717e-10 * field.powf(1.85528));
    let law = law_of("kool mu 60", 25.0, Some(CoreFamily::Ring));
    for field in [500.0, 2e3, 5e3, 7.5e3, 1e4, 2e4] {
        let [_, permeability] = state_at(&law, field);
        assert!(
            (permeability / makers(field) - 1.0).abs() < 0.03,
            "{field}: {permeability}"
        );
    }
}
