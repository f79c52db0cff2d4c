//! The constants against their formulas, and their limits.

use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::Acpd;

use crate::overrides;

#[test]
fn the_paper_profile_fits_the_run_into_lemma_5() {
    let none = &Overrides::default();
    for n in [1000, 1_000_000, 1_000_000_000_000_000_000] {
        let ln_n = (n as f64).ln();
        let acpd = (Constants::acpd(n, Profile::Paper, none), 1026.0, 7.0 / 6.0, 4.0);
        let scfd = (Constants::scfd(n, Profile::Paper, none), 3.0, 1.5f64, 8.0);
        for (constants, phases_a_cycle, growth, share) in [acpd, scfd] {
            let constants = constants.unwrap();
            let phases = phases_a_cycle * ((n as f64 / share).log(growth).ceil() + 1.0);
            assert_eq!(constants.max_phases as f64, phases);
            assert_eq!(constants.phase_length as f64, 6.0 * (36.0 * phases * ln_n).ceil());
            let covered =
                constants.c * ln_n.powi(3) / (phases * constants.phase_length as f64 / 2.0);
            assert!((0.999..=1.0).contains(&covered));
        }
    }
}

#[test]
fn the_samples_fit_in_a_subphase_unless_the_rule_is_literal() {
    let fit = |rule| {
        let changes = overrides(&[("c_psi", "768"), ("phase_rule", rule)]);
        let constants = Constants::acpd(1000, Profile::Practical, &changes).unwrap();
        3 * constants.psi <= constants.phase_length
    };
    assert!(fit("repaired") && !fit("literal"));
}

#[test]
fn constants_that_do_not_fit_are_refused() {
    let with = |key, value| Constants::acpd(1000, Profile::Practical, &overrides(&[(key, value)]));
    assert!(with("c", "1e300").unwrap_err().to_string().contains("lower c"));
    assert!(Acpd::new(&with("c", "1e14").unwrap()).unwrap_err().to_string().contains("lower c"));
    assert!(Acpd::new(&with("gamma", "1e9").unwrap()).unwrap_err().to_string().contains("gamma"));
    assert!(with("z0", "literal").unwrap_err().to_string().contains("combined"));
    for (key, value) in [("gamma", "0"), ("gamma", "1.5"), ("c", "-1"), ("c", "nan"), ("gama", "1")]
    {
        assert!(Overrides::default().set(key, value).is_err(), "{key}={value}");
    }
}
