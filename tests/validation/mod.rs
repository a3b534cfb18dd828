//! Results against published values and closed forms. `docs/validation.md` sets them side by side.

mod pipes;
mod reliability;
mod structures;

/// Φ, from the C library's complementary error function.
fn phi(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}
