//! Checks the solid of every shape in the catalogue, and the gaps in it.

use std::f64::consts::PI;

use super::outline::{encloses, is_simple, loop_edges};
use super::{CoreHalves, CoreSolid, NamedCore};
use crate::field::geometry::material::KnownMaterials;
use crate::field::spec::Point;
use crate::field::spec::catalogue::CoreShape;
use crate::field::spec::named_core::{GapSpec, NamedCoreSpec};

fn core_of(shape: &str, gaps: GapSpec) -> NamedCore {
    let spec = NamedCoreSpec {
        shape: shape.into(),
        gaps,
        ..NamedCoreSpec::default()
    };
    NamedCore::new(&spec, &KnownMaterials::new(&Default::default()).unwrap())
        .unwrap_or_else(|error| panic!("{shape}: {error}"))
}

fn halves_of(shape: &str, gaps: GapSpec) -> Option<CoreHalves> {
    match core_of(shape, gaps).solid {
        CoreSolid::Halves(halves) => Some(halves),
        CoreSolid::Ring(_) => None,
    }
}

fn all_halves() -> impl Iterator<Item = (&'static str, CoreHalves)> {
    let names = CoreShape::all().iter().map(|shape| shape.name.as_str());
    names.filter_map(|name| Some((name, halves_of(name, GapSpec::default())?)))
}

fn area(polygon: &[Point]) -> f64 {
    let doubled = loop_edges(polygon).map(|[a, b]| a[0] * b[1] - a[1] * b[0]);
    doubled.sum::<f64>() / 2.0
}

#[test]
fn every_plan_is_simple_and_has_no_sliver() {
    for (name, halves) in all_halves() {
        for arc_step in [0.1, 0.4, 1.0] {
            let plan = halves.plan(arc_step);
            let size = area(&plan.plate).sqrt();
            for polygon in plan.legs.iter().chain([&plan.plate]) {
                assert!(is_simple(polygon) && area(polygon) > 0.0, "{name}");
                for [a, b] in loop_edges(polygon) {
                    let length = (a[0] - b[0]).hypot(a[1] - b[1]);
                    assert!(length > 0.008 * size, "{name}: {a:?} to {b:?}");
                }
            }
        }
    }
}

#[test]
fn each_corner_of_a_leg_is_the_plates_own_or_well_inside_it() {
    for (name, halves) in all_halves() {
        let plan = halves.plan(0.3);
        let margin = 1e-3 * area(&plan.plate).sqrt();
        for &[x, y] in plan.legs.iter().flatten() {
            let around = [[margin, 0.0], [-margin, 0.0], [0.0, margin], [0.0, -margin]];
            let is_inside = |[dx, dy]: Point| encloses(&plan.plate, [x + dx, y + dy]);
            let is_shared = plan.plate.contains(&[x, y]);
            assert!(
                is_shared || around.into_iter().all(is_inside),
                "{name}: {x} {y}"
            );
        }
    }
}

#[test]
fn a_symmetric_plan_is_its_own_mirror_image_to_the_bit() {
    for (name, halves) in all_halves().filter(|(_, halves)| halves.is_symmetric) {
        let plan = halves.plan(0.3);
        for points in [plan.plate, plan.legs.concat()] {
            for &[x, y] in &points {
                assert!(
                    points.contains(&[-x, y]) && points.contains(&[x, -y]),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn the_legs_and_the_post_have_about_the_effective_area() {
    for (name, halves) in all_halves() {
        let effective = core_of(name, GapSpec::default()).effective.area;
        let legs: f64 = halves.plan(0.3).legs.iter().map(|leg| area(leg)).sum();
        let [width, depth] = halves.former.straight;
        let radius = halves.post_radius;
        let round_parts = PI * (radius.powi(2) - halves.hole_radius.powi(2));
        let post = width * depth + 2.0 * radius * (width + depth) + round_parts;
        assert!((0.65..1.3).contains(&(post / effective)), "{name}: post");
        // The wall of an EP core is far thicker than its post.
        assert!((0.8..4.0).contains(&(legs / effective)), "{name}: legs");
    }
}

#[test]
fn chords_keep_the_area_of_an_arc() {
    // The legs are the rectangle A by C, less the strip of the window's circle.
    let [width, depth, radius]: [f64; 3] = [34.2e-3, 10.8e-3, 13.15e-3];
    let angle = (depth / 2.0 / radius).asin();
    let window = 2.0 * radius * radius * (angle + angle.sin() * angle.cos());
    let halves = halves_of("ETD 34/17/11", GapSpec::default()).unwrap();
    for arc_step in [0.05, 0.3, 2.0] {
        let legs: f64 = halves.plan(arc_step).legs.iter().map(|leg| area(leg)).sum();
        assert!((legs / (width * depth - window) - 1.0).abs() < 1e-12);
    }
}

#[track_caller]
fn assert_ranges(metres: &[[f64; 2]], millimetres: &[[f64; 2]]) {
    assert_eq!(metres.len(), millimetres.len(), "{metres:?}");
    for (got, wanted) in metres.as_flattened().iter().zip(millimetres.as_flattened()) {
        assert!((1e3 * got - wanted).abs() < 1e-9, "{metres:?}");
    }
}

#[test]
fn the_residual_gap_parts_the_halves_in_the_post_and_in_the_legs() {
    // The post of this core is 30.3 mm long.
    let gapped = |ground: &[f64], spacer: f64| {
        let gaps = GapSpec {
            ground: ground.to_vec(),
            spacer,
            residual: Some(0.02e-3),
        };
        halves_of("E 42/21/15", gaps).unwrap()
    };
    let one = gapped(&[1e-3], 0.0);
    assert_ranges(&one.post_gaps, &[[-0.51, 0.51]]);
    assert_ranges(&one.leg_gaps, &[[-0.01, 0.01]]);

    let two = gapped(&[1e-3, 1e-3], 0.0);
    assert_ranges(
        &two.post_gaps,
        &[[-5.55, -4.55], [-0.01, 0.01], [4.55, 5.55]],
    );

    let spaced = gapped(&[], 0.5e-3);
    assert_ranges(&spaced.post_gaps, &[[-0.26, 0.26]]);
    assert_ranges(&spaced.leg_gaps, &[[-0.26, 0.26]]);
    assert_ranges(&[[spaced.window_height, spaced.height]], &[[30.8, 42.5]]);
}
