//! Weighted linear least squares that grows one term at a time, so that each term's worth is
//! known before it is kept (modified Gram–Schmidt).

#[derive(Debug, Clone)]
pub(super) struct Regression {
    /// One over each point's standard deviation; zero leaves a point out.
    weights: Vec<f64>,
    residuals: Vec<f64>,
    terms: Vec<Term>,
}

#[derive(Debug, Clone)]
struct Term {
    /// Of length one, and at right angles to the terms before it.
    direction: Vec<f64>,
    /// The term's parts along the earlier directions.
    overlaps: Vec<f64>,
    /// Its part along its own; infinite if it adds nothing, which makes its coefficient zero.
    length: f64,
    /// The data's part along its direction.
    projection: f64,
}

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn remove_part(vector: &mut [f64], direction: &[f64]) -> f64 {
    let part = dot(vector, direction);
    for (value, along) in vector.iter_mut().zip(direction) {
        *value -= part * along;
    }
    part
}

impl Regression {
    pub fn new(values: impl IntoIterator<Item = f64>, weights: Vec<f64>) -> Self {
        let mut regression = Self {
            weights,
            residuals: Vec::new(),
            terms: Vec::new(),
        };
        regression.residuals = regression.weighted(values);
        regression
    }

    fn weighted(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let pairs = self.weights.iter().zip(values);
        pairs
            .map(|(&weight, value)| if weight > 0.0 { weight * value } else { 0.0 })
            .collect()
    }

    /// Adds a term, given at each point, and returns by how much it lowers χ².
    pub fn add(&mut self, column: impl IntoIterator<Item = f64>) -> f64 {
        let mut direction = self.weighted(column);
        let whole = dot(&direction, &direction).sqrt();
        let earlier = self.terms.iter();
        let overlaps = earlier
            .map(|term| remove_part(&mut direction, &term.direction))
            .collect();
        let rest = dot(&direction, &direction).sqrt();
        let length = if rest > 1e-10 * whole {
            rest
        } else {
            f64::INFINITY
        };
        direction.iter_mut().for_each(|value| *value /= length);
        let projection = remove_part(&mut self.residuals, &direction);
        self.terms.push(Term {
            direction,
            overlaps,
            length,
            projection,
        });
        projection * projection
    }

    /// The coefficients of the fit that has only the first `count` terms.
    pub fn coefficients(&self, count: usize) -> Vec<f64> {
        let terms = &self.terms[..count];
        let mut solution: Vec<f64> = terms.iter().map(|term| term.projection).collect();
        for (index, term) in terms.iter().enumerate().rev() {
            let coefficient = solution[index] / term.length;
            solution[index] = coefficient;
            for (earlier, overlap) in solution.iter_mut().zip(&term.overlaps) {
                *earlier -= overlap * coefficient;
            }
        }
        solution
    }

    /// The variance of a sum of the coefficients, each times its factor (zero if not given).
    pub fn variance_of(&self, factors: &[f64]) -> f64 {
        let mut parts = Vec::with_capacity(self.terms.len());
        for (index, term) in self.terms.iter().enumerate() {
            let factor = factors.get(index).copied().unwrap_or(0.0);
            parts.push((factor - dot(&term.overlaps, &parts)) / term.length);
        }
        dot(&parts, &parts)
    }

    /// In standard deviations.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub fn chi_squared(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// By how much the residuals' variance exceeds what the weights promise; at least one.
    pub fn excess_variance(&self) -> f64 {
        let points = self.weights.iter().filter(|&&weight| weight > 0.0).count();
        let freedom = points.saturating_sub(self.terms.len()).max(1);
        (self.chi_squared() / freedom as f64).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_its_textbook_coefficients_and_variance() {
        let times = [0.0, 1.0, 2.0, 3.0, 4.0];
        let values = [1.0, 3.0, 5.0, 7.0, f64::NAN];
        let mut line = Regression::new(values, vec![1.0, 1.0, 1.0, 1.0, 0.0]);
        line.add([1.0; 5]);
        assert!((line.add(times) - 20.0).abs() < 1e-12);
        assert_eq!(line.add(times.map(|time| 2.0 * time)), 0.0);
        for (found, expected) in line.coefficients(3).iter().zip([1.0, 2.0, 0.0]) {
            assert!((found - expected).abs() < 1e-12);
        }
        assert!((line.variance_of(&[1.0]) - 0.7).abs() < 1e-12);
    }
}
