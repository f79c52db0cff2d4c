//! Each of the 21 tests of fit raises a false alarm once in 10⁶ seeds.

use super::*;
use crate::fit::fits;

fn pairs(n: u32, backend: Backend, count: u64) -> impl Iterator<Item = Pair> {
    let mut schedule = Schedule::new(TrialKey::new(1, "scheduler", n.into()), n, backend);
    (0..count).map(move |index| schedule.pairs(index..index + 1)[0])
}

#[test]
fn every_ordered_pair_of_distinct_nodes_is_equally_likely() {
    for n in [2, 3, 5, 16, 33] {
        let weights: Vec<_> = (0..n * n).map(|cell| f64::from(cell / n != cell % n)).collect();
        assert!(
            fits(
                &weights,
                pairs(n, Backend::fastest(), 300_000).map(|[u, v]| (u * n + v) as usize)
            ),
            "n = {n}"
        );
    }
}

#[test]
fn consecutive_exchanges_are_independent_across_lanes_and_chunks() {
    let first: Vec<_> = pairs(4, Backend::fastest(), 300_000).map(|[u, _]| u as usize).collect();
    for lag in [1, LANES, CHUNK] {
        let blocks = first
            .chunks_exact(2 * lag)
            .flat_map(|it| (0..lag).map(move |k| 4 * it[k] + it[k + lag]));
        assert!(fits(&[1.0; 16], blocks), "lag {lag}");
    }
}

/// Without rejection, a node has two of the 2³² draws or one. This tells which.
fn has_two_draws(node: u32, n: u32) -> usize {
    let first_draw = |node: u64| (node << 32).div_ceil(n.into());
    (first_draw(u64::from(node) + 1) - first_draw(node.into()) - 1) as usize
}

#[test]
fn huge_populations_are_uniform_too() {
    for n in [3_000_000_019, 2_500_000_000, u32::MAX - 400_000_000] {
        let favoured =
            |range: u32| [2.0 * f64::from(range) - 2f64.powi(32), 2f64.powi(32) - f64::from(range)];
        let drawn: Vec<_> = pairs(n, Backend::fastest(), 200_000).collect();
        assert!(drawn.iter().all(|[u, v]| u != v && *u.max(v) < n));
        assert!(fits(&favoured(n), drawn.iter().map(|[u, _]| has_two_draws(*u, n))));
        let second = |[u, v]: &Pair| has_two_draws(v - u32::from(v > u), n - 1);
        assert!(fits(&favoured(n - 1), drawn.iter().map(second)));
        let eighth = |node: u32| (u64::from(node) * 8 / u64::from(n)) as usize;
        assert!(fits(&[1.0; 64], drawn.iter().map(|[u, v]| 8 * eighth(*u) + eighth(*v))));

        let unrejected = Bounds { rejected_below: [0; 2], ..Bounds::new(n) };
        let mut rng = TrialKey::new(1, "planted", 0).stream("test", 0);
        let planted = (0..200_000).filter_map(|_| unrejected.pair(rng.next_u64()));
        assert!(
            !fits(&favoured(n), planted.map(|[u, _]| has_two_draws(u, n))),
            "the planted bias must show"
        );
    }
}

#[test]
fn every_back_end_gives_the_same_pairs() {
    for n in [2, 3, 1000, 1 << 31, (1 << 31) + 1, 3_000_000_000, u32::MAX] {
        for backend in Backend::available() {
            assert!(
                pairs(n, backend, 10_000).eq(pairs(n, Backend::PORTABLE, 10_000)),
                "{} at {n}",
                backend.name
            );
        }
    }
}
