"""Trials against exact answers.

The tests are seeded. With a fresh seed, each comparison would raise a false alarm less than once in
100,000 times. Each is also shown to fail on a setting that is slightly wrong.
"""

import math
import pickle

import numpy as np
import pytest

from pplab import Simulation, Until, species

TRIALS = 4000
A, B, L, F = species("A B L F")


def has_mean(sample, mean, deviation):
    return abs(np.mean(sample) - mean) < 4.5 * deviation / math.sqrt(len(sample))


def follows(sample, cdf):
    """By the inequality of Dvoretzky, Kiefer and Wolfowitz, which holds for counts too."""
    values, counts = np.unique(sample, return_counts=True)
    gaps = np.cumsum(counts) / len(sample) - [cdf(value) for value in values]
    return np.abs(gaps).max() < math.sqrt(math.log(2e5) / (2 * len(sample)))


def binomial(n, p):
    return lambda k: sum(math.comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(k + 1))


@pytest.mark.parametrize("rate, is_right", [(2, True), (2.2, False)])
def test_isomers_are_binomial(rate, is_right):
    n, k, r, t = 50, 2, 0.5, 0.4
    sim = Simulation({A: n}, [(A | B).k(rate).r(r)], seed=1)
    share = (r + k * math.exp(-(k + r) * t)) / (k + r)
    assert follows(sim.sample_future_configuration(t, TRIALS)["A"], binomial(n, share)) == is_right


def test_isomers_at_a_large_n_through_many_rows():
    n, share = 10**9, (0.5 + 2 * math.exp(-2.5 * 0.01)) / 2.5
    sim = Simulation({A: n}, [(A | B).k(2).r(0.5)], seed=1)
    sim.run(0.01, 0.0001)
    deviation = math.sqrt(n * share * (1 - share))
    assert has_mean([sim.config_dict[A]], n * share, deviation)
    assert not has_mean([sim.config_dict[A]], n * share * 1.0001, deviation)


@pytest.mark.parametrize("volume, is_right", [(None, True), (22, False)])
@pytest.mark.parametrize("until", [None, "L <= 1"])
def test_leaders_react_down_to_one(until, volume, is_right):
    n = 20
    times = Simulation({L: n}, [2 * L >> L + F], volume=volume, seed=2).trials(TRIALS, until).time
    deviation = math.sqrt(sum((2 * n / (k * (k - 1))) ** 2 for k in range(2, n + 1)))
    assert has_mean(times, 2 * (n - 1), deviation) == is_right


@pytest.mark.parametrize("binding, is_right", [(0.001, True), (0.00105, False)])
def test_dimerisation_of_the_sbml_suite(binding, is_right):
    """Its case 00030. The padding is so plentiful that its count is as good as constant."""
    (p, dimer, pad), plenty = species("P D X"), 10**7
    reactions = [(2 * p | dimer + pad).k(binding).r(0.01 / plenty)]
    sim = Simulation({p: 100, pad: plenty}, reactions, volume=1, seed=3)
    monomers = sim.sample_future_configuration(50, TRIALS)["P"]
    assert has_mean(monomers, 28.542, 4.789) == is_right
    assert has_mean([monomers.std()], 4.789, 4.789 / math.sqrt(2 * TRIALS)) or not is_right


@pytest.mark.parametrize("continuous, is_right", [(True, True), (False, False)])
def test_a_stop_between_two_rows_has_its_exact_time(continuous, is_right):
    """Each of three nodes starts exchanges at rate 1, and the first exchange ends the run."""
    sim = Simulation({"L": 3}, {("L", "L"): ("L", "F")}, continuous_time=continuous, seed=4)
    times = []
    for _ in range(TRIALS):
        sim.reset()
        sim.run("F >= 1", history_interval=0.3)
        times.append(sim.time)
    assert follows(times, lambda t: 1 - math.exp(-3 * t)) == is_right


@pytest.mark.parametrize("order, is_right", [("symmetric", True), ("asymmetric", False)])
def test_an_epidemic_reaches_half_at_the_exact_exchange(order, is_right):
    n = 10**5
    rule = {((1, "x"), (0, "x")): ((1, "x"), (1, "x"))}
    sim = Simulation({(1, "x"): 1, (0, "x"): n - 1}, rule, transition_order=order, seed=5)
    ends = sim.trials(60, Until("ill >= n/2", ill=lambda state: state[0] == 1))
    assert all(config[1, "x"] == n // 2 for config in ends.config)
    assert (ends.time == ends.interactions / n).all()
    k = np.arange(1, n // 2)
    chances = 2 * k * (n - k) / (n * (n - 1))
    deviation = math.sqrt(((1 - chances) / chances**2).sum())
    assert has_mean(ends.interactions, (1 / chances).sum(), deviation) == is_right


@pytest.mark.parametrize("faults, is_right", [(5, True), (6, False)])
def test_faulty_nodes_convert_and_never_change(faults, is_right):
    """Each honest node meets the five faulty ones at rate 2·5/(n − 1), on its own."""
    rule = {("X", "A"): ("gone", "B")}
    sim = Simulation({"A": 30}, rule, faulty={"X": faults}, continuous_time=True, seed=6)
    sample = sim.sample_future_configuration(2, TRIALS)
    assert not sample[["X", "gone"]].any(axis=None)
    assert follows(sample["A"], binomial(30, math.exp(-2 * 10 / 34))) == is_right


@pytest.mark.parametrize("chance, is_right", [(0.25, True), (0.28, False)])
def test_random_outcomes_have_their_chances(chance, is_right):
    def toss(a, b):
        if a == b == "coin":
            return {("heads", "done"): chance / 2, ("tails", "done"): (1 - chance) / 2}

    ends = Simulation({"coin": 40}, toss, seed=7).trials(TRIALS)
    heads = [config.get("heads", 0) for config in ends.config]
    assert follows(heads, binomial(20, 0.25)) == is_right


@pytest.mark.parametrize("rows, is_saved", [(1, False), (1, True), (0.125, False)])
def test_a_failure_of_the_rule_does_not_bias_the_time(rows, is_saved):
    """The first of two nodes' exchanges comes at rate 2, and leads to the pair that fails once."""
    trials, still = 1000, []
    for seed in range(trials):
        sim = Simulation({"A": 2}, fitful, continuous_time=True, seed=seed, failures=[KeyError])
        try:
            sim.run(0.5)
        except KeyError:
            sim = pickle.loads(pickle.dumps(sim)) if is_saved else sim
            sim.run(0.5 - sim.time, rows)
        still.append("A" in sim.config_dict)
    # With the failed stretch drawn again, the share would be 1/e + (1 − 1/e)/e, which is 0.60.
    assert has_mean(still, 1 / math.e, 0.49) and not has_mean(still, 0.6, 0.49)


def fitful(a, b, failures):
    if a == "B" and failures:
        raise failures.pop()
    return "B", "B"
