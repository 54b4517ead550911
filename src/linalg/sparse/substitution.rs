//! Solves with faer's supernodal factors, for a few right sides.
//!
//! A 2D mesh has thousands of small supernodes. faer calls a matrix product for each, which for one
//! or two right sides takes about four times as long as these plain loops.

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use crate::linalg::dense::{add_scaled, vectorized};

/// A sum is kept in this many parts, so that it can be added in vector registers.
const LANES: usize = 8;

/// Neighbouring columns of L with one pattern. D stands on their diagonal.
struct Supernode<'a> {
    first: usize,
    width: usize,
    /// The rows below its own.
    pattern: &'a [u32],
    /// Column by column, its own rows and then those.
    values: &'a [f64],
}

impl<'a> Supernode<'a> {
    #[inline(always)]
    fn new(
        symbolic: &'a SymbolicSupernodalCholesky<u32>,
        values: &'a [f64],
        number: usize,
    ) -> Self {
        let first = symbolic.supernode_begin()[number] as usize;
        let places = symbolic.col_ptr_for_val();
        Self {
            first,
            width: symbolic.supernode_end()[number] as usize - first,
            pattern: symbolic.supernode(number).pattern(),
            values: &values[places[number] as usize..places[number + 1] as usize],
        }
    }

    /// Copies its rows of a vector.
    #[inline(always)]
    fn gather(&self, vector: &[f64], rows: &mut Vec<f64>) {
        rows.clear();
        rows.extend_from_slice(&vector[self.first..][..self.width]);
        rows.extend(self.pattern.iter().map(|&row| vector[row as usize]));
    }

    #[inline(always)]
    fn forward(&self, vector: &mut [f64], rows: &mut Vec<f64>) {
        self.gather(vector, rows);
        for (k, column) in self.values.chunks_exact(rows.len()).enumerate() {
            let solved = rows[k];
            add_scaled(&mut rows[k + 1..], -solved, &column[k + 1..]);
            vector[self.first + k] = solved / column[k];
        }
        for (&row, &value) in self.pattern.iter().zip(&rows[self.width..]) {
            vector[row as usize] = value;
        }
    }

    #[inline(always)]
    fn backward(&self, vector: &mut [f64], rows: &mut Vec<f64>) {
        self.gather(vector, rows);
        for (k, column) in self.values.chunks_exact(rows.len()).enumerate().rev() {
            rows[k] -= dot(&rows[k + 1..], &column[k + 1..]);
            vector[self.first + k] = rows[k];
        }
    }
}

/// Solves L D Lᵀ x = b in place, for vectors in the order of elimination.
pub fn substitute(
    symbolic: &SymbolicSupernodalCholesky<u32>,
    values: &[f64],
    vectors: &mut [Vec<f64>],
) {
    let numbers = 0..symbolic.n_supernodes();
    let mut rows = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for number in numbers.clone() {
                let supernode = Supernode::new(symbolic, values, number);
                for vector in vectors.iter_mut() {
                    supernode.forward(vector, &mut rows);
                }
            }
            for number in numbers.rev() {
                let supernode = Supernode::new(symbolic, values, number);
                for vector in vectors.iter_mut() {
                    supernode.backward(vector, &mut rows);
                }
            }
        },
    );
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_groups, a_rest) = a.as_chunks::<LANES>();
    let (b_groups, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_groups.iter().zip(b_groups) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + crate::linalg::dense::dot(a_rest, b_rest)
}
