//! The 95% interval of a share.

const Z: f64 = 1.959_963_984_540_054;

/// The ends of Wilson's interval.
pub fn wilson(hits: u64, trials: u64) -> [f64; 2] {
    let (k, n) = (hits as f64, trials as f64);
    let (centre, reach) = (k + Z * Z / 2.0, Z * (k * (n - k) / n + Z * Z / 4.0).sqrt());
    [
        if hits == 0 { 0.0 } else { (centre - reach) / (n + Z * Z) },
        if hits == trials { 1.0 } else { (centre + reach) / (n + Z * Z) },
    ]
}
