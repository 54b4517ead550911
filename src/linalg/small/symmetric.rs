//! A small symmetric matrix: updates of rank two, and the sweep operator that is made of them.

use std::array::from_fn;
use std::ops::Range;

use faer::MatRef;
use pulp::{Arch, Simd, WithSimd};

use super::general::Small;
use super::lanes::{LANES, RowGroup, add_multiple, zeros};

/// It is cut into squares of `LANES` rows and columns, and keeps those on and below the diagonal.
#[derive(Clone)]
pub struct Symmetric {
    size: usize,
    /// In bands as in [`Small`], but each band ends with its square on the diagonal.
    groups: Vec<RowGroup>,
    /// Room for the two whole columns that a sweep eliminates together.
    pivots: [Vec<RowGroup>; 2],
}

/// Where the groups of a band lie. Each band is one square longer than the one before.
#[inline(always)]
fn places_of(band: usize) -> Range<usize> {
    let start = LANES * band * (band + 1) / 2;
    start..start + LANES * (band + 1)
}

/// Where the square starts that has the rows of `band` and the columns of `earlier`.
#[inline(always)]
fn square_start(band: usize, earlier: usize) -> usize {
    places_of(band).start + LANES * earlier
}

/// Columns, for [`Symmetric::add_products`].
#[derive(Clone)]
pub struct Columns {
    /// The groups in one column.
    height: usize,
    groups: Vec<RowGroup>,
}

impl Columns {
    pub fn new(matrix: MatRef<f64>) -> Self {
        let height = matrix.nrows().div_ceil(LANES);
        let mut groups = Vec::with_capacity(height * matrix.ncols());
        for column in 0..matrix.ncols() {
            for band in 0..height {
                groups.push(RowGroup::read(matrix, band, column));
            }
        }
        Self { height, groups }
    }

    #[inline]
    fn column(&self, index: usize) -> &[RowGroup] {
        &self.groups[index * self.height..][..self.height]
    }
}

impl Symmetric {
    /// The matrix must be square.
    pub fn new(matrix: MatRef<f64>) -> Self {
        let size = matrix.nrows();
        let bands = size.div_ceil(LANES);
        let mut groups = Vec::with_capacity(places_of(bands).start);
        for band in 0..bands {
            for column in 0..places_of(band).len() {
                groups.push(RowGroup::read(matrix, band, column));
            }
        }
        Self {
            size,
            groups,
            pivots: from_fn(|_| vec![RowGroup::default(); bands]),
        }
    }

    /// Copies a matrix of the same size.
    pub fn set(&mut self, other: &Self) {
        self.groups.copy_from_slice(&other.groups);
    }

    /// Becomes `common` in every entry, with these values added on the diagonal.
    #[inline]
    pub fn set_diagonal_on(&mut self, common: f64, diagonal: &[f64]) {
        self.groups.fill(RowGroup([common; LANES]));
        for (place, value) in diagonal.iter().enumerate() {
            let RowGroup(rows) = &mut self.groups[places_of(place / LANES).start + place];
            rows[place % LANES] += value;
        }
    }

    /// Becomes `first − second`. Either may be larger, and then gives its top left corner.
    pub fn set_difference(&mut self, first: &Self, second: &Self) {
        let operands = first.groups.iter().zip(&second.groups);
        for (group, (RowGroup(first), RowGroup(second))) in self.groups.iter_mut().zip(operands) {
            *group = RowGroup(from_fn(|lane| first[lane] - second[lane]));
        }
    }

    /// Adds `[a b] · [xx xy; xy yy] · [a b]ᵀ`, where a and b are these two of the columns and the
    /// factors are `[xx, xy, yy]`.
    pub fn add_products(&mut self, columns: &Columns, which: [usize; 2], factors: [f64; 3]) {
        Arch::new().dispatch(RankTwoUpdate {
            groups: &mut self.groups,
            a: columns.column(which[0]),
            b: columns.column(which[1]),
            factors,
        });
    }

    /// Turns [A B; Bᵀ D], where A has `count` rows, into [−A⁻¹ A⁻¹B; BᵀA⁻¹ D − BᵀA⁻¹B], two pivots
    /// at a time. Returns whether A was positive definite.
    #[must_use]
    pub fn sweep(&mut self, count: usize) -> bool {
        for first in (0..count).step_by(2) {
            let is_pair = first + 1 < count;
            // `first` is even, so the column after it is in the same square, if only as padding.
            self.take_column(first, 0);
            self.take_column(first + 1, 1);
            let Some(inverse) = self.invert_pivot(first, is_pair) else {
                return false;
            };
            self.eliminate(first, is_pair, inverse);
        }
        true
    }

    /// The inverse `[xx, xy, yy]` of the block where `pivots` meet the diagonal, if that is
    /// positive definite. A single pivot gives only `xx`.
    #[inline]
    fn invert_pivot(&self, first: usize, is_pair: bool) -> Option<[f64; 3]> {
        let lane = first % LANES;
        let RowGroup(a) = &self.pivots[0][first / LANES];
        let RowGroup(b) = &self.pivots[1][first / LANES];
        let xx = a[lane];
        let xy = if is_pair { b[lane] } else { 0.0 };
        let yy = if is_pair { b[lane + 1] } else { 1.0 };
        let scale = 1.0 / (xx * yy - xy * xy);
        let is_definite = xx > 0.0 && scale > 0.0 && scale.is_finite();
        let last = if is_pair { scale * xx } else { 0.0 };
        is_definite.then_some([scale * yy, -scale * xy, last])
    }

