//! Functions that give the same bits on every system.
//!
//! Each system's own `exp` and `ln` differ in the last digit. A fit magnifies that, and a dataset
//! sealed on one system would then not verify on another. Clippy holds the measuring code to these.

pub(crate) trait PortableMaths {
    fn portable_exp(self) -> f64;
    fn portable_exp_m1(self) -> f64;
    fn portable_ln(self) -> f64;
    fn portable_ln_1p(self) -> f64;
    fn portable_powf(self, power: f64) -> f64;
    fn portable_hypot(self, other: f64) -> f64;
    fn portable_sin(self) -> f64;
    fn portable_cos(self) -> f64;
    fn portable_sin_cos(self) -> (f64, f64);
    fn portable_asin(self) -> f64;
}

impl PortableMaths for f64 {
    fn portable_exp(self) -> f64 {
        libm::exp(self)
    }

    fn portable_exp_m1(self) -> f64 {
        libm::expm1(self)
    }

    fn portable_ln(self) -> f64 {
        libm::log(self)
    }

    fn portable_ln_1p(self) -> f64 {
        libm::log1p(self)
    }

    fn portable_powf(self, power: f64) -> f64 {
        libm::pow(self, power)
    }

    fn portable_hypot(self, other: f64) -> f64 {
        libm::hypot(self, other)
    }

    fn portable_sin(self) -> f64 {
        libm::sin(self)
    }

    fn portable_cos(self) -> f64 {
        libm::cos(self)
    }

    fn portable_sin_cos(self) -> (f64, f64) {
        libm::sincos(self)
    }

    fn portable_asin(self) -> f64 {
        libm::asin(self)
    }
}
