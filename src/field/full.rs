//! The field equations of a whole device, with every unknown:
//!
//! (K + s M̄ + Σ f(s) S) a = x̄ i and v = s x̄ᵀ a + R i.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::conductor::Conductor;
use super::device::{Device, Kind};
use super::eddy::{self, Term, response};
use super::fem::{Integrator, Space};
use super::layout::{Block, Layout};
use crate::linalg::dense::{append_columns, eigen, scale_columns};
use crate::linalg::sparse::{Factors, Pencil, Sparse, add_product, column, from_columns, transposed_product};
use crate::report::Result;

/// A symmetric matrix that is sparse plus low rank, and is never formed: `sparse + Σ sign · u uᵀ`.
pub struct Operator {
    sparse: Sparse,
    columns: Sparse,
    signs: Vec<f64>,
}

impl From<Sparse> for Operator {
    fn from(sparse: Sparse) -> Self {
        Self { columns: Sparse::zero((0, sparse.rows())).transpose_into(), sparse, signs: Vec::new() }
    }
}

impl Operator {
    pub fn apply(&self, vectors: &Mat<f64>) -> Mat<f64> {
        let mut product = transposed_product(&self.sparse, vectors);
        let along = transposed_product(&self.columns, vectors);
        add_product(
            &mut product,
            &self.columns,
            &Mat::from_fn(along.nrows(), along.ncols(), |row, k| self.signs[row] * along[(row, k)]),
        );
        product
    }
}

/// One source of heat, which adds `response(terms, s) · operator` to the field equations.
pub struct Damping {
    /// The winding or region that it heats.
    pub part: usize,
    pub operator: Operator,
    pub terms: Vec<Term>,
}

/// A part's share of M̄ has the response s.
const PLAIN: Term = Term { gain: 1.0, time: 0.0 };

pub struct FullModel {
    pub stiffness: Operator,
    pub dampings: Vec<Damping>,
    /// x̄, a column for each winding.
    pub coupling: Mat<f64>,
    pub resistance: Vec<f64>,
    /// For each winding and path: its resistance, and its x̄.
    pub paths: Vec<Paths>,
    pub parts: usize,
    pencil: Pencil,
}

/// The parallel paths of one winding.
pub struct Paths {
    pub resistances: Vec<f64>,
    pub couplings: Mat<f64>,
}

/// An eddy-current loop inside a strand, kept as an unknown after those of the mesh.
struct SkinMode {
    block: usize,
    coupling: f64,
    time: f64,
}

impl FullModel {
    pub fn new(device: &Device, layout: &Layout, integrator: &Integrator, conductors: &[Conductor]) -> Result<Self> {
        let skin = skin_modes(device, layout, conductors)?;
        let (space, all) = (integrator.space, Vec::from_iter(0..layout.zones.len()));
        let size = space.size + skin.len();
        let extended = |matrix: Sparse, diagonal: &dyn Fn(&SkinMode) -> f64| extend(matrix, skin.iter().map(diagonal));
        let heat_of = |part: usize| -> Result<(Vec<Damping>, Option<Paths>)> {
            let zones: Vec<usize> = all
                .iter()
                .copied()
                .filter(|&zone| layout.zones[zone].part == Some(part) && layout.zones[zone].conductivity > 0.0)
                .collect();
            let mass = integrator
                .bilinear(&zones, |at, trial, test| trial.value * layout.zones[at.zone].conductivity * test.value);
            let mut operator = Operator::from(extended(mass, &|mode| {
                if layout.blocks[mode.block].winding == part { mode.time } else { 0.0 }
            }));
            let paths = device
                .windings
                .get(part)
                .map(|winding| Paths::new(part, winding.paths.len(), space, layout, conductors, &skin));
            let own = || layout.blocks.iter().zip(conductors).filter(|(block, _)| block.winding == part);
            if let Some(paths) = &paths {
                let loops = paths.loops()?;
                let screenings = own().map(|(_, conductor)| (&conductor.screening, -1.0));
                let columns: Vec<(&[f64], f64)> = screenings
                    .chain([(&loops, 1.0)])
                    .flat_map(|(matrix, sign)| (0..matrix.ncols()).map(move |k| (matrix.col_as_slice(k), sign)))
                    .collect();
                operator.columns =
                    from_columns(size, columns.iter().map(|column| column.0.iter().copied().enumerate()));
                operator.signs = columns.iter().map(|column| column.1).collect();
            }
            let mut dampings = vec![Damping { part, operator, terms: vec![PLAIN] }];
            for (block, _) in own() {
                if let Some((matrix, terms)) = fine_eddy_currents(device, layout, integrator, block)? {
                    dampings.push(Damping { part, operator: extended(matrix, &|_| 0.0).into(), terms });
                }
            }
            Ok((dampings, paths))
        };
        let (stiffness, heats) = rayon::join(
            || integrator.bilinear(&all, |at, trial, test| layout.zones[at.zone].reluctivity * trial.curl_dot(test)),
            || (0..layout.parts.len()).into_par_iter().map(heat_of).collect::<Result<Vec<_>>>(),
        );
        let stiffness = Operator::from(extended(stiffness, &|_| 1.0));
        let (dampings, paths): (Vec<_>, Vec<_>) = heats?.into_iter().unzip();
        let dampings: Vec<Damping> = dampings.into_iter().flatten().collect();
        let paths: Vec<Paths> = paths.into_iter().flatten().collect();
        let mut coupling = Mat::zeros(size, 0);
        paths.iter().for_each(|paths| append_columns(&mut coupling, (&paths.couplings * paths.dc_shares()).as_ref()));
        let resistance = paths.iter().map(Paths::resistance).collect();
        Ok(Self {
            pencil: bordered(&stiffness, &dampings)?,
            stiffness,
            dampings,
            coupling,
            resistance,
            paths,
            parts: layout.parts.len(),
        })
    }

