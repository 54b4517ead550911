//! Cuts the surface of a core into slices across its main flux.
//!
//! The main flux's gauge lies on the core's surface, and most of its work is done along the window,
//! where the flux function is large. Those nodes are grouped by where they are, and by the direction
//! and the size of B beside them, so that a slice ends at a corner. Every other node joins the slice
//! of the nearest of them, which is mostly the one across its limb.

use std::array::from_fn;

use faer::Mat;

use crate::field::system::saturating::{Core, MainFlux};
use crate::linalg::dense::dot;

/// Nodes along a window have at least this share of the largest flux function.
const WINDOW_SHARE: f64 = 0.4;
/// What a unit vector and the logarithm of B count for, beside the window's diagonal.
const DIRECTION_WEIGHT: f64 = 0.5;
const SIZE_WEIGHT: f64 = 0.3;
/// Slices are split until their nodes lie this near to their centres, in the mean. Each slice is an
/// unknown of every time step, so beyond the usual number only a wider spread earns more.
const SPREADS: [f64; 2] = [0.062, 0.085];
const USUAL_SLICES: usize = 14;
const MOST_SLICES: usize = 22;
/// Of Lloyd's method, after each split.
const RELAXATIONS: usize = 4;
/// A slice with less than this share of the gauge joins its neighbours.
const LEAST_SHARE: f64 = 2e-3;

const TRAITS: usize = 5;
type Traits = [f64; TRAITS];

pub struct Slices {
    /// A column for each. They add up to the main flux's gauge.
    pub gauges: Mat<f64>,
    /// What each gives for the main flux. They add up to one, and the slice with the highest B
    /// comes first.
    pub shares: Vec<f64>,
}

/// An unknown of the core, with the means over the points of its cells.
#[derive(Clone, Copy, Default)]
struct CoreNode {
    unknown: usize,
    position: [f64; 2],
    density: [f64; 2],
    /// Its part in the gauge's product with the main flux.
    share: f64,
}

struct WindowNode {
    position: [f64; 2],
    traits: Traits,
    weight: f64,
    slice: usize,
}

impl Slices {
    pub fn fluxes_of(&self, field: &[f64]) -> Vec<f64> {
        (0..self.shares.len())
            .map(|slice| dot(self.gauges.col_as_slice(slice), field))
            .collect()
    }

    pub fn cut(core: &Core, main: &MainFlux) -> Self {
        let nodes = core_nodes(core, main);
        let mut window = window_nodes(&nodes, main);
        let mut centres = group(&mut window);
        loop {
            let members: Vec<usize> = nodes
                .iter()
                .map(|node| nearest_slice(&window, node))
                .collect();
            let mut shares = vec![0.0; centres.len()];
            for (node, &slice) in nodes.iter().zip(&members) {
                shares[slice] += node.share;
            }
            let least = (0..shares.len()).min_by(|&a, &b| shares[a].total_cmp(&shares[b]));
            match least.filter(|&slice| shares[slice] < LEAST_SHARE && shares.len() > 1) {
                Some(slice) => {
                    centres.remove(slice);
                    assign(&mut window, &centres);
                }
                None => {
                    let mut gauges = Mat::zeros(main.gauge.len(), centres.len());
                    for (node, &slice) in nodes.iter().zip(&members) {
                        gauges[(node.unknown, slice)] = main.gauge[node.unknown];
                    }
                    return Self { gauges, shares };
                }
            }
        }
    }
}

fn core_nodes(core: &Core, main: &MainFlux) -> Vec<CoreNode> {
    let mut sums = vec![(0.0, CoreNode::default()); main.field.len()];
    for ((unknowns, position), density) in core.point_places().zip(core.densities_of(&main.field)) {
        for &unknown in unknowns {
            let (count, sum) = &mut sums[unknown];
            *count += 1.0;
            sum.position = from_fn(|axis| sum.position[axis] + position[axis]);
            sum.density = from_fn(|axis| sum.density[axis] + density[axis]);
        }
    }
    let in_core = sums
        .into_iter()
        .enumerate()
        .filter(|(_, (count, _))| *count > 0.0);
    let mean = |(unknown, (count, sum)): (usize, (f64, CoreNode))| CoreNode {
        unknown,
        position: sum.position.map(|value| value / count),
        density: sum.density.map(|value| value / count),
        share: main.gauge[unknown] * main.field[unknown],
    };
    in_core.map(mean).collect()
}

