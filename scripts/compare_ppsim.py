#!/usr/bin/env python3
"""Holds the `counts` engine to ppsim, an independent simulator: `pip install ppsim scipy`.

For each protocol it compares the count of every state at a fixed parallel time, by the two-sample
test of Kolmogorov and Smirnov. Each comparison raises a false alarm once in 10,000 seeds. The last
case gives the simulators slightly different rules, and must be told apart.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import ppsim
from scipy.stats import ks_2samp

from records import pp

TRIALS = 300
LEVEL = 1e-4

Pair = tuple[str, str]


class Case(NamedTuple):
    name: str
    rules: str
    # For ppsim: each ordered pair's results, with their chances.
    table: dict[Pair, dict[Pair, float]]
    start: dict[str, int]
    time: float
    alike: bool = True


def both_orders(table: dict[Pair, dict[Pair, float]]) -> dict[Pair, dict[Pair, float]]:
    mirrored = {(v, u): {(y, x): p for (x, y), p in to.items()} for (u, v), to in table.items()}
    return mirrored | table


def majority(rate: float) -> dict[Pair, dict[Pair, float]]:
    return both_orders(
        {
            ("A", "B"): {("U", "U"): 1.0},
            ("A", "U"): {("A", "A"): 1.0},
            ("B", "U"): {("B", "B"): rate},
        }
    )


MAJORITY = "A + B -> 2U\nA + U -> 2A\nB + U -> 2B @ 0.5"
START = {"A": 45_000, "B": 55_000}
CASES = [
    Case("majority", MAJORITY, majority(0.5), START, 3),
    Case("leader", "2L -> L + F", {("L", "L"): {("L", "F"): 1.0}}, {"L": 100_000}, 5),
    Case(
        "ordered",
        "A + B -> 2A\nB + A -> 2B @ 0.25\nB + A -> 2C @ 0.5",
        {("A", "B"): {("A", "A"): 1.0}, ("B", "A"): {("B", "B"): 0.25, ("C", "C"): 0.5}},
        START,
        2,
    ),
    Case("planted fault", MAJORITY, majority(0.52), START, 3, alike=False),
]


def ours(case: Case) -> list[dict[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "protocol.rules")
        rules.write_text(case.rules)
        init = ",".join(f"{state}={count}" for state, count in case.start.items())
        flags = ["--rules", rules, "--init", init, "--max-time", case.time, "--engine", "counts"]
        return [record["counts"] for record in pp("run", *flags, "--trials", TRIALS, "--seed", 1)]


def theirs(case: Case, seed: int) -> dict[str, int]:
    simulation = ppsim.Simulation(case.start, case.table, transition_order="asymmetric", seed=seed)
    simulation.run(case.time, history_interval=case.time, timer=False)
    return {state: int(count) for state, count in simulation.config_dict.items()}


def main() -> int:
    failures = 0
    for case in CASES:
        samples = (ours(case), [theirs(case, seed) for seed in range(1, TRIALS + 1)])
        least = min(
            ks_2samp(*([counts.get(state, 0) for counts in it] for it in samples)).pvalue
            for state in samples[0][0]
        )
        alike = least > LEVEL
        print(f"{case.name}: {'alike' if alike else 'different'} (least p = {least:.2g})")
        failures += alike != case.alike
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
