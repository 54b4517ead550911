//! Reads a device file and checks that it describes something that can exist.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::de::DeTable;

use super::pot_core::PotCore;
use super::table::{Context, Table, Value, evaluate_parameters};
use super::{Device, Material, Override, Region, Section, Settings, Symmetry, Winding, winding};
use crate::field::Rect;
use crate::report::{Result, SourceFile, Span, suggest};

const KEYS: [&str; 11] =
    ["symmetry", "unit", "depth", "domain", "boundary", "core", "materials", "regions", "windings", "params", "model"];
const UNITS: [(&str, f64); 7] =
    [("mm", 1e-3), ("m", 1.0), ("cm", 1e-2), ("um", 1e-6), ("µm", 1e-6), ("in", 25.4e-3), ("mil", 25.4e-6)];
const MAX_WINDINGS: usize = 64;

impl Device {
    pub fn parse(file: &Arc<SourceFile>, overrides: &[Override]) -> Result<Self> {
        let document = DeTable::parse(&file.text).map_err(|error| {
            let span = Span::new(file, error.span().unwrap_or(0..0));
            span.error(format!("this is not valid TOML: {}", error.message()))
                .note("write `key = value`, with straight quotes around text and expressions, and a point in decimals")
        })?;
        let context = read_context(document.get_ref(), file, overrides)?;
        let root = Table::root(document.get_ref(), &context);
        let materials = read_materials(&root)?;
        let mut core = root.read("core", |value| PotCore::read(&value.table()?, &materials))?;
        let symmetry = read_symmetry(&root, core.is_some())?;
        let is_open =
            root.read("boundary", |value| value.choice(&[("closed", false), ("open", true)]))?.unwrap_or(false);

        let mut regions = core.as_ref().map(PotCore::regions).unwrap_or_default();
        let mut outlines = Vec::new();
        for table in root.tables("regions")? {
            table.allow(&["name", "material", "rect", "polygon", "circle"])?;
            let material = find_material(&table.require("material", "\"air\"")?, &materials)?;
            let (shape, span) = table.shape()?.ok_or_else(|| table.missing("rect", "[0, 0, 10, 20]"))?;
            let name = table.read("name", Value::name)?.unwrap_or_else(|| material.name.clone());
            outlines.push((shape.bounds, span));
            regions.push(Region { name, material, shape });
        }
        regions.retain(|region| region.shape.bounds.shortest_side() > 0.0);
        let windings = read_windings(&root, symmetry, core.as_mut(), &regions)?;
        let sections = windings.iter().flat_map(|winding| winding.paths.iter().flatten());
        outlines.extend(sections.map(|section| (section.shape.bounds, section.span.clone())));

        let domain = match (root.get("domain"), &core) {
            (Some(value), _) => read_domain(&value, symmetry)?,
            (None, Some(core)) if !is_open => core.outline,
            (None, _) if is_open => {
                let bounds = outlines.iter().map(|outline| outline.0).chain(core.as_ref().map(|core| core.outline));
                let all = Rect::around(bounds.flat_map(|rect| [rect.min, rect.max]));
                if symmetry == Symmetry::Axisymmetric { all.strip(0, 0.0, all.max[0]) } else { all }
            }
            (None, _) => return Err(root.missing("domain", "[0, -20, 30, 20]")),
        };
        let room = domain.grown(1e-9 * domain.longest_side());
        let core_outline = core.iter().map(|core| (core.outline, core.span.clone()));
        if let Some((_, span)) = outlines
            .into_iter()
            .chain(core_outline)
            .find(|(rect, _)| !room.contains(rect.min) || !room.contains(rect.max))
        {
            return Err(span
                .error("this shape reaches outside the domain")
                .note("move it inside, or enlarge `domain`"));
        }
        let settings = read_settings(&root, &context, overrides)?;
        let device = Self { span: root.span.clone(), symmetry, domain, is_open, regions, windings, settings };
        device.check_windings().map(|()| device)
    }

    fn check_windings(&self) -> Result<()> {
        let sections: Vec<(usize, &Section)> = self.sections().collect();
        for (index, &(winding, section)) in sections.iter().enumerate() {
            let name = &self.windings[winding].name;
            if let Some((other, earlier)) =
                sections[..index].iter().find(|earlier| earlier.1.shape.overlaps(&section.shape))
            {
                let message = match &self.windings[*other].name {
                    other if other == name => format!("two sections of winding `{name}` overlap"),
                    other => format!("windings `{other}` and `{name}` overlap"),
                };
                return Err(earlier.span.error(message).at(&section.span).note("move them apart; they may touch"));
            }
            if self.symmetry == Symmetry::Axisymmetric && section.shape.bounds.min[0] <= 0.0 {
                let error =
                    section.span.error(format!("winding `{name}` touches the axis, where a turn has no length"));
                return Err(error.note("start it at a radius above zero"));
            }
        }
        let paths = self.windings.iter().flat_map(|winding| &winding.paths);
        let mut one_way =
            paths.filter(|path| path.iter().map(|section| section.direction * section.turns).sum::<f64>().abs() > 1e-9);
        match one_way.next() {
            Some(path) if self.is_open && self.symmetry != Symmetry::Axisymmetric => Err(path[0]
                .span
                .error("in an open planar model, a winding without a return side has infinite inductance")
                .note("give it a `return_rect`, or close the boundary")),
            _ => Ok(()),
        }
    }
}

