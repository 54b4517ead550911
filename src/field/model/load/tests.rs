//! Devices that are made or changed as specs, against formulas and against their files.

use std::path::Path;

use crate::field::constants::{MU_0, skin_depth};
use crate::field::geometry::place;
use crate::field::mesh::GmshMesh;
use crate::field::model::{FieldModel, read_device};
use crate::field::spec::{
    AreaSpec, ConductorSpec, DeviceSpec, MaterialSpec, Override, Rect, RegionSpec, SectionPlace,
    SectionSpec, SpecOrigin, Symmetry, WindingSpec, read_spec,
};
use crate::report::{SourceFile, Warnings};

const TURNS: usize = 6;
const FOIL_THICKNESS: f64 = 0.2e-3;
const FOIL_WIDTH: f64 = 20e-3;
const TURN_LENGTH: f64 = 0.1;
const COPPER_AT_20: f64 = 5.8e7;

/// The device of `slot()`.
const SLOT_FILE: &str = r#"
symmetry = "planar"
unit = "m"
depth = 0.1
domain = [0, -15e-3, 12e-3, 15e-3]
materials.iron.mu_r = 1e7
regions = [
  { material = "iron", rect = [0, -15e-3, 12e-3, 15e-3] },
  { material = "air", rect = [0, -10e-3, 6e-3, 10e-3] },
]

[[windings]]
name = "coil"
kind = "foil"
rect = [2e-3, -10e-3, 3.5e-3, 10e-3]
turns = 6
foil_thickness = 0.2e-3
metal = "copper"
"#;

fn centred(left: f64, right: f64, height: f64) -> Rect {
    Rect {
        min: [left, -height / 2.0],
        max: [right, height / 2.0],
    }
}

fn region(material: &str, rect: Rect) -> RegionSpec {
    RegionSpec {
        temperature: None,
        name: None,
        material: material.into(),
        area: AreaSpec::Rect(rect),
        origin: SpecOrigin::default(),
    }
}

/// Copper foils that span a slot in ideal iron, where the field is one-dimensional.
fn slot() -> DeviceSpec {
    let outline = centred(0.0, 12e-3, 30e-3);
    let iron = MaterialSpec {
        name: "iron".into(),
        relative_permeability: Some(1e7),
        ..MaterialSpec::default()
    };
    let foils = SectionSpec {
        conductor: ConductorSpec::Foil {
            axis: 0,
            thickness: Some(FOIL_THICKNESS),
            insulation: None,
        },
        turns: TURNS,
        place: SectionPlace::Area(AreaSpec::Rect(centred(2e-3, 3.5e-3, FOIL_WIDTH))),
        ..SectionSpec::default()
    };
    let coil = WindingSpec {
        name: Some("coil".into()),
        sections: vec![foils],
        ..WindingSpec::default()
    };
    DeviceSpec {
        symmetry: Symmetry::Planar { depth: TURN_LENGTH },
        domain: Some(outline),
        materials: vec![iron],
        regions: vec![
            region("iron", outline),
            region("air", centred(0.0, 6e-3, FOIL_WIDTH)),
        ],
        windings: vec![coil],
        ..DeviceSpec::default()
    }
}

fn example(name: &str, overrides: &[Override]) -> DeviceSpec {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("devices");
    let file = SourceFile::read(&folder.join(name)).unwrap();
    read_spec(&file, overrides, GmshMesh::parse).unwrap()
}

fn model_of(spec: &DeviceSpec) -> FieldModel {
    FieldModel::from_spec(spec, &Warnings::default()).unwrap()
}

fn first_section(spec: &mut DeviceSpec) -> &mut SectionSpec {
    &mut spec.windings[0].sections[0]
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, tolerance: f64) {
    let error = value / wanted - 1.0;
    assert!(error.abs() < tolerance, "{value} for {wanted}");
}

/// Dowell's R_ac / R_dc for layers that are `x` skin depths thick.
fn dowell_factor(layers: f64, x: f64) -> f64 {
    let twice = 2.0 * x;
    let skin = (twice.sinh() + twice.sin()) / (twice.cosh() - twice.cos());
    let proximity = (x.sinh() - x.sin()) / (x.cosh() + x.cos());
    x * (skin + 2.0 / 3.0 * (layers * layers - 1.0) * proximity)
}

