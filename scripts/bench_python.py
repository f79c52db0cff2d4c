#!/usr/bin/env python3
"""Times pplab beside ppsim, batss and the command line: `pip install ./crates/pp-py ppsim batss`.

Each time is that of a whole process, start-up and imports included: the least of up to three runs.
The three packages run the same code but for the import. Arguments pick the cases whose names
contain them. The `pp` on the PATH must be a release build.
"""

import subprocess
import sys
import time

# A run is repeated only while its runs have taken less than this, and stopped at the limit.
REPEAT_SECONDS = 1.5
LIMIT_SECONDS = 40

THREE_STATE = """
a, b, u = lib.species("A B U")
rule = [a + b >> 2 * u, a + u >> 2 * a, b + u >> 2 * b]
sim = lib.Simulation({{a: 55 * {n} // 100, b: 45 * {n} // 100}}, rule, seed=1)
sim.run({time}, timer=False)
"""
CYCLE = """
x, y, z = lib.species("X Y Z")
rule = [x + y >> 2 * x, y + z >> 2 * y, z + x >> 2 * z]
sim = lib.Simulation({x: 200_000, y: 300_000, z: 500_000}, rule, seed=1)
sim.run(30, 0.01, timer=False)
"""
REVERSIBLE = """
a, b, c, d = lib.species("A B C D")
sim = lib.Simulation({a: 2000, b: 1000}, [(a + b | 2 * c).k(0.5).r(4), (c >> d).k(5)], seed=1)
sim.run(30, timer=False)
"""
AVERAGING = """
start = {0: 500_000, 50: 500_000}
sim = lib.Simulation(start, lambda x, y: ((x + y) // 2, (x + y + 1) // 2), seed=1)
sim.run(lambda config: max(config) - min(config) <= 2, 0.1, timer=False)
"""
HISTORY = "sim.history"

SIMULATIONS = {
    "three-state, n = 1e6, to time 20": THREE_STATE.format(n=10**6, time=20),
    "three-state, n = 1e6, and `history`": THREE_STATE.format(n=10**6, time=20) + HISTORY,
    "three-state, n = 1e8, to time 2": THREE_STATE.format(n=10**8, time=2),
    "three-state, n = 1e8, and `history`": THREE_STATE.format(n=10**8, time=2) + HISTORY,
    "three species in a cycle, n = 1e6, 3,000 rows": CYCLE + HISTORY,
    "a reversible reaction, n = 3,000": REVERSIBLE + HISTORY,
    "averaging by a function, 51 states, n = 1e6": AVERAGING + HISTORY,
}
COMMANDS: list[dict[str, object]] = [
    {"protocol": "acpd", "n": 2000, "f": "n/256", "d": 304, "trials": 20},
    {"protocol": "acpd", "n": 10_000, "f": "n/256", "d": 1000, "trials": 60},
    {"protocol": "three-state", "n": "1e8", "trials": 200},
    {"protocol": "scfd", "n": "1e5", "d": 100, "threads": 1},
]


# A call in a process that has its imports behind it, as a notebook has.
WARM = """
import time, pandas
start = time.perf_counter()
{call}
print("seconds:", time.perf_counter() - start)
"""


def seconds(command: list[str]) -> float | str:
    times: list[float] = []
    while len(times) < 3 and sum(times) < REPEAT_SECONDS:
        start = time.perf_counter()
        try:
            done = subprocess.run(command, capture_output=True, check=True, timeout=LIMIT_SECONDS)
        except subprocess.TimeoutExpired:
            return f"over {LIMIT_SECONDS} s"
        except subprocess.CalledProcessError:
            return "fails"
        own_time = done.stdout.partition(b"seconds: ")[2]
        times.append(float(own_time) if own_time else time.perf_counter() - start)
    return min(times)


def python(package: str, code: str) -> list[str]:
    return [sys.executable, "-c", f"import {package} as lib\n{code}"]


def row(name: str, commands: list[list[str]]) -> None:
    """The later commands' times come with their ratios to the first one's."""
    if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
        return
    own, *others = map(seconds, commands)
    if isinstance(own, str):
        sys.exit(f"{name}: {own}")
    cells = [it if isinstance(it, str) else f"{it:.2f} s ({it / own:.2f}×)" for it in others]
    print(f"| {name} | {own:.2f} s | {' | '.join(cells)} |", flush=True)


def main() -> None:
    print("| case | pplab | ppsim | batss |\n| --- | --- | --- | --- |")
    for name, code in SIMULATIONS.items():
        row(name, [python(package, code) for package in ("pplab", "ppsim", "batss")])
    print("\n| `run` | `pp` | pplab | pplab after its imports |\n| --- | --- | --- | --- |")
    for setting in COMMANDS:
        flags = [word for key, value in setting.items() for word in (f"--{key}", str(value))]
        line = ["pp", "run", *flags, "--seed", "1", "--format", "jsonl"]
        name = ", ".join(f"{key} = {value}" for key, value in setting.items())
        call = f"lib.run(seed=1, **{setting!r})"
        row(name, [line, python("pplab", call), python("pplab", WARM.format(call=call))])


if __name__ == "__main__":
    main()