fn read_context(document: &DeTable, file: &Arc<SourceFile>, overrides: &[Override]) -> Result<Context> {
    let bare = Context { file: file.clone(), parameters: BTreeMap::new(), unit: 1.0 };
    let root = Table::root(document, &bare);
    root.allow(&KEYS)?;
    let declared: Vec<Value> = root.read("params", Value::table)?.iter().flat_map(Table::entries).collect();
    for (index, value) in declared.iter().enumerate() {
        let mut taken = declared[..index].iter().map(|earlier| earlier.key).chain(Settings::KEYS);
        if let Some(name) = taken.find(|name| name.eq_ignore_ascii_case(value.key)) {
            let error = value.span.error(format!("the parameter `{}` clashes with `{name}`", value.key));
            return Err(error.note("give it another name; letter case does not count, and [model] keys are taken"));
        }
    }
    let given =
        overrides.iter().filter(|given| declared.iter().any(|value| value.key.eq_ignore_ascii_case(&given.key)));
    let given = given.map(|given| Value::from_text(&given.key, &given.value, &given.span, &bare));
    let parameters = evaluate_parameters(declared.iter().cloned().chain(given))?;
    Ok(Context { file: file.clone(), parameters, unit: root.require("unit", "\"mm\"")?.choice(&UNITS)? })
}

fn read_settings(root: &Table, context: &Context, overrides: &[Override]) -> Result<Settings> {
    let mut settings = Settings::default();
    if let Some(table) = root.read("model", Value::table)? {
        table.allow(&Settings::KEYS)?;
        table.entries().try_for_each(|value| settings.set(&value, std::iter::empty()))?;
    }
    for given in overrides.iter().filter(|given| !context.parameters.contains_key(&given.key)) {
        let value = Value::from_text(&given.key, &given.value, &given.span, context);
        settings.set(&value, context.parameters.keys().map(String::as_str))?;
    }
    Ok(settings)
}

fn read_symmetry(root: &Table, has_core: bool) -> Result<Symmetry> {
    let is_planar = match root.get("symmetry") {
        Some(value) if has_core => value.choice(&[("axisymmetric", false)])?,
        Some(value) => value.choice(&[("axisymmetric", false), ("planar", true)])?,
        None if has_core => false,
        None => return Err(root.missing("symmetry", "\"axisymmetric\"")),
    };
    match (is_planar, root.get("depth")) {
        (true, _) => Ok(Symmetry::Planar { depth: root.require("depth", "100")?.length()? }),
        (false, None) => Ok(Symmetry::Axisymmetric),
        (false, Some(depth)) => Err(depth.invalid("left out of an axisymmetric model")),
    }
}

fn read_domain(value: &Value, symmetry: Symmetry) -> Result<Rect> {
    match value.rect()? {
        domain if domain.shortest_side() <= 0.0 => Err(value.invalid("a rectangle with some area")),
        domain if symmetry == Symmetry::Axisymmetric && domain.min[0] < 0.0 => {
            Err(value.invalid("at radii of zero or more"))
        }
        domain => Ok(domain),
    }
}

fn read_materials(root: &Table) -> Result<Vec<Material>> {
    let mut materials = vec![Material::air()];
    for value in root.read("materials", Value::table)?.iter().flat_map(Table::entries) {
        let table = value.table()?;
        table.allow(&["mu_r", "bh", "conductivity", "metal", "temperature"])?;
        if let Some(curve) = table.get("bh") {
            let error = curve.span.part(0..1).error("saturating materials are not supported");
            return Err(error.note("replace `bh` with the `mu_r` of the curve's straight part"));
        }
        let material = Material {
            name: value.key.to_lowercase(),
            relative_permeability: table.read("mu_r", Value::positive)?.unwrap_or(1.0),
            conductivity: winding::conductivity(|key| table.get(key))?.unwrap_or(0.0),
        };
        if materials.iter().any(|known| known.name == material.name && *known != material) {
            return Err(value
                .span
                .error(format!("there is a material `{}` already", material.name))
                .note("give this one another name"));
        }
        materials.push(material);
    }
    Ok(materials)
}

pub(super) fn find_material(value: &Value, materials: &[Material]) -> Result<Material> {
    let name = value.text()?.trim().to_lowercase();
    materials.iter().find(|material| material.name == name).cloned().ok_or_else(|| {
        let nearest = suggest(&name, materials.iter().map(|material| &material.name));
        value
            .span
            .error(format!("unknown material `{name}`"))
            .note(nearest)
            .note(format!("or define it under [materials.{name}]"))
    })
}

fn read_windings(
    root: &Table,
    symmetry: Symmetry,
    mut core: Option<&mut PotCore>,
    regions: &[Region],
) -> Result<Vec<Winding>> {
    let tables = root.tables("windings")?;
    if !(1..=MAX_WINDINGS).contains(&tables.len()) {
        let error = root.span.error(format!("the device has {} windings", tables.len()));
        return Err(error.note(format!("give it from 1 to {MAX_WINDINGS} [[windings]] tables")));
    }
    let mut windings: Vec<Winding> = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        let name = table.read("name", Value::name)?.unwrap_or_else(|| format!("winding{}", index + 1));
        let conductors = regions.iter().filter(|region| region.material.conductivity > 0.0).map(|region| &region.name);
        if windings.iter().map(|winding| &winding.name).chain(conductors).any(|taken| *taken == name) {
            let span = table.get("name").map_or(table.span.clone(), |value| value.span);
            return Err(span.error(format!("the name `{name}` is taken")).note("give each winding a name of its own"));
        }
        windings.push(Winding { name, paths: winding::paths(table, symmetry, core.as_deref_mut())? });
    }
    Ok(windings)
}
