"""The time to converge, against the number of nodes."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._rule import Rule
from ._states import State
from .simulation import Simulation, Test
from .until import Until

if TYPE_CHECKING:
    import pandas as pd


def time_trials(
    rule: Rule,
    ns: Iterable[int],
    initial_conditions: Callable[[int], Mapping[State, float]] | Iterable[Mapping[State, float]],
    convergence_condition: str | Until | Test | None = None,
    convergence_check_interval: float = 0.1,
    num_trials: int = 100,
    max_wallclock_time: float = 60 * 60 * 24,
    *,
    threads: int | None = None,
    **kwargs: Any,
) -> pd.DataFrame:
    """Times independent trials at each of several sizes, on all cores or on `threads`.

    Args:
        rule: As for `Simulation`.
        ns: The sizes.
        initial_conditions: A configuration for each size, or a function of n that gives it.
        convergence_condition: As `run_until` of `Simulation.run`. The default is silence.
        convergence_check_interval: The time between two tests of a function.
        num_trials: The most trials at each size.
        max_wallclock_time: Seconds, which the sizes share. A size that has used its share starts no
            further trial, and each has at least one.
        **kwargs: Passed on to `Simulation`.

    Returns:
        A row for each trial, with its `n` and its `time`. That is NaN, with a warning, if the
        nodes fell silent and the condition does not hold. After Ctrl-C or an exception, that
        has the finished ones as `records`.
    """
    import pandas as pd

    sizes, given = list(ns), initial_conditions
    configs = [given(n) for n in sizes] if callable(given) else list(given)
    if len(configs) != len(sizes):
        raise ValueError(f"{len(configs)} configurations for {len(sizes)} sizes; give one each")
    if not (callable(rule) or isinstance(rule, Mapping)) and isinstance(rule, Iterable):
        rule = list(rule)
    seed = kwargs.pop("seed", None)
    deadline = time.perf_counter() + max_wallclock_time
    rows, until, every = [], convergence_condition, convergence_check_interval
    try:
        for place, (n, config) in enumerate(zip(sizes, configs, strict=True)):
            simulation = Simulation(config, rule, seed=seed, **kwargs)
            # Each reset moves on to new randomness, so that one seed gives each size its own.
            for _ in range(place):
                simulation.reset()
            seconds = (deadline - time.perf_counter()) / (len(sizes) - place)
            ends = simulation._trials(num_trials, until, every, threads=threads, seconds=seconds)
            for end, stop in zip(ends.rows.times.tolist(), ends.stops, strict=True):
                rows.append((n, math.nan if stop == "silent" and until is not None else end))
            if ends.error is not None:
                raise ends.error
    except BaseException as error:
        vars(error)["records"] = pd.DataFrame(rows, columns=["n", "time"])
        raise
    if missed := sum(math.isnan(end) for _, end in rows):
        warnings.warn(f"{missed} trials fell silent, and the condition does not hold", stacklevel=2)
    return pd.DataFrame(rows, columns=["n", "time"])
