//! What a finite-element space must offer, so that weak forms can be integrated over it.

use super::vector::Vector;
use crate::field::geometry::{Former, Point, Shape};

/// In place of a number, for a function that the space leaves out: one on a flux-tight wall, or
/// of a higher order than the space's.
pub const LEFT_OUT: u32 = u32::MAX;

/// A vector function at one point.
#[derive(Clone, Copy, Default)]
pub struct BasisValue {
    pub value: Vector,
    pub curl: Vector,
}

/// A point at which an integrand is evaluated.
#[derive(Clone, Copy)]
pub struct QuadraturePoint {
    pub position: Vector,
    pub zone: usize,
    /// What it stands for in the whole device, of which the mesh may be only a part.
    pub volume: f64,
}

/// A winding's own coordinates at one point: the paper's α, β and γ.
pub struct TurnFrame {
    /// Where the point lies in the winding's cross-section.
    pub in_section: Point,
    /// The unit vectors of the cross-section's two axes.
    pub axes: [Vector; 2],
    /// The unit vector along the turn.
    pub along_turn: Vector,
    pub turn_length: f64,
}

impl TurnFrame {
    /// The paper's ζ, whose integral along a turn is one.
    #[inline]
    pub fn winding_function(&self) -> Vector {
        (1.0 / self.turn_length) * self.along_turn
    }
}

/// Basis functions for the vector potential on a mesh, with a quadrature rule.
///
/// The field's unknowns are numbered first. Any functions after them are those that a gauge took
/// from the field, and that the electric field in a conductor still needs.
///
/// The methods with a body suit a mesh in three dimensions.
pub trait Space: Sync + Sized {
    fn unknown_count(&self) -> usize;

    fn function_count(&self) -> usize;

    fn cells_of(&self, zone: usize) -> &[usize];

    /// The number of each of a cell's functions, or [`LEFT_OUT`].
    fn numbers(&self, cell: usize) -> &[u32];

    /// A cell's quadrature points, each with the cell's functions in the order of their numbers'
    /// list.
    fn samples(
        &self,
        cell: usize,
    ) -> impl Iterator<Item = (QuadraturePoint, impl AsRef<[BasisValue]>)>;

    /// Linearly independent functions that span all that the space has within a zone.
    fn basis_in(&self, zone: usize) -> Vec<usize>;

    /// The gradients that span the electric potential of a conductor that fills these zones.
    /// `None` if every function of the space is free of divergence, so that none is needed.
    fn potential_in(&self, zones: &[usize]) -> Option<Vec<usize>>;

    /// The coordinates of a winding on this former, at a point inside it.
    #[inline]
    fn frame(&self, former: &Former, position: Vector) -> TurnFrame {
        let (in_section, [outward, upward, along_turn]) = former.frame(position.to_array());
        TurnFrame {
            in_section,
            axes: [outward.into(), upward.into()],
            along_turn: along_turn.into(),
            turn_length: former.turn_length(in_section[0]),
        }
    }

    /// The area that the turns pass through, in a zone of this shape.
    fn section_area(&self, _zone: usize, shape: &Shape) -> f64 {
        shape.area()
    }

    /// How thick the limbs of a zone are, if the space can tell.
    fn limb_thickness(&self, _zone: usize) -> f64 {
        0.0
    }

    /// Whether the winding function is exactly a sum of the zone's functions.
    fn holds_winding_function(&self, _zone: usize) -> bool {
        false
    }

    /// The same functions with a rule of this degree, if the rule can be chosen.
    fn with_rule_of_degree(&self, _degree: usize) -> Option<Self> {
        None
    }

    /// For each function, its place in an order of elimination that keeps the factors sparse, if
    /// the mesh shows a better one than minimum degree finds.
    fn elimination_ranks(&self) -> Option<&[u32]> {
        None
    }

    fn cells_in(&self, zones: &[usize]) -> impl Iterator<Item = usize> {
        zones.iter().flat_map(|&zone| self.cells_of(zone)).copied()
    }

    /// A zone's quadrature points, for integrands without basis functions.
    fn points_in(&self, zone: usize) -> impl Iterator<Item = QuadraturePoint> {
        self.cells_of(zone)
            .iter()
            .flat_map(|&cell| self.samples(cell))
            .map(|(point, _)| point)
    }
}
