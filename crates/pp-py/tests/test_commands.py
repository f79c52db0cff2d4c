"""The commands give what the command line gives."""

import dataclasses
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pplab
from pplab import Protocol

MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}


def timeless(records):
    """Records without the time that they took, and without their nulls."""
    if isinstance(records, pd.DataFrame):
        records = records.to_dict("records")
    return [
        {key: it for key, it in record.items() if key != "wall_seconds" and not pd.isna(it)}
        for record in records
    ]


def test_run(pp):
    frame = pplab.run(
        protocol="acpd", n=np.int64(200), f="n/100", d=50.0, set={"gamma": 4}, trials=3, seed=1
    )
    printed = pp("run --protocol acpd -n 200 -f n/100 -d 50 --set gamma=4 --trials 3 --seed 1")
    assert timeless(frame) == timeless(printed) and list(frame) == list(printed[0])
    types = frame.dtypes[["n", "exact", "parallel_time", "max_time", "interactions"]]
    assert [*map(str, types)] == ["int64", "bool", "float64", "float64", "int64"]


def test_numbers_beyond_floats_stay_exact(pp):
    n, seed = 10**18 - 1, 2**64 - 1
    frame = pplab.run(protocol="scfd", engine="phases", n=n, d=1, seed=seed, first_trial=7)
    [printed] = pp(f"run --protocol scfd --engine phases -n {n} -d 1 --seed {seed} --trial 7")
    assert timeless(frame) == timeless([printed])
    assert frame.n.dtype == "int64" and frame.interactions[0] == printed["interactions"] > 2**64


def test_params_and_threshold(pp):
    assert [pplab.params(protocol="scfd", n=1e6, trials=3)] == pp(
        "params --protocol scfd -n 1e6 --trials 3"
    )
    asked = dict(protocol="three-state", n=200, d=40, vary="f", criterion="plurality", target="80%")
    found = pplab.threshold(**asked, seed=1, out="search")
    line = "--protocol three-state -n 200 -d 40 --vary f --criterion plurality --target 0.8"
    assert [found] == pp(f"threshold {line} --seed 1")
    assert len(pplab.load("search")) == found["trials"]


def test_solve(pp):
    solved = pplab.solve(protocol="three-state", n=20, d=6, f=1, strategy="optimal", max_time=5)
    line = "solve --protocol three-state -n 20 -d 6 -f 1 --strategy optimal --max-time 5"
    assert timeless([solved]) == timeless(pp(line))


def test_a_tactic_file_is_a_strategy(pp):
    tactic = Path(__file__).parents[3] / "docs/examples/minority.tactic"
    Path("own.tactic").write_text(tactic.read_text())
    frame = pplab.run(protocol="scfd", n=100, f=2, strategy=Path("own.tactic"), seed=1)
    line = "run --protocol scfd -n 100 -f 2 --strategy own.tactic --seed 1"
    assert timeless(frame) == timeless(pp(line))


def test_sweep_and_load(pp, capsys):
    grids = [
        {"protocol": "three-state", "n": np.array([50, 100]), "max_time": 30.5},
        {"protocol": "scfd", "n": {"from": 20, "to": 40, "factor": 2}, "set": {"gamma": [2, 4]}},
    ]
    frame = pplab.sweep({"seed": 2**63, "trials": 2, "grid": grids}, out="grid")
    assert len(frame) == 12 and frame.phase_length.dtype == "Int64"
    assert timeless(frame) == timeless(pp("export grid"))
    Path("spec.toml").write_text("seed = 1\nprotocol = 'three-state'\nn = [50, 60]")
    pplab.sweep("spec.toml", "part", shard="0/2")
    assert "incomplete by 1 trial" in capsys.readouterr().err
    assert len(pplab.load("grid", Path("part"))) == 13


@pytest.mark.parametrize(
    "command, setting",
    [
        ("run", {"protocol": "acdp", "n": 100}),
        ("run", {"n": 100, "trials": 0}),
        ("run", {"n": 100, "seed": -1}),
        ("run", {"n": 100, "threads": 0}),
        ("run", {"n": "1e12", "engine": "serial"}),
        ("params", {"n": 100, "d": 200}),
        ("threshold", {"n": 100, "target": 2}),
    ],
)
def test_bad_input_has_the_command_s_message(pp, command, setting):
    printed = pp(" ".join([command, *(f"--{key} {it}" for key, it in setting.items())]), fails=True)
    with pytest.raises(ValueError) as caught:
        getattr(pplab, command)(**setting)
    assert printed == f"error: {caught.value}\n"


