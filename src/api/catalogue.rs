//! Lists the core shapes and materials that are built in.

use crate::field::{ANGLE_LETTER, CoreFamily, CoreShape, CoreSize, MagneticMaterial, lookup_key};
use crate::report::{Diagnostic, Result, suggest};

/// Which shapes to list. Sizes are in SI units.
pub(crate) struct CoreFilter {
    /// A family, a name, or a part of one. Empty for all.
    pub pattern: String,
    pub min_area: Option<f64>,
    pub min_window_area: Option<f64>,
    pub max_volume: Option<f64>,
}

/// In SI units.
pub(crate) struct ListedCore {
    pub name: String,
    pub aliases: Vec<&'static str>,
    pub family: &'static str,
    pub effective_area: f64,
    pub effective_length: f64,
    pub effective_volume: f64,
    /// For a ring, its width and its height are both the inner diameter.
    pub window_width: f64,
    pub window_height: f64,
    pub window_area: f64,
    /// The letters of its drawing that are lengths.
    pub lengths: Vec<(&'static str, f64)>,
    /// Those that are angles, in degrees.
    pub angles: Vec<(&'static str, f64)>,
}

/// At one temperature, in SI units and °C.
pub(crate) struct ListedMaterial {
    pub name: &'static str,
    pub maker: &'static str,
    pub kind: &'static str,
    pub permeability: f64,
    pub saturation: f64,
    pub resistivity: f64,
    pub curie_temperature: f64,
    /// What its law was fitted to.
    pub law_source: &'static str,
    pub loss: Option<ListedLoss>,
}

/// Steinmetz's coefficients, and the frequencies between which they were fitted.
pub(crate) struct ListedLoss {
    pub factor: f64,
    pub alpha: f64,
    pub beta: f64,
    pub band: [f64; 2],
}

impl CoreFilter {
    fn admits(&self, core: &ListedCore) -> bool {
        self.min_area
            .is_none_or(|least| core.effective_area >= least)
            && self
                .min_window_area
                .is_none_or(|least| core.window_area >= least)
            && self
                .max_volume
                .is_none_or(|most| core.effective_volume <= most)
    }
}

impl ListedCore {
    pub(super) fn of(shape: &CoreShape) -> Self {
        let CoreSize { effective, window } = CoreSize::of(shape);
        let dimensions = shape.dimensions.clone().into_iter();
        let (angles, lengths) = dimensions.partition(|&(letter, _)| letter == ANGLE_LETTER);
        Self {
            name: shape.name.clone(),
            aliases: shape.aliases.clone(),
            family: shape.family.name(),
            effective_area: effective.area,
            effective_length: effective.length,
            effective_volume: effective.volume,
            window_width: window.width,
            window_height: window.height,
            window_area: window.area,
            lengths,
            angles,
        }
    }
}

impl ListedMaterial {
    fn of(material: &'static MagneticMaterial, temperature: f64) -> Self {
        let fit = material
            .steinmetz_at(temperature)
            .zip(material.steinmetz_band());
        Self {
            name: &material.name,
            maker: &material.maker,
            kind: kind_of(material),
            permeability: material.permeability_at(temperature),
            saturation: material.saturation_at(temperature),
            resistivity: material
                .resistivity_at(temperature)
                .unwrap_or(f64::INFINITY),
            curie_temperature: material.curie_temperature.unwrap_or(f64::INFINITY),
            law_source: material
                .law
                .as_ref()
                .map_or("", |law| law.source.description()),
            loss: fit.map(|(steinmetz, band)| ListedLoss {
                factor: steinmetz.factor,
                alpha: steinmetz.alpha,
                beta: steinmetz.beta,
                band,
            }),
        }
    }
}

/// Fails if the pattern matches nothing, but not if the sizes leave nothing.
pub(crate) fn list_cores(filter: &CoreFilter) -> Result<Vec<ListedCore>> {
    let matching = shapes_matching(&filter.pattern)?.into_iter();
    let listed = matching.map(ListedCore::of);
    Ok(listed.filter(|core| filter.admits(core)).collect())
}

fn shapes_matching(pattern: &str) -> Result<Vec<&'static CoreShape>> {
    let shapes = CoreShape::all().iter();
    if let Some(family) = CoreFamily::named(pattern) {
        return Ok(shapes.filter(|shape| shape.family == family).collect());
    }
    let part = lookup_key(pattern);
    let has_part = |shape: &&CoreShape| {
        let family = lookup_key(shape.family.name());
        family.starts_with(&part) || shape.keys().any(|key| key.contains(&part))
    };
    let matching: Vec<_> = shapes.filter(has_part).collect();
    if matching.is_empty() {
        return Ok(vec![CoreShape::find(pattern)?]);
    }
    Ok(matching)
}

/// Those whose name, maker or kind holds the pattern, and that are magnetic at the temperature.
pub(crate) fn list_materials(pattern: &str, temperature: f64) -> Result<Vec<ListedMaterial>> {
    let part = lookup_key(pattern);
    let mut listed = Vec::new();
    let mut refusal = None;
    for material in MagneticMaterial::all() {
        let words = [&material.name, &material.maker, kind_of(material)];
        if !words.iter().any(|word| lookup_key(word).contains(&part)) {
            continue;
        }
        match material.check_temperature(temperature) {
            Ok(()) => listed.push(ListedMaterial::of(material, temperature)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    if listed.is_empty() {
        return Err(refusal.unwrap_or_else(|| no_such_material(pattern)));
    }
    Ok(listed)
}

pub(super) fn no_such_material(pattern: &str) -> Diagnostic {
    let names = MagneticMaterial::all().iter().map(|listed| &listed.name);
    Diagnostic::error(format!("no material matches `{pattern}`")).note(suggest(pattern, names))
}

pub(super) fn kind_of(material: &MagneticMaterial) -> &'static str {
    if material.is_powder() {
        "powder"
    } else {
        "ferrite"
    }
}
