"""The interface of `Simulation`."""

import dataclasses
import math
import sys
from collections import Counter, namedtuple

import numpy as np
import pandas as pd
import pytest

import pplab
from pplab import Simulation, Until, species

MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}
LEADER = {("L", "L"): ("L", "F")}


@dataclasses.dataclass(unsafe_hash=True)
class Node:
    leads: bool = True
    wins: int = 0


def duel(a, b, cap):
    if a.leads and b.leads:
        a.wins, b.leads = min(a.wins + 1, cap), False


def average(a, b):
    return (a + b) // 2, (a + b + 1) // 2


def test_a_history_has_each_row_and_the_last_moment():
    sim = Simulation({"A": 0.51 * 1000, "B": (1 - 0.51) * 1000}, MAJORITY, seed=1)
    sim.run(0.45, 0.1)
    sim.run(np.int64(2))
    assert sim.times == [0, 0.1, 0.2, 0.3, 0.4, 0.45, 1.45, 2.45]
    assert (sim.interactions, sim.stopped) == (2450, "time")
    history = sim.history
    assert list(history.columns) == sim.state_list == ["A", "B", "U"]
    assert (history.dtypes == "int64").all() and (history.sum(axis=1) == 1000).all()
    assert history.iloc[0].tolist() == [510, 490, 0]
    assert history.iloc[-1].tolist() == sim.config_array.tolist() == sim.configs[-1].tolist()
    assert history.iloc[-1].to_dict() == sim.config_dict


def test_silence_is_dated_to_the_last_change_and_a_timed_run_outlasts_it():
    sim = Simulation({"L": 2}, LEADER)
    assert not sim.silent and sim.null_probability == 0
    sim.run()
    assert (sim.time, sim.stopped, sim.silent, sim.null_probability) == (0.5, "silent", True, 1)
    sim.run(2)
    assert sim.times == [0, 0.5, 1.5, 2.5]


def test_a_function_is_tested_at_each_row_and_interval():
    sim, tested = Simulation({"L": 1000}, LEADER), []
    sim.run(lambda config: tested.append(sim.time) or np.bool_(sim.time >= 2), 1, 0.75)
    assert tested == [0, 0.75, 1, 1.75, 2] and sim.stopped == "reached"
    sim.run(history_interval=lambda time: time, max_time=10)
    assert sim.times[-4:] == [2, 4, 8, 12]


@pytest.mark.parametrize("never", ["L = 0", lambda config: False])
def test_silence_ends_a_run_whose_condition_cannot_come(never):
    sim = Simulation({"L": 5}, LEADER)
    with pytest.warns(UserWarning, match="fell silent"):
        sim.run(never)
    assert sim.stopped == "silent"


def test_conditions_name_states_and_groups_that_overlap():
    sim = Simulation({Node(): 500}, duel, cap=3, seed=1)
    sim.run(Until("leaders - winners = 100", leaders=lambda s: s.leads, winners=lambda s: s.wins))
    assert sum(nodes * (s.leads - (s.wins > 0)) for s, nodes in sim.config_dict.items()) == 100
    sim = Simulation({0: 500, 8: 500}, average, seed=1)
    sim.run("#3 + #4 >= 70%")
    assert sim.config_dict[3] + sim.config_dict[4] in (700, 701)
    time = sim.time
    sim.run(Until("middle >= 700", middle={3, 4}))
    assert (sim.time, sim.stopped) == (time, "reached")
    sim.run("#0 + #1 + #2 + #3 + #5 + #6 + #7 + #8 <= 10")
    assert sim.config_dict[4] in (990, 991)


def test_a_condition_may_name_a_state_that_is_yet_to_come():
    sim = Simulation({0: 2}, lambda a, b: (a + 1, b + 1))
    sim.run("#5000 > 0", history_interval=1000)
    assert sim.interactions == 5000
    sim = Simulation({"L": 9}, lambda a, b: LEADER.get((a, b)))
    sim.run("F = 3")
    assert sim.config_dict == {"F": 3, "L": 6}


def test_fields_become_levels_and_a_rule_changes_only_copies():
    start = Node()
    sim = Simulation({start: 50}, duel, cap=2)
    sim.run()
    assert start == Node() and sim.rule(start, start) == (Node(True, 1), Node(False, 0))
    assert start == Node() and sim.history.columns.names == ["leads", "wins"]
    assert sim.history.T.groupby("leads").sum().T[True].iloc[[0, -1]].tolist() == [50, 1]
    point = namedtuple("Point", "x y")
    assert Simulation({point(1, 2): 2}, {}).history.columns.names == ["x", "y"]
    assert list(Simulation({(1, 2): 2, "a": 1}, {}).history) == ["a", "(1, 2)"]


