//! The little linear algebra that is needed. Loops run along rows, so their sums do not depend on the
//! width of the processor's vectors.

/// Adds `factor` times `source`.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, term)| *sum += factor * term);
}

/// The sum of products, over the shorter of the two. Four running sums let it use vectors, in a fixed order.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<4>(), b[..count].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|at| sums[at] += a[at] * b[at]);
    }
    let start = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(start, |sum, (a, b)| sum + a * b)
}

/// Regresses all other columns of a symmetric matrix on one. With all of them swept, it is minus its
/// inverse. The pivot is taken to be at least `floor`.
pub(crate) fn sweep(matrix: &mut [f64], size: usize, column: usize, floor: f64) {
    let pivot = matrix[column * size + column].max(floor);
    for row in (0..size).filter(|&row| row != column) {
        let factor = matrix[row * size + column] / pivot;
        for other in 0..size {
            matrix[row * size + other] -= factor * matrix[column * size + other];
        }
        matrix[row * size + column] = factor;
    }
    matrix[column * size..][..size].iter_mut().for_each(|entry| *entry /= pivot);
    matrix[column * size + column] = -1.0 / pivot;
}

/// Puts a symmetric matrix's Cholesky factor in its lower half. `floor` gives the least pivot of a diagonal entry.
pub(crate) fn cholesky(matrix: &mut [f64], size: usize, floor: fn(f64) -> f64) {
    for row in 0..size {
        for column in 0..=row {
            let pairs = matrix[row * size..][..column].iter().zip(&matrix[column * size..]);
            let entry = matrix[row * size + column];
            let left = pairs.fold(entry, |left, (a, b)| left - a * b);
            matrix[row * size + column] = match column == row {
                true => left.max(floor(entry)).sqrt(),
                false => left / matrix[column * size + column],
            };
        }
    }
}
