use rand::Rng;

use super::{exponential, ln_factorial_excess};

/// The number of exchanges before the first that shares a node with an earlier one.
///
/// At least t exchanges are free of collisions with chance n! / (n − 2t)! / (n(n − 1))ᵗ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BatchLength {
    n: u64,
    /// ln((n + ½)² / n(n − 1)).
    slope: f64,
}

impl BatchLength {
    pub fn new(n: u64) -> Self {
        Self { n, slope: 2.0 * libm::log1p(0.5 / n as f64) - libm::log1p(-1.0 / n as f64) }
    }

    /// Inverts the distribution, by a short walk from where its leading term puts the draw.
    pub fn draw(&self, rng: &mut impl Rng) -> u64 {
        // −ln of a uniform number. The length is the last t whose −ln(chance) is at most this.
        let level = exponential(rng);
        let reaches = |t: u64| {
            t <= self.n / 2
                && ln_factorial_excess(self.n - 2 * t, self.n) - t as f64 * self.slope <= level
        };
        // −ln(chance) is about 2t(t − 1)/n + 4t³/3n². The root solves the first term, and level/6
        // corrects for the second. A poor guess only lengthens the walk.
        let guess = 0.5 + (0.25 + 0.5 * level * self.n as f64).sqrt() - level / 6.0;
        // The first exchange cannot collide, and n nodes make at most n/2 disjoint pairs.
        let mut length = (guess as u64).clamp(1, self.n / 2);
        while length > 1 && !reaches(length) {
            length -= 1;
        }
        while reaches(length + 1) {
            length += 1;
        }
        length
    }
}