fn window_nodes(nodes: &[CoreNode], main: &MainFlux) -> Vec<WindowNode> {
    // Inside the core, the gauge has only rounding errors.
    let largest_share = nodes.iter().map(|node| node.share).fold(0.0, f64::max);
    let on_surface = || {
        nodes
            .iter()
            .filter(|node| node.share > 1e-6 * largest_share)
    };
    let flux_at = |node: &CoreNode| main.field[node.unknown].abs();
    let largest_flux = on_surface().map(flux_at).fold(0.0, f64::max);
    let along_window = || on_surface().filter(|node| flux_at(node) >= WINDOW_SHARE * largest_flux);

    let [width, height] = [0, 1].map(|axis| {
        let places = || along_window().map(|node| node.position[axis]);
        places().fold(f64::NEG_INFINITY, f64::max) - places().fold(f64::INFINITY, f64::min)
    });
    let diagonal = width.hypot(height) + f64::MIN_POSITIVE;
    let describe = |node: &CoreNode| {
        let size = node.density[0].hypot(node.density[1]) + f64::MIN_POSITIVE;
        let [x, y] = node.position.map(|place| place / diagonal);
        let [right, up] = node
            .density
            .map(|density| DIRECTION_WEIGHT * density / size);
        WindowNode {
            position: node.position,
            traits: [x, y, right, up, SIZE_WEIGHT * size.ln()],
            weight: node.share,
            slice: 0,
        }
    };
    along_window().map(describe).collect()
}

/// Splits the slice with the most spread, again and again. Returns the centres, by falling B.
fn group(window: &mut [WindowNode]) -> Vec<Traits> {
    let total: f64 = window.iter().map(|node| node.weight).sum();
    let mut centres = vec![centre_of(window, 0)];
    while centres.len() < MOST_SLICES {
        let mut spreads = vec![[0.0; TRAITS]; centres.len()];
        for node in window.iter() {
            for (k, spread) in spreads[node.slice].iter_mut().enumerate() {
                *spread += node.weight * (node.traits[k] - centres[node.slice][k]).powi(2) / total;
            }
        }
        let all = spreads.as_flattened();
        let widest = (0..all.len()).max_by(|&a, &b| all[a].total_cmp(&all[b]));
        let allowed = SPREADS[usize::from(centres.len() >= USUAL_SLICES)];
        let Some(widest) = widest.filter(|_| all.iter().sum::<f64>() > allowed * allowed) else {
            break;
        };
        let slice = widest / TRAITS;
        let k = widest % TRAITS;
        for node in window.iter_mut().filter(|node| node.slice == slice) {
            if node.traits[k] > centres[slice][k] {
                node.slice = centres.len();
            }
        }
        centres.push(centres[slice]);
        for _ in 0..RELAXATIONS {
            centres = (0..centres.len())
                .map(|slice| centre_of(window, slice))
                .collect();
            assign(window, &centres);
        }
    }
    centres.sort_by(|a, b| b[TRAITS - 1].total_cmp(&a[TRAITS - 1]));
    assign(window, &centres);
    centres
}

fn centre_of(window: &[WindowNode], slice: usize) -> Traits {
    let members = || window.iter().filter(move |node| node.slice == slice);
    let weight = members().map(|node| node.weight).sum::<f64>() + f64::MIN_POSITIVE;
    from_fn(|k| {
        members()
            .map(|node| node.weight * node.traits[k])
            .sum::<f64>()
            / weight
    })
}

fn assign(window: &mut [WindowNode], centres: &[Traits]) {
    for node in window {
        node.slice = nearest(centres.iter().copied(), node.traits);
    }
}

fn nearest_slice(window: &[WindowNode], node: &CoreNode) -> usize {
    let place = nearest(window.iter().map(|other| other.position), node.position);
    window.get(place).map_or(0, |other| other.slice)
}

/// The place of the candidate that is nearest to a point.
fn nearest<const N: usize>(candidates: impl Iterator<Item = [f64; N]>, point: [f64; N]) -> usize {
    let square = |other: [f64; N]| (0..N).map(|k| (other[k] - point[k]).powi(2)).sum::<f64>();
    let distances = candidates.map(square).enumerate();
    distances
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(place, _)| place)
}
