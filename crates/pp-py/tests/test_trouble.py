"""Bad input, exceptions, Ctrl-C, threads, forks and a lack of memory."""

import gc
import itertools
import math
import os
import signal
import sys
import threading
import traceback
import weakref

import pytest

import pplab
from pplab import Simulation, Until, species
from pplab._context import Watcher

A, B = species("A B")
CYCLE = {(0, 1): (0, 0), (1, 2): (1, 1), (2, 0): (2, 2)}
BUSY = dict.fromkeys(range(3), 10**8)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and signals")


def giving(result):
    return lambda: Simulation({0: 10}, lambda a, b: result).run(1)


def running(*arguments, **keywords):
    return lambda: Simulation(BUSY, CYCLE).run(*arguments, **keywords)


@pytest.mark.parametrize(
    "act, error, message",
    [
        (lambda: Simulation({0: -1, 1: 5}, {}), ValueError, "count of 0 .* negative"),
        (lambda: Simulation({0: 5}, {}, faulty={1: -1}), ValueError, "in faulty .* negative"),
        (lambda: Simulation({0: math.nan}, {}), ValueError, "out of range"),
        (lambda: Simulation({0: 2**64}, {}), ValueError, "out of range"),
        (lambda: Simulation(dict.fromkeys(range(20), 10**18), {}), ValueError, "2 to 1e18"),
        (lambda: Simulation({0: "5"}, {}), TypeError, "give a number"),
        (lambda: Simulation({0: 1}, {}), ValueError, "2 to 1e18"),
        (lambda: Simulation({}, {}, faulty={0: 5}), ValueError, "with one honest"),
        (lambda: Simulation([0, 1], {}), TypeError, "give a dict"),
        (lambda: Simulation({0: 5}, 7), TypeError, "give a function"),
        (lambda: Simulation({0: 5}, {0: (1, 1)}), TypeError, "each key is a pair"),
        (lambda: Simulation({0: 5}, {}, fauly={}), TypeError, "'fauly'"),
        (lambda: Simulation({0: 5}, {}, seed=-1), ValueError, "seed"),
        (lambda: Simulation({0: 5}, {}, "fast"), ValueError, "simulator_method"),
        (lambda: Simulation({0: 5}, {}, transition_order="sym"), ValueError, "nearest"),
        (lambda: Simulation({0: 5}, {(7, 8): {(1, 1): 1.5}}), ValueError, r"\(7, 8\).* above 1"),
        (giving({(1, 1): 0.6, (2, 2): 0.6}), ValueError, "above 1"),
        (giving({(1, 1): -0.1}), ValueError, "from 0 to 1"),
        (giving({(1, 1): math.nan}), ValueError, "from 0 to 1"),
        (giving(([], 1)), TypeError, r"\[\] is unhashable"),
        (giving((1, 2, 3)), TypeError, "give a pair"),
        (giving("AB"), TypeError, "give a pair"),
        (lambda: Simulation({A: 5}, [2 * A >> B]), ValueError, r"A \+ A -> B is not supported"),
        (lambda: Simulation({A: 5}, [(A >> B).k(-1)]), ValueError, "has the rate -1"),
        (lambda: Simulation({A: 5}, [A >> B], volume=0), ValueError, "volume"),
        (lambda: Simulation({"A": 5}, [A >> B]), TypeError, "use species"),
        (lambda: (A >> B).r(1), ValueError, "no way back"),
        (running(-1), ValueError, "cannot last"),
        (running(math.nan), ValueError, "cannot last"),
        (running(1, 0), ValueError, "history_interval is 0"),
        (running(1, lambda time: -1), ValueError, "history_interval is -1"),
        (running(bool, 1, 0), ValueError, "stopping_interval is 0"),
        (running(1e18), MemoryError, "raise history_interval"),
        (running([1]), TypeError, "give a time"),
        (running("#3 > 1"), ValueError, "no state `3`"),
        (running("0 > 1"), ValueError, "write #0"),
        (running(Until("x > 1", x=lambda state: 1 / 0)), ZeroDivisionError, "division"),
        (lambda: Simulation(BUSY, CYCLE).trials(10**15), MemoryError, "fewer trials"),
        (lambda: Simulation(BUSY, CYCLE).trials(2, lambda it: 1 / 0), ZeroDivisionError, "div"),
        (lambda: Simulation(BUSY, CYCLE).set_config([1, 2]), ValueError, "2 counts for 3"),
    ],
)
def test_bad_input(act, error, message):
    with pytest.raises(error, match=message):
        act()


def test_a_count_that_is_not_whole_is_rounded_down_with_a_warning():
    with pytest.warns(UserWarning, match="rounded down") as caught:
        assert Simulation({0: 0.29 * 100, 1: 2.7}, {}).config_dict == {0: 29, 1: 2}
    assert [it.filename for it in caught] == [__file__]


@pytest.mark.parametrize("act", [Simulation.run, lambda sim: sim.trials(8)])
def test_the_rule_s_exception_keeps_its_traceback_and_the_run_can_go_on(act):
    is_broken = True

    def climb(a, b):
        if is_broken and a == 5:
            raise KeyError("at five")
        return min(a + 1, 9), b

    sim = Simulation({0: 1000}, climb)
    with pytest.raises(KeyError, match="at five") as caught:
        act(sim)
    assert traceback.extract_tb(caught.tb)[-1].line == 'raise KeyError("at five")'
    assert sum(sim.config_dict.values()) == 1000 and sim.times[-1] == sim.time
    is_broken = False
    sim.run()
    assert sim.config_dict == {9: 1000}