def test_a_rule_may_change_what_a_state_holds():
    @dataclasses.dataclass(unsafe_hash=True, slots=True)
    class Outer:
        inner: Node

    sim = Simulation({Outer(Node()): 10}, lambda a, b: duel(a.inner, b.inner, 1))
    sim.run()
    assert sum(nodes for state, nodes in sim.config_dict.items() if state.inner.leads) == 1


def test_a_state_that_is_equal_only_to_itself_is_not_copied():
    up, down = object(), object()
    sim = Simulation({up: 4}, lambda a, b: (down, down) if a is b is up else None)
    sim.run()
    assert sim.config_dict == {down: 4}


def test_each_pair_is_asked_once_and_only_the_states_met():
    calls = Counter()

    def counted(a, b):
        calls[a, b] += 1
        return (min(a + 1, 10**6), b) if a == b else (max(a, b),) * 2

    sim = Simulation({0: 10**4}, counted, seed=1)
    assert not calls
    sim.run(50)
    sim.trials(4, 5)
    sim.reset()
    sim.run(20)
    assert 10 < len(sim.history.columns) < 200 and set(calls.values()) == {1}


def test_a_pair_that_cannot_meet_is_not_asked():
    def token(a, b):
        assert not a == b == "token"
        return (a, min(b + 1, 3)) if a == "token" else None

    sim = Simulation({"token": 1, 0: 300}, token)
    sim.run()
    assert sim.config_dict == {"token": 1, 3: 300} and sim.enabled_reactions == ""
    with pytest.warns(UserWarning, match="has not met"):
        assert sim.state_list == [0, 1, 2, 3, "token"]


def test_state_list_has_all_that_can_be_reached_if_that_is_few():
    assert Simulation({0: 1, 12: 1}, average).state_list == list(range(13))
    assert Simulation({0: 1, 12: 1}, average).history.shape == (1, 13)
    wide = Simulation({0: 1, 120: 1}, average)
    assert wide.history.shape == (1, 2) and len(wide.state_list) == wide.history.shape[1] == 121
    sim = Simulation({1: 2}, lambda a, b: (99 * a + b, 99 * b + a))
    with pytest.warns(UserWarning, match="more than 1,000"):
        assert sim.state_list == [1]
    sim.run(0.5)
    assert sim.state_list == [1, 100] and sim.history.to_numpy().tolist() == [[2, 0], [0, 2]]


def test_orders():
    def reactions(rule, order):
        return Simulation({"A": 1, "B": 1}, rule, transition_order=order).reactions

    one_way = {("A", "B"): ("B", "B"), ("B", "A"): ("A", "B")}
    assert reactions(one_way, "symmetric_enforced") == "A, B  -->  B, B"
    assert reactions(one_way, "asymmetric") == "A, B  -->  B, B      with probability 0.5"
    voter = {("A", "B"): ("A", "A"), ("B", "A"): ("B", "B")}
    assert len(reactions(voter, "symmetric").splitlines()) == 2
    with pytest.raises(ValueError, match=r"asymmetric: \(A, B\) and \(B, A\)"):
        reactions(voter, "symmetric_enforced")


def test_faulty_nodes_count_in_n_and_not_in_the_history():
    sim = Simulation({"A": 3}, MAJORITY, faulty={"B": 1})
    assert (sim.n, sim.faulty, sim.null_probability) == (4, {"B": 1}, 0.5)
    assert sim.enabled_reactions == "A, B  -->  U, U"
    sim.run()
    assert sim.config_dict == {"B": 3}


def test_set_config_keeps_the_time_and_reset_does_not():
    sim = Simulation({"A": 60, "B": 40}, MAJORITY, seed=1)
    sim.run(1)
    first = sim.config_dict
    sim.set_config([5, 5, 0])
    sim.run(1)
    assert (sim.times, sim.n, sim.interactions) == ([0, 1, 1, 2], 10, 10)
    sim.reset()
    assert (sim.times, sim.config_dict, len(sim.history)) == ([0], {"A": 60, "B": 40}, 1)
    sim.run(1)
    assert sim.config_dict != first


def test_a_seed_fixes_trials_on_any_threads():
    def results(seed, threads):
        sim = Simulation({0: 50, 999: 50}, average, seed=seed)
        first = sim.trials(30, 2, threads=threads)
        sim.run(2)
        return first.config.tolist(), sim.trials(30, threads=threads).time.tolist()

    assert results(1, 1) == results(1, 4) != results(2, 4)


def test_counts_and_exchanges_beyond_floats_stay_exact():
    n = 10**18 - 1
    sim = Simulation({"A": n - 1, "B": 1}, {("A", "B"): {("A", "C"): 1e-9}}, seed=1)
    sim.run(100, 50)
    assert sim.history["A"].tolist() == [n - 1] * 3 and sim.interactions == 100 * n
    assert sim.trials(2, 100).interactions.tolist() == [100 * n] * 2


