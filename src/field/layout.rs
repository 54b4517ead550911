//! What fills each place in a device: the materials, and the conductor models that stand for its windings.

use super::device::{Device, Former, Group, Kind, Section, Settings};
use super::{MU_0, Point, Shape};
use crate::report::{Result, Span};

/// Fields that cross the foils die out within the outermost turns, and homogenizing those turns is what misjudges
/// the loss. So this many on each face are meshed one by one.
const FACE_FOILS: usize = 2;
/// Fewer inner foils than this are not worth homogenizing.
const MIN_INNER_FOILS: usize = 4;
const MAX_RESOLVED_FOILS: usize = 1000;

/// A part of a winding that one conductor model describes.
pub struct Block {
    pub span: Span,
    pub winding: usize,
    pub path: usize,
    /// Negative for a block that is wound the other way.
    pub turns: f64,
    pub fill_factor: f64,
    /// Of the metal.
    pub conductivity: f64,
    pub kind: Kind,
    pub zone: usize,
    pub former: Former,
}

/// A shape of one material.
pub struct Zone {
    pub shape: Shape,
    /// Its cells, if the mesh comes from a file.
    pub group: Group,
    pub reluctivity: f64,
    /// That which carries eddy currents: homogenized in foils, and zero in strands.
    pub conductivity: f64,
    /// The loss signal that its heat counts toward.
    pub part: Option<usize>,
    pub block: Option<usize>,
}

pub struct Layout {
    /// Later zones cover earlier ones. The first is the air around everything.
    pub zones: Vec<Zone>,
    pub blocks: Vec<Block>,
    /// The names of the windings, then those of the regions.
    pub parts: Vec<String>,
}

impl Zone {
    fn air(shape: Shape) -> Self {
        Self { shape, group: Group::new(), reluctivity: 1.0 / MU_0, conductivity: 0.0, part: None, block: None }
    }
}

impl Layout {
    pub fn new(device: &Device) -> Result<Self> {
        let parts = device.windings.iter().map(|winding| winding.name.clone()).collect();
        let mut layout = Self { zones: vec![Zone::air(device.domain.into())], blocks: Vec::new(), parts };
        for region in &device.regions {
            let material = &region.material;
            let part = material.has_eddy_currents().then(|| layout.part(&region.name));
            let reluctivity = 1.0 / (MU_0 * material.relative_permeability);
            layout.zones.push(Zone {
                reluctivity,
                conductivity: material.conductivity,
                part,
                group: region.group.clone(),
                ..Zone::air(region.shape.clone())
            });
        }
        for (winding, description) in device.windings.iter().enumerate() {
            for (path, sections) in description.paths.iter().enumerate() {
                sections.iter().try_for_each(|section| layout.add_section(section, winding, path, &device.settings))?;
            }
        }
        Ok(layout)
    }

    fn part(&mut self, name: &str) -> usize {
        self.parts.iter().position(|known| known == name).unwrap_or_else(|| {
            self.parts.push(name.into());
            self.parts.len() - 1
        })
    }

    fn add_section(&mut self, section: &Section, winding: usize, path: usize, settings: &Settings) -> Result<()> {
        // Metal and insulation are both non-magnetic, so the mixing rules leave the reluctivity that of air.
        self.zones.push(Zone::air(section.shape.clone()));
        let mut add = |shape: Shape, kind: Kind, turns: f64, fill_factor: f64| {
            let conductivity = section.conductivity;
            let mixed = if matches!(kind, Kind::Stranded { .. }) { 0.0 } else { fill_factor * conductivity };
            let (span, turns, zone) = (section.span.clone(), section.direction * turns, self.zones.len());
            self.zones.push(Zone {
                conductivity: mixed,
                part: Some(winding),
                block: Some(self.blocks.len()),
                group: section.group.clone(),
                ..Zone::air(shape)
            });
            self.blocks.push(Block {
                span,
                winding,
                path,
                turns,
                fill_factor,
                conductivity,
                kind,
                zone,
                former: section.former,
            });
        };
        let Kind::Foil { axis } = section.kind else {
            add(section.shape.clone(), section.kind, section.turns, section.fill_factor);
            return Ok(());
        };
        let (rect, turns) = (section.shape.bounds, section.turns as usize);
        let inner = homogenized_foils(section, settings);
        if turns - inner.len() > MAX_RESOLVED_FOILS {
            let error =
                section.span.error(format!("{turns} foils are too many to resolve; the limit is {MAX_RESOLVED_FOILS}"));
            return Err(error.note("use foils=\"homogenized\""));
        }
        let place = |foils: f64| rect.min[axis] + foils * rect.extent(axis) / section.turns;
        for foil in (0..inner.start).chain(inner.end..turns) {
            let (middle, half) = (foil as f64 + 0.5, 0.5 * section.fill_factor);
            add(rect.strip(axis, place(middle - half), place(middle + half)).into(), Kind::Solid, 1.0, 1.0);
        }
        if !inner.is_empty() {
            let strip = rect.strip(axis, place(inner.start as f64), place(inner.end as f64));
            add(strip.into(), section.kind, inner.len() as f64, section.fill_factor);
        }
        Ok(())
    }

    pub fn zone_at(&self, point: Point) -> usize {
        self.zones.iter().rposition(|zone| zone.shape.contains(point)).unwrap_or(0)
    }
}

/// Which of a section's foils the homogenized model stands for.
pub fn homogenized_foils(section: &Section, settings: &Settings) -> std::ops::Range<usize> {
    let turns = section.turns as usize;
    match (settings.resolves_foils, settings.in_foil) {
        _ if !section.group.is_empty() => 0..turns,
        (false, false) => 0..turns,
        (false, true) if turns >= 2 * FACE_FOILS + MIN_INNER_FOILS => FACE_FOILS..turns - FACE_FOILS,
        _ => 0..0,
    }
}
