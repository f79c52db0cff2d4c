"""Keywords and dicts, in the words of the command line and of a sweep's spec."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._states import brief
from .protocol import Protocol


def word(key: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | numbers.Number):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    raise ValueError(f"{key} cannot be {brief(value)}; give one number or name, or use `sweep`")


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def as_rules(settings: Mapping[str, Any], held: dict[str, str]) -> dict[str, Any]:
    """The settings with a rules file in place of a `Protocol`. Its text goes into `held`."""
    plain = {key: value for key, value in settings.items() if value is not None}
    keys = [key for key in ("protocol", "rules") if isinstance(plain.get(key), Protocol)]
    if not keys:
        return plain
    if "protocol" in plain and "rules" in plain:
        raise ValueError("protocol and rules both name a protocol; keep one")
    protocol = plain.pop(keys[0])
    init = plain["init"] if isinstance(plain.get("init"), Mapping) else {}
    faulty = [plain["faulty_state"]] if "faulty_state" in plain else []
    text, names = protocol._written([*init, *faulty])
    if held.setdefault(protocol.name, text) != text:
        raise ValueError(f"two protocols are named {protocol.name}; give each a `name` of its own")
    plain["rules"] = protocol.name
    if init:
        plain["init"] = {names[state]: count for state, count in init.items()}
    if faulty:
        plain["faulty_state"] = names[faulty[0]]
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
    top = as_rules(spec, held)
    grids = top.pop("grid", [])
    lines = [_entry(key, value) for key, value in top.items()]
    for grid in grids if _is_list(grids) else [grids]:
        if not isinstance(grid, Mapping):
            raise ValueError(f"a grid cannot be {brief(grid)}; give a dict of settings")
        lines += ["[[grid]]", *(_entry(*item) for item in as_rules(grid, held).items())]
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
        raise ValueError("a list cannot hold a Protocol; give each a grid of its own")
    text = word(key, value)
    is_plain = isinstance(value, bool) or isinstance(value, int | float) and abs(value) < 2**63
    # JSON's strings are TOML's too, and a spec reads numbers in quotes as well.
    return text if is_plain else json.dumps(text, ensure_ascii=False)