    pub fn size(&self) -> usize {
        self.coupling.nrows()
    }

    /// The factors of K, of each damping, and of the border.
    fn weights(&self, s: Complex64) -> Vec<Complex64> {
        let dampings = self.dampings.iter().map(|damping| response(&damping.terms, s));
        // At DC the border drops out, and only needs a diagonal that is not zero.
        let corner = if s == Complex64::ZERO { Complex64::ONE } else { s };
        [Complex64::ONE].into_iter().chain(dampings).chain([s, corner]).collect()
    }

    pub fn factor(&self, shift: f64) -> Result<Factors> {
        self.pencil.factor(&self.weights(shift.into()).iter().map(|weight| weight.re).collect::<Vec<_>>())
    }

    /// The real and imaginary parts of the field of a unit current in each winding.
    pub fn field(&self, omega: f64) -> Result<[Mat<f64>; 2]> {
        self.pencil.solve_complex(&self.weights(Complex64::new(0.0, omega)), self.coupling.as_ref())
    }

    /// For a unit current in each winding, the eddy-current loss in each part.
    pub fn eddy_losses(&self, omega: f64) -> Result<Vec<Vec<f64>>> {
        let (field, mut losses) = (self.field(omega)?, vec![vec![0.0; self.parts]; self.resistance.len()]);
        for (damping, part) in self.dampings.iter().flat_map(|damping| field.iter().map(move |part| (damping, part))) {
            let (squares, weight) = (
                part.transpose() * damping.operator.apply(part),
                omega * response(&damping.terms, Complex64::new(0.0, omega)).im,
            );
            losses
                .iter_mut()
                .enumerate()
                .for_each(|(winding, losses)| losses[damping.part] += weight * squares[(winding, winding)]);
        }
        Ok(losses)
    }

    pub fn impedance(&self, omega: f64) -> Result<Mat<Complex64>> {
        let [real, imaginary] = self.field(omega)?.map(|field| self.coupling.transpose() * field);
        Ok(Mat::from_fn(real.nrows(), real.ncols(), |row, column| {
            let direct = if row == column { self.resistance[row] } else { 0.0 };
            Complex64::new(direct - omega * imaginary[(row, column)], omega * real[(row, column)])
        }))
    }
}

impl Paths {
    fn new(
        winding: usize,
        count: usize,
        space: &Space,
        layout: &Layout,
        conductors: &[Conductor],
        skin: &[SkinMode],
    ) -> Self {
        let mut paths = Self { resistances: vec![0.0; count], couplings: Mat::zeros(space.size + skin.len(), count) };
        for (block, conductor) in layout.blocks.iter().zip(conductors).filter(|(block, _)| block.winding == winding) {
            paths.resistances[block.path] += conductor.resistance;
            let mut coupling = paths.couplings.submatrix_mut(0, block.path, space.size, 1);
            coupling += &conductor.coupling;
        }
        for (index, mode) in skin.iter().enumerate().filter(|(_, mode)| layout.blocks[mode.block].winding == winding) {
            paths.couplings[(space.size + index, layout.blocks[mode.block].path)] = mode.coupling;
        }
        paths
    }

    pub fn resistance(&self) -> f64 {
        1.0 / self.resistances.iter().map(|resistance| 1.0 / resistance).sum::<f64>()
    }

    /// How a direct current divides, as one column.
    pub fn dc_shares(&self) -> Mat<f64> {
        Mat::from_fn(self.resistances.len(), 1, |path, _| self.resistance() / self.resistances[path])
    }

