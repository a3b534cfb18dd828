//! Householder QR, which never forms the ill-conditioned product JᵀJ.

/// Room for one number for each parameter of any law.
pub type Row = [f64; super::MAX_DEGREE + 1];

/// An upper triangular matrix, stored by columns.
#[derive(Debug, Clone)]
pub struct Triangle {
    size: usize,
    cells: Vec<f64>,
}

/// Reduces the first `size` columns (of `rows` each) to a triangle, and carries any further column along.
/// `None` if one of them depends on the others.
pub fn factorise(columns: &mut [f64], rows: usize, size: usize) -> Option<Triangle> {
    let length = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
    let mut cells = vec![0.0; size * size];
    for step in 0..size {
        let (column, later) = columns[step * rows..].split_at_mut(rows);
        let diagonal = -length(&column[step..]).copysign(column[step]);
        if !diagonal.is_finite() || diagonal.abs() <= 1e-13 * length(column) {
            return None;
        }
        cells[step * size..][..step].copy_from_slice(&column[..step]);
        cells[step * size + step] = diagonal;
        let mirror = &mut column[step..];
        mirror[0] -= diagonal;
        for other in later.chunks_exact_mut(rows) {
            let along = mirror.iter().zip(&other[step..]).map(|(a, b)| a * b).sum::<f64>() / (diagonal * mirror[0]);
            other[step..].iter_mut().zip(&*mirror).for_each(|(value, mirror)| *value += along * mirror);
        }
    }
    Some(Triangle { size, cells })
}

impl Triangle {
    /// Back substitution.
    pub fn solve(&self, right: &[f64]) -> Row {
        let mut solution = Row::default();
        for row in (0..self.size).rev() {
            let known: f64 = (row + 1..self.size).map(|at| self.cells[at * self.size + row] * solution[at]).sum();
            solution[row] = (right[row] - known) / self.cells[row * self.size + row];
        }
        solution
    }

    /// The inverse, times `scale`.
    pub fn inverse(&self, scale: f64) -> Self {
        let mut cells = Vec::with_capacity(self.cells.len());
        for column in 0..self.size {
            let mut unit = Row::default();
            unit[column] = scale;
            cells.extend_from_slice(&self.solve(&unit)[..self.size]);
        }
        Self { size: self.size, cells }
    }

    /// The length of `row` times this matrix.
    pub fn length(&self, row: &Row) -> f64 {
        let products =
            self.cells.chunks_exact(self.size).map(|column| column.iter().zip(row).map(|(a, b)| a * b).sum());
        products.map(|product: f64| product * product).sum::<f64>().sqrt()
    }
}