@pytest.mark.parametrize(
    "setting, message",
    [
        ({"n": [10, 20]}, "use `sweep`"),
        ({"n": 10, "trails": 3}, "the nearest is `trials`"),
        ({"n": 10, "protocol": lambda a, b: None}, "give Protocol(rule"),
        ({"n": 10, "until": pplab.Until("A < 1")}, "give a string"),
        ({"n": 10, "faulty": {"B": 1}}, "`faulty_state`"),
        ({"n": 10, "faulty": 1}, "`faulty_state`"),
        ({"n": 10, "stratgy": "x"}, "the nearest is `strategy`"),
        (
            {"n": 10, "protocol": Protocol(lambda a, b: (99 * a + b, b), (1, 2))},
            "than 2,048 states",
        ),
        ({"n": 10, "protocol": Protocol(MAJORITY, "AB", lambda state: 1)}, "give 'A', 'B' or None"),
        ({"n": 10, "protocol": Protocol(MAJORITY, "AB", {"A": "A"})}, "has the output B"),
    ],
)
def test_bad_keywords(setting, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        pplab.run(**setting)


@dataclasses.dataclass(unsafe_hash=True)
class Believer:
    side: str
    strength: int = 1


def persuade(a, b, most):
    if a.side == b.side:
        a.strength = min(a.strength + 1, most)
    elif a.strength > 1:
        a.strength -= 1
    else:
        return {(b, b): 0.5}


def believers(**keywords):
    inputs = Believer("A"), Believer("B")
    return Protocol(persuade, inputs, lambda node: node.side, most=2, **keywords)


def test_a_python_protocol_runs_as_its_rules_file(pp):
    protocol = believers(transition_order="asymmetric")
    Path("persuade").write_text(protocol.text())
    frame = pplab.run(protocol=protocol, n=60, f=2, faulty_state=Believer("B", 2), trials=3, seed=1)
    line = "run --rules persuade -n 60 -f 2 --faulty-state B_2 --trials 3 --seed 1"
    assert timeless(frame) == timeless(pp(line))
    Path("persuade").unlink()
    found = pplab.threshold(protocol=protocol, n=60, target=0.9, seed=1, out="search")
    assert found["rules_digest"] == frame.rules_digest[0] and 2 < found["threshold"] < 60
    assert pplab.sweep({"protocol": protocol, "n": [20, 30]}, "grid").n.tolist() == [20, 30]


def test_a_rules_file_keeps_the_orders_apart_and_has_names_for_all_states():
    rule = {("a b", "a+b"): {("2x", ""): 1 / 3}, (1, "1"): (1, 1), ("1", 1): (1, 1)}
    assert Protocol(rule, transition_order="asymmetric").text(["idle"]).splitlines() == [
        "a_b + a_b_2 -> s2x + s @ 3.333333333333333e-1",
        "a_b_2 + a_b -> a_b_2 + a_b",
        "1 + s1_2 -> 1 + 1",
        "idle + idle -> idle + idle",
    ]


def test_solve_takes_a_python_protocol():
    setting = dict(n=20, d=6, f=1, strategy="optimal", max_time=5, criterion="plurality")
    voter = Protocol({(0, 1): (0, 0), (1, 0): (1, 1)}, inputs=(0, 1))
    # A voter's share of the nodes is a martingale, and so is its chance to win.
    assert pplab.solve(protocol=voter, n=10, d=4)["success"] == pytest.approx(0.7)
    optimal = pplab.solve(protocol=believers(), **setting)
    stubborn = pplab.solve(protocol=believers(), **setting | {"strategy": None})
    assert 0 < optimal["success"] < stubborn["success"]


def test_init_and_until_and_a_predicate():
    leader = Protocol(lambda a, b: (a, 0) if a == b == 1 else None)
    frame = pplab.run(protocol=leader, init={1: "n"}, n=50, until="#1 <= 5")
    assert (frame.outcome[0], frame.counts[0]) == ("reached", {"1": 5, "0": 45})
    spread = Protocol({("A", "B"): ("A", "A")}, "AB", predicate="a >= 1")
    assert pplab.run(protocol=spread, init={"A": 1, "B": 9}).outcome[0] == "correct"


def test_grids_and_the_keys_above_them_share_a_protocol_s_states(tmp_path):
    def counts(name, spec):
        ends = pplab.sweep(spec, tmp_path / name).counts
        return [{state: nodes for state, nodes in end.items() if nodes} for end in ends]

    def leader(name, chance=1):
        return Protocol(lambda a, b: {(a, (0, 0)): chance} if a == b else None, name=name)

    grids = [{"init": {(0, 1): 10}}, {"init": [{(0, 2): 3}, {(0, 2): 4}]}]
    assert counts("down", {"protocol": leader("one"), "grid": grids}) == [
        {"s0_1": 1, "s0_0": 9},
        {"s0_2": 1, "s0_0": 2},
        {"s0_2": 1, "s0_0": 3},
    ]
    grids = [{"protocol": leader("one")}, {"protocol": leader("other", 0.5)}]
    assert counts("up", {"init": {(0, 1): 10}, "grid": grids}) == [{"s0_1": 1, "s0_0": 9}] * 2
