//! What the cases found, against what is required.

use rayon::prelude::*;
use serde::Serialize;

use super::synthetic::Draws;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Section {
    pub title: &'static str,
    pub findings: Vec<Finding>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Finding {
    /// What was tried.
    pub name: &'static str,
    /// What is stated about it.
    pub figure: &'static str,
    pub cases: usize,
    /// Not finite if a case gave no answer.
    pub found: f64,
    /// The lowest and the highest that meet the requirement.
    pub limits: [f64; 2],
    /// Empty for a count or a ratio.
    pub unit: &'static str,
    pub met: bool,
    /// It is within the limit stated for its kind, but over the 0.3 µs that ordinary records reach.
    pub over_target: bool,
}

impl Finding {
    pub fn has_limits(&self) -> bool {
        self.limits != [f64::MIN, f64::MAX]
    }
}

/// Some cases of one kind, about which findings are stated.
#[derive(Debug, Clone, Copy)]
pub(super) struct Subject {
    pub name: &'static str,
    pub cases: usize,
}

impl Subject {
    pub fn new(name: &'static str, cases: usize) -> Self {
        Self { name, cases }
    }

    /// Runs each case, in parallel, with its own draws.
    pub fn run<T: Send>(self, case: impl Fn(&mut Draws) -> T + Sync) -> Vec<T> {
        let numbers = (0..self.cases).into_par_iter();
        numbers
            .map(|number| case(&mut Draws::new(self.name, number)))
            .collect()
    }

    pub fn between(
        self,
        figure: &'static str,
        found: f64,
        limits: [f64; 2],
        unit: &'static str,
    ) -> Finding {
        Finding {
            name: self.name,
            figure,
            cases: self.cases,
            found,
            limits,
            unit,
            met: (limits[0]..=limits[1]).contains(&found),
            over_target: false,
        }
    }

    pub fn at_most(
        self,
        figure: &'static str,
        found: f64,
        most: f64,
        unit: &'static str,
    ) -> Finding {
        self.between(figure, found, [0.0, most], unit)
    }

    /// A figure that is given as it is, with no requirement on it.
    pub fn stated(self, figure: &'static str, found: f64, unit: &'static str) -> Finding {
        self.between(figure, found, [f64::MIN, f64::MAX], unit)
    }

    pub fn none(self, figure: &'static str, count: usize) -> Finding {
        self.at_most(figure, count as f64, 0.0, "")
    }
}

/// Errors, of which one that is NaN stands for a case that gave no answer.
pub(super) struct Errors(pub Vec<f64>);

impl Errors {
    pub fn unanswered(&self) -> usize {
        self.0.iter().filter(|error| error.is_nan()).count()
    }

    pub fn answered(&self) -> Self {
        Self(
            self.0
                .iter()
                .copied()
                .filter(|error| !error.is_nan())
                .collect(),
        )
    }

    pub fn bias(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub fn root_mean_square(&self) -> f64 {
        Self(self.0.iter().map(|error| error * error).collect())
            .bias()
            .sqrt()
    }

    /// The size that this share of them stay within. No answer counts as the largest error.
    pub fn within(&self, share: f64) -> f64 {
        let mut sizes: Vec<f64> = self.0.iter().map(|error| error.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let count = (share * sizes.len() as f64).ceil() as usize;
        sizes
            .get(count.saturating_sub(1))
            .copied()
            .unwrap_or(f64::NAN)
    }

    pub fn largest(&self) -> f64 {
        self.within(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_without_an_answer_is_a_miss() {
        let errors = Errors(vec![0.1, -f64::NAN, -0.2]);
        let subject = Subject::new("three", 3);
        assert!(!subject.at_most("largest", errors.largest(), 0.3, "").met);
        assert!(
            subject
                .at_most("largest", errors.answered().largest(), 0.3, "")
                .met
        );
        assert!(
            !subject
                .at_most("largest", errors.answered().largest(), 0.15, "")
                .met
        );
    }
}
