"""Keywords and dicts, in the words of the command line and of a sweep's spec."""

from __future__ import annotations

import difflib
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ._states import State, brief
from .protocol import Protocol

_FAULTY = "give the number of faulty nodes as `f`, and what they show as `faulty_state`"
_OWN_KEYWORDS = ("trials", "seed", "first_trial", "vary", "target", "tolerance")
_PROTOCOL_KEYS = ("protocol", "rules")


def word(key: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | numbers.Number):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    mend = "give one number or name, or use `sweep`"
    if key in ("protocol", "rules") and (callable(value) or isinstance(value, Mapping)):
        mend = "give Protocol(rule, inputs=(state_of_A, state_of_B))"
    elif key == "until" and not _is_list(value):
        mend = 'give a string such as "L <= 1", with the names of protocol.text()'
    elif key == "faulty":
        mend = _FAULTY
    elif key == "faulty_state":
        mend = "give one state of a Protocol, or a state's name"
    raise ValueError(f"{key} cannot be {brief(value)}; {mend}")


def with_keywords(error: ValueError, settings: Mapping[str, Any]) -> str | None:
    """The message on a key that is no setting, with the function's own keywords among them."""
    unknown = re.fullmatch(r"there is no key `(.*?)`; .* \(all: (.*)\)", str(error))
    if not unknown or (key := unknown[1].replace("-", "_")) not in settings:
        return None
    own = [it for it in _OWN_KEYWORDS if it in settings and it != key]
    known = [*unknown[2].replace("-", "_").split(", "), *own, "threads", "memory", "progress"]
    nearest = difflib.get_close_matches(key, known, 1, 0)[0]
    mend = _FAULTY if key == "faulty" else f"the nearest is `{nearest}`"
    return f"there is no keyword `{key}`; {mend} (all: {', '.join(known)})"


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _given(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def _protocol(settings: Mapping[str, Any]) -> Protocol | None:
    return next((it for it in map(settings.get, _PROTOCOL_KEYS) if isinstance(it, Protocol)), None)


def _each(value: Any) -> list[Any]:
    """The values that a spec runs through. A tuple is a state."""
    return value if isinstance(value, list) else [value]


def _named_states(settings: Mapping[str, Any]) -> list[State]:
    inits = [init for init in _each(settings.get("init")) if isinstance(init, Mapping)]
    return [state for init in inits for state in init] + _each(settings.get("faulty_state", []))


def as_rules(
    settings: Mapping[str, Any], held: dict[str, str], peers: Iterable[Mapping[str, Any]] = ()
) -> dict[str, Any]:
    """The settings with a rules file in place of a `Protocol`. Its text goes into `held`.

    All `peers` with that protocol get the same file, so it has the states that any of them names.
    """
    plain = _given(settings)
    protocol = _protocol(plain)
    if protocol is None:
        return plain
    if "protocol" in plain and "rules" in plain:
        raise ValueError("protocol and rules both name a protocol; keep one")
    sharing = [peer for peer in peers if _protocol(peer) is protocol] or [plain]
    text, names = protocol._written(state for it in sharing for state in _named_states(it))
    if held.setdefault(protocol.name, text) != text:
        raise ValueError(f"two protocols are named {protocol.name}; give each a `name` of its own")
    plain.pop("protocol", None)
    plain["rules"] = protocol.name

    def named_init(init: object) -> object:
        return (
            {names[it]: count for it, count in init.items()} if isinstance(init, Mapping) else init
        )

    for key, name in (("init", named_init), ("faulty_state", names.__getitem__)):
        if key in plain:
            value = plain[key]
            plain[key] = [*map(name, value)] if isinstance(value, list) else name(value)
    return plain


def words(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    pairs = []
    for key, value in settings.items():
        if key in ("set", "init") and isinstance(value, Mapping):
            items = [f"{name}={word(str(name), it)}" for name, it in value.items()]
            pairs += [(key, it) for it in items] if key == "set" else [(key, ",".join(items))]
        elif key == "set" and _is_list(value):
            pairs += [(key, word(key, change)) for change in value]
        elif value is not None:
            pairs.append((key, word(key, value)))
    return pairs


def toml(spec: Mapping[str, Any], held: dict[str, str]) -> str:
    """A spec's text, with a key on each line."""
    top = _given(spec)
    grids, listed = [], top.pop("grid", [])
    for grid in listed if _is_list(listed) else [listed]:
        if not isinstance(grid, Mapping):
            raise ValueError(f"a grid cannot be {brief(grid)}; give a dict of settings")
        grids.append(_given(grid))
    if grids and any(map(_protocol, [top, *grids])):
        # A state's name depends on the protocol, so both must be in one table.
        protocol = {key: top.pop(key) for key in _PROTOCOL_KEYS if key in top}
        states = {key: top.pop(key) for key in ("init", "faulty_state") if key in top}
        grids = [({} if it.keys() & _PROTOCOL_KEYS else protocol) | states | it for it in grids]
    lines = [_entry(*item) for item in as_rules(top, held).items()]
    for grid in grids:
        lines += ["[[grid]]", *(_entry(*item) for item in as_rules(grid, held, grids).items())]
    return "\n".join(lines) + "\n"


def _entry(key: object, value: object) -> str:
    name = str(key)
    is_bare = name.isascii() and name.replace("-", "_").isidentifier()
    return f"{name if is_bare else _value(name, name)} = {_value(name, value)}"


def _value(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entry(*item) for item in value.items()) + " }"
    if _is_list(value):
        return "[" + ", ".join(_value(key, item) for item in value) + "]"
    if isinstance(value, Protocol):
        raise ValueError(
            'a list cannot hold a Protocol; give each a grid of its own, as in "grid": '
            '[{"protocol": one}, {"protocol": other}]'
        )
    text = word(key, value)
    is_plain = isinstance(value, bool) or isinstance(value, int | float) and abs(value) < 2**63
    # JSON's strings are TOML's too, and a spec reads numbers in quotes as well.
    return text if is_plain else json.dumps(text, ensure_ascii=False)
