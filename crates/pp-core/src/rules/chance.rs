//! A chance as the canonical text of a rules file has it.
//!
//! Records store a digest of that text, so it must never change. How Rust prints a float by default
//! is not promised to stay. This relies only on correct rounding, which has one right answer.

/// Smaller chances are written with an exponent.
const LEAST_PLAIN: f64 = 1e-4;

/// A chance from 0 to below 1, as `0.0`, `0.25` or `2.5e-7`.
pub(super) fn canonical(chance: f64) -> String {
    if chance == 0.0 {
        return "0.0".into();
    }
    let (number, scale) = shortest(chance);
    let digits = number.to_string();
    let exponent = scale + digits.len() as i32 - 1;
    let digits = digits.trim_end_matches('0');
    if chance >= LEAST_PLAIN {
        return format!("0.{}{digits}", "0".repeat((-1 - exponent) as usize));
    }
    let (first, rest) = digits.split_at(1);
    format!("{first}{}{rest}e{exponent}", if rest.is_empty() { "" } else { "." })
}

/// The decimal with the fewest digits that reads back as `chance`, as a whole number and a power of
/// ten. Of two it is the nearer, and at a tie the larger.
fn shortest(chance: f64) -> (u64, i32) {
    // Only 18 digits are read. The others keep rounding from carrying into those.
    let expansion = format!("{chance:.47e}").replace('.', "");
    let (digits, exponent) = expansion.split_once('e').expect("the format has an exponent");
    let exponent: i32 = exponent.parse().expect("an exponent is a whole number");
    let of_length = |length: usize| {
        let below = digits.bytes().take(length).fold(0, |sum, it| 10 * sum + u64::from(it - b'0'));
        let scale = exponent + 1 - length as i32;
        // The farther one may be the only one: below a power of two, floats lie twice as close.
        let is_above_nearer = digits.as_bytes()[length] >= b'5';
        let both = if is_above_nearer { [below + 1, below] } else { [below, below + 1] };
        let reads_back = |number: &u64| format!("{number}e{scale}").parse() == Ok(chance);
        both.into_iter().find(reads_back).map(|number| (number, scale))
    };
    // If one length will do, so will any longer one.
    let lengths: [usize; 17] = std::array::from_fn(|place| place + 1);
    let too_short = lengths.partition_point(|length| of_length(*length).is_none());
    of_length(too_short + 1).expect("17 digits tell any two floats apart")
}

#[cfg(test)]
mod tests {
    use super::canonical;

    #[test]
    fn each_form_is_pinned() {
        for (chance, text) in [
            (0.0, "0.0"),
            (0.1, "0.1"),
            (0.3, "0.3"),
            (1.0 / 3.0, "0.3333333333333333"),
            (0.1 + 0.2, "0.30000000000000004"),
            (1.0_f64.next_down(), "0.9999999999999999"),
            (1e-4, "0.0001"),
            (1e-4_f64.next_down(), "9.999999999999999e-5"),
            (1e-7, "1e-7"),
            (2.5e-7, "2.5e-7"),
            (1.0 / (1u64 << 44) as f64, "5.684341886080802e-14"),
            (f64::MIN_POSITIVE, "2.2250738585072014e-308"),
            (f64::from_bits(1), "5e-324"),
        ] {
            assert_eq!(canonical(chance), text);
        }
    }

    /// The checksum is that of the text whose digests are in stored records.
    #[test]
    fn powers_of_two_ties_and_fractions_are_pinned() {
        let powers = (1..1023).map(|exponent| f64::from_bits(exponent << 52));
        let around_powers = powers.flat_map(|it| [it.next_down(), it, it.next_up()]);
        let ties = (1..1 << 18).step_by(7).map(|it| f64::from(it) / f64::from(1 << 18));
        let fractions = (2..5000).map(|it| 1.0 / f64::from(it));
        let text: String = around_powers.chain(ties).chain(fractions).map(canonical).collect();
        let checksum =
            text.bytes().fold(0u64, |sum, it| sum.wrapping_mul(131).wrapping_add(it.into()));
        assert_eq!(checksum, 11375731050210858806);
    }
}