def test_units():
    a, b = species("A B")
    molar = (a + b >> 2 * b).k(pplab.avogadro, units=pplab.RateConstantUnits.mass_action)
    sim = Simulation({a: 9, b: 1}, [molar], volume=4.5, time_units="seconds")
    sim.run(2)
    assert sim.steps_per_time_unit == 10 and sim.history.index[-1] == pd.Timedelta(seconds=2)
    assert pplab.concentration_to_count(1e-9, 1e-12) == 602


def test_time_trials():
    def start(n):
        return {"L": n}

    times = pplab.time_trials(LEADER, [2, 30], start, num_trials=5, seed=1)
    assert times.n.tolist() == [2] * 5 + [30] * 5 and times.time[:5].tolist() == [0.5] * 5
    halved = pplab.time_trials(LEADER, [1000], [start(1000)], lambda it: it["L"] <= 500, 0.25)
    assert len(halved) == 100 and set(halved.time) == {1, 1.25}
    assert len(pplab.time_trials(LEADER, [9], start, max_wallclock_time=0, threads=1)) == 1
    with pytest.warns(UserWarning, match="3 trials fell silent"):
        assert math.isnan(pplab.time_trials(LEADER, [9], start, "L = 0", num_trials=3).time[0])
    assert Simulation(start(2), LEADER).sample_silence_time() == 0.5


def test_plotters_follow_the_run_and_the_history():
    sim = Simulation({0: 50, 6: 50}, average, seed=1)
    bars, lines = pplab.StatePlotter(), pplab.HistoryPlotter(lambda s: "odd" if s % 2 else None)
    for snapshot in (bars, lines, pplab.Snapshot(), pplab.TimeUpdate()):
        sim.add_snapshot(snapshot)
    sim.run()
    heights = dict(zip(bars.categories, (bar.get_height() for bar in bars.ax.patches), strict=True))
    assert heights == dict.fromkeys(range(7), 0) | {3: 100}
    odd = sim.history[["1", "3", "5"]].sum(axis=1)
    assert [list(line.get_ydata()) for line in lines.ax.lines] == [odd.tolist()]
    sim.set_snapshot_time(0)
    assert bars.ax.patches[0].get_height() == 50
    assert sim.snapshots[2].config.tolist() == [50, 0, 0, 0, 0, 0, 50]


@pytest.mark.parametrize("timer", [True, False])
def test_a_terminal_sees_progress(timer, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(pplab._context.Watcher.__init__, "__defaults__", (True, 0))
    Simulation({"L": 100}, LEADER).run(5, timer=timer)
    assert ("time " in capsys.readouterr().err) == timer


def test_what_is_left_out_says_so():
    with pytest.raises(NotImplementedError, match="stochkit_format is not supported"):
        pplab.stochkit_format({}, [])
    with pytest.raises(NotImplementedError, match="simulator is not supported"):
        _ = Simulation({"L": 2}, LEADER).simulator


def test_a_run_imports_no_large_package(python):
    python("""
        import sys, pplab
        pplab.Simulation({0: 9}, {(0, 0): (0, 1)}).run()
        assert not {"numpy", "pandas", "matplotlib", "tqdm"} & set(sys.modules)
    """)


def test_trials_during_a_run_do_not_hide_states_from_its_condition():
    class Forecast(pplab.Snapshot):
        def update(self, index=None):
            self.simulation.trials(1, 100)

    def count(a, b):
        return (min(a + 1, 150),) * 2

    sim, forecast = Simulation({0: 2}, count), Forecast(update_time=0)
    sim.snapshots.append(forecast)
    forecast.simulation = sim
    sim.run("#20 > 0", history_interval=lambda time: 1)
    assert (sim.stopped, sim.config_dict) == ("reached", {20: 2})


def test_the_last_moment_has_a_row_even_if_its_time_is_lost_in_rounding():
    sim = Simulation({"B": 10**18}, {("A", "A"): ("A", "B")})
    sim.run(1)
    sim.set_config({"A": 10**18})
    sim.run("B >= 10")
    assert sim.times[-2:] == [1, 1] and sim.history["B"].iloc[-2:].tolist() == [0, 10]
    rows = len(sim.times)
    sim.run(0)
    assert len(sim.times) == rows


def test_what_a_caller_does_to_a_history_stays_with_it():
    sim = Simulation({"L": 10}, LEADER)
    history = sim.history
    history /= 10
    history["more"] = 1
    sim.times.append(7)
    assert sim.history.to_dict("list") == {"F": [0], "L": [10]}
    assert (sim.times, sim.configs[0].tolist()) == ([0], [0, 10])


@pytest.mark.parametrize("time", [1e10, 1e14, 1e18, 1e20])
def test_a_history_in_units_may_span_ages(time):
    sim = Simulation({"L": 2}, LEADER, time_units="seconds")
    sim.run(time, math.inf)
    last = sim.history.index.to_numpy()[-1]
    assert (last / np.timedelta64(1, "s") if time < 9e18 else last) == time
