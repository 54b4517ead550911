//! Reads the top level of a device file, and has each part read.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::de::DeTable;

use super::area::{read_area, read_rect, read_shape};
use super::core::read_core;
use super::material::{read_fitted_material, read_materials};
use super::mesh::{MeshParser, read_mesh};
use super::overrides::Override;
use super::parameters::read_parameters;
use super::settings::read_settings;
use super::table::TomlTable;
use super::value::{FileScope, TomlValue};
use super::winding::{Meshing, read_winding};
use crate::field::spec::device::BESIDE_A_SHAPE;
use crate::field::spec::{DeviceSpec, RegionSpec, Symmetry};
use crate::report::{Result, SourceFile, Span};

const KEYS: [&str; 14] = [
    "symmetry",
    "unit",
    "depth",
    "domain",
    "boundary",
    "core",
    "materials",
    "regions",
    "windings",
    "params",
    "model",
    "mesh",
    "walls",
    "copies",
];
/// A named core settles all of these by itself.
const KEYS_OF_DRAWN_DEVICES: [&str; 8] = [
    "symmetry", "depth", "domain", "boundary", "regions", "mesh", "walls", "copies",
];
/// Each in metres.
const UNITS: [(&str, f64); 7] = [
    ("mm", 1e-3),
    ("m", 1.0),
    ("cm", 1e-2),
    ("um", 1e-6),
    ("µm", 1e-6),
    ("in", 25.4e-3),
    ("mil", 25.4e-6),
];
/// A planar model's depth has a key of its own.
const SYMMETRIES: [(&str, Symmetry); 3] = [
    ("axisymmetric", Symmetry::Axisymmetric),
    ("planar", Symmetry::Planar { depth: 0.0 }),
    ("none", Symmetry::None),
];
const SYMMETRIES_OF_CORE: [(&str, Symmetry); 1] = [("axisymmetric", Symmetry::Axisymmetric)];
const IS_OPEN: [(&str, bool); 2] = [("closed", false), ("open", true)];

/// What `file` says, with its expressions evaluated and the overrides applied.
///
/// The format of mesh files belongs to a higher layer, which passes its parser in.
pub fn read_spec(
    file: &Arc<SourceFile>,
    overrides: &[Override],
    parse_mesh: MeshParser,
) -> Result<DeviceSpec> {
    let document = parse_toml(file)?;
    let scope = read_scope(&document, file, overrides)?;
    let root = &TomlTable::root(&document, &scope);

    let mut spec = DeviceSpec {
        parameters: scope.parameters.clone(),
        origin: root.origin(),
        ..DeviceSpec::default()
    };
    spec.materials = read_materials(root, &mut spec.material_files)?;
    if let Some(core) = root.optional("core", TomlTable::of)? {
        read_core(&core, &mut spec)?;
        read_fitted_material(&core, &mut spec)?;
    }
    if spec.named_core.is_some() {
        root.refuse(&KEYS_OF_DRAWN_DEVICES, BESIDE_A_SHAPE)?;
    } else {
        spec.symmetry = read_symmetry(root, spec.core.is_some())?;
    }
    spec.mesh = read_mesh(root, parse_mesh)?;
    // The keys of regions and windings depend on the mesh. If that is at fault, say so before
    // calling those keys unknown.
    spec.check_mesh()?;
    let meshing = match (&spec.mesh, spec.symmetry) {
        (None, _) => Meshing::BuiltIn,
        (Some(_), Symmetry::None) => Meshing::File3d,
        (Some(_), _) => Meshing::File2d,
    };

    spec.is_open = root.optional("boundary", |value| value.choice(&IS_OPEN))? == Some(true);
    for table in root.tables("regions")? {
        spec.regions.push(read_region(&table, meshing)?);
        read_fitted_material(&table, &mut spec)?;
    }
    for table in root.tables("windings")? {
        spec.windings.push(read_winding(&table, meshing)?);
    }
    spec.domain = root.optional("domain", read_rect)?;
    spec.settings = read_settings(root, overrides)?;
    Ok(spec)
}

fn parse_toml(file: &Arc<SourceFile>) -> Result<DeTable<'_>> {
    let document = DeTable::parse(&file.text).map_err(|error| {
        let span = Span::new(file, error.span().unwrap_or(0..0));
        let message = format!("this is not valid TOML: {}", error.message());
        span.error(message).note(
            "write `key = value`, with straight quotes around text and expressions, and a point \
             in decimals",
        )
    })?;
    Ok(document.into_inner())
}

/// Reads the parameters and the unit, on which every other number depends.
fn read_scope(
    document: &DeTable,
    file: &Arc<SourceFile>,
    overrides: &[Override],
) -> Result<FileScope> {
    let empty = FileScope {
        file: file.clone(),
        parameters: BTreeMap::new(),
        unit: 1.0,
    };
    let root = TomlTable::root(document, &empty);
    root.allow_only(&KEYS)?;
    Ok(FileScope {
        file: file.clone(),
        parameters: read_parameters(&root, overrides)?,
        unit: root.require("unit", "\"mm\"")?.choice(&UNITS)?,
    })
}

fn read_symmetry(root: &TomlTable, has_core: bool) -> Result<Symmetry> {
    let symmetry = match root.get("symmetry") {
        Some(value) if has_core => value.choice(&SYMMETRIES_OF_CORE)?,
        Some(value) => value.choice(&SYMMETRIES)?,
        None if has_core => Symmetry::Axisymmetric,
        None => return Err(root.missing("symmetry", "\"axisymmetric\"")),
    };
    if let Symmetry::Planar { .. } = symmetry {
        let depth = root.require("depth", "100")?.length()?;
        return Ok(Symmetry::Planar { depth });
    }
    root.refuse(&["depth"], "unless the model is planar")?;
    Ok(symmetry)
}

fn read_region(table: &TomlTable, meshing: Meshing) -> Result<RegionSpec> {
    let has_group = !matches!(meshing, Meshing::BuiltIn);
    if has_group {
        table.allow_only(&["name", "material", "temperature", "group"])?;
    } else {
        table.allow_only(&[
            "name",
            "material",
            "temperature",
            "rect",
            "polygon",
            "circle",
        ])?;
    }
    let material = table.require("material", "\"air\"")?.text()?;
    let area = if has_group {
        read_area(&table.require("group", "\"core\"")?)?
    } else {
        read_shape(table)?.ok_or_else(|| table.missing("rect", "[0, 0, 10, 20]"))?
    };
    Ok(RegionSpec {
        name: table.optional("name", TomlValue::text)?.map(String::from),
        material: material.into(),
        temperature: table.optional("temperature", TomlValue::number)?,
        area,
        origin: table.origin(),
    })
}
