//! A mesh of triangles and rectangles, and what its users ask of it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::field::geometry::{Point, Rect, turn};

/// The most cells that are made here. It stops a slip in a setting before the memory is spent.
pub const MAX_CELLS: usize = 500_000;

/// A triangle or a rectangle, anticlockwise.
pub struct Cell {
    corners: [usize; 4],
    count: usize,
    /// Its place among the layout's zones.
    pub zone: usize,
}

impl Cell {
    pub(super) fn triangle([a, b, c]: [usize; 3], zone: usize) -> Self {
        Self {
            corners: [a, b, c, 0],
            count: 3,
            zone,
        }
    }

    pub(super) fn rectangle(corners: [usize; 4], zone: usize) -> Self {
        Self {
            corners,
            count: 4,
            zone,
        }
    }

    /// Places in the mesh's `points`.
    pub fn corners(&self) -> &[usize] {
        &self.corners[..self.count]
    }
}

pub struct Mesh {
    pub points: Vec<Point>,
    pub cells: Vec<Cell>,
    pub bounds: Rect,
    /// Whether this is only the upper half of a device that is its own mirror image.
    pub is_mirrored: bool,
    /// For a polar mesh, or one from a file. The walls of the built-in grid are its bounds.
    pub(super) walls: Option<WallEdges>,
}

/// The flux-tight edges, and their ends as edges from a node to itself.
#[derive(Default)]
pub struct WallEdges(FxHashSet<[usize; 2]>);

impl WallEdges {
    pub fn insert(&mut self, a: usize, b: usize) {
        self.0.extend([[a, a], edge_between(a, b), [b, b]]);
    }

    pub fn contains(&self, a: usize, b: usize) -> bool {
        self.0.contains(&edge_between(a, b))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The same from either end.
pub fn edge_between(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Mesh {
    /// The mean of a cell's corners.
    pub fn centre(&self, cell: &Cell) -> Point {
        [0, 1].map(|axis| {
            let corners = cell.corners().iter();
            let sum: f64 = corners.map(|&corner| self.points[corner][axis]).sum();
            sum / cell.count as f64
        })
    }

    /// The area of each of the layout's `zones`, with any mirror image.
    pub fn areas(&self, zones: usize) -> Vec<f64> {
        let copies = if self.is_mirrored { 2.0 } else { 1.0 };
        let mut areas = vec![0.0; zones];
        for cell in &self.cells {
            let [a, b, c, _] = cell.corners;
            let parallelogram = turn(self.points[a], self.points[b], self.points[c]);
            let share = if cell.count == 3 { 0.5 } else { 1.0 };
            areas[cell.zone] += parallelogram * share * copies;
        }
        areas
    }

    /// Each edge by its two points in rising order, with the cells at its sides.
    pub fn edges(&self) -> BTreeMap<[usize; 2], Vec<usize>> {
        let mut edges: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
        for (number, cell) in self.cells.iter().enumerate() {
            let corners = cell.corners();
            let next_corners = corners.iter().cycle().skip(1);
            for (&a, &b) in corners.iter().zip(next_corners) {
                edges.entry(edge_between(a, b)).or_default().push(number);
            }
        }
        edges
    }

    /// How thick the limbs of a zone are: twice its area over its perimeter.
    pub fn thickness(&self, zone: usize) -> f64 {
        let mut perimeter = 0.0;
        for ([a, b], cells) in self.edges() {
            let inside = cells.iter().filter(|&&cell| self.cells[cell].zone == zone);
            let is_mirror = cells.len() == 1 && !self.is_on_wall(a, b);
            if inside.count() == 1 && !is_mirror {
                let [start, end] = [self.points[a], self.points[b]];
                perimeter += (end[0] - start[0]).hypot(end[1] - start[1]);
            }
        }
        let zones = self
            .cells
            .iter()
            .map(|cell| cell.zone)
            .fold(zone, usize::max)
            + 1;
        let copies = if self.is_mirrored { 2.0 } else { 1.0 };
        2.0 * self.areas(zones)[zone] / (copies * perimeter).max(f64::MIN_POSITIVE)
    }

    /// The edges between zones of different kinds.
    pub fn borders<T: PartialEq>(&self, kind: impl Fn(usize) -> T) -> Vec<[usize; 2]> {
        let mut borders = Vec::new();
        for (ends, cells) in self.edges() {
            if let [a, b] = cells[..]
                && kind(self.cells[a].zone) != kind(self.cells[b].zone)
            {
                borders.push(ends);
            }
        }
        borders
    }

    /// Whether the middle of two nodes, which may be the same, lies on a wall that no flux crosses.
    /// The mirror plane is no such wall: flux crosses it at right angles.
    pub fn is_on_wall(&self, a: usize, b: usize) -> bool {
        if let Some(walls) = &self.walls {
            return walls.contains(a, b);
        }
        let middle = |axis: usize| 0.5 * (self.points[a][axis] + self.points[b][axis]);
        let x = middle(0);
        let y = middle(1);
        let Rect { min, max } = self.bounds;
        let is_on_floor = y == min[1] && !self.is_mirrored;
        x == min[0] || x == max[0] || y == max[1] || is_on_floor
    }
}