    /// The currents that circulate among the paths are minus this matrix times the voltages induced in them.
    pub fn loop_conductance(&self) -> Mat<f64> {
        let (shares, count) = (self.dc_shares(), self.resistances.len());
        Mat::from_fn(count, count, |row, column| {
            (f64::from(row == column) - shares[(column, 0)]) / self.resistances[row]
        })
    }

    /// U such that the circulating currents add U Uᵀ to M̄.
    fn loops(&self) -> Result<Mat<f64>> {
        let (values, vectors) = eigen(self.loop_conductance().as_ref())?;
        Ok(&self.couplings * scale_columns(vectors.subcols(1, values.len() - 1), |k| values[k + 1].max(0.0).sqrt()))
    }
}

fn skin_modes(device: &Device, layout: &Layout, conductors: &[Conductor]) -> Result<Vec<SkinMode>> {
    let mut modes = Vec::new();
    for (index, (block, conductor)) in layout.blocks.iter().zip(conductors).enumerate() {
        if let Kind::Stranded { strand_diameter: Some(diameter) } = block.kind {
            let terms = eddy::strand_impedance(diameter, block.conductivity, device.settings.max_frequency)?;
            modes.extend(terms.iter().map(|term| SkinMode {
                block: index,
                coupling: (conductor.resistance * term.gain).sqrt(),
                time: term.time,
            }));
        }
    }
    Ok(modes)
}

/// What eddy currents inside a block's foils or strands add to its reluctivity, if anything.
pub fn fine_reluctivity(device: &Device, layout: &Layout, block: &Block) -> Result<Option<Vec<Term>>> {
    let (fill, conductivity, top) = (block.fill_factor, block.conductivity, device.settings.max_frequency);
    match block.kind {
        Kind::Foil { axis } if device.settings.in_foil => {
            let thickness = fill * layout.zones[block.zone].shape.bounds.extent(axis) / block.turns.abs();
            eddy::foil_reluctivity(thickness, fill, conductivity, top).map(Some)
        }
        Kind::Stranded { strand_diameter: Some(diameter) } => {
            eddy::strand_reluctivity(diameter, fill, conductivity, top).map(Some)
        }
        _ => Ok(None),
    }
}

/// The components of the flux density that drive a block's fine eddy currents, as weights.
pub fn driving_components(block: &Block) -> [f64; 2] {
    [0, 1].map(|axis| f64::from(block.kind != Kind::Foil { axis }))
}

fn fine_eddy_currents(
    device: &Device,
    layout: &Layout,
    integrator: &Integrator,
    block: &Block,
) -> Result<Option<(Sparse, Vec<Term>)>> {
    let [first, second] = driving_components(block);
    let form = || {
        integrator.bilinear(&[block.zone], |_, trial, test| {
            first * trial.curl[0] * test.curl[0] + second * trial.curl[1] * test.curl[1]
        })
    };
    Ok(fine_reluctivity(device, layout, block)?.map(|terms| (form(), terms)))
}

/// The matrix with more unknowns, which have only a diagonal.
fn extend(matrix: Sparse, diagonal: impl ExactSizeIterator<Item = f64>) -> Sparse {
    let old = matrix.cols();
    if diagonal.len() == 0 {
        return matrix;
    }
    let size = old + diagonal.len();
    let added = diagonal.enumerate().map(|(k, value)| vec![(old + k, value)]);
    from_columns(size, (0..old).map(|index| column(&matrix, index).collect()).chain(added))
}

/// Low-rank terms become a border [A, sU; sUᵀ, −s·signs], whose Schur complement is A + s U signs Uᵀ.
fn bordered(stiffness: &Operator, dampings: &[Damping]) -> Result<Pencil> {
    let size = stiffness.sparse.cols();
    let operators = dampings.iter().map(|damping| &damping.operator);
    let low_rank: Vec<(&Operator, usize)> =
        operators.clone().flat_map(|operator| (0..operator.signs.len()).map(move |k| (operator, k))).collect();
    let (total, blank) = (size + low_rank.len(), || std::iter::repeat_n(Vec::new(), size));
    let border = from_columns(
        total,
        blank().chain(low_rank.iter().map(|&(operator, k)| column(&operator.columns, k).collect())),
    );
    let corner = from_columns(
        total,
        blank()
            .chain(low_rank.iter().enumerate().map(|(place, &(operator, k))| vec![(size + place, -operator.signs[k])])),
    );
    let matrices: Vec<&Sparse> =
        [stiffness].into_iter().chain(operators).map(|operator| &operator.sparse).chain([&border, &corner]).collect();
    Pencil::new(total, &matrices)
}
