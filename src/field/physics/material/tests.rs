//! The loss law against what any law must do: close its loops, balance its energy, and never cool.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{LossLaw, MaterialSample, Memory, STEADY_STEP};
use crate::field::spec::magnetic::{Hysteresis, LossCondition, MagneticMaterial};

fn n87() -> Hysteresis {
    MagneticMaterial::find("N87")
        .unwrap()
        .hysteresis(25.0)
        .unwrap()
}

fn sample(name: &str, temperature: f64) -> MaterialSample {
    let material = MagneticMaterial::find(name).unwrap();
    MaterialSample::new(material, material.hysteresis(temperature).unwrap()).unwrap()
}

/// Takes a step, and returns H and the power into heat.
fn step<const N: usize>(
    law: &LossLaw,
    memory: &mut Memory<N>,
    length: f64,
    density: [f64; N],
) -> ([f64; N], f64) {
    let old = *memory;
    let response = law.respond(&law.step(length), &old, density, memory);
    (response.field, response.power())
}

fn stored_energy(hysteresis: &Hysteresis, memory: &Memory<2>) -> f64 {
    let mut energy = 0.0;
    for axis in 0..2 {
        let stops = memory.stops[axis].iter().zip(hysteresis.stiffnesses());
        energy += stops
            .map(|(stretch, stiffness)| stiffness * stretch * stretch)
            .sum::<f64>();
        energy += memory.relaxations[axis]
            .iter()
            .map(|stretch| stretch * stretch)
            .sum::<f64>();
    }
    0.5 * energy
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(16),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// B rotates, has a bias and a ripple, and may saturate.
    #[test]
    fn the_work_is_the_heat_and_what_is_stored(
        peaks in prop::array::uniform3(0.01..0.3f64),
        bias in -0.3..0.3f64,
        decades in 3.0..5.7f64,
    ) {
        const STEPS: u32 = 4000;
        let hysteresis = n87();
        let law = LossLaw::new(&hysteresis);
        let length = 1.3 / f64::from(STEPS) / 10f64.powf(decades);
        let mut memory = Memory::DEMAGNETIZED;
        let (mut last_field, mut last_power) = ([0.0; 2], 0.0);
        let (mut work, mut heat) = (0.0, 0.0);
        for number in 1..=STEPS {
            let angle = 1.3 * TAU * f64::from(number) / f64::from(STEPS);
            let along = peaks[0] * angle.sin() + 0.2 * peaks[1] * (7.0 * angle).sin();
            let density = [along + bias * (1.0 - (-angle).exp()), peaks[2] * (1.0 - angle.cos()) / 2.0];
            let before = memory.density;
            let (field, power) = step(&law, &mut memory, length, density);
            prop_assert!(power >= 0.0);
            for axis in 0..2 {
                work += 0.5 * (field[axis] + last_field[axis]) * (density[axis] - before[axis]);
            }
            heat += 0.5 * length * (power + last_power);
            (last_field, last_power) = (field, power);
        }
        let balance = (heat + stored_energy(&hysteresis, &memory)) / work;
        prop_assert!((balance - 1.0).abs() < 5e-3, "{balance}");
    }

    #[test]
    fn a_flux_along_one_line_meets_the_same_law_in_a_plane(
        path in prop::collection::vec(-0.55..0.55f64, 30),
        angle in 0.0..TAU,
    ) {
        let law = LossLaw::new(&n87());
        let mut on_line = Memory::DEMAGNETIZED;
        let mut in_plane = Memory::DEMAGNETIZED;
        let (sine, cosine) = angle.sin_cos();
        for density in path {
            let ([field], power) = step(&law, &mut on_line, 2e-6, [density]);
            let ([x, y], plane_power) = step(&law, &mut in_plane, 2e-6, [cosine * density, sine * density]);
            prop_assert!((cosine * x + sine * y - field).abs() < 1e-7);
            prop_assert!((plane_power - power).abs() < 1e-7 * (1.0 + power));
        }
    }

    #[test]
    fn the_tangent_is_the_derivative_of_the_field(path in prop::collection::vec(-0.45..0.45f64, 6)) {
        let law = LossLaw::new(&n87());
        let law_step = law.step(1e-6);
        let mut memory = Memory::DEMAGNETIZED;
        for density in path {
            let old = memory;
            let above = law.respond(&law_step, &old, [density + 1e-9], &mut memory);
            let response = law.respond(&law_step, &old, [density], &mut memory);
            let difference = (above.field[0] - response.field[0]) / 1e-9;
            prop_assert!((difference - response.tangent[0][0]).abs() < 1e-2);
        }
    }
}

#[test]
fn a_minor_loop_is_where_it_was_after_ten_thousand_rounds() {
    let law = LossLaw::new(&n87());
    let mut memory = Memory::DEMAGNETIZED;
    for density in [0.45, 0.1] {
        step(&law, &mut memory, STEADY_STEP, [density]);
    }
    let mut round =
        || [0.12, 0.15, 0.19, 0.16, 0.1].map(|at| step(&law, &mut memory, 2e-6, [at]).0[0]);
    let settled = (0..100).map(|_| round()).last().unwrap();
    let last = (0..10_000).map(|_| round()).last().unwrap();
    for (settled, last) in settled.into_iter().zip(last) {
        assert!((last - settled).abs() < 1e-9, "{settled} {last}");
    }
}

#[test]
fn a_closed_minor_loop_leaves_no_trace_on_the_outer_one() {
    let law = LossLaw::new(&n87());
    let field_after = |path: &[f64]| {
        let mut memory = Memory::DEMAGNETIZED;
        let fields = path
            .iter()
            .map(|&density| step(&law, &mut memory, STEADY_STEP, [density]).0[0]);
        fields.last().unwrap()
    };
    let direct = field_after(&[0.4, -0.1]);
    assert!((field_after(&[0.4, 0.05, 0.2, 0.12, 0.17, -0.1]) - direct).abs() < 1e-12);
    assert!((field_after(&[-0.1]) - direct).abs() > 1.0);
}

#[test]
fn a_slow_loop_loses_what_its_stops_slip() {
    let sample = sample("N87", 25.0);
    let hysteresis = &sample.hysteresis;
    let peak = 0.02;
    // At so small a peak the radii hardly shrink, and each stop's loop is a parallelogram.
    let stops = hysteresis.stiffnesses().into_iter().zip(hysteresis.radii());
    let area: f64 = stops
        .map(|(stiffness, radius)| 4.0 * stiffness * radius * (peak - radius).max(0.0))
        .sum();
    let loss = sample.loss(&LossCondition::sine(1.0, peak, 25.0));
    assert!((loss / area - 1.0).abs() < 0.01, "{loss} {area}");
}

#[test]
fn every_materials_loss_rises_with_frequency_and_with_peak() {
    for material in MagneticMaterial::all() {
        for temperature in [25.0, 100.0] {
            let sample = sample(&material.name, temperature);
            let loss =
                |frequency, peak| sample.loss(&LossCondition::sine(frequency, peak, temperature));
            let peaks =
                [0.02, 0.05, 0.1, 0.2, 0.4, 0.6].map(|share| share * sample.hysteresis.saturation);
            let frequencies = [50.0, 1e3, 2e4, 1e5, 5e5];
            let table = frequencies.map(|frequency| peaks.map(|peak| loss(frequency, peak)));
            let name = &material.name;
            assert!(table.iter().all(|row| row.is_sorted()), "{name}: {table:?}");
            assert!(
                (0..peaks.len()).all(|k| table.is_sorted_by_key(|row| row[k])),
                "{name}"
            );
        }
    }
}