#[test]
fn a_spec_without_a_file_meets_dowell_and_equals_its_file() {
    let model = model_of(&slot());
    let turns = TURNS as f64;
    let dc_resistance = turns * TURN_LENGTH / (COPPER_AT_20 * FOIL_THICKNESS * FOIL_WIDTH);
    assert_near(model.dc_resistance()[0], dc_resistance, 1e-9);

    let file = SourceFile::from_bytes("slot.toml", SLOT_FILE.as_bytes());
    let device = read_device(&file, &[]).unwrap();
    let from_file = FieldModel::new(device, &Warnings::default()).unwrap();

    for frequency in [20e3, 100e3, 500e3] {
        let impedance = model.impedance(frequency).unwrap()[(0, 0)];
        let depth = skin_depth(frequency, MU_0, COPPER_AT_20);
        let factor = dowell_factor(turns, FOIL_THICKNESS / depth);
        assert_near(impedance.re, factor * dc_resistance, 5e-3);
        assert_eq!(impedance, from_file.impedance(frequency).unwrap()[(0, 0)]);
    }
}

#[test]
fn resistance_follows_the_temperature_of_a_spec() {
    let mut spec = slot();
    let cold = model_of(&spec).dc_resistance()[0];
    first_section(&mut spec).temperature = Some(120.0);
    let hot = model_of(&spec).dc_resistance()[0];
    assert_near(hot / cold, 1.0 + 0.00393 * 100.0, 1e-9);
}

#[test]
fn a_changed_gap_gives_the_device_of_a_file_with_that_gap() {
    let regions_of = |spec: &DeviceSpec| format!("{:?}", place(spec).unwrap().regions);
    let wider = example("pot_core_choke.toml", &[Override::parse("gap=2").unwrap()]);
    let mut spec = example("pot_core_choke.toml", &[]);
    assert_ne!(regions_of(&spec), regions_of(&wider));
    spec.core.as_mut().unwrap().gap = 2e-3;
    assert_eq!(regions_of(&spec), regions_of(&wider));
}

#[track_caller]
fn assert_refused(spoil: impl FnOnce(&mut DeviceSpec), message: &str, part: &str) {
    let mut spec = slot();
    spoil(&mut spec);
    let error = place(&spec).unwrap_err();
    assert_eq!(error.message(), message);
    assert!(error.to_string().contains(part), "{error}");
}

#[test]
fn a_bad_spec_without_a_file_is_refused_with_the_part_at_fault() {
    assert_refused(
        |spec| first_section(spec).temperature = Some(900.0),
        "`temperature` cannot be 900",
        "`temperature` of section 1 of winding `coil`",
    );
    assert_refused(
        |spec| first_section(spec).turns = 0,
        "`turns` cannot be 0",
        "winding `coil`",
    );
    assert_refused(
        |spec| first_section(spec).turns = 15,
        "the conductors do not fit: they would fill 2.000 of this shape",
        "`rect` of section 1 of winding `coil`",
    );
    assert_refused(
        |spec| spec.windings[0].sections.clear(),
        "`sections` has a wrong value",
        "winding `coil`",
    );
    assert_refused(
        |spec| spec.materials[0].relative_permeability = Some(f64::NAN),
        "`mu_r` has a wrong value",
        "material `iron`",
    );
    assert_refused(
        |spec| spec.regions[1].material = "irn".into(),
        "unknown material `irn`",
        "`material` of region 2",
    );
    assert_refused(
        |spec| spec.regions[1].area = AreaSpec::Groups(vec!["slot".into()]),
        "`group` has a wrong value",
        "region 2",
    );
    assert_refused(
        |spec| spec.domain = Some(centred(0.0, 5e-3, 30e-3)),
        "this shape reaches outside the domain",
        "region 1",
    );
    assert_refused(
        |spec| spec.settings.order = 3,
        "`order` cannot be 3",
        "from 1 to 2",
    );
    assert_refused(
        |spec| {
            let mut second = spec.windings[0].clone();
            second.name = None;
            spec.windings.push(second);
        },
        "windings `coil` and `winding2` overlap",
        "move them apart",
    );
}
