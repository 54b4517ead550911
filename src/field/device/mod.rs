//! The description of a device, as its file gives it, in SI units.

mod file;
mod pot_core;
mod settings;
mod table;
mod winding;

pub use settings::{Conductance, Override, Settings};

use super::{Point, Rect, Shape};
use crate::report::Span;

#[derive(Clone, Debug)]
pub struct Device {
    /// The start of its file.
    pub span: Span,
    pub symmetry: Symmetry,
    pub domain: Rect,
    /// Whether air goes on without end beyond the domain.
    pub is_open: bool,
    pub regions: Vec<Region>,
    pub windings: Vec<Winding>,
    pub settings: Settings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symmetry {
    Axisymmetric,
    Planar { depth: f64 },
}

impl Symmetry {
    /// The length of a turn through this point.
    #[inline]
    pub fn turn_length(self, point: Point) -> f64 {
        match self {
            Self::Axisymmetric => std::f64::consts::TAU * point[0],
            Self::Planar { depth } => depth,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub relative_permeability: f64,
    pub conductivity: f64,
}

impl Material {
    pub fn air() -> Self {
        Self { name: "air".into(), relative_permeability: 1.0, conductivity: 0.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Region {
    /// Its own, or else its material's. Regions of one name share a loss signal.
    pub name: String,
    pub material: Material,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub struct Winding {
    pub name: String,
    /// Parallel paths between the terminals, each a list of sections in series.
    pub paths: Vec<Vec<Section>>,
}

/// Turns of one conductor that fill one shape.
#[derive(Clone, Debug)]
pub struct Section {
    pub span: Span,
    pub shape: Shape,
    pub turns: f64,
    /// 1, or −1 for a section that is wound the other way or is a return side.
    pub direction: f64,
    pub fill_factor: f64,
    /// Of the metal.
    pub conductivity: f64,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Foils that follow each other along `axis`.
    Foil {
        axis: usize,
    },
    Solid,
    /// Without a strand diameter, the wire is too thin for eddy currents.
    Stranded {
        strand_diameter: Option<f64>,
    },
}

impl Section {
    /// The metal's thickness in one foil.
    pub fn foil_thickness(&self, axis: usize) -> f64 {
        self.fill_factor * self.shape.bounds.extent(axis) / self.turns
    }
}

impl Device {
    /// The files that it was read from.
    pub fn files(&self) -> Vec<std::path::PathBuf> {
        vec![self.span.file.path.clone()]
    }

    /// Every section, with the number of its winding.
    pub fn sections(&self) -> impl Iterator<Item = (usize, &Section)> {
        let numbered = self.windings.iter().enumerate();
        numbered.flat_map(|(index, winding)| winding.paths.iter().flatten().map(move |section| (index, section)))
    }
}