@pytest.mark.parametrize("act", [Simulation.run, lambda sim: sim.trials(8)])
def test_a_rule_that_uses_its_simulation_gets_an_error(act):
    sim = Simulation({0: 10}, lambda a, b: sim.run(1))
    with pytest.raises(RuntimeError, match="in use"):
        act(sim)


def interrupted(act):
    """The signal comes from a thread that needs the GIL, while work runs that would take hours."""
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            timer.start()
            act()
    finally:
        timer.join()
        signal.signal(signal.SIGINT, handler)
    return caught.value


@on_linux
def test_ctrl_c_stops_a_simulation_which_then_goes_on():
    sim = Simulation(BUSY, CYCLE)
    interrupted(lambda: sim.run(1e9, math.inf))
    time = sim.time
    assert sim.times == [0, time] and sim.stopped is None
    interrupted(lambda: sim.trials(4, 1e9))
    sim.run(0.5)
    assert sim.time == time + 0.5 and sum(sim.config_dict.values()) == sim.n
    assert len(sim.trials(2, 0.01)) == 2


@on_linux
def test_ctrl_c_stops_a_command_and_keeps_its_records(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    setting = dict(protocol="three-state", n=1e6, seed=1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:
        patch.setattr(Watcher, "count", lambda _, what, done, *rest: done < 20 or interrupt())
        pplab.run(**setting, trials=10**5)
    records = caught.value.records
    assert 3 <= len(records) < 10**5
    assert records.digest[:3].tolist() == pplab.run(**setting, trials=3).digest.tolist()
    interrupted(lambda: pplab.run(**setting, trials=10**5))
    interrupted(lambda: pplab.threshold(protocol="scfd", n=1e6, f=1000))


def test_interrupted_trials_keep_their_records_and_change_no_later_result():
    def stopping_after(finished):
        calls = itertools.count()

        def is_over(config):
            if config.get("L") == 1 and next(calls) == finished:
                raise KeyboardInterrupt
            return config.get("L") == 1

        return is_over

    rule = {("L", "L"): ("L", "F")}
    sim, twin = (Simulation({"L": 9}, rule, seed=1) for _ in range(2))
    with pytest.raises(KeyboardInterrupt) as caught:
        sim.trials(5, stopping_after(4), threads=1)
    whole = twin.trials(5, stopping_after(5), threads=1)
    assert caught.value.records.to_dict() == whole[:4].to_dict()
    assert sim.trials(5, stopping_after(5)).equals(whole)
    assert sim.trials(5).equals(twin.trials(5))
    with pytest.raises(KeyboardInterrupt) as caught:
        starts = [{"L": 4}, {"L": 9}]
        pplab.time_trials(rule, [4, 9], starts, stopping_after(5), num_trials=3, threads=1)
    assert caught.value.records.n.tolist() == [4, 4, 4, 9, 9]


def test_what_its_own_rule_or_condition_refers_to_is_freed():
    class Study:
        def __init__(self):
            self.sim = Simulation({0: 9}, self.rule)
            self.sim.run(Until("done >= 5", done=self.is_done))
            self.protocol = pplab.Protocol(self.rule, inputs=(0, 1))
            self.protocol.text()

        def rule(self, a, b):
            return 1, b

        def is_done(self, state):
            return state == 1

    study = weakref.ref(Study())
    gc.collect()
    assert study() is None


def test_a_run_that_is_refused_leaves_no_condition_behind():
    sim = Simulation({0: 9}, lambda a, b: (min(a + 1, 3), b))
    with pytest.raises(ValueError, match="history_interval"):
        sim.run("#0 < 1", 0)
    assert sim.state_list == [0, 1, 2, 3]


@on_linux
@pytest.mark.parametrize(
    "growth",
    [
        "pplab.Simulation({0: 2}, lambda a, b: (a + 1, b + 1)).run(history_interval=1e9)",
        "pplab.Simulation({0: 2}, lambda a, b: ((a + 1) % 5, b)).run()",
        "pplab.Simulation({'x': 2}, lambda a, b: (a + b, a + b)).run()",
    ],
)
def test_growth_past_the_memory_is_an_error(python, growth):
    message = python(f"""
        import resource, pplab
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + 180 * 10**6, -1))
        try:
            {growth}
        except MemoryError as error:
            print(error)
    """)
    assert "bound the states' fields" in message or "raise history_interval" in message


@on_linux
def test_a_forked_child_can_work(python):
    python("""
        import multiprocessing, pplab
        def work(_):
            pplab.Simulation({0: 9}, {(0, 0): (0, 1)}).trials(4)
            solved = pplab.solve(protocol="three-state", n=60, f=2, strategy="optimal", max_time=2)
            run = pplab.run(protocol="scfd", n=51, d=1, engine="blocks", seed=1)
            return solved["success"], run.digest[0]
        before = work(0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map(work, [0]) == [before]
    """)