    /// Leaves the Schur complement of the pivot block, and rewrites the block's rows and columns.
    #[inline]
    fn eliminate(&mut self, first: usize, is_pair: bool, inverse: [f64; 3]) {
        let [xx, xy, yy] = inverse;
        let [a, b] = &mut self.pivots;
        Arch::new().dispatch(RankTwoUpdate {
            groups: &mut self.groups,
            a,
            b,
            factors: [-xx, -xy, -yy],
        });

        // The columns become the old ones times the inverse. With −I in place of the pivot block,
        // that same product puts the negative inverse there.
        let lane = first % LANES;
        let RowGroup(a) = &mut a[first / LANES];
        let RowGroup(b) = &mut b[first / LANES];
        a[lane] = -1.0;
        if is_pair {
            a[lane + 1] = 0.0;
            b[lane] = 0.0;
            b[lane + 1] = -1.0;
            self.put_column(first + 1, xy, yy);
        }
        self.put_column(first, xx, xy);
    }

    /// Copies a column to one of `pivots`.
    #[inline]
    fn take_column(&mut self, column: usize, which: usize) {
        let home = column / LANES;
        let lane = column % LANES;
        let pivot = &mut self.pivots[which];
        let (above, below) = pivot.split_at_mut(home);
        // Above the diagonal, it is kept only as the row of the same number.
        let (squares, _) = self.groups[places_of(home)].as_chunks::<LANES>();
        for (group, square) in above.iter_mut().zip(squares) {
            *group = RowGroup(from_fn(|k| square[k].0[lane]));
        }
        for (offset, group) in below.iter_mut().enumerate() {
            *group = self.groups[places_of(home + offset).start + column];
        }
    }

    /// Writes `x·a + y·b`, where a and b are the `pivots`, to a column and its row.
    #[inline]
    fn put_column(&mut self, column: usize, x: f64, y: f64) {
        let home = column / LANES;
        let lane = column % LANES;
        let [a, b] = &self.pivots;
        for (band, (RowGroup(a), RowGroup(b))) in a.iter().zip(b).enumerate() {
            let mixed = from_fn(|k| x * a[k] + y * b[k]);
            if band >= home {
                self.groups[places_of(band).start + column] = RowGroup(mixed);
            }
            if band <= home {
                let square = &mut self.groups[square_start(home, band)..][..LANES];
                for (RowGroup(rows), value) in square.iter_mut().zip(mixed) {
                    rows[lane] = value;
                }
            }
        }
    }

    /// Writes its negative to a square matrix of the same size.
    pub fn negate_into(&self, whole: &mut Small) {
        for (band, groups) in whole.groups.chunks_exact_mut(self.size).enumerate() {
            for (group, RowGroup(kept)) in groups.iter_mut().zip(&self.groups[places_of(band)]) {
                *group = RowGroup(kept.map(|value| -value));
            }
            // The squares right of the diagonal mirror those below it.
            for (later, square) in groups.chunks_mut(LANES).enumerate().skip(band + 1) {
                let mirror = &self.groups[square_start(later, band)..][..LANES];
                for (lane, group) in (0..LANES).zip(square) {
                    *group = RowGroup(from_fn(|k| -mirror[k].0[lane]));
                }
            }
        }
    }
}

/// Adds `xx·a aᵀ + xy·(a bᵀ + b aᵀ) + yy·b bᵀ` to the groups of a symmetric matrix.
struct RankTwoUpdate<'a> {
    groups: &'a mut [RowGroup],
    a: &'a [RowGroup],
    b: &'a [RowGroup],
    /// `[xx, xy, yy]`
    factors: [f64; 3],
}

impl WithSimd for RankTwoUpdate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [xx, xy, yy] = self.factors;
        for (band, (rows_of_a, rows_of_b)) in self.a.iter().zip(self.b).enumerate() {
            // The update is u aᵀ + v bᵀ. These are the band's rows of u and v.
            let mut u = zeros(simd);
            add_multiple(simd, &mut u, rows_of_a, xx);
            add_multiple(simd, &mut u, rows_of_b, xy);
            let mut v = zeros(simd);
            add_multiple(simd, &mut v, rows_of_a, xy);
            add_multiple(simd, &mut v, rows_of_b, yy);

            let (squares, _) = self.groups[places_of(band)].as_chunks_mut::<LANES>();
            let squares = squares.iter_mut().zip(self.a).zip(self.b);
            for ((square, RowGroup(a)), RowGroup(b)) in squares {
                for ((RowGroup(rows), &a), &b) in square.iter_mut().zip(a).zip(b) {
                    let (registers, _) = S::as_mut_simd_f64s(rows);
                    for (k, entries) in registers.iter_mut().enumerate() {
                        let sum = simd.mul_add_e_f64s(u[k], simd.splat_f64s(a), *entries);
                        *entries = simd.mul_add_e_f64s(v[k], simd.splat_f64s(b), sum);
                    }
                }
            }
        }
    }
}
