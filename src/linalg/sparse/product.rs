//! Products of a sparse matrix with the columns of a dense one.
//!
//! The dense matrices may have more rows than the sparse one, which then stands in the top left
//! corner.

use std::array::from_fn;

use faer::Mat;
use sprs::prod::{mul_acc_mat_vec_csc, mul_acc_mat_vec_csr};

use super::matrix::{Sparse, column};

/// This many vectors share one pass through a matrix. One row of them is as large as a line of the
/// cache, and their sums still fit in registers.
const BLOCK: usize = 8;
/// A block that is filled up with zeros is still faster than this many single vectors.
const LEAST_BLOCK: usize = 3;

/// `sum += matrix · vectors`
pub fn add_product(sum: &mut Mat<f64>, matrix: &Sparse, vectors: &Mat<f64>) {
    for index in 0..vectors.ncols() {
        let vector = &vectors.col_as_slice(index)[..matrix.cols()];
        let sum = &mut sum.col_as_slice_mut(index)[..matrix.rows()];
        mul_acc_mat_vec_csc(matrix.view(), vector, sum);
    }
}

/// `matrixᵀ · vectors`, which for a symmetric matrix is its plain product.
pub fn transposed_product(matrix: &Sparse, vectors: &Mat<f64>) -> Mat<f64> {
    let count = vectors.ncols();
    let single = count % BLOCK;
    let in_blocks = if single < LEAST_BLOCK {
        count - single
    } else {
        count
    };
    let mut product = Mat::zeros(matrix.cols(), count);
    for first in (0..in_blocks).step_by(BLOCK) {
        multiply_block(matrix, vectors, first, &mut product);
    }
    for index in in_blocks..count {
        let vector = &vectors.col_as_slice(index)[..matrix.rows()];
        let sum = product.col_as_slice_mut(index);
        mul_acc_mat_vec_csr(matrix.transpose_view(), vector, sum);
    }
    product
}

/// Writes `matrixᵀ · vectors` for one block of vectors.
///
/// With 11 to 40 entries in a column, sprs takes 2.0 to 2.2 times the instructions for this by
/// `csr_mulacc_dense_rowmaj`, and 1.3 to 1.4 times with a row of the block as its scalar type.
fn multiply_block(matrix: &Sparse, vectors: &Mat<f64>, first: usize, product: &mut Mat<f64>) {
    let width = BLOCK.min(vectors.ncols() - first);
    let mut block = vec![[0.0; BLOCK]; vectors.nrows()];
    for k in 0..width {
        for (row, &value) in block.iter_mut().zip(vectors.col_as_slice(first + k)) {
            row[k] = value;
        }
    }
    for index in 0..matrix.cols() {
        let sums = column(matrix, index).fold([0.0; BLOCK], |sums, (row, value)| {
            let entries = block[row];
            from_fn(|k| sums[k] + value * entries[k])
        });
        for (k, sum) in sums.into_iter().enumerate().take(width) {
            product[(index, first + k)] = sum;
        }
    }
}
