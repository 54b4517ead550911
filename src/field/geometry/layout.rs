//! What fills each place in a device: its materials, and the conductor models of its windings.

use std::ops::Range;

use super::stack::{FoilStack, inner_corners};
use super::{ConductorKind, Former, Group, PlacedDevice, Point, Rect, Region, Section, Shape};
use crate::field::constants::MU_0;
use crate::report::{Result, Span};

pub struct Layout {
    /// Later zones cover earlier ones. The first is the air around everything.
    pub zones: Vec<Zone>,
    pub blocks: Vec<Block>,
    pub divided: Vec<Divided>,
    /// The names of the windings, then those of the regions that have a loss.
    pub parts: Vec<String>,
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

/// A part of a winding that one conductor model describes.
pub struct Block {
    pub span: Span,
    pub winding: usize,
    /// Which of its winding's parallel paths it is in.
    pub path: usize,
    /// Negative for a block that is wound the other way.
    pub turns: f64,
    pub fill_factor: f64,
    /// Of the metal.
    pub conductivity: f64,
    pub kind: ConductorKind,
    pub zone: usize,
    pub former: Former,
}

/// A foil section that is not one homogenized block.
pub struct Divided {
    pub rect: Rect,
    /// That along which its foils follow each other.
    pub axis: usize,
    /// The first is the insulation, and the last has the section's group.
    pub zones: Range<usize>,
}

/// A section, and where it is connected.
#[derive(Clone, Copy)]
struct ConnectedSection<'a> {
    section: &'a Section,
    winding: usize,
    path: usize,
}

/// What a block has of its own. The rest it shares with its section.
struct BlockFilling {
    shape: Shape,
    kind: ConductorKind,
    turns: f64,
    fill_factor: f64,
}

impl Zone {
    fn air(shape: Shape) -> Self {
        Self {
            shape,
            group: Group::new(),
            reluctivity: 1.0 / MU_0,
            conductivity: 0.0,
            part: None,
            block: None,
        }
    }
}

impl Layout {
    pub fn new(device: &PlacedDevice) -> Result<Self> {
        let winding_names = device.windings.iter().map(|winding| winding.name.clone());
        let mut layout = Self {
            zones: vec![Zone::air(device.domain.into())],
            blocks: Vec::new(),
            divided: Vec::new(),
            parts: winding_names.collect(),
        };
        for region in &device.regions {
            layout.add_region(region);
        }
        let corners = inner_corners(device);
        for connected in connected_sections(device) {
            layout.add_section(connected, device, &corners)?;
        }
        Ok(layout)
    }

    /// The topmost zone that holds the point, or else the air around everything.
    pub fn zone_at(&self, point: Point) -> usize {
        let holds_point = |zone: &Zone| zone.shape.contains(point);
        self.zones.iter().rposition(holds_point).unwrap_or(0)
    }

    fn add_region(&mut self, region: &Region) {
        let material = &region.material;
        let mut part = None;
        if material.has_loss() {
            part = Some(self.find_or_add_part(&region.name));
        }
        self.zones.push(Zone {
            shape: region.shape.clone(),
            group: region.group.clone(),
            reluctivity: 1.0 / (MU_0 * material.relative_permeability),
            conductivity: material.conductivity,
            part,
            block: None,
        });
    }

    fn find_or_add_part(&mut self, name: &str) -> usize {
        if let Some(part) = self.parts.iter().position(|known| known == name) {
            return part;
        }
        self.parts.push(name.into());
        self.parts.len() - 1
    }

    /// Adds a zone of insulation, and the section's blocks on top of it.
    fn add_section(
        &mut self,
        connected: ConnectedSection,
        device: &PlacedDevice,
        corners: &[Point],
    ) -> Result<()> {
        let section = connected.section;
        let first_zone = self.zones.len();
        self.zones.push(Zone::air(section.shape.clone()));

        if let ConductorKind::Foil { axis } = section.kind {
            let stack = FoilStack { section, axis };
            let division = stack.divide(device, corners)?;
            for &foil in &division.resolved {
                self.add_block(connected, BlockFilling::resolved(&stack, foil));
            }
            for foils in &division.homogenized {
                self.add_block(connected, BlockFilling::homogenized(&stack, foils));
            }
            if !division.is_one_block {
                self.divided.push(Divided {
                    rect: section.shape.bounds,
                    axis,
                    zones: first_zone..self.zones.len(),
                });
            }
        } else {
            self.add_block(connected, BlockFilling::whole(section));
        }

        let last_zone = self.zones.len() - 1;
        self.zones[last_zone].group = section.group.clone();
        Ok(())
    }

    fn add_block(&mut self, connected: ConnectedSection, filling: BlockFilling) {
        let section = connected.section;
        let zone = self.zones.len();
        // The paper's mixing rules. Metal and insulation are both non-magnetic, so these leave the
        // reluctivity that of air.
        let mixed_conductivity = match filling.kind {
            ConductorKind::Stranded { .. } => 0.0,
            _ => filling.fill_factor * section.conductivity,
        };
        self.zones.push(Zone {
            conductivity: mixed_conductivity,
            part: Some(connected.winding),
            block: Some(self.blocks.len()),
            ..Zone::air(filling.shape)
        });
        self.blocks.push(Block {
            span: section.span.clone(),
            winding: connected.winding,
            path: connected.path,
            turns: section.direction * filling.turns,
            fill_factor: filling.fill_factor,
            conductivity: section.conductivity,
            kind: filling.kind,
            zone,
            former: section.former,
        });
    }
}

impl BlockFilling {
    fn whole(section: &Section) -> Self {
        Self {
            shape: section.shape.clone(),
            kind: section.kind,
            turns: section.turns,
            fill_factor: section.fill_factor,
        }
    }

    fn resolved(stack: &FoilStack, foil: usize) -> Self {
        Self {
            shape: stack.metal(foil).into(),
            kind: ConductorKind::Solid,
            turns: 1.0,
            fill_factor: 1.0,
        }
    }

    fn homogenized(stack: &FoilStack, foils: &Range<usize>) -> Self {
        Self {
            shape: stack.block(foils).into(),
            kind: stack.section.kind,
            turns: foils.len() as f64,
            fill_factor: stack.section.fill_factor,
        }
    }
}

fn connected_sections(device: &PlacedDevice) -> Vec<ConnectedSection<'_>> {
    let mut connected = Vec::new();
    for (winding, placed) in device.windings.iter().enumerate() {
        for (path, sections) in placed.paths.iter().enumerate() {
            connected.extend(sections.iter().map(|section| ConnectedSection {
                section,
                winding,
                path,
            }));
        }
    }
    connected
}
