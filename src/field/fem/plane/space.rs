//! Lagrange elements with a quadrature rule: the [`Space`] of a 2D model.

use super::lagrange::LagrangeElements;
use super::reference::{ReferenceCell, ReferencePoint};
use crate::field::fem::space::{BasisValue, LEFT_OUT, QuadraturePoint, Space, TurnFrame};
use crate::field::fem::vector::Vector;
use crate::field::geometry::{Former, Shape};

pub struct PlaneSpace<'a> {
    pub elements: &'a LagrangeElements,
    triangle_rule: Vec<ReferencePoint>,
    square_rule: Vec<ReferencePoint>,
}

/// What gives the flux density in one cell of a 2D mesh from the field's coefficients.
pub struct CellCurls {
    pub unknowns: Vec<usize>,
    pub points: Vec<PointCurls>,
}

/// A quadrature point of a [`CellCurls`].
pub struct PointCurls {
    pub position: [f64; 2],
    pub volume: f64,
    /// The curl of each unknown's basis function.
    pub curls: Vec<[f64; 2]>,
}

impl<'a> PlaneSpace<'a> {
    /// With Gauss's rule of `points` points each way.
    pub fn new(elements: &'a LagrangeElements, points: usize) -> Self {
        Self {
            elements,
            triangle_rule: ReferenceCell::Triangle.rule(elements.order, points),
            square_rule: ReferenceCell::Square.rule(elements.order, points),
        }
    }

    /// For each cell of a zone.
    pub fn curls(&self, zone: usize) -> Vec<CellCurls> {
        let cells = self.cells_of(zone);
        cells.iter().map(|&cell| self.cell_curls(cell)).collect()
    }

    fn cell_curls(&self, cell: usize) -> CellCurls {
        let numbers = self.numbers(cell);
        let free_nodes = || (0..numbers.len()).filter(|&node| numbers[node] != LEFT_OUT);
        let mut points = Vec::new();
        for (point, bases) in self.samples(cell) {
            let curls = free_nodes().map(|node| bases.as_ref()[node].curl);
            points.push(PointCurls {
                position: [point.position.x, point.position.y],
                volume: point.volume,
                curls: curls.map(|curl| [curl.x, curl.y]).collect(),
            });
        }
        CellCurls {
            unknowns: free_nodes().map(|node| numbers[node] as usize).collect(),
            points,
        }
    }
}

impl Space for PlaneSpace<'_> {
    fn unknown_count(&self) -> usize {
        self.elements.unknown_count
    }

    fn function_count(&self) -> usize {
        self.elements.unknown_count
    }

    fn cells_of(&self, zone: usize) -> &[usize] {
        &self.elements.cells_of_zone[zone]
    }

    #[inline]
    fn numbers(&self, cell: usize) -> &[u32] {
        &self.elements.numbers[cell]
    }

    #[inline]
    fn samples(
        &self,
        cell: usize,
    ) -> impl Iterator<Item = (QuadraturePoint, impl AsRef<[BasisValue]>)> {
        let rule = match self.elements.reference_cell(cell) {
            ReferenceCell::Triangle => &self.triangle_rule,
            ReferenceCell::Square => &self.square_rule,
        };
        rule.iter()
            .map(move |point| self.elements.sample(cell, point))
    }

    fn basis_in(&self, zone: usize) -> Vec<usize> {
        let mut is_inside = vec![false; self.unknown_count()];
        for &cell in self.cells_of(zone) {
            for &number in self.numbers(cell) {
                if number != LEFT_OUT {
                    is_inside[number as usize] = true;
                }
            }
        }
        (0..is_inside.len()).filter(|&k| is_inside[k]).collect()
    }

    /// Every function points along the turns, and does not change along them.
    fn potential_in(&self, _zones: &[usize]) -> Option<Vec<usize>> {
        None
    }

    /// The mesh is the cross-section of every winding.
    #[inline]
    fn frame(&self, _former: &Former, position: Vector) -> TurnFrame {
        let in_section = [position.x, position.y];
        TurnFrame {
            in_section,
            axes: [Vector::X, Vector::Y],
            along_turn: Vector::Z,
            turn_length: self.elements.turn_lengths.at(in_section),
        }
    }

    /// That of its cells: with a mesh from a file, the shape only bounds them.
    fn section_area(&self, zone: usize, _shape: &Shape) -> f64 {
        self.elements.area_of_zone[zone]
    }

    fn limb_thickness(&self, zone: usize) -> f64 {
        self.elements.mesh.thickness(zone)
    }

    /// The shape functions sum to one, unless a wall takes some of them away.
    fn holds_winding_function(&self, zone: usize) -> bool {
        let mesh = &self.elements.mesh;
        let cells = self.cells_of(zone).iter();
        let mut corners = cells.flat_map(|&cell| mesh.cells[cell].corners());
        !corners.any(|&corner| mesh.is_on_wall(corner, corner))
    }

    fn with_rule_of_degree(&self, degree: usize) -> Option<Self> {
        Some(Self::new(self.elements, degree / 2 + 1))
    }
}
