#!/usr/bin/env python3
"""Holds the `phases` engine to exact runs, and prints its error as a Markdown table.

    pp sweep scripts/validate_phases.toml --out exact
    scripts/validate_phases.py exact

A row fails if it misses its tolerance by more than three standard errors. With an error just at
the tolerance, one row in 700 would; the exit status is 1 if any does.
"""

import argparse
import itertools
import math
import statistics
import sys

from records import Record, pp

MODEL_TRIALS = 4000
STANDARD_ERRORS = 3
SETTING = ("protocol", "n", "f", "d", "strategy", "c", "z0")
# In share of successes, and relative in mean parallel time.
IN_STEP_TOLERANCE = (0.05, 0.03)
PRACTICAL_TOLERANCE = (0.1, 0.1)
LARGEST_PRACTICAL_C = 3


def modelled(setting: Record) -> list[Record]:
    flags = ["--protocol", setting["protocol"], "--strategy", setting["strategy"]]
    for key in ("n", "f", "d"):
        flags += [f"-{key}", setting[key]]
    for key in ("c", "z0"):
        if key in setting:
            flags += ["--set", f"{key}={setting[key]}"]
    return pp("run", *flags, "--engine", "phases", "--seed", 1, "--trials", MODEL_TRIALS)


def success(records: list[Record]) -> tuple[float, float]:
    """The share, and Agresti and Coull's standard error, which is not 0 at either end."""
    hits, trials = sum(record["outcome"] == "correct" for record in records), len(records)
    centre = (hits + 2) / (trials + 4)
    return hits / trials, math.sqrt(centre * (1 - centre) / (trials + 4))


def mean_time(records: list[Record]) -> tuple[float, float]:
    times = [record["parallel_time"] for record in records]
    return statistics.fmean(times), statistics.stdev(times) / math.sqrt(len(times))


def compare(exact: list[Record]) -> tuple[list[object], bool]:
    setting = exact[0]
    model = modelled(setting)
    (share, share_error), (model_share, model_share_error) = success(exact), success(model)
    (time, time_error), (model_time, model_time_error) = mean_time(exact), mean_time(model)
    gaps = (model_share - share, model_time / time - 1)
    errors = (
        math.hypot(share_error, model_share_error),
        math.hypot(time_error, model_time_error) / time,
    )
    in_step = setting["c"] > LARGEST_PRACTICAL_C
    tolerances = IN_STEP_TOLERANCE if in_step else PRACTICAL_TOLERANCE
    passes = all(
        abs(gap) <= tolerance + STANDARD_ERRORS * error
        for gap, tolerance, error in zip(gaps, tolerances, errors, strict=True)
    )
    name = setting["protocol"] + (f", c={setting['c']:g}" if in_step else "")
    name += ", z0=literal" if setting.get("z0") == "literal" else ""
    cells = [name, *(setting[key] for key in ("n", "f", "d", "strategy")), len(exact)]
    cells += [f"{share:.3f}", f"{gaps[0]:+.3f} ± {errors[0]:.3f}"]
    cells += [f"{gaps[1]:+.1%} ± {errors[1]:.1%}" + ("" if passes else " FAILS")]
    return cells, passes


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("directory", help="the sweep of exact runs")
    records = pp("export", parser.parse_args().directory)
    print("| protocol | n | f | d | strategy | trials | correct | error in share | error in time |")
    print("|" + " --- |" * 9)
    failures = 0
    for _, group in itertools.groupby(records, lambda it: [it.get(key) for key in SETTING]):
        exact = list(group)
        if len(exact) > 1:
            cells, passes = compare(exact)
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
            failures += not passes
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
