//! One smooth formula for a front, fitted to points by least squares.

use nalgebra::{DMatrix, DVector};

use crate::portable_maths::PortableMaths;

/// (time over the rise time, height).
pub(super) type Point = (f64, f64);

/// r(x) = a · (1 − (1 − x)ᵏ · exp(p(x))), where p is a polynomial that is zero at zero.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Model {
    /// 2 for a curve that crests, and 1 for one that still rises at its end, as a ramp does.
    pub k: i32,
    /// Of x, x² and so on.
    coefficients: Vec<f64>,
    /// The crest a, where the table's scale leaves it to be found. Otherwise it is 1.
    crest: Option<f64>,
}

impl Model {
    pub fn plain(k: i32, finds_crest: bool) -> Self {
        Self {
            k,
            coefficients: Vec::new(),
            crest: finds_crest.then_some(1.0),
        }
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len()
    }

    pub fn unknowns(&self) -> usize {
        self.degree() + usize::from(self.crest.is_some())
    }

    pub fn crest(&self) -> f64 {
        self.crest.unwrap_or(1.0)
    }

    /// As a share of the crest.
    pub fn height(&self, x: f64) -> f64 {
        let terms = self.coefficients.iter().rev();
        let p = terms.fold(0.0, |sum, coefficient| (sum + coefficient) * x);
        1.0 - (1.0 - x).powi(self.k) * p.portable_exp()
    }

    pub fn squared_error(&self, points: &[Point]) -> f64 {
        let error = |&(x, height): &Point| (self.crest() * self.height(x) - height).powi(2);
        points.iter().map(error).sum()
    }

    pub fn with_one_more_term(&self) -> Self {
        let mut longer = self.clone();
        longer.coefficients.push(0.0);
        longer
    }

    /// By Gauss and Newton's method, from where it stands, halving any step that does not help.
    pub fn fitted(mut self, points: &[Point]) -> Self {
        let mut error = self.squared_error(points);
        for _ in 0..40 {
            let mut pull = DVector::zeros(self.unknowns());
            for &(x, height) in points {
                pull += self.gradient(x) * (height - self.crest() * self.height(x));
            }
            let Some(step) = self.solve(points, &pull) else {
                break;
            };
            let better = (0..12)
                .map(|halvings| self.moved(&step, 0.5_f64.powi(halvings)))
                .map(|moved| (moved.squared_error(points), moved))
                .find(|(moved_error, _)| *moved_error < error);
            let Some((moved_error, moved)) = better else {
                break;
            };
            let has_settled = moved_error > error * (1.0 - 1e-4);
            (self, error) = (moved, moved_error);
            if has_settled {
                break;
            }
        }
        self
    }

    /// The variance of Σ factor · height(x) over `terms` of (x, factor), if each point's is 1.
    pub fn variance_of(&self, points: &[Point], terms: [(f64, f64); 2]) -> f64 {
        let mut sensitivity = DVector::zeros(self.unknowns());
        for (x, factor) in terms {
            sensitivity += self.gradient(x) * factor;
        }
        if self.crest.is_some() {
            // Heights are shares of the crest, whatever that is.
            sensitivity[self.degree()] = 0.0;
        }
        self.solve(points, &sensitivity)
            .map_or(0.0, |solved| solved.dot(&sensitivity))
    }

    /// How r(x) changes with each unknown.
    fn gradient(&self, x: f64) -> DVector<f64> {
        let height = self.height(x);
        let by_terms =
            (1..=self.degree()).map(|n| self.crest() * (height - 1.0) * x.powi(n as i32));
        DVector::from_iterator(self.unknowns(), by_terms.chain(self.crest.map(|_| height)))
    }

    /// Solves the normal equations.
    fn solve(&self, points: &[Point], right_side: &DVector<f64>) -> Option<DVector<f64>> {
        let size = self.unknowns();
        // The small diagonal keeps them solvable where the points do not fix every unknown.
        let mut normal = DMatrix::identity(size, size) * 1e-14;
        for &(x, _) in points {
            let gradient = self.gradient(x);
            normal.ger(1.0, &gradient, &gradient, 1.0);
        }
        Some(normal.cholesky()?.solve(right_side))
    }

    fn moved(&self, step: &DVector<f64>, share: f64) -> Self {
        let mut moved = self.clone();
        let unknowns = moved.coefficients.iter_mut().chain(&mut moved.crest);
        for (unknown, by) in unknowns.zip(step.iter()) {
            *unknown += share * by;
        }
        moved
    }
}
